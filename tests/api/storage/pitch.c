/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <stdlib.h>

static const struct {
	uint32_t format, width, pitch;
} pitches[] = {
	{ DXS_FORMAT_B8G8R8A8_UNORM, 800, 3200 },  { DXS_FORMAT_B8G8R8A8_UNORM, 1366, 5504 },
	{ DXS_FORMAT_B8G8R8A8_UNORM, 1366, 5464 }, { DXS_FORMAT_R8_UNORM, 3, 4 },
	{ DXS_FORMAT_R32_FLOAT, 5, 8192 },	   { DXS_FORMAT_NV12, 1366, 1408 },
};

TEST_EACH(the_creator_chooses_the_pitch, NEEDS_DIRECT_MAP, pitches)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = NULL;
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);

	desc.format = pitches[_i].format;
	desc.width = pitches[_i].width;
	assert_ok(dxs_resource_create_with_layout(
		device, &desc, &SIZED(dxs_layout_options, .row_pitch = pitches[_i].pitch), NULL,
		&texture));

	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
	SCOPED(planes) struct dxs_planes planes = planes_of(twin);
	for (uint32_t i = 0; i < planes.count; i++)
		ck_assert_uint_eq(planes.stride[i], pitches[_i].pitch);
	ck_assert(resource_info(twin).is_linear);
	test_fill(texture, 1);
	test_expect(twin, 1);
}

TEST(bad_layout_options_are_refused, NEEDS_NOTHING)
{
	const struct {
		struct dxs_layout_options layout;
		const char *words;
	} rows[] = {
		{ SIZED(dxs_layout_options, .row_pitch = 252), "a row's 256 bytes" },
		{ SIZED(dxs_layout_options, .row_pitch = 258), "multiple of 4" },
		{ SIZED(dxs_layout_options, .reserved = 1), "reserved" },
		{ SIZED(dxs_layout_options, .modifier_count = 1), "modifiers is NULL" },
		{ { .struct_size = 4 }, "struct_size" },
	};
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_resource_desc desc = test_desc(0);
	struct dxs_layout_options layout = SIZED(dxs_layout_options, .row_pitch = UINT32_MAX - 3);
	struct dxs_resource *refused;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		assert_invalid(dxs_resource_create_with_layout(device, &desc, &rows[i].layout, NULL,
							       &refused),
			       rows[i].words);
	assert_error(dxs_resource_create_with_layout(device, &desc, &layout, NULL, &refused),
		     DXS_E_OUTOFMEMORY, "2 GiB");
	layout.row_pitch = 512;
	desc.mip_levels = 2;
	assert_invalid(dxs_resource_create_with_layout(device, &desc, &layout, NULL, &refused),
		       "one mip level");
}

TEST_FULL(with_no_gpu_the_pitch_is_a_software_renderers, NEEDS_NOTHING, without_drm, 1)
{
	static const uint32_t rows[][2] = { { 800, 3200 }, { 1366, 5504 }, { 1920, 7680 } };

	unsetenv("DXSHARE_BACKEND");
	SCOPED(device) struct dxs_device *device = device_with(SIZED(dxs_device_options));

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		SCOPED(resource)
		struct dxs_resource *texture =
			texture_with(device, DXS_FORMAT_B8G8R8A8_UNORM, rows[i][0], 5);

		ck_assert_uint_eq(layout_of(texture, 0).planes[0].row_pitch, rows[i][1]);
	}
}
