/* SPDX-License-Identifier: MIT */
#include "lib/direct3d/format.h"
#include "lib/arguments.h"

#include <drm_fourcc.h>
#include <dxshare/resource.h>
#include <stdio.h>

#define NAMED(name) DXS_FORMAT_##name, #name
#define OF(family) DXS_FORMAT_##family##_TYPELESS

/* How Direct3D 11.1 can bind a texture. A typeless format has all that its family's members have.
 */
#define SAMPLE DXS_BIND_SHADER_RESOURCE
#define CODEC (DXS_BIND_DECODER | DXS_BIND_VIDEO_ENCODER)
#define DRAW (SAMPLE | CODEC | DXS_BIND_RENDER_TARGET)
#define STORE (SAMPLE | CODEC | DXS_BIND_UNORDERED_ACCESS)
#define ANY (DRAW | DXS_BIND_UNORDERED_ACCESS)
#define Z DXS_BIND_DEPTH_STENCIL

/*
 * DXGI lists components from the lowest bits up and DRM from the highest down. Of the formats that
 * share a fourcc, the plain one comes first.
 */
static const struct format formats[] = {
	{ NAMED(R32G32B32A32_TYPELESS), 0, 16, 1, 1, COLOUR, OF(R32G32B32A32), ANY },
	{ NAMED(R32G32B32A32_FLOAT), 0, 16, 1, 1, COLOUR, OF(R32G32B32A32), ANY },
	{ NAMED(R32G32B32A32_UINT), 0, 16, 1, 1, COLOUR, OF(R32G32B32A32), ANY },
	{ NAMED(R32G32B32A32_SINT), 0, 16, 1, 1, COLOUR, OF(R32G32B32A32), ANY },
	{ NAMED(R16G16B16A16_UNORM), DRM_FORMAT_ABGR16161616, 8, 1, 1, COLOUR, OF(R16G16B16A16),
	  ANY },
	{ NAMED(R16G16B16A16_TYPELESS), 0, 8, 1, 1, COLOUR, OF(R16G16B16A16), ANY },
	{ NAMED(R16G16B16A16_FLOAT), DRM_FORMAT_ABGR16161616F, 8, 1, 1, COLOUR, OF(R16G16B16A16),
	  ANY },
	{ NAMED(R16G16B16A16_UINT), 0, 8, 1, 1, COLOUR, OF(R16G16B16A16), ANY },
	{ NAMED(R16G16B16A16_SNORM), 0, 8, 1, 1, COLOUR, OF(R16G16B16A16), ANY },
	{ NAMED(R16G16B16A16_SINT), 0, 8, 1, 1, COLOUR, OF(R16G16B16A16), ANY },
	{ NAMED(R32G32_TYPELESS), 0, 8, 1, 1, COLOUR, OF(R32G32), ANY },
	{ NAMED(R32G32_FLOAT), 0, 8, 1, 1, COLOUR, OF(R32G32), ANY },
	{ NAMED(R32G32_UINT), 0, 8, 1, 1, COLOUR, OF(R32G32), ANY },
	{ NAMED(R32G32_SINT), 0, 8, 1, 1, COLOUR, OF(R32G32), ANY },
	{ NAMED(R32G8X24_TYPELESS), 0, 8, 1, 1, DEPTH_STENCIL, OF(R32G8X24), SAMPLE | Z },
	{ NAMED(D32_FLOAT_S8X24_UINT), 0, 8, 1, 1, DEPTH_STENCIL, OF(R32G8X24), Z },
	{ NAMED(R32_FLOAT_X8X24_TYPELESS), 0, 8, 1, 1, DEPTH_STENCIL, OF(R32G8X24), SAMPLE },
	{ NAMED(X32_TYPELESS_G8X24_UINT), 0, 8, 1, 1, DEPTH_STENCIL, OF(R32G8X24), SAMPLE },
	{ NAMED(R10G10B10A2_UNORM), DRM_FORMAT_ABGR2101010, 4, 1, 1, COLOUR, OF(R10G10B10A2), ANY },
	{ NAMED(R10G10B10A2_TYPELESS), DRM_FORMAT_ABGR2101010, 4, 1, 1, COLOUR, OF(R10G10B10A2),
	  ANY },
	{ NAMED(R10G10B10A2_UINT), 0, 4, 1, 1, COLOUR, OF(R10G10B10A2), ANY },
	{ NAMED(R11G11B10_FLOAT), 0, 4, 1, 1, COLOUR, 0, ANY },
	{ NAMED(R8G8B8A8_UNORM), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR, OF(R8G8B8A8), ANY },
	{ NAMED(R8G8B8A8_TYPELESS), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR, OF(R8G8B8A8), ANY },
	{ NAMED(R8G8B8A8_UNORM_SRGB), DRM_FORMAT_ABGR8888, 4, 1, 1, COLOUR, OF(R8G8B8A8), DRAW },
	{ NAMED(R8G8B8A8_UINT), 0, 4, 1, 1, COLOUR, OF(R8G8B8A8), ANY },
	{ NAMED(R8G8B8A8_SNORM), 0, 4, 1, 1, COLOUR, OF(R8G8B8A8), ANY },
	{ NAMED(R8G8B8A8_SINT), 0, 4, 1, 1, COLOUR, OF(R8G8B8A8), ANY },
	{ NAMED(R16G16_UNORM), DRM_FORMAT_GR1616, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R16G16_TYPELESS), 0, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R16G16_FLOAT), 0, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R16G16_UINT), 0, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R16G16_SNORM), 0, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R16G16_SINT), 0, 4, 1, 1, COLOUR, OF(R16G16), ANY },
	{ NAMED(R32_TYPELESS), 0, 4, 1, 1, COLOUR, OF(R32), ANY | Z },
	{ NAMED(D32_FLOAT), 0, 4, 1, 1, DEPTH, OF(R32), Z },
	{ NAMED(R32_FLOAT), 0, 4, 1, 1, COLOUR, OF(R32), ANY },
	{ NAMED(R32_UINT), 0, 4, 1, 1, COLOUR, OF(R32), ANY },
	{ NAMED(R32_SINT), 0, 4, 1, 1, COLOUR, OF(R32), ANY },
	{ NAMED(R24G8_TYPELESS), 0, 4, 1, 1, DEPTH_STENCIL, OF(R24G8), SAMPLE | Z },
	{ NAMED(D24_UNORM_S8_UINT), 0, 4, 1, 1, DEPTH_STENCIL, OF(R24G8), Z },
	{ NAMED(R24_UNORM_X8_TYPELESS), 0, 4, 1, 1, DEPTH_STENCIL, OF(R24G8), SAMPLE },
	{ NAMED(X24_TYPELESS_G8_UINT), 0, 4, 1, 1, DEPTH_STENCIL, OF(R24G8), SAMPLE },
	{ NAMED(R8G8_UNORM), DRM_FORMAT_GR88, 2, 1, 1, COLOUR, OF(R8G8), ANY },
	{ NAMED(R8G8_TYPELESS), 0, 2, 1, 1, COLOUR, OF(R8G8), ANY },
	{ NAMED(R8G8_UINT), 0, 2, 1, 1, COLOUR, OF(R8G8), ANY },
	{ NAMED(R8G8_SNORM), 0, 2, 1, 1, COLOUR, OF(R8G8), ANY },
	{ NAMED(R8G8_SINT), 0, 2, 1, 1, COLOUR, OF(R8G8), ANY },
	{ NAMED(R16_UNORM), DRM_FORMAT_R16, 2, 1, 1, COLOUR, OF(R16), ANY },
	{ NAMED(R16_TYPELESS), 0, 2, 1, 1, COLOUR, OF(R16), ANY | Z },
	{ NAMED(R16_FLOAT), 0, 2, 1, 1, COLOUR, OF(R16), ANY },
	{ NAMED(R16_UINT), 0, 2, 1, 1, COLOUR, OF(R16), ANY },
	{ NAMED(R16_SNORM), 0, 2, 1, 1, COLOUR, OF(R16), ANY },
	{ NAMED(R16_SINT), 0, 2, 1, 1, COLOUR, OF(R16), ANY },
	{ NAMED(D16_UNORM), 0, 2, 1, 1, DEPTH, OF(R16), Z },
	{ NAMED(R8_UNORM), DRM_FORMAT_R8, 1, 1, 1, COLOUR, OF(R8), ANY },
	{ NAMED(R8_TYPELESS), 0, 1, 1, 1, COLOUR, OF(R8), ANY },
	{ NAMED(R8_UINT), 0, 1, 1, 1, COLOUR, OF(R8), ANY },
	{ NAMED(R8_SNORM), 0, 1, 1, 1, COLOUR, OF(R8), ANY },
	{ NAMED(R8_SINT), 0, 1, 1, 1, COLOUR, OF(R8), ANY },
	{ NAMED(A8_UNORM), 0, 1, 1, 1, COLOUR, 0, ANY },
	{ NAMED(BC1_TYPELESS), 0, 8, 4, 4, COMPRESSED, OF(BC1), SAMPLE },
	{ NAMED(BC1_UNORM), 0, 8, 4, 4, COMPRESSED, OF(BC1), SAMPLE },
	{ NAMED(BC1_UNORM_SRGB), 0, 8, 4, 4, COMPRESSED, OF(BC1), SAMPLE },
	{ NAMED(BC2_TYPELESS), 0, 16, 4, 4, COMPRESSED, OF(BC2), SAMPLE },
	{ NAMED(BC2_UNORM), 0, 16, 4, 4, COMPRESSED, OF(BC2), SAMPLE },
	{ NAMED(BC2_UNORM_SRGB), 0, 16, 4, 4, COMPRESSED, OF(BC2), SAMPLE },
	{ NAMED(BC3_TYPELESS), 0, 16, 4, 4, COMPRESSED, OF(BC3), SAMPLE },
	{ NAMED(BC3_UNORM), 0, 16, 4, 4, COMPRESSED, OF(BC3), SAMPLE },
	{ NAMED(BC3_UNORM_SRGB), 0, 16, 4, 4, COMPRESSED, OF(BC3), SAMPLE },
	{ NAMED(B5G6R5_UNORM), DRM_FORMAT_RGB565, 2, 1, 1, COLOUR, 0, ANY },
	{ NAMED(B8G8R8A8_UNORM), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR, OF(B8G8R8A8), ANY },
	{ NAMED(B8G8R8A8_TYPELESS), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR, OF(B8G8R8A8), ANY },
	{ NAMED(B8G8R8A8_UNORM_SRGB), DRM_FORMAT_ARGB8888, 4, 1, 1, COLOUR, OF(B8G8R8A8), DRAW },
	{ NAMED(B8G8R8X8_UNORM), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR, OF(B8G8R8X8), ANY },
	{ NAMED(B8G8R8X8_TYPELESS), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR, OF(B8G8R8X8), ANY },
	{ NAMED(B8G8R8X8_UNORM_SRGB), DRM_FORMAT_XRGB8888, 4, 1, 1, COLOUR, OF(B8G8R8X8), DRAW },
	{ NAMED(AYUV), DRM_FORMAT_AYUV, 4, 1, 1, VIDEO, 0, ANY },
	{ NAMED(Y410), DRM_FORMAT_Y410, 4, 1, 1, VIDEO, 0, STORE },
	{ NAMED(Y416), DRM_FORMAT_Y416, 8, 1, 1, VIDEO, 0, STORE },
	{ NAMED(NV12), DRM_FORMAT_NV12, 1, 2, 2, VIDEO_PLANAR, 0, ANY },
	{ NAMED(P010), DRM_FORMAT_P010, 2, 2, 2, VIDEO_PLANAR, 0, ANY },
	{ NAMED(P016), DRM_FORMAT_P016, 2, 2, 2, VIDEO_PLANAR, 0, ANY },
	{ NAMED(YUY2), DRM_FORMAT_YUYV, 2, 2, 1, VIDEO, 0, STORE },
	{ NAMED(Y210), DRM_FORMAT_Y210, 4, 2, 1, VIDEO, 0, STORE },
	{ NAMED(Y216), DRM_FORMAT_Y216, 4, 2, 1, VIDEO, 0, STORE },
	{ NAMED(NV11), 0, 1, 4, 1, VIDEO_PLANAR, 0, ANY },
	{ NAMED(XBGR8888), DRM_FORMAT_XBGR8888, 4, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(XBGR2101010), DRM_FORMAT_XBGR2101010, 4, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(ARGB2101010), DRM_FORMAT_ARGB2101010, 4, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(XRGB2101010), DRM_FORMAT_XRGB2101010, 4, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(XBGR16161616), DRM_FORMAT_XBGR16161616, 8, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(XBGR16161616F), DRM_FORMAT_XBGR16161616F, 8, 1, 1, COLOUR, 0, DRAW },
	{ NAMED(XYUV8888), DRM_FORMAT_XYUV8888, 4, 1, 1, VIDEO, 0, SAMPLE },
	{ NAMED(XVYU2101010), DRM_FORMAT_XVYU2101010, 4, 1, 1, VIDEO, 0, SAMPLE },
	{ NAMED(XVYU16161616), DRM_FORMAT_XVYU16161616, 8, 1, 1, VIDEO, 0, SAMPLE },
	{ NAMED(UYVY), DRM_FORMAT_UYVY, 2, 2, 1, VIDEO, 0, SAMPLE },
};

