/* SPDX-License-Identifier: MIT */
/* From a texture's format to a picture's RGBA. */
#ifndef TOOLS_TEXELS_H
#define TOOLS_TEXELS_H

#include "tools/image.h"

/* The bits that a sample of the picture needs, or 0 if the format is not one of a picture. */
unsigned texels_bits(uint32_t format);

/* In place: each row of the image starts out as a row of texels. */
void texels_convert(uint32_t format, struct image *image);

#endif
