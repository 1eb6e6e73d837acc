/* SPDX-License-Identifier: MIT */
/* A shared fence: an unshared one of DXVK's, for its identity, and a core fence for its value. */
#pragma once

#include "interop/dxvk/device.h"

struct fence {
	struct fence *next;
	struct device *device;
	atomic_uint references; /* one for the Direct3D object, and one for each queued signal */
	void *object;
	struct dxs_fence *core;
};

/* Makes object, a new ID3D11Fence, stand for core. After a failure core has been destroyed. */
dxs_result fence_attach(struct device *device, void *object, struct dxs_fence *core);

/* NULL if the object is not a shared fence. */
struct fence *fence_find(void *object);

void fence_unref(struct fence *fence);
