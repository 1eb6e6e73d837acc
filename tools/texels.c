/* SPDX-License-Identifier: MIT */
#include "tools/texels.h"

#include <endian.h>
#include <math.h>
#include <string.h>

#define ALPHA 3
#define LARGEST_TEXEL 16
/* A planar format is read as if its chroma followed its luma at this byte. */
#define CHROMA_AT 2
/* Video with more rows than PAL's is taken to be HD. */
#define SD_ROWS 576

enum coding {
	UNORM,
	FLOAT,
	YCBCR,
	YCBCR_PLANAR
};

/* Bits of a little-endian texel. A colour with none is 0, and an alpha with none is opaque. */
struct channel {
	uint8_t shift, bits;
};

struct packing {
	uint32_t formats[3];
	enum coding coding;
	uint8_t bytes;	      /* of a texel, of a packed pair of them, or of a planar luma sample */
	uint8_t across, down; /* the texels that share their chroma */
	struct channel channels[4]; /* R, G, B and A, or Y, Cb, Cr and A */
};

#define F(name) DXS_FORMAT_##name
#define FAMILY(name) F(name##_UNORM), F(name##_UNORM_SRGB), F(name##_TYPELESS)
#define GREY(bits)                                                                                 \
	{ 0, bits }, { 0, bits },                                                                  \
	{                                                                                          \
		0, bits                                                                            \
	}
#define RG(bits)                                                                                   \
	{ 0, bits },                                                                               \
	{                                                                                          \
		bits, bits                                                                         \
	}
#define RGB(bits)                                                                                  \
	RG(bits),                                                                                  \
	{                                                                                          \
		2 * (bits), bits                                                                   \
	}
#define RGBA(bits)                                                                                 \
	RGB(bits),                                                                                 \
	{                                                                                          \
		3 * (bits), bits                                                                   \
	}
#define BGR(bits)                                                                                  \
	{ 2 * (bits), bits }, { bits, bits },                                                      \
	{                                                                                          \
		0, bits                                                                            \
	}
#define VUY8 BGR(8)
#define UYV(bits)                                                                                  \
	{ bits, bits }, { 0, bits },                                                               \
	{                                                                                          \
		2 * (bits), bits                                                                   \
	}

/* clang-format off */
static const struct packing packings[] = {
	{ { FAMILY(R8G8B8A8) }, UNORM, 4, 1, 1, { RGBA(8) } },
	{ { F(XBGR8888) }, UNORM, 4, 1, 1, { RGB(8) } },
	{ { FAMILY(B8G8R8A8) }, UNORM, 4, 1, 1, { BGR(8), { 24, 8 } } },
	{ { FAMILY(B8G8R8X8) }, UNORM, 4, 1, 1, { BGR(8) } },
	{ { F(B5G6R5_UNORM) }, UNORM, 2, 1, 1, { { 11, 5 }, { 5, 6 }, { 0, 5 } } },
	{ { F(R10G10B10A2_UNORM), F(R10G10B10A2_TYPELESS) }, UNORM, 4, 1, 1, { RGB(10), { 30, 2 } } },
	{ { F(XBGR2101010) }, UNORM, 4, 1, 1, { RGB(10) } },
	{ { F(ARGB2101010) }, UNORM, 4, 1, 1, { BGR(10), { 30, 2 } } },
	{ { F(XRGB2101010) }, UNORM, 4, 1, 1, { BGR(10) } },
	{ { F(R16G16B16A16_UNORM) }, UNORM, 8, 1, 1, { RGBA(16) } },
	{ { F(XBGR16161616) }, UNORM, 8, 1, 1, { RGB(16) } },
	{ { F(R8G8_UNORM) }, UNORM, 2, 1, 1, { RG(8) } },
	{ { F(R16G16_UNORM) }, UNORM, 4, 1, 1, { RG(16) } },
	{ { F(R8_UNORM), F(A8_UNORM) }, UNORM, 1, 1, 1, { GREY(8) } },
	{ { F(R16_UNORM) }, UNORM, 2, 1, 1, { GREY(16) } },

	{ { F(R16G16B16A16_FLOAT) }, FLOAT, 8, 1, 1, { RGBA(16) } },
	{ { F(XBGR16161616F) }, FLOAT, 8, 1, 1, { RGB(16) } },
	{ { F(R32G32B32A32_FLOAT) }, FLOAT, 16, 1, 1, { RGBA(32) } },
	{ { F(R11G11B10_FLOAT) }, FLOAT, 4, 1, 1, { RG(11), { 22, 10 } } },
	{ { F(R16G16_FLOAT) }, FLOAT, 4, 1, 1, { RG(16) } },
	{ { F(R32G32_FLOAT) }, FLOAT, 8, 1, 1, { RG(32) } },
	{ { F(R16_FLOAT) }, FLOAT, 2, 1, 1, { GREY(16) } },
	{ { F(R32_FLOAT) }, FLOAT, 4, 1, 1, { GREY(32) } },

	{ { F(AYUV) }, YCBCR, 4, 1, 1, { VUY8, { 24, 8 } } },
	{ { F(XYUV8888) }, YCBCR, 4, 1, 1, { VUY8 } },
	{ { F(Y410) }, YCBCR, 4, 1, 1, { UYV(10), { 30, 2 } } },
	{ { F(XVYU2101010) }, YCBCR, 4, 1, 1, { UYV(10) } },
	{ { F(Y416) }, YCBCR, 8, 1, 1, { UYV(16), { 48, 16 } } },
	{ { F(XVYU16161616) }, YCBCR, 8, 1, 1, { UYV(16) } },
	{ { F(YUY2) }, YCBCR, 4, 2, 1, { { 0, 8 }, { 8, 8 }, { 24, 8 } } },
	{ { F(UYVY) }, YCBCR, 4, 2, 1, { UYV(8) } },
	{ { F(Y210) }, YCBCR, 8, 2, 1, { { 6, 10 }, { 22, 10 }, { 54, 10 } } },
	{ { F(Y216) }, YCBCR, 8, 2, 1, { { 0, 16 }, { 16, 16 }, { 48, 16 } } },
	{ { F(NV12) }, YCBCR_PLANAR, 1, 2, 2, { { 0, 8 }, { 16, 8 }, { 24, 8 } } },
	{ { F(NV11) }, YCBCR_PLANAR, 1, 4, 1, { { 0, 8 }, { 16, 8 }, { 24, 8 } } },
	{ { F(P010) }, YCBCR_PLANAR, 2, 2, 2, { { 6, 10 }, { 22, 10 }, { 38, 10 } } },
	{ { F(P016) }, YCBCR_PLANAR, 2, 2, 2, { RGB(16) } },
};
/* clang-format on */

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
	return packing->channels[0].bits > 8 ? 16 : 8;
}

