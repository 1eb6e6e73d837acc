/* SPDX-License-Identifier: MIT */
/* The picture that the doctor passes: a grid of flat colours, which a GPU draws with clears. */
#ifndef TOOLS_DOCTOR_PICTURE_H
#define TOOLS_DOCTOR_PICTURE_H

#include <dxshare/swapchain.h>

/* Both are prime, so that rows need padding and no cell lines up with a driver's tiles. */
#define PICTURE_WIDTH 331
#define PICTURE_HEIGHT 197
#define PICTURE_PITCH ((size_t)4 * PICTURE_WIDTH)
#define PICTURE_SIZE (PICTURE_PITCH * PICTURE_HEIGHT)
#define PICTURE_CELLS 64

extern const struct dxs_resource_desc picture_desc;

struct cell {
	struct dxs_rect area;
	uint8_t bgra[4];
	float rgba[4];
};

/* Each seed gives other colours, so that an earlier picture never passes for this one. */
struct cell picture_cell(uint32_t seed, unsigned index);

void picture_paint(uint32_t seed, uint8_t *bgra, size_t pitch);

/* Reports how the pixels differ from the picture of that seed. */
dxs_result picture_check(uint32_t seed, const uint8_t *bgra);

#endif
