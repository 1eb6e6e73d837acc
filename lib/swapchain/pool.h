/* SPDX-License-Identifier: MIT */
/* The producer's buffers: which to draw to next, and when to allocate and free them. */
#pragma once

#include "lib/swapchain/frame.h"
#include "lib/swapchain/modifiers.h"

struct pool_buffer {
	struct frame_buffer base;
	uint64_t kind;	       /* the pool's when it was allocated */
	uint32_t allowed_set;  /* the modifiers that it was chosen from */
	uint32_t modifier_set; /* the one that it has */
	uint64_t presented_at;
};

/* Each uint64_t but the times and the kind is a set of slots. The swap chain's lock guards all. */
struct pool {
	struct dxs_device *device;
	struct frames frames;
	/* Changed under the process lock too, since the helper thread answers with them. */
	struct pool_buffer *buffers[FRAME_SLOTS];
	uint64_t occupied;
	uint64_t held;
	uint64_t newest;
	uint64_t outdated;	   /* to free once nobody uses them */
	uint64_t fenced_by_us;	   /* our GPU work may still use them */
	uint64_t fenced_by_reader; /* a reader's may */
	uint32_t last_serial;
	bool ended; /* and kept only for the frames that the caller holds */

	/* What a buffer has to be. The kind counts the changes. */
	uint64_t kind;
	struct dxs_frame_desc desc;
	struct shape shape;
	struct offer offer;
	uint32_t common_set;

	uint64_t now; /* of the latest present */
	uint64_t tidy_at;
};

/* Gives a buffer that no reader has pinned, and adds to *unwanted those that are no longer needed.
 */
dxs_result pool_choose(struct pool *pool, const struct dxs_frame_desc *desc,
		       struct pool_buffer **out, struct frame_buffer **unwanted);

void pool_remove(struct pool *pool, uint64_t slots, struct frame_buffer **unwanted);
