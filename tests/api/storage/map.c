/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

/* No byte is 0, and no two rows are alike at the pitches used here. */
static const uint8_t *source(void)
{
	static uint8_t bytes[16384];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = 1 + i % 251;
	return bytes;
}

struct patch {
	size_t left, top, bytes, rows;
	const uint8_t *from;
	size_t pitch;
};

/* That a plane has the patch, and zeros all round it. */
static void expect_patch(const void *data, size_t pitch, struct dxs_plane_layout plane,
			 struct patch patch)
{
	for (size_t y = 0; y < plane.rows; y++) {
		for (size_t x = 0; x < plane.row_bytes; x++) {
			const size_t column = x - patch.left, row = y - patch.top;
			const uint8_t got = ((const uint8_t *)data)[y * pitch + x];
			const uint8_t expected = column < patch.bytes && row < patch.rows
							 ? patch.from[row * patch.pitch + column]
							 : 0;

			if (got != expected)
				ck_abort_msg("byte %zu of row %zu is %u, not %u", x, y, got,
					     expected);
		}
	}
}

TEST(a_write_map_keeps_the_old_contents, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);

	test_fill(texture, 1);
	const struct dxs_mapping map = map_of(texture, 0, WRITE);
	ck_assert_ptr_null(map.chroma);
	ck_assert_uint_ge(map.row_pitch, 64 * 4);
	assert_ok(dxs_resource_unmap(texture, 0));
	test_expect(texture, 1);
}

TEST(maps_and_unmaps_come_in_pairs, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	const struct dxs_mapping first = map_of(texture, 0, READ_WRITE);
	struct dxs_mapping second = first;

	assert_error(dxs_resource_map(texture, 0, READ, 0, &second), DXS_ERROR_INVALID_CALL,
		     "already mapped");
	ck_assert_ptr_null(second.data);
	*(uint8_t *)first.data = 7;
	assert_ok(dxs_resource_unmap(texture, 0));
	assert_error(dxs_resource_unmap(texture, 0), DXS_ERROR_INVALID_CALL, "not mapped");
	ck_assert_uint_eq(*(uint8_t *)map_of(texture, 0, READ).data, 7);
}

TEST(bad_maps_are_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	struct dxs_mapping map = SIZED(dxs_mapping);

	assert_invalid(dxs_resource_map(texture, 1, READ, 0, &map), "no subresource 1");
	assert_invalid(dxs_resource_map(texture, 0, 0, 0, &map), "neither to read nor");
	assert_invalid(dxs_resource_map(texture, 0, 0x2, 0, &map), "unknown bits");
	assert_invalid(dxs_resource_unmap(texture, UINT32_MAX), "no subresource");
}

TEST(a_read_only_object_cannot_write, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *reader = open_twin(device, texture, READ);
	const struct dxs_subresource_data data = { source(), 256, 0 };

	test_fill(texture, 1);
	ck_assert_uint_eq(resource_info(reader).access, READ);
	assert_result(dxs_resource_map(reader, 0, WRITE, 0, &SIZED(dxs_mapping)),
		      DXS_E_ACCESSDENIED);
	assert_result(dxs_resource_update(reader, 0, NULL, &data), DXS_E_ACCESSDENIED);
	assert_result(dxs_resource_export(reader, READ_WRITE, &SIZED(dxs_planes)),
		      DXS_E_ACCESSDENIED);
	test_expect(reader, 1);
}

TEST(flush_shows_an_open_mapping_to_another_device, NEEDS_DIRECT_MAP)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(device) struct dxs_device *other = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *twin = open_twin(other, texture, READ);
	const struct dxs_mapping map = map_of(texture, 0, WRITE);

	for (uint32_t frame = 1; frame <= 2; frame++) {
		*(uint32_t *)map.data = frame;
		assert_ok(dxs_device_flush(device));
		ck_assert_uint_eq(*(uint32_t *)map_of(twin, 0, READ).data, frame);
		assert_ok(dxs_resource_unmap(twin, 0));
	}
}