const struct format *format_find(uint32_t dxgi)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (formats[i].dxgi == dxgi)
			return &formats[i];
	}
	return NULL;
}

uint32_t format_row_bytes(const struct format *format, uint32_t width)
{
	if (!format)
		return width;
	if (format->kind == COMPRESSED)
		width = (width + format->block_width - 1) / format->block_width;
	return width * format->bytes;
}

uint32_t format_rows(const struct format *format, uint32_t height)
{
	if (format && format->kind == COMPRESSED)
		return (height + format->block_height - 1) / format->block_height;
	return height;
}

bool format_is_extended(const struct format *format)
{
	return format->kind == DEPTH || format->kind == DEPTH_STENCIL || format->kind == COMPRESSED;
}

struct fourcc_spelling fourcc_spell(uint32_t fourcc)
{
	struct fourcc_spelling spelling;
	char letters[4];

	for (int i = 0; i < 4; i++) {
		const uint8_t byte = fourcc >> 8 * i;

		letters[i] = byte >= ' ' && byte <= '~' ? byte : '?';
	}
	snprintf(spelling.text, sizeof(spelling.text), "%.4s (0x%08x)", letters, fourcc);
	return spelling;
}

dxs_result dxs_format_get_info(uint32_t format, struct dxs_format_info *info)
{
	NOT_CANCELLABLE;
	static const uint32_t kinds[] = {
		[COLOUR] = DXS_FORMAT_KIND_COLOR,
		[DEPTH] = DXS_FORMAT_KIND_DEPTH,
		[DEPTH_STENCIL] = DXS_FORMAT_KIND_DEPTH_STENCIL,
		[COMPRESSED] = DXS_FORMAT_KIND_COMPRESSED,
		[VIDEO] = DXS_FORMAT_KIND_VIDEO,
		[VIDEO_PLANAR] = DXS_FORMAT_KIND_VIDEO,
	};
	const struct format *found = format_find(format);

	TRY(SIZED_WRITE(dxs_format_info, info, &(struct dxs_format_info){ 0 }));
	if (!found)
		return fail(DXS_ERROR_UNSUPPORTED, "DXGI format %u is not one that can be shared",
			    format);

	const struct dxs_format_info ours = {
		.kind = kinds[found->kind],
		.family = found->family ? found->family : format,
		.block_width = found->block_width,
		.block_height = found->block_height,
		.plane_count = found->kind == VIDEO_PLANAR ? 2 : 1,
		.bind_flags = found->bind_flags,
		.device_flags = format_is_extended(found) ? DXS_DEVICE_EXTENDED_SHARING : 0,
	};
	return SIZED_WRITE(dxs_format_info, info, &ours);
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
