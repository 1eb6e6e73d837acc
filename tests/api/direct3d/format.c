/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <drm_fourcc.h>

#define NAMED(name) #name, DXS_FORMAT_##name

static const struct {
	const char *name;
	uint32_t format, fourcc, texel_bytes;
} plain[] = {
	{ NAMED(R8G8B8A8_UNORM), DRM_FORMAT_ABGR8888, 4 },
	{ NAMED(B8G8R8A8_UNORM), DRM_FORMAT_ARGB8888, 4 },
	{ NAMED(B8G8R8X8_UNORM), DRM_FORMAT_XRGB8888, 4 },
	{ NAMED(R10G10B10A2_UNORM), DRM_FORMAT_ABGR2101010, 4 },
	{ NAMED(R16G16B16A16_FLOAT), DRM_FORMAT_ABGR16161616F, 8 },
	{ NAMED(R16G16B16A16_UNORM), DRM_FORMAT_ABGR16161616, 8 },
	{ NAMED(R16_UNORM), DRM_FORMAT_R16, 2 },
	{ NAMED(R8_UNORM), DRM_FORMAT_R8, 1 },
	{ NAMED(AYUV), DRM_FORMAT_AYUV, 4 },
	{ NAMED(Y410), DRM_FORMAT_Y410, 4 },
	{ NAMED(Y416), DRM_FORMAT_Y416, 8 },
	{ NAMED(YUY2), DRM_FORMAT_YUYV, 2 },
	{ NAMED(Y210), DRM_FORMAT_Y210, 4 },
	{ NAMED(Y216), DRM_FORMAT_Y216, 4 },
	{ NAMED(NV12), DRM_FORMAT_NV12, 1 },
	{ NAMED(P010), DRM_FORMAT_P010, 2 },
	{ NAMED(P016), DRM_FORMAT_P016, 2 },
	{ NAMED(R8G8_UNORM), DRM_FORMAT_GR88, 2 },
	{ NAMED(R16G16_UNORM), DRM_FORMAT_GR1616, 4 },
	{ NAMED(B5G6R5_UNORM), DRM_FORMAT_RGB565, 2 },
	{ NAMED(XBGR8888), DRM_FORMAT_XBGR8888, 4 },
	{ NAMED(XBGR2101010), DRM_FORMAT_XBGR2101010, 4 },
	{ NAMED(ARGB2101010), DRM_FORMAT_ARGB2101010, 4 },
	{ NAMED(XRGB2101010), DRM_FORMAT_XRGB2101010, 4 },
	{ NAMED(XBGR16161616), DRM_FORMAT_XBGR16161616, 8 },
	{ NAMED(XBGR16161616F), DRM_FORMAT_XBGR16161616F, 8 },
	{ NAMED(XYUV8888), DRM_FORMAT_XYUV8888, 4 },
	{ NAMED(XVYU2101010), DRM_FORMAT_XVYU2101010, 4 },
	{ NAMED(XVYU16161616), DRM_FORMAT_XVYU16161616, 8 },
	{ NAMED(UYVY), DRM_FORMAT_UYVY, 2 },
};

TEST(formats_and_fourccs_correspond, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(plain); i++) {
		SCOPED(resource)
		struct dxs_resource *texture = texture_with(device, plain[i].format, 10, 6);
		SCOPED(planes) struct dxs_planes planes = planes_of(texture);

		ck_assert_str_eq(dxs_format_name(plain[i].format), plain[i].name);
		ck_assert_uint_eq(dxs_format_to_fourcc(plain[i].format), plain[i].fourcc);
		ck_assert_uint_eq(dxs_format_from_fourcc(plain[i].fourcc), plain[i].format);
		ck_assert_uint_eq(planes.fourcc, plain[i].fourcc);
		ck_assert_uint_eq(layout_of(texture, 0).planes[0].row_bytes,
				  10 * plain[i].texel_bytes);
	}
}

TEST(a_format_that_dxgi_lacks_is_its_fourcc, NEEDS_NOTHING)
{
	for (size_t i = 0; i < ARRAY_SIZE(plain); i++)
		ck_assert(plain[i].format <= DXS_FORMAT_NV11 || plain[i].format == plain[i].fourcc);
}

