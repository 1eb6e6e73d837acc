/* SPDX-License-Identifier: MIT */
/*
 * What a source shows: its latest frame, drawn once into a texture of OBS's own, upright, in RGB
 * and premultiplied. A keyed mutex can then go back at once, and the picture outlives its producer.
 */
#pragma once

#include "plugins/obs/textures.h"

struct picture {
	gs_texrender_t *target;
	struct textures uploads;
	uint32_t width, height; /* 0 while there is nothing to show */
	enum gs_color_space space;
	bool was_imported; /* rather than uploaded */
};

/* Once, for all pictures. */
bool picture_load_effect(void);

/* The rest need OBS's graphics context. A picture starts as zeros, and is that again after this. */
void picture_clear(struct picture *picture);

/* After a failure the picture is the one before. */
dxs_result picture_update(struct picture *picture, const struct dxs_frame *frame);

void picture_draw(const struct picture *picture);
