/* SPDX-License-Identifier: MIT */
/*
 * Direct3D's COM interfaces for sharing. dxshare-com(7) lists the methods that work.
 *
 * The caller brings its own Direct3D headers. Here an IID is a const void *, and a HANDLE or an
 * interface pointer is a void *.
 */
#ifndef DXSHARE_COM_H
#define DXSHARE_COM_H

#include <dxshare/dxshare.h>

#ifdef __cplusplus
extern "C" {
#endif

/* device_flags is DXS_DEVICE_* flags. A NULL device only validates, and gives DXS_FALSE. */
DXS_API dxs_result dxs_com_create_device(uint32_t device_flags, const void *iid, void **device);

/* options may be NULL. */
DXS_API dxs_result dxs_com_create_device_with_options(const struct dxs_device_options *options,
						      const void *iid, void **device);

/* CreateDXGIFactory and its later forms, or Direct3DCreate9Ex. options may be NULL. */
DXS_API dxs_result dxs_com_create_factory(const struct dxs_device_options *options, const void *iid,
					  void **factory);

/* The device has the options of the adapter's factory, and device_flags as well. */
DXS_API dxs_result dxs_com_create_device_on_adapter(void *adapter, uint32_t device_flags,
						    const void *iid, void **device);

/* CloseHandle, and DuplicateHandle within this process. Both return non-zero on success. */
DXS_API int dxs_com_close_handle(void *handle);
DXS_API int dxs_com_duplicate_handle(void *source, void **duplicate, uint32_t access, int inherit,
				     uint32_t options);

/* CompareObjectHandles. Returns non-zero if two NT handles stand for one object. */
DXS_API int dxs_com_compare_handles(void *first, void *second);

/* The core object behind any interface of a COM object, which still owns it. NULL on failure. */
DXS_API struct dxs_device *dxs_com_get_device(void *object);
DXS_API struct dxs_resource *dxs_com_get_resource(void *object);
DXS_API struct dxs_fence *dxs_com_get_fence(void *object);

#ifdef __cplusplus
}
#endif

#endif
