/* SPDX-License-Identifier: MIT */
/* The frames that these tests draw, in which no two nearby texels or frames are alike. */
#pragma once

#include "tests/support/support.h"

#include <cstdint>
#include <vector>

struct Size {
	uint32_t width, height;
};

/* Four bytes for each texel, with no padding. */
std::vector<uint32_t> picture(Size size, uint32_t frame);

/* Compares every texel. */
void expect_picture(const void *data, size_t pitch, Size size, uint32_t frame, const char *route);

/* The same through the C API. */
void core_draw(dxs_resource *resource, uint32_t frame);
void core_expect(dxs_resource *resource, uint32_t frame);
/* That every texel has this value. */
void core_expect_color(dxs_resource *resource, uint32_t color);

/* A core device as a program gets it by default, with the pitch that goes with that. */
dxs_device *core_device();
dxs_resource *core_texture(dxs_device *device, Size size, uint32_t misc_flags);
