/* SPDX-License-Identifier: MIT */
/*
 * A game in a process of its own, which publishes the swap chain "game" in $DXS_TEST_NAMES. It
 * draws pattern_pixel(): with OpenGL ES if $DXS_TEST_RENDERER names a driver, otherwise with the
 * CPU.
 */
#pragma once

#include "tests/support/support.h"

#include <stdbool.h>

struct scene {
	uint32_t seed, width, height;
	uint32_t flags;	     /* DXS_FRAME_* */
	uint32_t alpha_mode; /* with any but UNSPECIFIED, the frame's alpha is 0 */
};

enum order {
	PRESENT,
	/* Presents one seed after another until the next order. */
	RUN,
	/* Presents with a fence that has not signalled. */
	PRESENT_PENDING,
	/* Draws to every buffer that it can have, and presents none. */
	SCRIBBLE,
	/* Signals that fence, and answers whether it was still pending. */
	SIGNAL,
};

struct peer game_start(void);

/* Returns once the game has presented or drawn. */
bool game_order(struct peer game, enum order order, struct scene scene);