bool texels_have_alpha(uint32_t format)
{
	const struct packing *packing = find_packing(format);

	return packing && packing->channels[ALPHA].bits;
}

static void read_samples(const struct packing *packing, const struct texels *texels, size_t x,
			 size_t y, uint32_t samples[4])
{
	const uint8_t *row = texels->planes[0] + y * texels->pitches[0];
	const size_t size = packing->bytes, group = x / packing->across;
	uint8_t bytes[LARGEST_TEXEL + sizeof(uint64_t)] = { 0 };
	unsigned luma_shift = 0;

	if (packing->coding == YCBCR_PLANAR) {
		const uint8_t *chroma = texels->planes[1] + y / packing->down * texels->pitches[1];

		memcpy(bytes, row + x * size, size);
		memcpy(bytes + CHROMA_AT, chroma + group * 2 * size, 2 * size);
	} else {
		memcpy(bytes, row + group * size, size);
		/* The second luma of a pair is half of the pair further on. */
		luma_shift = x % packing->across * 4 * size;
	}
	for (int i = 0; i < 4; i++) {
		const unsigned shift = packing->channels[i].shift + (i ? 0 : luma_shift);
		uint64_t word;

		memcpy(&word, bytes + shift / 8, sizeof(word));
		samples[i] = le64toh(word) >> shift % 8 & ((1ULL << packing->channels[i].bits) - 1);
	}
}

/* The floats of 10 and 11 bits have no sign. What is negative or not a number gives 0. */
static double from_float(uint32_t sample, unsigned bits)
{
	const int exponent_bits = bits == 32 ? 8 : 5, bias = (1 << (exponent_bits - 1)) - 1;
	const int fraction_bits = (int)bits - exponent_bits - (bits >= 16);
	const uint32_t one = 1U << fraction_bits, infinity = (2 * bias + 1) * one;
	const int exponent = sample >> fraction_bits;

	if (sample > infinity)
		return 0;
	if (!exponent)
		return ldexp(sample, 1 - bias - fraction_bits);
	return ldexp(one | (sample & (one - 1)), exponent - bias - fraction_bits);
}

/* The weights of red and blue in luma, from ITU-R BT.601, BT.709 and BT.2020. */
struct matrix {
	double red, blue;
	bool full_range;
};

static struct matrix find_matrix(const struct texels *texels)
{
	const uint32_t space = texels->color_space;
	struct matrix bt601 = { 0.299, 0.114, space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601 };
	struct matrix bt709 = { 0.2126, 0.0722, space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709 };

	switch (space) {
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601:
	case DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601:
		return bt601;
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709:
	case DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709:
		return bt709;
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P2020:
	case DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020:
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020:
		return (struct matrix){ 0.2627, 0.0593,
					space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020 };
	default:
		return texels->height > SD_ROWS ? bt709 : bt601;
	}
}

