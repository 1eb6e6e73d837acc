/* SPDX-License-Identifier: MIT */
/* The test card that dxshare(1) describes, in B8G8R8A8. */
#ifndef TOOLS_CARD_H
#define TOOLS_CARD_H

#include <dxshare/swapchain.h>

/* Below this, some areas would have no pixels. */
#define CARD_LEAST_SIZE 16U

struct card {
	uint32_t width, height;
	const struct dxs_mapping *mapping;
};

void card_draw_fixed(const struct card *card);
void card_draw_moving(const struct card *card, uint64_t number);

/* The part that card_draw_moving() draws. */
struct dxs_rect card_moving_part(const struct card *card);

#endif
