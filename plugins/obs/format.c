/* SPDX-License-Identifier: MIT */
#include "plugins/obs/format.h"

#include <drm_fourcc.h>
#include <dxshare/egl.h>

/* clang-format off */
#define RGB(name, alpha, gs) \
	{ DRM_FORMAT_##name, { 0, 1, 2 }, alpha, false, { VIEW(gs, name, 0, 0, 0) } }
#define VIEW(gs, name, plane, x_shift, y_shift) { gs, DRM_FORMAT_##name, plane, x_shift, y_shift }

static const struct format formats[] = {
	RGB(ARGB8888, true, GS_BGRA_UNORM),
	RGB(XRGB8888, false, GS_BGRA_UNORM),
	RGB(ABGR8888, true, GS_RGBA_UNORM),
	RGB(XBGR8888, false, GS_RGBA_UNORM),
	RGB(ABGR2101010, true, GS_R10G10B10A2),
	RGB(XBGR2101010, false, GS_R10G10B10A2),
	RGB(ABGR16161616, true, GS_RGBA16),
	RGB(XBGR16161616, false, GS_RGBA16),
	RGB(ABGR16161616F, true, GS_RGBA16F),
	RGB(XBGR16161616F, false, GS_RGBA16F),
	{ DRM_FORMAT_ARGB2101010, { 2, 1, 0 }, true, false,
	  { VIEW(GS_R10G10B10A2, ABGR2101010, 0, 0, 0) } },
	{ DRM_FORMAT_XRGB2101010, { 2, 1, 0 }, false, false,
	  { VIEW(GS_R10G10B10A2, ABGR2101010, 0, 0, 0) } },
	{ DRM_FORMAT_NV12, { 0, 0, 1 }, false, true,
	  { VIEW(GS_R8, R8, 0, 0, 0), VIEW(GS_R8G8, GR88, 1, 1, 1) } },
	{ DRM_FORMAT_P010, { 0, 0, 1 }, false, true,
	  { VIEW(GS_R16, R16, 0, 0, 0), VIEW(GS_RG16, GR1616, 1, 1, 1) } },
	{ DRM_FORMAT_YUYV, { 0, 1, 3 }, false, true,
	  { VIEW(GS_R8G8, GR88, 0, 0, 0), VIEW(GS_RGBA_UNORM, ABGR8888, 0, 1, 0) } },
	{ DRM_FORMAT_UYVY, { 1, 0, 2 }, false, true,
	  { VIEW(GS_R8G8, GR88, 0, 0, 0), VIEW(GS_RGBA_UNORM, ABGR8888, 0, 1, 0) } },
};
/* clang-format on */

const struct format *format_find(uint32_t fourcc)
{
	for (size_t i = 0; i < sizeof(formats) / sizeof(*formats); i++) {
		if (formats[i].fourcc == fourcc)
			return &formats[i];
	}
	return NULL;
}

int format_can_import(void *data, uint32_t fourcc, uint64_t modifier)
{
	const struct format *format = format_find(fourcc);
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	uint32_t count;

	(void)data;
	/* Only linear storage can be viewed as another format. */
	if (!format || format->views[0].fourcc != fourcc)
		return modifier == DRM_FORMAT_MOD_LINEAR;
	/* Those for drawing leave out the external-only ones, which OBS cannot sample. */
	if (dxs_egl_get_modifiers(eglGetCurrentDisplay(), dxs_format_from_fourcc(fourcc),
				  DXS_ACCESS_READ_WRITE, modifiers, &count) != DXS_OK)
		return false;
	for (uint32_t i = 0; i < count; i++) {
		if (modifiers[i] == modifier)
			return true;
	}
	return modifier == DRM_FORMAT_MOD_INVALID;
}