TEST(destroying_a_resource_ends_its_mappings, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);

	*(uint32_t *)map_of(texture, 0, WRITE).data = 7;
	drop_resource(&texture);
	assert_ok(dxs_device_flush(device));
	ck_assert_uint_eq(*(uint32_t *)map_of(twin, 0, READ).data, 7);
	drop_resource(&twin);
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(initial_data_fills_each_subresource, NEEDS_NOTHING)
{
	const uint8_t *bytes = source();
	const struct dxs_subresource_data levels[] = { { bytes, 259, 0 }, { bytes + 5, 128, 0 } };
	struct dxs_resource_desc desc = test_desc(0);
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (desc.mip_levels = 1; desc.mip_levels <= 2; desc.mip_levels++) {
		SCOPED(resource) struct dxs_resource *texture = NULL;

		assert_ok(dxs_resource_create(device, &desc, levels, &texture));
		for (uint32_t i = 0; i < desc.mip_levels; i++) {
			const struct dxs_mapping map = map_of(texture, i, READ);

			expect_patch(map.data, map.row_pitch, layout_of(texture, i).planes[0],
				     (struct patch){ 0, 0, 256 >> i, 48 >> i, levels[i].data,
						     levels[i].row_pitch });
		}
	}
}

TEST(bad_initial_data_leaves_no_resource, NEEDS_NOTHING)
{
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	SCOPED(device) struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();
	struct dxs_resource *texture;

	assert_invalid(dxs_resource_create(device, &desc,
					   &(struct dxs_subresource_data){ source(), 255, 0 },
					   &texture),
		       "row pitch 255");
	assert_invalid(dxs_resource_create(device, &desc,
					   &(struct dxs_subresource_data){ NULL, 256, 0 },
					   &texture),
		       "NULL");
	ck_assert_ptr_null(texture);
	ck_assert_int_eq(count_descriptors(), descriptors);
}

TEST(an_update_changes_only_its_box, NEEDS_NOTHING)
{
	const struct dxs_subresource_data data = { source(), 45, 0 };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);

	assert_ok(
		dxs_resource_update(texture, 0, &(struct dxs_box){ 54, 41, 0, 64, 48, 1 }, &data));
	assert_ok(dxs_resource_update(texture, 0, &(struct dxs_box){ 3, 3, 0, 3, 9, 1 }, &data));

	const struct dxs_mapping map = map_of(texture, 0, READ);
	expect_patch(map.data, map.row_pitch, layout_of(texture, 0).planes[0],
		     (struct patch){ 54 * 4, 41, 40, 7, data.data, 45 });
}

TEST(a_planar_update_changes_both_planes, NEEDS_NOTHING)
{
	const uint8_t *bytes = source();
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t size = 1; size <= 2; size++) {
		SCOPED(resource)
		struct dxs_resource *texture =
			texture_with(device, size == 1 ? DXS_FORMAT_NV12 : DXS_FORMAT_P010, 32, 16);
		const struct dxs_subresource_layout layout = layout_of(texture, 0);
		const struct dxs_subresource_data data = { bytes, 30, 0 };

		assert_invalid(dxs_resource_update(texture, 0,
						   &(struct dxs_box){ 5, 4, 0, 16, 12, 1 }, &data),
			       "multiples of 2x2");
		assert_ok(dxs_resource_update(texture, 0, &(struct dxs_box){ 6, 4, 0, 16, 12, 1 },
					      &data));

		const struct dxs_mapping map = map_of(texture, 0, READ);
		expect_patch(map.data, map.row_pitch, layout.planes[0],
			     (struct patch){ 6 * size, 4, 10 * size, 8, bytes, 30 });
		expect_patch(map.chroma, map.chroma_pitch, layout.planes[1],
			     (struct patch){ 6 * size, 2, 10 * size, 4, bytes + 8 * 30, 30 });
	}
}

TEST(a_volume_update_steps_by_the_depth_pitch, NEEDS_NOTHING)
{
	const uint8_t *bytes = source();
	const struct dxs_box box = { 1, 2, 1, 4, 5, 3 };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *volume =
		resource_with(device, SIZED(dxs_resource_desc, .dimension = DXS_DIMENSION_TEXTURE3D,
					    .width = 8, .height = 8, .depth = 4, .mip_levels = 1,
					    .format = DXS_FORMAT_R8_UNORM));

	assert_invalid(dxs_resource_update(volume, 0, &box,
					   &(struct dxs_subresource_data){ bytes, 5, 12 }),
		       "depth pitch 12");
	assert_ok(dxs_resource_update(volume, 0, &box,
				      &(struct dxs_subresource_data){ bytes, 5, 13 }));

	const struct dxs_mapping map = map_of(volume, 0, READ);
	for (size_t z = 0; z < 4; z++) {
		const bool inside = z >= box.front && z < box.back;

		expect_patch((char *)map.data + z * map.depth_pitch, map.row_pitch,
			     layout_of(volume, 0).planes[0],
			     inside ? (struct patch){ 1, 2, 3, 3, bytes + (z - 1) * 13, 5 }
				    : (struct patch){ .rows = 0 });
	}
}