static void from_ycbcr(const uint32_t samples[4], unsigned bits, struct matrix matrix,
		       double rgba[4])
{
	const double step = 1U << (bits - 8), largest = 256 * step - 1;
	const double chroma_range = matrix.full_range ? largest : 224 * step;
	const double luma =
		matrix.full_range ? samples[0] / largest : (samples[0] / step - 16) / 219;

	rgba[0] = luma + 2 * (1 - matrix.red) * (samples[2] - 128 * step) / chroma_range;
	rgba[2] = luma + 2 * (1 - matrix.blue) * (samples[1] - 128 * step) / chroma_range;
	rgba[1] = (luma - matrix.red * rgba[0] - matrix.blue * rgba[2]) /
		  (1 - matrix.red - matrix.blue);
}

static void decode(const struct packing *packing, const uint32_t samples[4], struct matrix matrix,
		   double rgba[4])
{
	for (int i = 0; i < 4; i++) {
		const unsigned bits = packing->channels[i].bits;

		if (!bits)
			rgba[i] = i == ALPHA;
		else if (packing->coding == FLOAT)
			rgba[i] = from_float(samples[i], bits);
		else
			rgba[i] = samples[i] / (double)((1U << bits) - 1);
	}
	if (packing->coding >= YCBCR)
		from_ycbcr(samples, packing->channels[0].bits, matrix, rgba);
}

static void straighten_alpha(uint32_t mode, double rgba[4])
{
	if (mode == DXS_ALPHA_MODE_PREMULTIPLIED) {
		for (int i = 0; i < ALPHA && rgba[ALPHA] > 0 && rgba[ALPHA] < 1; i++)
			rgba[i] /= rgba[ALPHA];
	} else if (mode != DXS_ALPHA_MODE_STRAIGHT) {
		rgba[ALPHA] = 1;
	}
}

static uint8_t *store(uint8_t *out, const double rgba[4], bool linear, unsigned bits)
{
	for (int i = 0; i < 4; i++) {
		double value = rgba[i] < 0 ? 0 : rgba[i] > 1 ? 1 : rgba[i];

		if (linear && i != ALPHA)
			value = value <= 0.0031308 ? 12.92 * value
						   : 1.055 * pow(value, 1 / 2.4) - 0.055;

		const unsigned sample = lround(value * ((1U << bits) - 1));
		if (bits == 16)
			*out++ = sample >> 8;
		*out++ = sample;
	}
	return out;
}

/* The usual formats need no arithmetic, and view converts them at every frame. */
static void shuffle_row(const struct packing *packing, const struct texels *texels, size_t y,
			uint8_t *out)
{
	const uint8_t *in = texels->planes[0] + y * texels->pitches[0];
	const size_t red = packing->channels[0].shift / 8;
	const bool opaque =
		!packing->channels[ALPHA].bits || texels->alpha_mode != DXS_ALPHA_MODE_STRAIGHT;

	for (size_t x = 0; x < texels->width; x++, in += 4, out += 4) {
		out[0] = in[red];
		out[1] = in[1];
		out[2] = in[2 - red];
		out[ALPHA] = opaque ? UINT8_MAX : in[ALPHA];
	}
}

static void convert(const struct texels *texels, uint8_t *to, size_t pitch, unsigned bits)
{
	const struct packing *packing = find_packing(texels->format);
	const struct matrix matrix = find_matrix(texels);
	/* Direct3D takes floating-point colour as linear light, and PNG viewers expect sRGB. */
	const bool linear = packing->coding == FLOAT ||
			    texels->color_space == DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709;
	const bool shuffle = packing->coding == UNORM && packing->bytes == 4 &&
			     packing->channels[0].bits == 8 && !linear &&
			     texels->alpha_mode != DXS_ALPHA_MODE_PREMULTIPLIED;

	for (size_t y = 0; y < texels->height; y++) {
		uint8_t *out = to + (texels->flipped ? texels->height - 1 - y : y) * pitch;

		if (shuffle) {
			shuffle_row(packing, texels, y, out);
			continue;
		}
		for (size_t x = 0; x < texels->width; x++) {
			uint32_t samples[4];
			double rgba[4];

			read_samples(packing, texels, x, y, samples);
			decode(packing, samples, matrix, rgba);
			straighten_alpha(texels->alpha_mode, rgba);
			out = store(out, rgba, linear, bits);
		}
	}
}

void texels_convert(const struct texels *texels, struct image *image)
{
	convert(texels, image->pixels, image_pitch(image), image->bits);
}

void texels_to_rgba8(uint32_t format, uint32_t color_space, const struct dxs_mapping *from,
		     uint32_t width, uint32_t height, uint8_t *to, size_t to_pitch)
{
	const struct texels texels = {
		.width = width,
		.height = height,
		.format = format,
		.alpha_mode = DXS_ALPHA_MODE_STRAIGHT,
		.color_space = color_space,
		.planes = { from->data, from->chroma },
		.pitches = { from->row_pitch, from->chroma_pitch },
	};

	convert(&texels, to, to_pitch, 8);
}
