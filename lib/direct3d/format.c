/* SPDX-License-Identifier: MIT */
#include "lib/direct3d/format.h"
#include "util/base.h"

#include <drm_fourcc.h>

#define NAMED(name) DXS_FORMAT_##name, #name

/*
 * DXGI lists components from the lowest bits up and DRM from the highest down. Of the formats that
 * share a fourcc, the plain one comes first.
 */
static const struct format formats[] = {
	{ NAMED(R32G32B32A32_TYPELESS), 0, 16, 1, 1, COLOUR },
	{ NAMED(R32G32B32A32_FLOAT), 0, 16, 1, 1, COLOUR },
	{ NAMED(R32G32B32A32_UINT), 0, 16, 1, 1, COLOUR },
	{ NAMED(R32G32B32A32_SINT), 0, 16, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_UNORM), DRM_FORMAT_ABGR16161616, 8, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_TYPELESS), 0, 8, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_FLOAT), DRM_FORMAT_ABGR16161616F, 8, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_UINT), 0, 8, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_SNORM), 0, 8, 1, 1, COLOUR },
	{ NAMED(R16G16B16A16_SINT), 0, 8, 1, 1, COLOUR },
	{ NAMED(R32G8X24_TYPELESS), 0, 8, 1, 1, DEPTH_STENCIL },
	{ NAMED(D32_FLOAT_S8X24_UINT), 0, 8, 1, 1, DEPTH_STENCIL },
	{ NAMED(D32_FLOAT), 0, 4, 1, 1, DEPTH },
	{ NAMED(R10G10B10A2_UNORM), DRM_FORMAT_ABGR2101010, 4, 1, 1, COLOUR },
	{ NAMED(R10G10B10A2_TYPELESS), DRM_FORMAT_ABGR2101010, 4, 1, 1, COLOUR },
	{ NAMED(R10G10B10A2_UINT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R11G11B10_FLOAT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_UNORM), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_TYPELESS), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_UNORM_SRGB), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_UINT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_SNORM), 0, 4, 1, 1, COLOUR },
	{ NAMED(R8G8B8A8_SINT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R32_TYPELESS), 0, 4, 1, 1, COLOUR },
	{ NAMED(R32_FLOAT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R32_UINT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R32_SINT), 0, 4, 1, 1, COLOUR },
	{ NAMED(R24G8_TYPELESS), 0, 4, 1, 1, DEPTH_STENCIL },
	{ NAMED(D24_UNORM_S8_UINT), 0, 4, 1, 1, DEPTH_STENCIL },
	{ NAMED(R16_UNORM), DRM_FORMAT_R16, 2, 1, 1, COLOUR },
	{ NAMED(R16_TYPELESS), 0, 2, 1, 1, COLOUR },
	{ NAMED(R16_FLOAT), 0, 2, 1, 1, COLOUR },
	{ NAMED(R16_UINT), 0, 2, 1, 1, COLOUR },
	{ NAMED(R16_SNORM), 0, 2, 1, 1, COLOUR },
	{ NAMED(R16_SINT), 0, 2, 1, 1, COLOUR },
	{ NAMED(D16_UNORM), 0, 2, 1, 1, DEPTH },
	{ NAMED(R8_UNORM), DRM_FORMAT_R8, 1, 1, 1, COLOUR },
	{ NAMED(R8_TYPELESS), 0, 1, 1, 1, COLOUR },
	{ NAMED(R8_UINT), 0, 1, 1, 1, COLOUR },
	{ NAMED(R8_SNORM), 0, 1, 1, 1, COLOUR },
	{ NAMED(R8_SINT), 0, 1, 1, 1, COLOUR },
	{ NAMED(A8_UNORM), 0, 1, 1, 1, COLOUR },
	{ NAMED(B8G8R8A8_UNORM), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR },
	{ NAMED(B8G8R8A8_TYPELESS), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR },
	{ NAMED(B8G8R8A8_UNORM_SRGB), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR },
	{ NAMED(B8G8R8X8_UNORM), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR },
	{ NAMED(B8G8R8X8_TYPELESS), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR },
	{ NAMED(B8G8R8X8_UNORM_SRGB), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR },
	{ NAMED(AYUV), DRM_FORMAT_AYUV, 4, 1, 1, VIDEO },
	{ NAMED(Y410), DRM_FORMAT_Y410, 4, 1, 1, VIDEO },
	{ NAMED(Y416), DRM_FORMAT_Y416, 8, 1, 1, VIDEO },
	{ NAMED(NV12), DRM_FORMAT_NV12, 1, 2, 2, VIDEO_PLANAR },
	{ NAMED(P010), DRM_FORMAT_P010, 2, 2, 2, VIDEO_PLANAR },
	{ NAMED(P016), DRM_FORMAT_P016, 2, 2, 2, VIDEO_PLANAR },
	{ NAMED(YUY2), DRM_FORMAT_YUYV, 2, 2, 1, VIDEO },
	{ NAMED(Y210), DRM_FORMAT_Y210, 4, 2, 1, VIDEO },
	{ NAMED(Y216), DRM_FORMAT_Y216, 4, 2, 1, VIDEO },
	{ NAMED(NV11), 0, 1, 4, 1, VIDEO_PLANAR },
};

const struct format *format_find(uint32_t dxgi)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (formats[i].dxgi == dxgi)
			return &formats[i];
	}
	return NULL;
}

uint32_t dxs_format_to_fourcc(uint32_t format)
{
	const struct format *found = format_find(format);

	return found ? found->fourcc : 0;
}

uint32_t dxs_format_from_fourcc(uint32_t fourcc)
{
	for (size_t i = 0; fourcc && i < ARRAY_SIZE(formats); i++) {
		if (formats[i].fourcc == fourcc)
			return formats[i].dxgi;
	}
	return DXS_FORMAT_UNKNOWN;
}

const char *dxs_format_name(uint32_t format)
{
	const struct format *found = format_find(format);

	return found ? found->name : "UNKNOWN";
}
