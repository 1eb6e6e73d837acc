/* SPDX-License-Identifier: MIT */
/* For Wayland clients: resources and swap chains on a surface, through linux-dmabuf or wl_shm. */
#ifndef DXSHARE_WAYLAND_H
#define DXSHARE_WAYLAND_H

#include <dxshare/dxshare.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_wayland;
struct dxs_wayland_buffer;
struct dxs_wayland_surface;
struct wl_buffer;
struct wl_display;
struct wl_surface;
struct wp_linux_drm_syncobj_surface_v1;

#define DXS_WAYLAND_MAX_MODIFIERS 64U

/* Ignore the texture's alpha, which a compositor otherwise takes as premultiplied. */
#define DXS_WAYLAND_OPAQUE 0x1U

#define DXS_WAYLAND_FEATURE_SHM 0x1U
#define DXS_WAYLAND_FEATURE_DMABUF 0x2U
#define DXS_WAYLAND_FEATURE_EXPLICIT_SYNC 0x4U

struct dxs_wayland_info {
	uint32_t struct_size;
	uint32_t features;   /* DXS_WAYLAND_FEATURE_* */
	uint64_t drm_device; /* dev_t of some node of the compositor's GPU, or 0 */
	const char *path;    /* the GPU's node, for dxs_device_options; NULL if unknown */
};

/* Make no linux-drm-syncobj-v1 object, so that the caller can attach buffers of its own too. */
#define DXS_WAYLAND_SURFACE_IMPLICIT_SYNC 0x1U

struct dxs_wayland_surface_options {
	uint32_t struct_size;
	uint32_t flags; /* DXS_WAYLAND_SURFACE_* */
	/* The caller's, if the wl_surface has one already. It must outlive the surface. */
	struct wp_linux_drm_syncobj_surface_v1 *syncobj_surface;
};

/* The compositor has released the buffer. result is that of giving the key back. */
typedef void (*dxs_wayland_release_handler)(void *data, dxs_result result);

/*
 * Learns what the compositor accepts. timeout_ms bounds each wait for it, here and later; 0 means
 * 5000. No call dispatches the caller's events.
 */
DXS_API dxs_result dxs_wayland_create(struct wl_display *display, uint32_t timeout_ms,
				      struct dxs_wayland **wayland);

/* Its buffers keep working. */
DXS_API void dxs_wayland_destroy(struct dxs_wayland *wayland);

/* The path lives as long as wayland. */
DXS_API dxs_result dxs_wayland_get_info(struct dxs_wayland *wayland, struct dxs_wayland_info *info);

/*
 * For dxs_resource_create_with_modifiers(); flags as for the buffer. *count is 0 if the compositor
 * takes the format as a dma-buf but knows no modifiers.
 */
DXS_API dxs_result dxs_wayland_get_modifiers(struct dxs_wayland *wayland, uint32_t format,
					     uint32_t flags,
					     uint64_t modifiers[DXS_WAYLAND_MAX_MODIFIERS],
					     uint32_t *count);

/* resource must outlive the buffer. handler may be NULL. A refusal leaves the connection alive. */
DXS_API dxs_result dxs_wayland_buffer_create(struct dxs_wayland *wayland,
					     struct dxs_resource *resource, uint32_t flags,
					     dxs_wayland_release_handler handler, void *data,
					     struct dxs_wayland_buffer **buffer);

/* If the compositor has not released it, the keyed mutex stays held. */
DXS_API void dxs_wayland_buffer_destroy(struct dxs_wayland_buffer *buffer);

/* Stays the library's, with its listener. It starts on the display's default queue. */
DXS_API struct wl_buffer *dxs_wayland_buffer_get_wl_buffer(struct dxs_wayland_buffer *buffer);

/*
 * Attaches, damages and commits. The caller holds the keyed mutex, if there is one; it is released
 * with release_key when the compositor releases the buffer, and ordered after the GPU's reads.
 * It uses implicit synchronisation, so the surface must have no linux-drm-syncobj-v1 object.
 */
DXS_API dxs_result dxs_wayland_buffer_commit(struct dxs_wayland_buffer *buffer,
					     struct wl_surface *surface, uint64_t release_key);

/*
 * Commits on wl_surface, with linux-drm-syncobj-v1 where the compositor offers it. wayland must
 * outlive the surface. options may be NULL.
 */
DXS_API dxs_result dxs_wayland_surface_create(struct dxs_wayland *wayland,
					      struct wl_surface *wl_surface,
					      const struct dxs_wayland_surface_options *options,
					      struct dxs_wayland_surface **surface);

/* Releases the frames that it holds, so destroy or unmap the wl_surface first. */
DXS_API void dxs_wayland_surface_destroy(struct dxs_wayland_surface *surface);

/* Readable when dxs_wayland_surface_dispatch() has work. It stays the library's. */
DXS_API int dxs_wayland_surface_get_fd(struct dxs_wayland_surface *surface);

/* Never blocks. Gives back the keys and frames that the compositor has released by a syncobj. */
DXS_API dxs_result dxs_wayland_surface_dispatch(struct dxs_wayland_surface *surface);

/* Non-zero once the compositor wants a new picture, and a reader has room for another frame. */
DXS_API int dxs_wayland_surface_is_ready(struct dxs_wayland_surface *surface);

/*
 * As dxs_wayland_buffer_commit(). sync_file is the fence of the drawing, -1 if that is done, or
 * DXS_SYNC_IMPLICIT.
 */
DXS_API dxs_result dxs_wayland_surface_commit_buffer(struct dxs_wayland_surface *surface,
						     struct dxs_wayland_buffer *buffer,
						     uint64_t release_key, int sync_file);

/* dxs_reader_open(), asking for frames that the compositor can import. wayland must outlive it. */
DXS_API dxs_result dxs_wayland_reader_open(struct dxs_wayland *wayland, struct dxs_device *device,
					   const char *name,
					   const struct dxs_reader_options *options,
					   struct dxs_reader **reader);

/*
 * Shows the frame with no copy, and releases it when the compositor is done with it. flags is 0 or
 * DXS_WAYLAND_OPAQUE, and sync_file is as above. After a failure the caller still holds the frame.
 */
DXS_API dxs_result dxs_wayland_surface_commit_frame(struct dxs_wayland_surface *surface,
						    const struct dxs_frame *frame, uint32_t flags,
						    int sync_file);

#ifdef __cplusplus
}
#endif

#endif