static dxs_result has_fourcc(const struct step *step)
{
	SCOPED(planes) struct dxs_planes planes = planes_of(self.resource);

	ck_assert_uint_eq(planes.fourcc, step->value);
	return DXS_OK;
}

TEST(every_fourcc_is_imported_and_shared_by_a_default_device, NEEDS_NOTHING)
{
	const struct dxs_resource_desc shared = {
		.struct_size = sizeof(shared),
		.misc_flags = DXS_MISC_SHARED,
	};

	actors_start(B);
	act(A, MAKE_DEVICE, 0);
	act(B, MAKE_DEVICE, 0);
	for (uint32_t i = 0; i < ARRAY_SIZE(plain); i++) {
		SCOPED(resource)
		struct dxs_resource *own = texture_with(self.device, plain[i].format, 10, 6);
		SCOPED(planes) struct dxs_planes planes = planes_of(own);

		test_fill(own, i);
		assert_ok(dxs_resource_import(self.device, &shared, &planes, &self.resource));
		act(A, GET_LEGACY);
		act(B, TAKE_HANDLE);
		act(B, OPEN_LEGACY);
		act(B, CALL, plain[i].fourcc, .function = has_fourcc);
		act(B, EXPECT, i);
		act(A, DESTROY);
	}
}

static struct dxs_format_info info_of(uint32_t format)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_format_get_info(format, &info));
	return info;
}

TEST(a_format_is_described, NEEDS_NOTHING)
{
	const struct dxs_format_info bc = info_of(DXS_FORMAT_BC3_UNORM_SRGB);
	const struct dxs_format_info video = info_of(DXS_FORMAT_NV12);
	const struct dxs_format_info depth = info_of(DXS_FORMAT_D16_UNORM);
	struct dxs_format_info none = { .struct_size = sizeof(none), .kind = 1 };

	ck_assert(bc.kind == DXS_FORMAT_KIND_COMPRESSED && bc.family == DXS_FORMAT_BC3_TYPELESS);
	ck_assert(bc.block_width == 4 && bc.block_height == 4 && bc.plane_count == 1);
	ck_assert_uint_eq(bc.bind_flags, DXS_BIND_SHADER_RESOURCE);
	ck_assert_uint_eq(bc.device_flags, DXS_DEVICE_EXTENDED_SHARING);
	ck_assert(video.kind == DXS_FORMAT_KIND_VIDEO && video.family == DXS_FORMAT_NV12);
	ck_assert(video.block_width == 2 && video.plane_count == 2 && !video.device_flags);
	ck_assert(depth.kind == DXS_FORMAT_KIND_DEPTH && depth.family == DXS_FORMAT_R16_TYPELESS);
	ck_assert_uint_eq(depth.bind_flags, DXS_BIND_DEPTH_STENCIL);
	assert_error(dxs_format_get_info(98, &none), DXS_ERROR_UNSUPPORTED, "format 98");
	ck_assert_uint_eq(none.kind, 0);
	assert_error(dxs_format_get_info(DXS_FORMAT_NV12, NULL), DXS_E_INVALIDARG, "");
}

TEST(direct3d_9_formats_are_translated, NEEDS_NOTHING)
{
	ck_assert_uint_eq(dxs_format_from_d3d9(21), DXS_FORMAT_B8G8R8A8_UNORM);
	ck_assert_uint_eq(dxs_format_from_d3d9(35), DXS_FORMAT_ARGB2101010);
	ck_assert_uint_eq(dxs_format_from_d3d9(fourcc_code('D', 'X', 'T', '5')),
			  DXS_FORMAT_BC3_UNORM);
	ck_assert_uint_eq(dxs_format_from_d3d9(20), DXS_FORMAT_UNKNOWN);
}

