/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <drm_fourcc.h>

#define RGBA .format = DXS_FORMAT_R8G8B8A8_UNORM
#define SMALL .width = 8, .height = 8, .mip_levels = 1

static struct dxs_resource_desc desc_of(struct dxs_resource *resource)
{
	struct dxs_resource_desc desc = SIZED(dxs_resource_desc);

	assert_ok(dxs_resource_get_desc(resource, &desc));
	return desc;
}

TEST(defaults_are_resolved, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *texture =
		resource_with(device, SIZED(dxs_resource_desc, RGBA, .width = 100, .height = 7));
	const struct dxs_resource_desc got = desc_of(texture);
	const struct dxs_resource_desc expected =
		SIZED(dxs_resource_desc, RGBA, .dimension = DXS_DIMENSION_TEXTURE2D, .width = 100,
		      .height = 7, .depth = 1, .mip_levels = 7, .array_size = 1, .sample_count = 1);
	const struct dxs_resource_info info = resource_info(texture);

	ck_assert_mem_eq(&got, &expected, sizeof(got));
	ck_assert_uint_eq(info.subresource_count, 7);
	ck_assert_uint_eq(info.access, READ_WRITE);
	ck_assert_uint_eq(info.owner, geteuid());
	ck_assert_uint_eq(info.drm_device,
			  info.backend == DXS_BACKEND_UDMABUF ? 0 : device_info(device).drm_device);
	ck_assert_uint_eq(layout_of(texture, 3).width, 12);
	ck_assert_uint_eq(layout_of(texture, 3).height, 1);
	assert_invalid(dxs_resource_get_layout(texture, 7, &SIZED(dxs_subresource_layout)),
		       "no subresource 7");
}

TEST(bad_descriptions_are_refused, NEEDS_NOTHING)
{
	static const struct {
		const char *words;
		struct dxs_resource_desc desc;
	} rows[] = {
		{ "size 0x8x1", { RGBA, .height = 8 } },
		{ "size 8x0x1", { RGBA, .width = 8 } },
		{ "size 16385x8x1", { RGBA, .width = DXS_MAX_TEXTURE_SIZE + 1, .height = 8 } },
		{ "size 8x4294967295x1", { RGBA, .width = 8, .height = UINT32_MAX } },
		{ "size 8x8x2", { RGBA, SMALL, .depth = 2 } },
		{ "size 8x8x0", { RGBA, SMALL, .dimension = DXS_DIMENSION_TEXTURE3D } },
		{ "1D texture", { RGBA, SMALL, .dimension = DXS_DIMENSION_TEXTURE1D } },
		{ "dimension", { RGBA, SMALL, .dimension = 5 } },
		{ "array size", { RGBA, SMALL, .array_size = DXS_MAX_ARRAY_SIZE + 1 } },
		{ "5 mip levels", { RGBA, .width = 8, .height = 8, .mip_levels = 5 } },
		{ "multisampled", { RGBA, SMALL, .sample_count = 4 } },
		{ "usage", { RGBA, SMALL, .usage = 4 } },
		{ "bind flags", { RGBA, SMALL, .bind_flags = 0x8000 } },
		{ "CPU access flags", { RGBA, SMALL, .cpu_access_flags = 1 } },
		{ "misc flags", { RGBA, SMALL, .misc_flags = 0x8 } },
		{ "cube", { RGBA, SMALL, .misc_flags = DXS_MISC_TEXTURECUBE } },
		{ "format 0", { SMALL } },
		{ "format 98", { SMALL, .format = 98 } },
		{ "buffer's format", { RGBA, .dimension = DXS_DIMENSION_BUFFER, .width = 8 } },
		{ "multiple of 2x2",
		  { .format = DXS_FORMAT_NV12, .width = 8, .height = 7, .mip_levels = 1 } },
		{ "one mip level", { .format = DXS_FORMAT_P010, .width = 8, .height = 8 } },
	};
	SCOPED(device) struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct dxs_resource_desc desc = rows[i].desc;
		struct dxs_resource *resource = (void *)&desc;

		desc.struct_size = sizeof(desc);
		assert_invalid(dxs_resource_create(device, &desc, NULL, &resource), rows[i].words);
		ck_assert_ptr_null(resource);
	}
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(sizes_that_would_overflow_are_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_resource_desc desc = test_desc(0);
	struct dxs_resource *resource;

	desc.width = desc.height = DXS_MAX_TEXTURE_SIZE;
	desc.format = DXS_FORMAT_R32G32B32A32_FLOAT;
	assert_error(dxs_resource_create(device, &desc, NULL, &resource), DXS_E_OUTOFMEMORY,
		     "2 GiB");
	desc.array_size = DXS_MAX_ARRAY_SIZE;
	assert_error(dxs_resource_create(device, &desc, NULL, &resource), DXS_E_OUTOFMEMORY,
		     "2 GiB");
}

