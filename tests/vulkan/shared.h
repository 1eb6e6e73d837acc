/* SPDX-License-Identifier: MIT */
/* Resources with images, and pixels to put in them. */
#pragma once

#include "tests/vulkan/gpu.h"

/* A texture with a keyed mutex on the back end under test, and its image. */
struct shared {
	struct dxs_device *device;
	struct dxs_resource *resource;
	struct dxs_vulkan_image *image;
	struct dxs_vulkan_image_info info;
};

struct shared shared_texture(uint32_t format, uint32_t width, uint32_t height);
/* Allows padding, and asserts that the image took the route that the driver should. */
void shared_import(struct shared *shared);
/* shared_texture() and shared_import() for 64x48 RGBA. */
struct shared shared_default(void);
void shared_finish(struct shared *shared);

/* 64x48 at a pitch of 256, each plane at the start of a 64x128 RGBA buffer of its own. */
struct dxs_planes foreign_planes(uint32_t format, uint32_t count);
/* Closes the planes. */
struct shared shared_from_planes(struct dxs_planes *planes);

/* Bytes that depend on seed and position, through gpu.bytes or a mapping. Width counts bytes. */
void pattern_write(void *data, size_t pitch, uint32_t width, uint32_t height, uint32_t seed);
void pattern_check(const void *data, size_t pitch, uint32_t width, uint32_t height, uint32_t seed);
/* Chroma has the next seed. */
void pattern_check_resource(struct dxs_resource *resource, uint32_t seed);
uint8_t pattern_byte(uint32_t x, uint32_t y, uint32_t seed);
