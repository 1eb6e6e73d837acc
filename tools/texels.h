/* SPDX-License-Identifier: MIT */
/* From a texture's format to a picture's RGBA. */
#ifndef TOOLS_TEXELS_H
#define TOOLS_TEXELS_H

#include "tools/image.h"

#include <dxshare/dxshare.h>
#include <stdbool.h>

/* A copy of a texture's first subresource, and what its producer says of it. */
struct texels {
	uint32_t width, height, format;
	uint32_t alpha_mode;  /* enum dxs_alpha_mode */
	uint32_t color_space; /* enum dxs_color_space */
	bool flipped;
	/* The second plane is the chroma of a planar format. */
	uint8_t *planes[2];
	size_t pitches[2];
};

/* The bits that a sample of the picture needs, or 0 if the format is not one of a picture. */
unsigned texels_bits(uint32_t format);

bool texels_have_alpha(uint32_t format);

/* The image has the same size, and gets straight alpha with its top row first. */
void texels_convert(const struct texels *texels, struct image *image);

/* From a mapped texture to 8-bit RGBA, with its rows and its alpha as they stand. */
void texels_to_rgba8(uint32_t format, uint32_t color_space, const struct dxs_mapping *from,
		     uint32_t width, uint32_t height, uint8_t *to, size_t to_pitch);

#endif