TEST(a_direct3d_9_texture_takes_a_row_pitch, NEEDS_NOTHING)
{
	const struct dxs_device_options memfd = { .struct_size = sizeof(memfd),
						  .backend = DXS_BACKEND_MEMFD };
	const struct dxs_d3d9_desc desc = { .struct_size = sizeof(desc),
					    .width = 800,
					    .height = 4,
					    .levels = 1,
					    .format = DXS_D3D9_FORMAT_A8R8G8B8 };
	struct dxs_layout_options layout = { .struct_size = sizeof(layout), .row_pitch = 3200 };
	SCOPED(device) struct dxs_device *device = NULL;
	SCOPED(resource) struct dxs_resource *made = NULL, *opened = NULL;
	struct dxs_resource *none;
	dxs_handle handle = 0;

	assert_ok(dxs_device_create(&memfd, &device));
	assert_ok(dxs_d3d9_create_resource_with_layout(device, &desc, &layout, &handle, &made));
	assert_ok(dxs_d3d9_create_resource(device, &desc, &handle, &opened));
	ck_assert_uint_eq(layout_of(opened, 0).planes[0].row_pitch, 3200);
	layout.modifier_count = 1;
	assert_error(dxs_d3d9_create_resource_with_layout(device, &desc, &layout, NULL, &none),
		     DXS_D3D9_INVALIDCALL, "modifiers");
}

TEST(variants_share_a_fourcc_only_if_they_mean_the_same, NEEDS_NOTHING)
{
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_R8G8B8A8_UNORM_SRGB),
			  DRM_FORMAT_ABGR8888);
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_B8G8R8A8_UNORM_SRGB),
			  DRM_FORMAT_ARGB8888);
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_B8G8R8X8_UNORM_SRGB),
			  DRM_FORMAT_XRGB8888);
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_R8G8B8A8_SINT), 0);
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_A8_UNORM), 0);
}

TEST(unknown_formats_map_to_nothing, NEEDS_NOTHING)
{
	ck_assert_uint_eq(dxs_format_to_fourcc(DXS_FORMAT_UNKNOWN), 0);
	ck_assert_uint_eq(dxs_format_to_fourcc(UINT32_MAX), 0);
	ck_assert_uint_eq(dxs_format_from_fourcc(0), DXS_FORMAT_UNKNOWN);
	ck_assert_uint_eq(dxs_format_from_fourcc(DRM_FORMAT_YUV420), DXS_FORMAT_UNKNOWN);
	ck_assert_str_eq(dxs_format_name(UINT32_MAX), "UNKNOWN");
}

TEST(every_format_carries_pixels_to_another_process, NEEDS_NOTHING)
{
	unsigned tried = 0;

	actors_start(B);
	act(A, MAKE_DEVICE, DXS_DEVICE_EXTENDED_SHARING);
	act(B, MAKE_DEVICE, DXS_DEVICE_EXTENDED_SHARING);
	for (uint32_t format = 1; format <= DXS_FORMAT_NV11; format++) {
		struct dxs_resource_desc desc = test_desc(DXS_MISC_SHARED);

		if (!strcmp(dxs_format_name(format), "UNKNOWN"))
			continue;
		desc.format = format;
		desc.width = 20;
		desc.height = 8;
		self.resource = resource_with(self.device, desc);
		/* On virgl, a format that GBM cannot hold falls back on udmabuf. */
		if (!test_is_on_virgl())
			ck_assert_uint_eq(resource_info(self.resource).backend, test_backend());
		act(A, FILL, format);
		act(A, GET_LEGACY);
		act(B, TAKE_HANDLE);
		act(B, OPEN_LEGACY);
		act(B, EXPECT, format);
		act(A, DESTROY);
		tried++;
	}
	ck_assert_uint_eq(tried, 87);
}

static const struct {
	uint32_t format, sample_bytes;
} planar[] = { { DXS_FORMAT_NV12, 1 }, { DXS_FORMAT_P010, 2 } };

TEST_EACH(chroma_follows_luma_at_half_the_height, NEEDS_NOTHING, planar)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *texture = texture_with(device, planar[_i].format, 50, 22);
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	const struct dxs_subresource_layout layout = layout_of(texture, 0);
	const struct dxs_mapping map = map_of(texture, 0, READ);

	ck_assert_uint_eq(layout.plane_count, 2);
	ck_assert_uint_eq(layout.planes[1].row_bytes, 50 * planar[_i].sample_bytes);
	ck_assert_uint_eq(layout.planes[1].rows, 11);
	ck_assert_uint_eq(planes.count, 2);
	ck_assert_uint_eq(planes.offset[1], planes.offset[0] + 22 * planes.stride[0]);
	ck_assert_uint_eq(planes.stride[1], map.chroma_pitch);
	ck_assert_ptr_eq(map.chroma, (char *)map.data + 22 * map.row_pitch);
}