TEST(bad_boxes_change_nothing, NEEDS_NOTHING)
{
	static const struct dxs_box boxes[] = {
		{ 0, 0, 0, 65, 48, 1 }, { 0, 0, 0, 64, 49, 1 }, { 0, 0, 0, 64, 48, 2 },
		{ 9, 0, 0, 8, 48, 1 },	{ 0, 9, 0, 64, 8, 1 },	{ UINT32_MAX, 0, 0, 1, 1, 1 },
	};
	const struct dxs_subresource_data data = { source(), 300, 0 };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);

	test_fill(texture, 1);
	for (size_t i = 0; i < ARRAY_SIZE(boxes); i++)
		assert_invalid(dxs_resource_update(texture, 0, &boxes[i], &data), "the box");
	assert_invalid(dxs_resource_update(texture, 1, NULL, &data), "no subresource");
	test_expect(texture, 1);
}

static const struct {
	uint32_t format, block_bytes;
} compressed[] = { { DXS_FORMAT_BC1_UNORM, 8 }, { DXS_FORMAT_BC3_UNORM, 16 } };

TEST_EACH(a_compressed_texture_is_rows_of_blocks, NEEDS_NOTHING, compressed)
{
	const size_t block = compressed[_i].block_bytes;
	const struct dxs_subresource_data data = { source(), 100, 0 };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource)
	struct dxs_resource *texture =
		resource_with(device, SIZED(dxs_resource_desc, .width = 20, .height = 12,
					    .format = compressed[_i].format));
	/* The levels are 20x12, 10x6, 5x3, 2x1 and 1x1. */
	static const uint32_t blocks[][2] = { { 5, 3 }, { 3, 2 }, { 2, 1 }, { 1, 1 }, { 1, 1 } };

	for (uint32_t level = 0; level < ARRAY_SIZE(blocks); level++) {
		ck_assert_uint_eq(layout_of(texture, level).planes[0].row_bytes,
				  blocks[level][0] * block);
		ck_assert_uint_eq(layout_of(texture, level).planes[0].rows, blocks[level][1]);
	}
	assert_invalid(
		dxs_resource_update(texture, 0, &(struct dxs_box){ 2, 0, 0, 8, 4, 1 }, &data),
		"multiples of 4x4");
	assert_invalid(
		dxs_resource_update(texture, 1, &(struct dxs_box){ 0, 0, 0, 9, 4, 1 }, &data),
		"multiples of 4x4");
	assert_invalid(
		dxs_resource_update(texture, 1, &(struct dxs_box){ 0, 0, 0, 16, 4, 1 }, &data),
		"beyond");

	const struct {
		const struct dxs_box *box;
		struct patch patch;
	} updates[] = {
		{ &(struct dxs_box){ 8, 4, 0, 16, 12, 1 },
		  { 2 * block, 1, 2 * block, 2, NULL, 0 } },
		{ &(struct dxs_box){ 4, 4, 0, 10, 6, 1 }, { block, 1, 2 * block, 1, NULL, 0 } },
		{ &(struct dxs_box){ 4, 0, 0, 8, 4, 1 }, { block, 0, block, 1, NULL, 0 } },
		{ NULL, { 0, 0, block, 1, NULL, 0 } },
	};
	for (uint32_t level = 0; level < ARRAY_SIZE(updates); level++)
		assert_ok(dxs_resource_update(texture, level, updates[level].box, &data));
	for (uint32_t level = 0; level < ARRAY_SIZE(updates); level++) {
		const struct dxs_mapping map = map_of(texture, level, READ);
		struct patch patch = updates[level].patch;

		patch.from = data.data;
		patch.pitch = data.row_pitch;
		expect_patch(map.data, map.row_pitch, layout_of(texture, level).planes[0], patch);
	}
}

static void use_what_was_inherited(int socket, const void *data)
{
	struct dxs_resource *const *textures = data;

	hear(socket);
	dxs_resource_destroy(textures[0]);
	test_expect(textures[1], 1);
	test_fill(textures[1], 2);
}

TEST(a_forked_child_maps_but_does_not_undo_its_parents_write, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *mapped = test_texture(device, 0);
	SCOPED(resource) struct dxs_resource *other = test_texture(device, 0);
	struct dxs_resource *textures[] = { mapped, other };

	test_fill(other, 1);
	map_of(mapped, 0, WRITE);
	const struct peer child = peer_start(use_what_was_inherited, textures);
	assert_ok(dxs_resource_unmap(mapped, 0));
	test_fill(mapped, 3);
	tell(child.socket, 0);
	peer_join(child);
	test_expect(mapped, 3);
	test_expect(other, 2);
}
