/* SPDX-License-Identifier: MIT */
/* Resources and swap chains as GL textures, synchronised with a GL context's commands. */
#ifndef DXSHARE_EGL_H
#define DXSHARE_EGL_H

#include <EGL/egl.h>
#include <dxshare/dxshare.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DXS_EGL_MAX_MODIFIERS 64U

#define DXS_EGL_FEATURE_DMABUF 0x1U
#define DXS_EGL_FEATURE_MODIFIERS 0x2U
#define DXS_EGL_FEATURE_SYNC_FD 0x4U

struct dxs_egl_info {
	uint32_t struct_size;
	uint32_t features;   /* DXS_EGL_FEATURE_* */
	uint64_t drm_device; /* dev_t of that node, or 0 */
	const char *path;    /* the GPU's node, for dxs_device_options; NULL if unknown */
};

/* The path lives as long as the display. */
DXS_API dxs_result dxs_egl_get_info(EGLDisplay display, struct dxs_egl_info *info);

/*
 * For dxs_resource_create_with_modifiers(). With DXS_ACCESS_WRITE, only those that can be rendered
 * to. *count is 0 if the driver takes the format but knows no modifiers.
 */
DXS_API dxs_result dxs_egl_get_modifiers(EGLDisplay display, uint32_t format, uint32_t access,
					 uint64_t modifiers[DXS_EGL_MAX_MODIFIERS],
					 uint32_t *count);

/*
 * The caller destroys the image with eglDestroyImage(). *target is GL_TEXTURE_2D or
 * GL_TEXTURE_EXTERNAL_OES; a NULL target insists on the first.
 */
DXS_API dxs_result dxs_egl_create_image(EGLDisplay display, struct dxs_resource *resource,
					uint32_t access, EGLImage *image, unsigned int *target);

/* dxs_reader_open(), asking for frames that the display can import. */
DXS_API dxs_result dxs_egl_reader_open(EGLDisplay display, struct dxs_device *device,
				       const char *name, const struct dxs_reader_options *options,
				       struct dxs_reader **reader);

/* The calls below act on this thread's current OpenGL or OpenGL ES context. */

/* The caller deletes the texture with glDeleteTextures(). target is as above. */
DXS_API dxs_result dxs_egl_create_texture(struct dxs_resource *resource, uint32_t access,
					  unsigned int *texture, unsigned int *target);

/* Later commands run after the last owner's GPU work. Only DXS_OK grants the mutex. */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_acquire(struct dxs_resource *resource, uint64_t key,
						  uint32_t timeout_ms);

/* Flushes, and orders the next owner after the commands so far. */
DXS_API dxs_result dxs_egl_release(struct dxs_resource *resource, uint64_t key);

/* Later commands run after sync_file, which may be -1. The timeout bounds a wait on the CPU. */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_wait_sync_file(int sync_file, uint32_t timeout_ms);

/* Flushes. *sync_file is a fence for the commands so far, or -1 if they have been waited for. */
DXS_API dxs_result dxs_egl_export_sync_file(int *sync_file);

/*
 * dxs_swapchain_acquire(), with a GL_TEXTURE_2D to draw to. A desc with no modifiers gets those
 * that the display can render to. The texture is the library's, and lives as long as the frame.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_swapchain_acquire(struct dxs_swapchain *chain,
							    const struct dxs_frame_desc *desc,
							    const struct dxs_frame **frame,
							    unsigned int *texture);

/* Flushes, and presents with a fence for the commands so far. info may be NULL. */
DXS_API dxs_result dxs_egl_swapchain_present(struct dxs_swapchain *chain,
					     const struct dxs_frame *frame,
					     const struct dxs_present_info *info);

/*
 * dxs_reader_acquire(), with a texture as above; target is as for dxs_egl_create_image(). With
 * DXS_ACQUIRE_FENCED in flags the frame may be unfinished, and the GPU waits for it.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_reader_acquire(struct dxs_reader *reader, uint32_t flags,
							 uint32_t timeout_ms,
							 const struct dxs_frame **frame,
							 unsigned int *texture,
							 unsigned int *target);

/* Flushes, and releases the frame with a fence for the commands so far. */
DXS_API dxs_result dxs_egl_frame_release(const struct dxs_frame *frame);

#ifdef __cplusplus
}
#endif

#endif
