/* SPDX-License-Identifier: MIT */
#include "plugins/obs/gpu.h"

#include <GLES3/gl3.h>

static struct dxs_egl_info get_info(void)
{
	struct dxs_egl_info info = { .struct_size = sizeof(info) };

	if (dxs_egl_get_info(eglGetCurrentDisplay(), &info) != DXS_OK)
		return (struct dxs_egl_info){ 0 };
	return info;
}

dxs_result gpu_create_device(struct dxs_device **device)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.path = get_info().path,
	};

	return dxs_device_create(&options, device);
}

bool gpu_imports_dmabufs(void)
{
	return get_info().features & DXS_EGL_FEATURE_DMABUF;
}

#define GL(function) ((__typeof__(function) *)eglGetProcAddress(#function))

static bool attach(GLenum target, GLuint framebuffer, GLuint texture)
{
	GL(glBindFramebuffer)(target, framebuffer);
	GL(glFramebufferTexture2D)(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
	return GL(glCheckFramebufferStatus)(target) == GL_FRAMEBUFFER_COMPLETE;
}

/* libobs 29 cannot draw to an imported dma-buf, so this goes to OpenGL, and restores its state. */
dxs_result gpu_copy(gs_texture_t *from, unsigned int to)
{
	const GLint width = gs_texture_get_width(from), height = gs_texture_get_height(from);
	const GLuint texture = *(GLuint *)gs_texture_get_obj(from);
	const bool srgb = gs_framebuffer_srgb_enabled();
	const PFNGLBLITFRAMEBUFFERPROC blit = GL(glBlitFramebuffer);
	GLint reading, drawing;
	GLuint framebuffers[2];

	GL(glGetIntegerv)(GL_READ_FRAMEBUFFER_BINDING, &reading);
	GL(glGetIntegerv)(GL_DRAW_FRAMEBUFFER_BINDING, &drawing);
	GL(glGenFramebuffers)(2, framebuffers);
	gs_enable_framebuffer_srgb(false);

	const bool complete = attach(GL_READ_FRAMEBUFFER, framebuffers[0], texture) &&
			      attach(GL_DRAW_FRAMEBUFFER, framebuffers[1], to);
	if (complete)
		blit(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);

	gs_enable_framebuffer_srgb(srgb);
	GL(glBindFramebuffer)(GL_READ_FRAMEBUFFER, reading);
	GL(glBindFramebuffer)(GL_DRAW_FRAMEBUFFER, drawing);
	GL(glDeleteFramebuffers)(2, framebuffers);
	return complete ? DXS_OK
			: dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				     "the driver cannot draw to the swap chain's buffer");
}
