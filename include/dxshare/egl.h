/* SPDX-License-Identifier: MIT */
/* Resources as EGL images and GL textures, and the keyed mutex in the GPU's order. */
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

/* The calls below act on this thread's current OpenGL or OpenGL ES context. */

/* The caller deletes the texture with glDeleteTextures(). target is as above. */
DXS_API dxs_result dxs_egl_create_texture(struct dxs_resource *resource, uint32_t access,
					  unsigned int *texture, unsigned int *target);

/* Later commands run after the last holder's GPU work. Only DXS_OK grants the mutex. */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_acquire(struct dxs_resource *resource, uint64_t key,
						  uint32_t timeout_ms);

/* Flushes, and orders the next holder after the commands so far. */
DXS_API dxs_result dxs_egl_release(struct dxs_resource *resource, uint64_t key);

/* Later commands run after sync_file, which may be -1. The timeout bounds a wait on the CPU. */
DXS_API DXS_MUST_CHECK dxs_result dxs_egl_wait_sync_file(int sync_file, uint32_t timeout_ms);

/* Flushes. *sync_file is a fence for the commands so far, or -1 if they have been waited for. */
DXS_API dxs_result dxs_egl_export_sync_file(int *sync_file);

#ifdef __cplusplus
}
#endif

#endif
