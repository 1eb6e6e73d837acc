/* SPDX-License-Identifier: MIT */
#pragma once

#include <dxshare/format.h>
#include <stdbool.h>

struct format {
	uint32_t dxgi;
	const char *name;
	uint32_t fourcc;
	uint8_t bytes; /* of a texel in the first plane, or of a block if it is COMPRESSED */
	/* The first level's width and height must be multiples of these. */
	uint8_t block_width, block_height;
	enum {
		COLOUR,
		DEPTH,
		DEPTH_STENCIL,
		COMPRESSED,
		VIDEO,
		VIDEO_PLANAR
	} kind;
	uint32_t family; /* the typeless format with the same bits, or 0 */
	uint32_t bind_flags;
};

/* NULL if it cannot be shared. */
const struct format *format_find(uint32_t dxgi);

/* The bytes that so many texels of a row take in the first plane. A buffer's format is NULL. */
uint32_t format_row_bytes(const struct format *format, uint32_t width);

/* The rows in memory that so many rows of texels take. A compressed row is a row of blocks. */
uint32_t format_rows(const struct format *format, uint32_t height);

/* Whether only a device with DXS_DEVICE_EXTENDED_SHARING shares it. */
bool format_is_extended(const struct format *format);

/* For messages, as in: fail(result, "the fourcc %s", fourcc_spell(fourcc).text). */
struct fourcc_spelling {
	char text[sizeof("XR24 (0x34325258)")];
};

struct fourcc_spelling fourcc_spell(uint32_t fourcc);
