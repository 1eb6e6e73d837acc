/* SPDX-License-Identifier: MIT */
#include "interop/egl/image.h"
#include "interop/egl/support.h"

#include <drm_fourcc.h>

static EGLImage import_planes(EGLDisplay display, const struct dxs_planes *planes,
			      uint64_t modifier)
{
#define PLANE(n)                                                                                   \
	{                                                                                          \
		EGL_DMA_BUF_PLANE##n##_FD_EXT, EGL_DMA_BUF_PLANE##n##_OFFSET_EXT,                  \
			EGL_DMA_BUF_PLANE##n##_PITCH_EXT, EGL_DMA_BUF_PLANE##n##_MODIFIER_LO_EXT,  \
			EGL_DMA_BUF_PLANE##n##_MODIFIER_HI_EXT                                     \
	}
	static const EGLint keys[DXS_MAX_PLANES][5] = { PLANE(0), PLANE(1), PLANE(2), PLANE(3) };
#undef PLANE
	/* Unless it is preserved, making a texture of an image may discard its pixels. */
	EGLint list[2 * (4 + 5 * DXS_MAX_PLANES) + 1] = {
		EGL_WIDTH,
		planes->width,
		EGL_HEIGHT,
		planes->height,
		EGL_LINUX_DRM_FOURCC_EXT,
		planes->fourcc,
		EGL_IMAGE_PRESERVED_KHR,
		EGL_TRUE,
	};
	EGLint *next = list + 8;

	for (uint32_t i = 0; i < planes->count; i++) {
		const EGLint values[] = { planes->fd[i], planes->offset[i], planes->stride[i],
					  (uint32_t)modifier, modifier >> 32 };

		for (int j = 0; j < (modifier == DRM_FORMAT_MOD_INVALID ? 3 : 5); j++) {
			*next++ = keys[i][j];
			*next++ = values[j];
		}
	}
	*next = EGL_NONE;
	return driver()->eglCreateImageKHR(display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL,
					   list);
}

/* An image with what it was made from, which an error about it has to name. */
struct import {
	struct support support;
	struct picture picture;
	EGLImage image;
	GLenum target;
};

/* Needs import_finish() even if it fails. The image is the caller's. */
static dxs_result import_init(struct import *import, EGLDisplay display,
			      struct dxs_resource *resource, uint32_t access, bool allow_external)
{
	const struct importer *importer = &import->support.importer;
	const struct dxs_planes *planes = &import->picture.planes;
	uint64_t modifier;
	dxs_result result;

	*import = (struct import){ .image = EGL_NO_IMAGE };
	result = export_picture(resource, access, &import->picture);
	if (result != DXS_OK)
		return result;
	if (!import->picture.is_dmabuf)
		return dxs_report(
			DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
			"EGL imports only dma-bufs, and the resource is a memfd: create it "
			"on a device with DXS_DEVICE_REQUIRE_DMABUF");

	result = support_init(&import->support, display, import->picture.format);
	if (result == DXS_OK)
		result = importer_choose_modifier(importer, &import->picture, &modifier);
	if (result != DXS_OK)
		return result;

	const bool external = support_is_external_only(&import->support, modifier);
	if (external && access_writes(access))
		return importer_refuse(importer, planes,
				       "it is external-only, so it cannot be rendered to");
	if (external && !allow_external)
		return importer_refuse(importer, planes,
				       "it is external-only, and needs GL_TEXTURE_EXTERNAL_OES");

	import->target = external ? GL_TEXTURE_EXTERNAL_OES : GL_TEXTURE_2D;
	import->image = import_planes(display, planes, modifier);
	if (import->image == EGL_NO_IMAGE)
		return importer_refuse(importer, planes, "eglCreateImage gave %s", egl_error());
	return DXS_OK;
}

static void import_finish(struct import *import)
{
	support_finish(&import->support);
	dxs_planes_close(&import->picture.planes);
}

dxs_result dxs_egl_create_image(EGLDisplay display, struct dxs_resource *resource, uint32_t access,
				EGLImage *image, unsigned int *target)
{
	struct import import;

	if (!image)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "image is NULL");
	const dxs_result result = import_init(&import, display, resource, access, target);
	*image = import.image;
	if (result == DXS_OK && target)
		*target = import.target;
	import_finish(&import);
	return result;
}

static void clear_gl_errors(void)
{
	/* GL keeps a flag for each kind of error. A lost context might report for ever. */
	for (int i = 0; i < 16 && driver()->glGetError() != GL_NO_ERROR; i++)
		;
}

static GLint bound_texture(GLenum target)
{
	GLint bound = 0;

	driver()->glGetIntegerv(target == GL_TEXTURE_2D ? GL_TEXTURE_BINDING_2D
							: GL_TEXTURE_BINDING_EXTERNAL_OES,
				&bound);
	return bound;
}

GLuint texture_from_image(EGLImage image, GLenum target)
{
	const struct driver *gl = driver();
	const GLint bound = bound_texture(target);
	GLuint texture = 0;

	gl->glGenTextures(1, &texture);
	gl->glBindTexture(target, texture);
	/* GL's defaults want mipmaps, and sample as black without them. */
	gl->glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
	gl->glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
	gl->glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
	gl->glEGLImageTargetTexture2DOES(target, image);
	gl->glBindTexture(target, bound);
	return texture;
}

static dxs_result make_texture(const struct import *import, GLuint *texture)
{
	const struct driver *gl = driver();

	clear_gl_errors();
	bound_texture(import->target);
	if (gl->glGetError() != GL_NO_ERROR)
		return importer_refuse(&import->support.importer, &import->picture.planes,
				       "the context lacks GL_OES_EGL_image_external");

	*texture = texture_from_image(import->image, import->target);
	const GLenum error = gl->glGetError();
	if (error == GL_NO_ERROR)
		return DXS_OK;

	gl->glDeleteTextures(1, texture);
	*texture = 0;
	return importer_refuse(&import->support.importer, &import->picture.planes,
			       "glEGLImageTargetTexture2DOES gave error %#x", error);
}

dxs_result import_texture(EGLDisplay display, struct dxs_resource *resource, uint32_t access,
			  EGLImage *image, GLuint *texture, GLenum *target)
{
	struct import import;
	dxs_result result = import_init(&import, display, resource, access, target);

	if (result == DXS_OK)
		result = make_texture(&import, texture);
	if (result == DXS_OK) {
		*image = import.image;
		if (target)
			*target = import.target;
	} else if (import.image != EGL_NO_IMAGE) {
		driver()->eglDestroyImageKHR(display, import.image);
	}
	import_finish(&import);
	return result;
}

dxs_result dxs_egl_create_texture(struct dxs_resource *resource, uint32_t access,
				  unsigned int *texture, unsigned int *target)
{
	EGLImage image = EGL_NO_IMAGE;
	EGLDisplay display;

	if (!texture)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "texture is NULL");
	*texture = 0;
	dxs_result result = current_display(&display);
	if (result == DXS_OK)
		result = import_texture(display, resource, access, &image, texture, target);
	/* The texture keeps the storage. */
	if (result == DXS_OK)
		driver()->eglDestroyImageKHR(display, image);
	return result;
}
