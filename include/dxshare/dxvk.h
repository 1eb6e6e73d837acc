/* SPDX-License-Identifier: MIT */
/*
 * What a port on DXVK Native needs beside Direct3D's own calls. dxshare-dxvk(7) is the overview.
 *
 * Include this after the Direct3D headers. Here a HANDLE or an interface pointer is a void *.
 */
#ifndef DXSHARE_DXVK_H
#define DXSHARE_DXVK_H

#include <dxshare/dxshare.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What GetCurrentProcess() returns. */
#define DXS_DXVK_CURRENT_PROCESS ((void *)(intptr_t)-1)

/* CloseHandle, and DuplicateHandle within this process. Both return non-zero on success. */
DXS_API int dxs_dxvk_close_handle(void *handle);
DXS_API int dxs_dxvk_duplicate_handle(void *source_process, void *source, void *target_process,
				      void **duplicate, uint32_t access, int inherit,
				      uint32_t options);

/* The core object behind a device, a shared texture or a shared fence, which still owns it. */
DXS_API struct dxs_device *dxs_dxvk_get_device(void *device);
DXS_API struct dxs_resource *dxs_dxvk_get_resource(void *texture);
DXS_API struct dxs_fence *dxs_dxvk_get_fence(void *fence);

/*
 * The frame to draw next, on a swap chain of dxs_dxvk_get_device(device). desc needs no
 * modifiers and no pitch. *texture is an ID3D11Texture2D, with a reference for the caller.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_dxvk_swapchain_acquire(void *device,
							     struct dxs_swapchain *chain,
							     const struct dxs_frame_desc *desc,
							     const struct dxs_frame **frame,
							     void **texture);

/* Flushes the immediate context. info may be NULL. After a failure the frame is still held. */
DXS_API dxs_result dxs_dxvk_swapchain_present(struct dxs_swapchain *chain,
					      const struct dxs_frame *frame,
					      const struct dxs_present_info *info);

/* A reader that asks for layouts which the device can sample. Destroy it before the device. */
DXS_API dxs_result dxs_dxvk_reader_open(void *device, const char *name,
					const struct dxs_reader_options *options,
					struct dxs_reader **reader);

/*
 * dxs_reader_acquire(). *texture is an ID3D11Texture2D, with a reference for the caller. With
 * DXS_ACQUIRE_FENCED in flags the frame may be unfinished, and the GPU waits for it.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_dxvk_reader_acquire(void *device, struct dxs_reader *reader,
							  uint32_t flags, uint32_t timeout_ms,
							  const struct dxs_frame **frame,
							  void **texture);

/* For a frame of either end. Flushes the immediate context. After a failure it may still be held.
 */
DXS_API dxs_result dxs_dxvk_frame_release(const struct dxs_frame *frame);

/* Windows' names that DXVK's headers lack. A port that has its own defines this macro. */
#ifndef DXS_DXVK_NO_WINDOWS_NAMES
#define CloseHandle dxs_dxvk_close_handle
#define DuplicateHandle dxs_dxvk_duplicate_handle
#define GetCurrentProcess() DXS_DXVK_CURRENT_PROCESS
#ifndef INFINITE
#define INFINITE DXS_INFINITE
#endif
#ifndef GENERIC_ALL
#define GENERIC_READ DXS_GENERIC_READ
#define GENERIC_WRITE DXS_GENERIC_WRITE
#define GENERIC_ALL DXS_GENERIC_ALL
#endif
#endif

#ifdef __cplusplus
}
#endif

#endif
