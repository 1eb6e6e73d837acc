/* SPDX-License-Identifier: MIT */
#include "tests/obs/paint.h"
#include "tests/support/runner.h"

#include <endian.h>

const uint32_t FIRST[4] = { 0xffff0000, 0xff00ff00, 0xff4080c0, 0xffffffff };
const uint32_t FIRST_SHOWN[4] = { 0xff0000, 0x00ff00, 0x4080c0, 0xffffff };
const uint32_t SECOND[4] = { 0xffff0000, 0xff102030, 0xffffff00, 0xff808080 };
const uint32_t SECOND_SHOWN[4] = { 0xff0000, 0x102030, 0xffff00, 0x808080 };

/* Each of a row's elements gets the value's bytes from the offset on. */
static void paint_plane(char *data, size_t pitch, const struct dxs_plane_layout *plane,
			size_t elements, size_t offset, const uint64_t quarters[4])
{
	const size_t size = plane->row_bytes / elements;

	for (size_t y = 0; y < plane->rows; y++) {
		for (size_t x = 0; x < elements; x++) {
			const uint64_t value =
				htole64(quarters[(x >= elements / 2) + 2 * (y >= plane->rows / 2)]);

			memcpy(data + y * pitch + x * size, (const char *)&value + offset, size);
		}
	}
}

void paint(struct dxs_resource *texture, const uint64_t quarters[4])
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_format_info format = { .struct_size = sizeof(format) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	assert_ok(dxs_resource_get_desc(texture, &desc));
	assert_ok(dxs_format_get_info(desc.format, &format));
	assert_ok(dxs_resource_get_layout(texture, 0, &layout));
	assert_ok(dxs_resource_map(texture, 0, DXS_ACCESS_WRITE, DXS_INFINITE, &map));
	paint_plane(map.data, map.row_pitch, &layout.planes[0],
		    map.chroma ? desc.width : desc.width / format.block_width, 0, quarters);
	if (map.chroma)
		paint_plane(map.chroma, map.chroma_pitch, &layout.planes[1], desc.width / 2,
			    layout.planes[0].row_bytes / desc.width, quarters);
	assert_ok(dxs_resource_unmap(texture, 0));
}

void paint_bgra(struct dxs_resource *texture, const uint32_t quarters[4])
{
	paint(texture, (const uint64_t[]){ quarters[0], quarters[1], quarters[2], quarters[3] });
}

const struct dxs_frame *acquire_frame(struct dxs_swapchain *chain, uint32_t width, uint32_t height,
				      uint32_t format)
{
	const struct dxs_frame_desc desc = {
		sizeof(desc), width, height, format, .bind_flags = DXS_BIND_SHADER_RESOURCE,
	};
	const struct dxs_frame *frame;

	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	return frame;
}
