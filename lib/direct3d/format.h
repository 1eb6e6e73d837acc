/* SPDX-License-Identifier: MIT */
#pragma once

#include <dxshare/format.h>
#include <stdbool.h>

struct format {
	uint32_t dxgi;
	const char *name;
	uint32_t fourcc;
	uint8_t bytes; /* of a texel, in the first plane */
	/* Width and height must be multiples of these. */
	uint8_t block_width, block_height;
	enum {
		COLOUR,
		DEPTH,
		DEPTH_STENCIL,
		VIDEO,
		VIDEO_PLANAR
	} kind;
};

/* NULL if it cannot be shared. */
const struct format *format_find(uint32_t dxgi);
