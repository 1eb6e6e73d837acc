/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/device.h"
#include "lib/object.h"
#include "sync/fence.h"
#include "sync/forward.h"

#include <dxshare/fence.h>

struct dxs_fence {
	struct page *page;
	struct object *object;
	struct dxs_device *device;
	uint32_t rights;
	uid_t owner;
	bool shareable;
	atomic_uint refs; /* the caller's, and one for each wait and request */
	atomic_bool destroyed;
	struct signal_queue *signals; /* NULL until one is queued */
	struct forwarder forwarder;
};

struct fence_wait {
	struct dxs_fence *fence;
	struct fence_target target;
	bool saw_posts;	   /* at the latest attempt */
	uint64_t retry_at; /* after PENDING, the time to attempt again even if nothing happens */
};

/* A NULL out only validates. */
dxs_result fence_open(struct dxs_device *device, struct object *object, uint32_t rights,
		      uid_t owner, struct dxs_fence **out);
void fence_unref(struct dxs_fence *fence);

dxs_result fence_check_writable(struct dxs_fence *fence);

void fence_wait_init(struct fence_wait *wait, struct dxs_fence *fence, uint64_t target);
/* Never blocks. PENDING if it is not over. With last, DXS_WAIT_TIMEOUT in its place. */
dxs_result fence_wait_attempt(struct fence_wait *wait, bool last);
