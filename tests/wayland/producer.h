/* SPDX-License-Identifier: MIT */
/* The producer's end of a swap chain, drawing with the CPU. */
#pragma once

#include "tests/support/support.h"

struct dxs_swapchain *producer_start(struct dxs_device *device, const char *name);

/* A B8G8R8A8_UNORM frame that test_fill() has drawn, 48 rows high. */
const struct dxs_frame *producer_draw(struct dxs_swapchain *chain, uint32_t width, uint32_t seed);

/* info needs no struct_size. */
void producer_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
		      struct dxs_present_info info);
