/* SPDX-License-Identifier: MIT */
#include "tools/doctor/picture.h"
#include "tools/doctor/api.h"

#include <stdlib.h>
#include <string.h>

#define SIDE 8 /* in cells */

const struct dxs_resource_desc picture_desc = {
	.struct_size = sizeof(picture_desc),
	.width = PICTURE_WIDTH,
	.height = PICTURE_HEIGHT,
	.mip_levels = 1,
	.format = DXS_FORMAT_B8G8R8A8_UNORM,
	.bind_flags = DXS_BIND_RENDER_TARGET | DXS_BIND_SHADER_RESOURCE,
	.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX,
};

struct cell picture_cell(uint32_t seed, unsigned index)
{
	const uint32_t column = index % SIDE, row = index / SIDE;
	const uint32_t x = column * PICTURE_WIDTH / SIDE, y = row * PICTURE_HEIGHT / SIDE;
	/* Multiplying by the golden ratio of 2^32 puts neighbouring numbers far apart. */
	const uint32_t colour = (seed * PICTURE_CELLS + index + 1) * 0x9e3779b9U;
	struct cell cell = { .area = { x, y, (column + 1) * PICTURE_WIDTH / SIDE - x,
				       (row + 1) * PICTURE_HEIGHT / SIDE - y } };

	for (int i = 0; i < 4; i++) {
		cell.bgra[i] = colour >> 8 * i;
		cell.rgba[i == 3 ? 3 : 2 - i] = cell.bgra[i] / 255.0F;
	}
	return cell;
}

void picture_paint(uint32_t seed, uint8_t *bgra, size_t pitch)
{
	for (unsigned i = 0; i < PICTURE_CELLS; i++) {
		const struct cell cell = picture_cell(seed, i);

		for (size_t y = cell.area.y; y < cell.area.y + cell.area.height; y++) {
			for (size_t x = cell.area.x; x < cell.area.x + cell.area.width; x++)
				memcpy(bgra + y * pitch + 4 * x, cell.bgra, 4);
		}
	}
}

/* A GPU may round a colour either way. */
static bool is_near(const uint8_t *a, const uint8_t *b)
{
	return abs(a[0] - b[0]) <= 1 && abs(a[1] - b[1]) <= 1 && abs(a[2] - b[2]) <= 1 &&
	       abs(a[3] - b[3]) <= 1;
}

dxs_result picture_check(uint32_t seed, const uint8_t *bgra)
{
	static uint8_t expected[PICTURE_SIZE], earlier[PICTURE_SIZE];
	size_t wrong = 0, blank = 0, stale = 0;

	picture_paint(seed, expected, PICTURE_PITCH);
	if (!memcmp(bgra, expected, PICTURE_SIZE))
		return DXS_OK;

	picture_paint(seed - 1, earlier, PICTURE_PITCH);
	for (size_t at = 0; at < PICTURE_SIZE; at += 4) {
		if (is_near(bgra + at, expected + at))
			continue;
		wrong++;
		blank += !bgra[at] && !bgra[at + 1] && !bgra[at + 2];
		stale += is_near(bgra + at, earlier + at);
	}
	if (!wrong)
		return DXS_OK;
	return api_fail(DXS_E_FAIL, "%s pixels are wrong: %s",
			wrong == PICTURE_SIZE / 4 ? "all" : "some",
			stale == wrong	 ? "they still show the previous frame"
			: blank == wrong ? "they are black"
					 : "they have other colours than were drawn");
}
