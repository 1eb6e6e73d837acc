/* SPDX-License-Identifier: MIT */
/* The four ways to allocate. */
#pragma once

#include "lib/description.h"
#include "lib/device.h"

#include <drm_fourcc.h>

struct modifier_list {
	const uint64_t *modifiers;
	uint32_t count;
};

static inline bool modifiers_include(struct modifier_list list, uint64_t modifier)
{
	for (uint32_t i = 0; i < list.count; i++) {
		if (list.modifiers[i] == modifier)
			return true;
	}
	return false;
}

static inline bool modifiers_allow_linear(struct modifier_list list)
{
	return !list.count || modifiers_include(list, DRM_FORMAT_MOD_LINEAR);
}

struct storage_request {
	const struct shape *shape;
	struct modifier_list list;
	uint32_t row_pitch; /* of linear storage; 0 for the library's choice */
};

struct allocation {
	struct dxs_planes planes; /* count, descriptors, offsets, strides, modifier and device */
	enum dxs_backend backend;
	uint32_t flags; /* STORAGE_* */
};

/* On the back end that allocation->backend names. */
dxs_result allocate_on(struct gpu *gpu, struct storage_request request,
		       struct allocation *allocation);

/* On the first of the device's back ends that can hold it. */
dxs_result backend_allocate(struct dxs_device *device, struct storage_request request,
			    struct allocation *allocation);
