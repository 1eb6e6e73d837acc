/* SPDX-License-Identifier: MIT */
/*
 * What a swap chain's name answers with: its page and one of its buffers. A reader asks again for
 * each buffer that it lacks, so there is one name and one security descriptor for them all.
 */
#pragma once

#include "lib/description.h"

struct swapchain_answer {
	/* Its type is DXS_OBJECT_SWAPCHAIN, and the rest describes the buffer. */
	struct description description;
	uint64_t chain_id; /* random, to tell a swap chain from the next under the same name */
	uint32_t slot;
	uint32_t serial; /* 0 if no buffer comes with it */
};
ASSERT_OFFSET(struct swapchain_answer, chain_id, 152);
ASSERT_OFFSET(struct swapchain_answer, slot, 160);
ASSERT_OFFSET(struct swapchain_answer, serial, 164);
ASSERT_SIZE(struct swapchain_answer, 168);
