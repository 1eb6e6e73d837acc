/* SPDX-License-Identifier: MIT */
/* Pictures of four quarters, written by the CPU. */
#pragma once

#include <dxshare/dxshare.h>

/* Two opaque pictures, as 0xAARRGGBB, and how they are shown. They have the same first quarter. */
extern const uint32_t FIRST[4], FIRST_SHOWN[4], SECOND[4], SECOND_SHOWN[4];

/*
 * A quarter's value is what its texels hold, in little-endian order: one texel, or a pair in a
 * packed YCbCr format. In a planar format it is Y, then Cb, then Cr.
 */
void paint(struct dxs_resource *texture, const uint64_t quarters[4]);

void paint_bgra(struct dxs_resource *texture, const uint32_t quarters[4]);

const struct dxs_frame *acquire_frame(struct dxs_swapchain *chain, uint32_t width, uint32_t height,
				      uint32_t format);
