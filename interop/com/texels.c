/* SPDX-License-Identifier: MIT */
#include "interop/com/texels.h"

#include <stdlib.h>
#include <string.h>

/*
 * A region in bytes and rows, which are rows of blocks in a compressed format. Chroma has the
 * luma's bytes / across and its rows / down.
 */
struct extent {
	size_t left, top, columns, bytes, rows, slices;
	size_t across, down; /* 0 without chroma */
};

static uint32_t blocks(const struct com_region *region, uint32_t texels)
{
	return (texels + region->block - 1) / region->block;
}

static struct extent measure(const struct com_region *region)
{
	const struct dxs_plane_layout *planes = region->layout.planes;
	const size_t texel = planes[0].row_bytes / blocks(region, region->layout.width);
	const bool planar = region->layout.plane_count > 1;
	const struct dxs_box *box = &region->box;
	const size_t columns = blocks(region, box->right - box->left);

	return (struct extent){
		.left = box->left / region->block * texel,
		.top = box->top / region->block,
		.columns = columns,
		.bytes = columns * texel,
		.rows = blocks(region, box->bottom - box->top),
		.slices = box->back - box->front,
		.across = planar ? planes[0].row_bytes / planes[1].row_bytes : 0,
		.down = planar ? planes[0].rows / planes[1].rows : 0,
	};
}

static uint32_t block_side(struct dxs_resource *resource)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_format_info format = { .struct_size = sizeof(format) };

	if (dxs_resource_get_desc(resource, &desc) == DXS_OK && desc.format)
		dxs_format_get_info(desc.format, &format);
	return format.kind == DXS_FORMAT_KIND_COMPRESSED ? format.block_width : 1;
}

/* A mip level's last block can reach past its edge, and a box may end at either. */
static bool ends_well(const struct com_region *region, uint32_t *end, uint32_t edge)
{
	if (*end > edge)
		*end = edge;
	return *end == edge || *end % region->block == 0;
}

dxs_result com_region_init(struct com_region *region, struct dxs_resource *resource,
			   uint32_t subresource, const struct dxs_box *box)
{
	const struct dxs_subresource_layout *layout = &region->layout;

	*region =
		(struct com_region){ resource, subresource, .layout.struct_size = sizeof(*layout) };
	TRY(dxs_resource_get_layout(resource, subresource, &region->layout));
	region->block = block_side(resource);
	region->box = (struct dxs_box){ 0, 0, 0, layout->width, layout->height, layout->depth };
	if (!box)
		return DXS_OK;
	if (box->left >= box->right || box->top >= box->bottom || box->front >= box->back)
		return DXS_FALSE;
	if (box->right > blocks(region, layout->width) * region->block ||
	    box->bottom > blocks(region, layout->height) * region->block ||
	    box->back > layout->depth)
		return refuse(DXS_E_INVALIDARG, "the box reaches beyond the subresource's %ux%ux%u",
			      layout->width, layout->height, layout->depth);
	region->box = *box;
	if ((box->left | box->top) % region->block ||
	    !ends_well(region, &region->box.right, layout->width) ||
	    !ends_well(region, &region->box.bottom, layout->height))
		return refuse(DXS_E_INVALIDARG, "the box splits a compressed block");

	const struct extent e = measure(region);
	if (e.down &&
	    ((box->left | box->right) % (2 * e.across) || (box->top | box->bottom) % e.down))
		return refuse(DXS_E_INVALIDARG, "the box splits a chroma sample");
	return DXS_OK;
}

bool com_regions_match(const struct com_region *a, const struct com_region *b)
{
	const struct extent x = measure(a), y = measure(b);

	return x.columns == y.columns && x.rows == y.rows && x.slices == y.slices;
}

dxs_result com_region_init_at(struct com_region *region, struct dxs_resource *resource,
			      uint32_t subresource, const struct com_region *like, uint32_t x,
			      uint32_t y, uint32_t z)
{
	const struct extent size = measure(like);
	const uint32_t block = block_side(resource);
	const struct dxs_box box = {
		.left = x,
		.top = y,
		.front = z,
		.right = x + size.columns * block,
		.bottom = y + size.rows * block,
		.back = z + size.slices,
	};
	const dxs_result result = com_region_init(region, resource, subresource, &box);

	/* It can look empty only by having wrapped round. */
	if (result == DXS_FALSE)
		return refuse(DXS_E_INVALIDARG, "the destination lies beyond the subresource");
	return result;
}

dxs_result com_region_span(const struct com_region *region, const struct dxs_subresource_data *data,
			   size_t *bytes)
{
	const struct extent e = measure(region);
	const uint64_t pitch = data->row_pitch;
	uint64_t span =
		(e.slices - 1) * (uint64_t)data->depth_pitch + (e.rows - 1) * pitch + e.bytes;

	if (e.down)
		span = e.rows * pitch + (e.rows / e.down - 1) * (pitch / e.across) +
		       e.bytes / e.across;
	if (span > PTRDIFF_MAX)
		return refuse(DXS_E_INVALIDARG, "the pitches span more than the address space");
	*bytes = span;
	return DXS_OK;
}

char *com_region_start(const struct com_region *region, const struct dxs_mapping *mapping)
{
	const struct extent e = measure(region);

	return (char *)mapping->data + (size_t)region->box.front * mapping->depth_pitch +
	       e.top * mapping->row_pitch + e.left;
}

static char *pack_rows(char *to, const char *from, size_t pitch, size_t bytes, size_t rows)
{
	for (size_t y = 0; y < rows; y++)
		to = mempcpy(to, from + y * pitch, bytes);
	return to;
}

dxs_result com_region_pack(const struct com_region *region, const struct dxs_mapping *mapping,
			   struct com_mapped *packed)
{
	const struct extent e = measure(region);
	const size_t slice = e.bytes * e.rows + (e.down ? e.bytes / e.across * e.rows / e.down : 0);
	char *next = malloc(slice * e.slices);

	if (!next)
		return no_memory();
	*packed = (struct com_mapped){ next, e.bytes, slice };
	for (size_t z = 0; z < e.slices; z++)
		next = pack_rows(next, com_region_start(region, mapping) + z * mapping->depth_pitch,
				 mapping->row_pitch, e.bytes, e.rows);
	if (e.down)
		pack_rows(next,
			  (char *)mapping->chroma +
				  region->box.top / e.down * mapping->chroma_pitch +
				  e.left / e.across,
			  mapping->chroma_pitch, e.bytes / e.across, e.rows / e.down);
	return DXS_OK;
}

dxs_result com_region_copy(const struct com_region *to, const struct com_region *from,
			   uint32_t timeout_ms)
{
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };

	TRY(dxs_resource_map(from->resource, from->subresource, DXS_ACCESS_READ, timeout_ms,
			     &mapping));

	/* An update wants chroma straight after luma, and a source that it does not overwrite. */
	const bool indirect = mapping.chroma || to->resource == from->resource;
	struct com_mapped source = { com_region_start(from, &mapping), mapping.row_pitch,
				     mapping.depth_pitch };
	dxs_result result = indirect ? com_region_pack(from, &mapping, &source) : DXS_OK;

	if (result == DXS_OK) {
		const struct dxs_subresource_data data = { source.data, source.row_pitch,
							   source.depth_pitch };

		result = dxs_resource_update(to->resource, to->subresource, &to->box, &data);
		if (indirect)
			free(source.data);
	}
	dxs_resource_unmap(from->resource, from->subresource);
	return result;
}
