/* SPDX-License-Identifier: MIT */
/* The four ways to allocate, and choosing among them. */
#pragma once

#include "lib/description.h"
#include "lib/device.h"

struct modifier_list {
	const uint64_t *modifiers;
	uint32_t count;
};

struct allocation {
	struct dxs_planes planes; /* count, descriptors, offsets, strides, modifier and device */
	enum dxs_backend backend;
	uint32_t flags; /* STORAGE_* */
};

/* Sets the device's back end and reason, and finds it a node if it needs one and has none. */
dxs_result backend_choose(struct dxs_device *device, uint32_t wanted);

dxs_result backend_allocate(struct dxs_device *device, const struct shape *shape,
			    struct modifier_list list, struct allocation *allocation);
