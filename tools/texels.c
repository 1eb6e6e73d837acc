/* SPDX-License-Identifier: MIT */
#include "tools/texels.h"

#include <dxshare/dxshare.h>
#include <endian.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Bits of a little-endian texel. An alpha with none is opaque. */
struct channel {
	uint8_t shift, bits;
};

struct packing {
	uint32_t formats[3];
	uint8_t bytes;
	struct channel rgba[4];
	bool half_float;
};

#define F(name) DXS_FORMAT_##name

static const struct packing packings[] = {
	{ { F(R8G8B8A8_UNORM), F(R8G8B8A8_UNORM_SRGB), F(R8G8B8A8_TYPELESS) },
	  4,
	  { { 0, 8 }, { 8, 8 }, { 16, 8 }, { 24, 8 } },
	  false },
	{ { F(B8G8R8A8_UNORM), F(B8G8R8A8_UNORM_SRGB), F(B8G8R8A8_TYPELESS) },
	  4,
	  { { 16, 8 }, { 8, 8 }, { 0, 8 }, { 24, 8 } },
	  false },
	{ { F(B8G8R8X8_UNORM), F(B8G8R8X8_UNORM_SRGB), F(B8G8R8X8_TYPELESS) },
	  4,
	  { { 16, 8 }, { 8, 8 }, { 0, 8 } },
	  false },
	{ { F(R10G10B10A2_UNORM), F(R10G10B10A2_TYPELESS) },
	  4,
	  { { 0, 10 }, { 10, 10 }, { 20, 10 }, { 30, 2 } },
	  false },
	{ { F(R16G16B16A16_UNORM) }, 8, { { 0, 16 }, { 16, 16 }, { 32, 16 }, { 48, 16 } }, false },
	{ { F(R16G16B16A16_FLOAT) }, 8, { { 0, 16 }, { 16, 16 }, { 32, 16 }, { 48, 16 } }, true },
	{ { F(R8_UNORM), F(A8_UNORM) }, 1, { { 0, 8 }, { 0, 8 }, { 0, 8 } }, false },
	{ { F(R16_UNORM) }, 2, { { 0, 16 }, { 0, 16 }, { 0, 16 } }, false },
};

static const struct packing *find_packing(uint32_t format)
{
	for (size_t i = 0; format && i < sizeof(packings) / sizeof(packings[0]); i++) {
		const uint32_t *formats = packings[i].formats;

		if (format == formats[0] || format == formats[1] || format == formats[2])
			return &packings[i];
	}
	return NULL;
}

unsigned texels_bits(uint32_t format)
{
	const struct packing *packing = find_packing(format);

	if (!packing)
		return 0;
	return packing->rgba[0].bits > 8 ? 16 : 8;
}

/* Direct3D takes floating-point colour as linear light, and PNG viewers expect sRGB. */
static uint16_t from_half_float(uint16_t half, bool colour)
{
	const int exponent = half >> 10, fraction = half & 0x3ff;

	if (half > 0x7c00) /* negative, or not a number */
		return 0;

	double value =
		fmin(exponent ? ldexp(0x400 | fraction, exponent - 25) : ldexp(fraction, -24), 1);
	if (colour)
		value = value <= 0.0031308 ? 12.92 * value : 1.055 * pow(value, 1 / 2.4) - 0.055;
	return lround(value * UINT16_MAX);
}

static uint16_t read_sample(const struct packing *packing, uint64_t texel, int index)
{
	const struct channel channel = packing->rgba[index];
	const uint32_t largest = (1U << channel.bits) - 1, value = texel >> channel.shift & largest;

	if (!largest)
		return UINT16_MAX;
	if (packing->half_float)
		return from_half_float(value, index < 3);
	return (value * UINT16_MAX + largest / 2) / largest;
}

void texels_convert(uint32_t format, struct image *image)
{
	const struct packing *packing = find_packing(format);
	const size_t sample_size = image->bits / 8;

	for (uint32_t y = 0; y < image->height; y++) {
		uint8_t *row = image->pixels + y * image_pitch(image);

		/* From the right, since a pixel is at least as large as its texel. */
		for (size_t x = image->width; x--;) {
			uint64_t texel = 0;

			memcpy(&texel, row + x * packing->bytes, packing->bytes);
			for (int i = 0; i < 4; i++) {
				const uint16_t sample =
					htobe16(read_sample(packing, le64toh(texel), i));

				memcpy(row + (4 * x + i) * sample_size, &sample, sample_size);
			}
		}
	}
}
