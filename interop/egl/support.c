/* SPDX-License-Identifier: MIT */
#include "interop/egl/support.h"

#include <drm_fourcc.h>
#include <stdlib.h>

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

static bool is_video(uint32_t format)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };

	return dxs_format_to_fourcc(format) && dxs_format_get_info(format, &info) == DXS_OK &&
	       info.kind == DXS_FORMAT_KIND_VIDEO;
}

static bool is_packed_422(uint32_t fourcc)
{
	return fourcc == DRM_FORMAT_YUYV || fourcc == DRM_FORMAT_UYVY;
}

dxs_result support_init(struct support *support, EGLDisplay display, uint32_t format)
{
	const uint32_t fourcc = dxs_format_to_fourcc(format);

	*support = (struct support){
		.importer = { .name = "EGL", .format = format },
		.is_yuv = is_video(format),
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
	if (support->is_yuv && !is_packed_422(fourcc) && display_is_software(display))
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

void support_finish(struct support *support)
{
	free(support->importer.modifiers);
	free(support->external_only);
}

bool support_is_external_only(const struct support *support, uint64_t modifier)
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

	importer->implicit &= !support_is_external_only(support, DRM_FORMAT_MOD_INVALID);
	for (uint32_t i = 0; i < importer->count; i++) {
		if (!support->external_only[i])
			importer->modifiers[kept++] = importer->modifiers[i];
	}
	importer->count = kept;
}

bool access_writes(uint32_t access)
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
		if (access_writes(access))
			keep_renderable(&support);
		result = importer_list_modifiers(&support.importer, modifiers,
						 DXS_EGL_MAX_MODIFIERS, count);
	}
	support_finish(&support);
	return result;
}
