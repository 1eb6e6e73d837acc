/* SPDX-License-Identifier: MIT */
#include "lib/storage/layout.h"
#include "lib/direct3d/format.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <inttypes.h>
#include <string.h>

static uint32_t mip_size(uint32_t size, uint32_t level)
{
	return size >> level ? size >> level : 1;
}

/* One mip level in the packed layout, from offset 0. Returns its bytes. */
static uint64_t pack_level(const struct shape *shape, uint32_t level, uint32_t row_pitch,
			   struct dxs_subresource_layout *layout)
{
	const struct format *format = format_find(shape->format); /* NULL for a buffer */
	struct dxs_plane_layout *luma = &layout->planes[0];

	*layout = (struct dxs_subresource_layout){
		.width = mip_size(shape->width, level),
		.height = mip_size(shape->height, level),
		.depth = mip_size(shape->depth, level),
		.plane_count = 1,
	};
	luma->row_bytes = format_row_bytes(format, layout->width);
	luma->row_pitch = row_pitch ? row_pitch : round_up(luma->row_bytes, STRIDE_ALIGNMENT);
	luma->rows = format_rows(format, layout->height);

	const uint64_t slice = (uint64_t)luma->row_pitch * luma->rows;
	luma->depth_pitch = slice;
	if (!format || format->kind != VIDEO_PLANAR)
		return slice * layout->depth;

	/* Straight after the luma, where Direct3D programs look for it. */
	struct dxs_plane_layout *chroma = &layout->planes[layout->plane_count++];
	chroma->offset = slice;
	chroma->row_bytes = luma->row_bytes * 2 / format->block_width;
	chroma->row_pitch = luma->row_pitch / (format->block_width / 2);
	chroma->rows = luma->rows / format->block_height;
	chroma->depth_pitch = chroma->row_pitch * chroma->rows;
	return slice + (uint64_t)chroma->row_pitch * chroma->rows;
}

static uint64_t levels_size(const struct shape *shape, uint32_t levels)
{
	struct dxs_subresource_layout layout;
	uint64_t size = 0;

	for (uint32_t level = 0; level < levels; level++)
		size += pack_level(shape, level, 0, &layout);
	return size;
}

static uint64_t packed_size(const struct shape *shape)
{
	return levels_size(shape, shape->mip_levels) * shape->array_size;
}

uint64_t layout_pack_at_pitch(const struct shape *shape, uint32_t row_pitch,
			      struct storage *storage)
{
	struct dxs_subresource_layout layout;
	const uint64_t first_level = pack_level(shape, 0, row_pitch, &layout);

	memset(storage->planes, 0, sizeof(storage->planes));
	storage->plane_count = layout.plane_count;
	for (uint32_t i = 0; i < layout.plane_count; i++) {
		storage->planes[i].offset = layout.planes[i].offset;
		storage->planes[i].stride = layout.planes[i].row_pitch;
	}

	const struct dxs_plane_layout *last = &layout.planes[layout.plane_count - 1];
	const uint64_t spare_rows = shape->dimension == DXS_DIMENSION_TEXTURE2D
					    ? round_up(last->rows, ROW_ALIGNMENT) - last->rows
					    : 0;
	return (row_pitch ? first_level : packed_size(shape)) + spare_rows * last->row_pitch;
}

uint64_t layout_pack(const struct shape *shape, struct storage *storage)
{
	return layout_pack_at_pitch(shape, 0, storage);
}

uint32_t layout_row_bytes(const struct shape *shape)
{
	struct dxs_subresource_layout layout;

	pack_level(shape, 0, 0, &layout);
	return layout.planes[0].row_bytes;
}

dxs_result layout_check_pitch(const struct shape *shape, uint32_t row_pitch)
{
	if (!shape_is_image(shape))
		return fail(DXS_E_INVALIDARG, "only a 2D texture of one mip level and one array "
					      "slice can be given a row pitch");

	const uint32_t row_bytes = layout_row_bytes(shape);
	const uint32_t texel = format_find(shape->format)->bytes, unit = texel > 4 ? texel : 4;
	if (row_pitch < row_bytes || row_pitch % unit)
		return fail(
			DXS_E_INVALIDARG,
			"the row pitch %u must be a multiple of %u, and at least a row's %u bytes",
			row_pitch, unit, row_bytes);
	return DXS_OK;
}

