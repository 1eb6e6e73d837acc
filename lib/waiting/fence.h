/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/device.h"
#include "lib/object.h"

#include <dxshare/fence.h>

/* All who wait for a fence are woken together. */
#define FENCE_CLASS 1U

struct dxs_fence {
	struct page *page;
	struct object *object;
	struct dxs_device *device;
	uint32_t rights;
	uid_t owner;
	bool shareable;
	atomic_uint refs; /* the caller's, and one for each wait, request and queue of signals */
	atomic_bool destroyed;

	/* fence-queue.c's, under the process lock */
	struct list signals;
	int promiser; /* our place in the page while there are signals */
	struct list promising;
};

struct fence_wait {
	struct dxs_fence *fence;
	uint64_t target;
	uint32_t rewinds; /* those before the wait began */
};

/* A NULL out only validates. */
dxs_result fence_open(struct dxs_device *device, struct object *object, uint32_t rights,
		      uid_t owner, struct dxs_fence **out);
void fence_unref(struct dxs_fence *fence);

dxs_result fence_check_writable(struct dxs_fence *fence);
void fence_set(struct dxs_fence *fence, uint64_t value);

void fence_wait_init(struct fence_wait *wait, struct dxs_fence *fence, uint64_t target);
/* Never blocks. PENDING if it is not over. With last, DXS_WAIT_TIMEOUT in its place. */
dxs_result fence_wait_attempt(const struct fence_wait *wait, bool last);
