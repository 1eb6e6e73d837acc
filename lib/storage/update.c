/* SPDX-License-Identifier: MIT */
/* UpdateSubresource. */
#include "lib/arguments.h"
#include "lib/direct3d/format.h"
#include "lib/storage/access.h"

#include <inttypes.h>
#include <string.h>

/* A small mip level ends inside a block. A box may end there, or at the end of that block. */
static bool fits_blocks(uint32_t start, uint32_t end, uint32_t size, uint32_t block)
{
	return start % block == 0 && (end % block == 0 || end == size);
}

static dxs_result check_box(const struct dxs_box *box, const struct dxs_subresource_layout *layout,
			    const struct format *format)
{
	const uint32_t across = format ? format->block_width : 1;
	const uint32_t down = format ? format->block_height : 1;

	if (box->left > box->right || box->top > box->bottom || box->front > box->back ||
	    box->right > round_up(layout->width, across) ||
	    box->bottom > round_up(layout->height, down) || box->back > layout->depth)
		return fail(DXS_E_INVALIDARG, "the box is inside out, or beyond %ux%ux%u",
			    layout->width, layout->height, layout->depth);
	if (format && !(fits_blocks(box->left, box->right, layout->width, across) &&
			fits_blocks(box->top, box->bottom, layout->height, down)))
		return fail(DXS_E_INVALIDARG, "a box in %s must lie on multiples of %ux%u",
			    format->name, across, down);
	return DXS_OK;
}

static void copy_rows(char *to, size_t to_pitch, const char *from, size_t from_pitch, size_t bytes,
		      size_t rows)
{
	for (size_t y = 0; y < rows; y++)
		memcpy(to + y * to_pitch, from + y * from_pitch, bytes);
}

/* What a box takes in the first plane. */
struct extent {
	uint64_t bytes, rows, slices;
};

static void copy_box(const struct dxs_mapping *to, const struct dxs_subresource_data *from,
		     struct extent size, const struct format *format)
{
	for (size_t z = 0; z < size.slices; z++)
		copy_rows((char *)to->data + z * to->depth_pitch, to->row_pitch,
			  (const char *)from->data + z * from->depth_pitch, from->row_pitch,
			  size.bytes, size.rows);
	if (!format || !to->chroma)
		return;

	/* Two chroma samples stand for each block of luma. */
	const size_t across = format->block_width / 2;
	copy_rows(to->chroma, to->chroma_pitch,
		  (const char *)from->data + size.rows * from->row_pitch, from->row_pitch / across,
		  size.bytes / across, size.rows / format->block_height);
}

dxs_result dxs_resource_update(struct dxs_resource *resource, uint32_t subresource,
			       const struct dxs_box *box, const struct dxs_subresource_data *data)
{
	NOT_CANCELLABLE;
	struct cpu_access access;

	REQUIRE(resource);
	REQUIRE(data);
	REQUIRE(data->data);
	TRY(cpu_access_init(&access, resource, subresource, DXS_ACCESS_WRITE));

	const struct format *format = format_find(resource->object->description.shape.format);
	const struct dxs_box whole = {
		0, 0, 0, access.layout.width, access.layout.height, access.layout.depth,
	};
	if (!box)
		box = &whole;
	TRY(check_box(box, &access.layout, format));

	const struct extent size = {
		format_row_bytes(format, box->right - box->left),
		format_rows(format, box->bottom - box->top),
		box->back - box->front,
	};
	if (!size.bytes || !size.rows || !size.slices)
		return DXS_OK;
	if ((size.rows > 1 || access.layout.plane_count > 1) && data->row_pitch < size.bytes)
		return fail(DXS_E_INVALIDARG,
			    "the row pitch %u is less than a row's %" PRIu64 " bytes",
			    data->row_pitch, size.bytes);
	if (size.slices > 1 && data->depth_pitch < (size.rows - 1) * data->row_pitch + size.bytes)
		return fail(DXS_E_INVALIDARG, "the depth pitch %u is less than a slice",
			    data->depth_pitch);

	TRY(cpu_access_begin(&access, box, resource->device->timeout_ms));
	copy_box(&access.view, data, size, format);
	return cpu_access_end(&access);
}
