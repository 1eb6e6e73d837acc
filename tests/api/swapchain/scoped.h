/* SPDX-License-Identifier: MIT */
/* What the swap chain's suites add to the API suites' shorthand. */
#pragma once

#include "tests/api/common.h"
#include "tests/swapchain/frames.h"

static inline void drop_chain(struct dxs_swapchain **chain)
{
	dxs_swapchain_destroy(*chain);
}

static inline void drop_reader(struct dxs_reader **reader)
{
	dxs_reader_destroy(*reader);
}

/* Declares device, and chain on it. */
#define WITH_CHAIN                                                                                 \
	SCOPED(device) struct dxs_device *device = test_device(0);                                 \
	SCOPED(chain) struct dxs_swapchain *chain = make_chain(device)

/* And reader. */
#define WITH_READER                                                                                \
	WITH_CHAIN;                                                                                \
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, 0)

static inline void count_up(void *counter)
{
	++*(int *)counter;
}

/* Counts the buffers that the frames had and that are still alive. */
struct buffer_count {
	int seen, destroyed;
};

static inline void count_buffer(struct buffer_count *count, const struct dxs_frame *frame)
{
	if (dxs_resource_get_private_data(frame->resource, count))
		return;
	count->seen++;
	assert_ok(
		dxs_resource_set_private_data(frame->resource, count, &count->destroyed, count_up));
}
