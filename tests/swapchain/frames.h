/* SPDX-License-Identifier: MIT */
/* Swap chains for tests. Each function fails the test if it cannot deliver. */
#pragma once

#include "tests/support/support.h"

#define CHAIN "chain"

struct dxs_frame_desc frame_desc(uint32_t width, uint32_t height);
struct dxs_swapchain *make_chain(struct dxs_device *device);
struct dxs_reader *make_reader(struct dxs_device *device, uint32_t flags);

/* 64x48. */
const struct dxs_frame *acquire_frame(struct dxs_swapchain *chain);

/* Every texel is the stamp, so a frame that is drawn to while it is read shows it. */
void stamp_frame(const struct dxs_frame *frame, uint32_t stamp);
void expect_stamp(const struct dxs_frame *frame, uint32_t stamp);

/* Acquires, stamps and presents. Gives the buffer's id. */
uint64_t present_sized(struct dxs_swapchain *chain, uint32_t width, uint32_t height,
		       uint32_t stamp);
uint64_t present(struct dxs_swapchain *chain, uint32_t stamp);

/* Waits for a frame, which must have that stamp. */
const struct dxs_frame *read_frame(struct dxs_reader *reader, uint32_t stamp);
/* The same, and releases it. */
void pass_frame(struct dxs_reader *reader, uint32_t stamp);

/* What an acquire gives where it is expected to give no frame. */
dxs_result try_frame(struct dxs_reader *reader, uint32_t timeout_ms);

/* A peer with a swap chain, which presents each stamp that it is told and answers. 0 ends it. */
struct peer start_producer(void);
void have_presented(struct peer producer, uint32_t stamp);