TEST(extreme_shapes_hold_pixels, NEEDS_NOTHING)
{
	static const uint32_t sizes[][2] = { { 1, 1 },
					     { DXS_MAX_TEXTURE_SIZE, 1 },
					     { 1, DXS_MAX_TEXTURE_SIZE } };
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		SCOPED(resource)
		struct dxs_resource *texture =
			texture_with(device, DXS_FORMAT_B8G8R8A8_UNORM, sizes[i][0], sizes[i][1]);

		test_fill(texture, 1);
		test_expect(texture, 1);
	}
}

TEST(a_new_texture_shows_nothing_of_an_old_one, NEEDS_NOTHING)
{
	static const uint8_t zeros[64 * 4];
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);

	test_fill(texture, 1);
	drop_resource(&texture);
	texture = test_texture(device, NT_PLAIN);

	const struct dxs_mapping map = map_of(texture, 0, READ);
	for (size_t y = 0; y < 48; y++)
		ck_assert(!memcmp((char *)map.data + y * map.row_pitch, zeros, sizeof(zeros)));
}

TEST(an_opener_reads_every_subresource_and_its_layout, NEEDS_NOTHING)
{
	static const struct dxs_resource_desc shapes[] = {
		{ RGBA, .width = 70, .height = 9 },
		{ RGBA, .width = 70, .height = 9, .mip_levels = 3, .array_size = 4 },
		{ RGBA, .dimension = DXS_DIMENSION_TEXTURE1D, .width = 33, .array_size = 2 },
		{ RGBA, .dimension = DXS_DIMENSION_TEXTURE3D, .width = 9, .height = 5, .depth = 6 },
		{ .dimension = DXS_DIMENSION_BUFFER, .width = 20001 },
		{ .format = DXS_FORMAT_NV12, SMALL, .array_size = 3 },
	};
	SCOPED(device) struct dxs_device *device = test_device(DXS_DEVICE_EXTENDED_SHARING);

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
		struct dxs_resource_desc desc = shapes[i];

		desc.struct_size = sizeof(desc);
		desc.misc_flags = NT_PLAIN;
		SCOPED(resource) struct dxs_resource *resource = resource_with(device, desc);
		SCOPED(resource) struct dxs_resource *twin = open_twin(device, resource, READ);
		SCOPED(planes) struct dxs_planes planes = planes_of(twin);
		const struct dxs_resource_desc made = desc_of(resource), seen = desc_of(twin);
		uint64_t end = 0;

		ck_assert_mem_eq(&made, &seen, sizeof(made));
		test_fill(resource, i);
		test_expect(twin, i);
		for (uint32_t s = 0; s < resource_info(twin).subresource_count; s++) {
			const struct dxs_subresource_layout layout = layout_of(twin, s);
			const struct dxs_plane_layout *last =
				&layout.planes[layout.plane_count - 1];

			ck_assert_uint_ge(layout.planes[0].offset, end);
			end = last->offset + last->depth_pitch * layout.depth;
		}
		ck_assert_uint_le(end, stat_of(planes.fd[0]).st_size);
	}
}

TEST(the_modifier_is_one_of_those_listed, NEEDS_NOTHING)
{
	static const uint64_t modifiers[] = { I915_FORMAT_MOD_Y_TILED, DRM_FORMAT_MOD_LINEAR };
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (uint32_t count = 1; count <= 2; count++) {
		SCOPED(resource) struct dxs_resource *texture = NULL;

		assert_ok(dxs_resource_create_with_modifiers(device, &desc, modifiers + 2 - count,
							     count, NULL, &texture));
		ck_assert_uint_eq(resource_info(texture).modifier, DRM_FORMAT_MOD_LINEAR);
		ck_assert_uint_eq(resource_info(texture).backend,
				  test_is_on_virgl() ? DXS_BACKEND_UDMABUF : test_backend());
		test_fill(texture, 1);
		test_expect(texture, 1);
	}
}

TEST(modifiers_that_the_driver_lacks_are_refused, NEEDS_NOTHING)
{
	static const uint64_t tiled = DRM_FORMAT_MOD_VIVANTE_SUPER_TILED;
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	SCOPED(device) struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();
	struct dxs_resource *texture;

	assert_error(dxs_resource_create_with_modifiers(device, &desc, &tiled, 1, NULL, &texture),
		     DXS_ERROR_UNSUPPORTED, "modifiers listed");
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(only_gbm_has_an_implicit_layout, NEEDS_NOTHING)
{
	static const uint64_t implicit = DRM_FORMAT_MOD_INVALID;
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	const bool gbm = test_backend() == DXS_BACKEND_GBM;
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = NULL;

	assert_result(
		dxs_resource_create_with_modifiers(device, &desc, &implicit, 1, NULL, &texture),
		gbm ? DXS_OK : DXS_ERROR_UNSUPPORTED);
	if (!gbm)
		return;

	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
	ck_assert_uint_eq(resource_info(twin).modifier, DRM_FORMAT_MOD_INVALID);
	test_fill(texture, 1);
	test_expect(twin, 1);
}
