/* SPDX-License-Identifier: MIT */
/* Waiting for shared fences, on behalf of events and of DXVK's queue. A thread starts if need be.
 */
#pragma once

#include "interop/dxvk/device.h"

dxs_result waits_create(struct device *device, struct waits **out);
/* Accepts NULL. */
void waits_destroy(struct waits *waits);

/* SetEventOnCompletion. */
dxs_result waits_set_event(struct waits *waits, struct dxs_fence *fence, uint64_t value,
			   void *event);

/* The context's Wait. */
dxs_result waits_hold_queue(struct waits *waits, struct dxs_fence *fence, uint64_t value);

/* Ends the waits for a fence as if it had reached their values. */
void waits_let_go(struct waits *waits, const struct dxs_fence *fence);
