/* SPDX-License-Identifier: MIT */
/* Pictures in memory and as PNG files. A path of "-" is the standard input or output. */
#ifndef TOOLS_IMAGE_H
#define TOOLS_IMAGE_H

#include <stddef.h>
#include <stdint.h>

/* RGBA with no padding between rows. Samples of 16 bits are big-endian, as in a PNG. */
struct image {
	uint32_t width, height;
	unsigned bits; /* of a sample: 8 or 16 */
	uint8_t *pixels;
};

static inline size_t image_pitch(const struct image *image)
{
	return (size_t)image->width * image->bits / 2;
}

/* Each returns an exit status, having printed the cause of a failure. The caller frees pixels. */
int image_allocate(struct image *image);
/* Any kind of PNG, as 8 bits a sample. */
int image_load(const char *path, struct image *image);
int image_save(const char *path, const struct image *image);

#endif