void layout_get(const struct description *description, uint32_t subresource,
		struct dxs_subresource_layout *layout)
{
	const struct shape *shape = &description->shape;
	const uint32_t level = subresource % shape->mip_levels;
	const uint32_t slice = subresource / shape->mip_levels;

	pack_level(shape, level, 0, layout);
	for (uint32_t i = 0; i < layout->plane_count; i++) {
		struct dxs_plane_layout *plane = &layout->planes[i];

		if (shape_is_image(shape)) {
			plane->offset = description->storage.planes[i].offset;
			plane->row_pitch = description->storage.planes[i].stride;
			plane->depth_pitch = plane->row_pitch * plane->rows;
		} else {
			plane->offset += slice * levels_size(shape, shape->mip_levels) +
					 levels_size(shape, level);
		}
	}
}

uint64_t layout_extent(const struct description *description, uint32_t buffer)
{
	struct dxs_subresource_layout layout;
	uint64_t extent = 0;

	if (!shape_is_image(&description->shape))
		return buffer == 0 ? packed_size(&description->shape) : 0;
	layout_get(description, 0, &layout);
	for (uint32_t i = 0; i < layout.plane_count; i++) {
		const struct dxs_plane_layout *plane = &layout.planes[i];
		const uint64_t end = plane->offset + (uint64_t)plane->row_pitch * plane->rows;

		if (description->storage.planes[i].buffer == buffer && end > extent)
			extent = end;
	}
	return extent;
}

#define refuse(...) fail_as(fault, DXS_E_INVALIDARG, __VA_ARGS__)

static dxs_result check_linear(const struct description *description, const uint64_t *buffer_sizes,
			       uint32_t buffer_count, enum dxs_fault fault)
{
	struct dxs_subresource_layout layout;

	layout_get(description, 0, &layout);
	for (uint32_t i = 0; i < layout.plane_count; i++) {
		if (layout.planes[i].row_pitch < layout.planes[i].row_bytes)
			return refuse("plane %u has a stride of %u bytes, but rows of %u", i,
				      layout.planes[i].row_pitch, layout.planes[i].row_bytes);
	}
	for (uint32_t i = 0; i < buffer_count; i++) {
		const uint64_t extent = layout_extent(description, i);

		if (extent > buffer_sizes[i] || extent > UINT32_MAX)
			return refuse("a buffer of %" PRIu64 " bytes is too small: its offsets and "
				      "strides reach to %" PRIu64,
				      buffer_sizes[i], extent);
	}
	return DXS_OK;
}

dxs_result layout_check(const struct description *description, const uint64_t *buffer_sizes,
			uint32_t buffer_count, enum dxs_fault fault)
{
	const struct storage *storage = &description->storage;
	const bool tiled = storage->modifier != DRM_FORMAT_MOD_LINEAR &&
			   storage->modifier != DRM_FORMAT_MOD_INVALID;
	struct storage packed;

	if (layout_pack(&description->shape, &packed) > MAX_RESOURCE_BYTES)
		return refuse("the resource is larger than 2 GiB");
	if (storage->plane_count < packed.plane_count ||
	    storage->plane_count > (tiled ? DXS_MAX_PLANES : packed.plane_count))
		return refuse("%u planes do not suit %s with modifier 0x%016" PRIx64,
			      storage->plane_count, dxs_format_name(description->shape.format),
			      storage->modifier);
	if (!shape_is_image(&description->shape) &&
	    (storage->modifier != DRM_FORMAT_MOD_LINEAR || storage->flags != STORAGE_MAPPABLE ||
	     memcmp(storage->planes, packed.planes, sizeof(packed.planes)) != 0))
		return refuse("only a single 2D image can have a layout other than the packed one");
	if (tiled && (storage->flags & STORAGE_MAPPABLE))
		return refuse("a tiled buffer is described as linear");

	for (uint32_t i = 0; i < storage->plane_count; i++) {
		if (storage->planes[i].buffer >= buffer_count ||
		    storage->planes[i].offset >= buffer_sizes[storage->planes[i].buffer] ||
		    storage->planes[i].stride > MAX_RESOURCE_BYTES)
			return refuse("plane %u lies outside its buffer", i);
	}
	/* What a vendor's offsets and strides mean is for its driver to judge, when it imports. */
	return tiled ? DXS_OK : check_linear(description, buffer_sizes, buffer_count, fault);
}
