/* SPDX-License-Identifier: MIT */
/* Resources as EGL images and GL textures. */
#include "interop/common/importer.h"
#include "interop/egl/driver.h"

#include <drm_fourcc.h>
#include <stdlib.h>

/* What a display accepts of one format. */
struct support {
	struct importer importer;
	EGLBoolean *external_only; /* for each of the importer's modifiers */
	bool is_yuv;
};

static dxs_result out_of_memory(void)
{
	return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "no memory for EGL's format list");
}

static dxs_result query_format(EGLDisplay display, uint32_t fourcc, bool *listed)
{
	EGLint count = 0;

	driver()->eglQueryDmaBufFormatsEXT(display, 0, NULL, &count);
	EGLint *formats = calloc(count + 1, sizeof(*formats));
	if (!formats)
		return out_of_memory();
	driver()->eglQueryDmaBufFormatsEXT(display, count, formats, &count);
	*listed = false;
	for (EGLint i = 0; i < count; i++)
		*listed |= (uint32_t)formats[i] == fourcc;
	free(formats);
	return DXS_OK;
}

static dxs_result query_modifiers(EGLDisplay display, uint32_t fourcc, struct support *support)
{
	struct importer *importer = &support->importer;
	EGLint count = 0;

	driver()->eglQueryDmaBufModifiersEXT(display, fourcc, 0, NULL, NULL, &count);
	importer->modifiers = calloc(count + 1, sizeof(*importer->modifiers));
	support->external_only = calloc(count + 1, sizeof(*support->external_only));
	if (!importer->modifiers || !support->external_only)
		return out_of_memory();
	if (driver()->eglQueryDmaBufModifiersEXT(display, fourcc, count, importer->modifiers,
						 support->external_only, &count))
		importer->count = count;
	return DXS_OK;
}

/* Needs support_finish() even if it fails. */
static dxs_result support_init(struct support *support, EGLDisplay display, uint32_t format)
{
	const uint32_t fourcc = dxs_format_to_fourcc(format);

	*support = (struct support){
		.importer = { .name = "EGL", .format = format },
		.is_yuv = format >= DXS_FORMAT_AYUV && format <= DXS_FORMAT_NV11,
	};
	dxs_result result = check_display(display);
	if (result != DXS_OK)
		return result;

	const uint32_t features = display_features(display);
	if (!(features & DXS_EGL_FEATURE_DMABUF))
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "the EGL display lacks EGL_EXT_image_dma_buf_import");
	support->importer.device = display_device(display);

	/* Mesa's software renderer lists and imports these, and then samples them as black. */
	if (support->is_yuv && format != DXS_FORMAT_YUY2 && display_is_software(display))
		return DXS_OK;

	/* With no list to consult, only trying will tell. */
	support->importer.implicit = fourcc != 0;
	if (!(features & DXS_EGL_FEATURE_MODIFIERS))
		return DXS_OK;

	result = query_format(display, fourcc, &support->importer.implicit);
	if (result != DXS_OK || !support->importer.implicit)
		return result;
	return query_modifiers(display, fourcc, support);
}

static void support_finish(struct support *support)
{
	free(support->importer.modifiers);
	free(support->external_only);
}

static bool is_external_only(const struct support *support, uint64_t modifier)
{
	bool all = true;

	for (uint32_t i = 0; i < support->importer.count; i++) {
		if (support->importer.modifiers[i] == modifier)
			return support->external_only[i];
		all &= support->external_only[i] != EGL_FALSE;
	}
	/* EGL does not say for an implicit layout. Only an external sampler converts YUV. */
	return support->is_yuv || (support->importer.count && all);
}

static void keep_renderable(struct support *support)
{
	struct importer *importer = &support->importer;
	uint32_t kept = 0;

	importer->implicit &= !is_external_only(support, DRM_FORMAT_MOD_INVALID);
	for (uint32_t i = 0; i < importer->count; i++) {
		if (!support->external_only[i])
			importer->modifiers[kept++] = importer->modifiers[i];
	}
	importer->count = kept;
}

static bool writes(uint32_t access)
{
	return access & (DXS_ACCESS_WRITE | DXS_GENERIC_WRITE | DXS_GENERIC_ALL);
}

dxs_result dxs_egl_get_modifiers(EGLDisplay display, uint32_t format, uint32_t access,
				 uint64_t modifiers[DXS_EGL_MAX_MODIFIERS], uint32_t *count)
{
	struct support support;

	if (count)
		*count = 0;
	dxs_result result = support_init(&support, display, format);
	if (result == DXS_OK) {
		if (writes(access))
			keep_renderable(&support);
		result = importer_list_modifiers(&support.importer, modifiers,
						 DXS_EGL_MAX_MODIFIERS, count);
	}
	support_finish(&support);
	return result;
}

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

	const bool external = is_external_only(&import->support, modifier);
	if (external && writes(access))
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

static dxs_result make_texture(const struct import *import, GLuint *texture)
{
	const struct driver *gl = driver();
	const GLenum target = import->target;
	GLint bound = 0;

	clear_gl_errors();
	gl->glGetIntegerv(target == GL_TEXTURE_2D ? GL_TEXTURE_BINDING_2D
						  : GL_TEXTURE_BINDING_EXTERNAL_OES,
			  &bound);
	if (gl->glGetError() != GL_NO_ERROR)
		return importer_refuse(&import->support.importer, &import->picture.planes,
				       "the context lacks GL_OES_EGL_image_external");

	gl->glGenTextures(1, texture);
	gl->glBindTexture(target, *texture);
	/* GL's defaults want mipmaps, and sample as black without them. */
	gl->glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
	gl->glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
	gl->glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
	gl->glEGLImageTargetTexture2DOES(target, import->image);
	const GLenum error = gl->glGetError();
	gl->glBindTexture(target, bound);
	if (error == GL_NO_ERROR)
		return DXS_OK;

	gl->glDeleteTextures(1, texture);
	*texture = 0;
	return importer_refuse(&import->support.importer, &import->picture.planes,
			       "glEGLImageTargetTexture2DOES gave error %#x", error);
}

dxs_result dxs_egl_create_texture(struct dxs_resource *resource, uint32_t access,
				  unsigned int *texture, unsigned int *target)
{
	struct import import;
	EGLDisplay display;

	if (!texture)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "texture is NULL");
	*texture = 0;
	dxs_result result = current_display(&display);
	if (result != DXS_OK)
		return result;

	result = import_init(&import, display, resource, access, target);
	if (result == DXS_OK) {
		result = make_texture(&import, texture);
		/* The texture keeps the storage. */
		driver()->eglDestroyImageKHR(display, import.image);
	}
	if (result == DXS_OK && target)
		*target = import.target;
	import_finish(&import);
	return result;
}
