/* SPDX-License-Identifier: MIT */
#include "tools/card.h"

#include <endian.h>
#include <string.h>

/* The card is a grid of this many columns and rows. */
#define COLUMNS 16
#define ROWS 8
#define COUNTER_ROW 6
#define MARKER_ROW 7
/* The frames in which the marker crosses the card. */
#define MARKER_STEPS 120

#define BLACK 0x000000
#define WHITE 0xffffff
#define ORANGE 0xff8000

static struct dxs_rect cells(const struct card *card, uint32_t column, uint32_t row,
			     uint32_t columns, uint32_t rows)
{
	const uint32_t x = column * card->width / COLUMNS, y = row * card->height / ROWS;

	return (struct dxs_rect){ x, y, (column + columns) * card->width / COLUMNS - x,
				  (row + rows) * card->height / ROWS - y };
}

/* It only writes, since reading video memory is slow. */
static void fill(const struct card *card, struct dxs_rect area, uint32_t rgb)
{
	const uint32_t texel = htole32(0xff000000 | rgb);

	for (size_t y = area.y; y < area.y + area.height; y++) {
		char *row = (char *)card->mapping->data + y * card->mapping->row_pitch;

		for (size_t x = area.x; x < area.x + area.width; x++)
			memcpy(row + x * sizeof(texel), &texel, sizeof(texel));
	}
}

void card_draw_fixed(const struct card *card)
{
	static const uint32_t upper[] = { 0xff0000, 0x00ff00, 0x0000ff, WHITE };
	static const uint32_t lower[] = { 0xffff00, 0x00ffff, 0xff00ff, 0x808080 };

	for (uint32_t i = 0; i < 4; i++) {
		fill(card, cells(card, 4 * i, 0, 4, 4), upper[i]);
		fill(card, cells(card, 4 * i, 4, 4, 2), lower[i]);
	}
}

void card_draw_moving(const struct card *card, uint64_t number)
{
	struct dxs_rect marker = cells(card, 0, MARKER_ROW, 1, 1);

	for (uint32_t i = 0; i < COLUMNS; i++)
		fill(card, cells(card, i, COUNTER_ROW, 1, 1),
		     number >> (COLUMNS - 1 - i) & 1 ? WHITE : BLACK);
	marker.x = number % MARKER_STEPS * (card->width - marker.width) / (MARKER_STEPS - 1);
	fill(card, cells(card, 0, MARKER_ROW, COLUMNS, 1), BLACK);
	fill(card, marker, ORANGE);
}

struct dxs_rect card_moving_part(const struct card *card)
{
	return cells(card, 0, COUNTER_ROW, COLUMNS, ROWS - COUNTER_ROW);
}
