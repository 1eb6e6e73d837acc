/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/device.h"

struct com_fence {
	struct com_object object;
	struct dxs_fence *core;
};

static inline struct dxs_fence *com_fence_core(struct com_object *object)
{
	return ((struct com_fence *)object)->core;
}
