/* SPDX-License-Identifier: MIT */
/* The formats that the source can show, and how OBS samples each. */
#pragma once

#include <obs.h>

#define MAX_VIEWS 2

/* One plane of a frame, as a texture. */
struct view {
	enum gs_color_format format; /* GS_UNKNOWN if there is no such view */
	uint32_t fourcc;
	uint8_t plane;
	uint8_t x_shift, y_shift; /* its subsampling */
};

struct format {
	uint32_t fourcc;
	/* Red or Y is a channel of the first view. Green and blue, or Cb and Cr, are of the last.
	 */
	uint8_t channels[3];
	bool has_alpha, is_ycbcr;
	struct view views[MAX_VIEWS];
};

/* NULL if it cannot be shown. */
const struct format *format_find(uint32_t fourcc);

/* A dxs_import_check. It needs OBS's graphics context. */
int format_can_import(void *data, uint32_t fourcc, uint64_t modifier);
