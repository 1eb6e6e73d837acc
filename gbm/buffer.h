/* SPDX-License-Identifier: MIT */
/* Buffers through GBM: allocation, import, and mapping by the driver. */
#pragma once

#include "gbm/driver.h"

#include <dxshare/dmabuf.h>

struct gpu_request {
	uint32_t width, height, fourcc;
	bool linear;		   /* read if there are no modifiers */
	const uint64_t *modifiers; /* without DRM_FORMAT_MOD_INVALID */
	unsigned modifier_count;
};

struct gpu_mapping {
	struct driver driver;
	struct gbm_bo *bo;
	void *cookie;
	void *data; /* the corner of the box */
	uint32_t stride;
};

/*
 * Each plane gets a descriptor of its own. *renderable, unless it is NULL, gets false if the driver
 * would make the buffer only without GBM_BO_USE_RENDERING, as NVIDIA's does a linear one.
 */
dxs_result gpu_allocate(struct gpu *gpu, const struct gpu_request *request,
			struct dxs_planes *planes, bool *renderable);

/* False too if the driver cannot tell. */
bool gpu_modifier_adds_planes(struct gpu *gpu, uint32_t fourcc, uint64_t modifier);

dxs_result gpu_import(struct gbm_device *gbm, const struct dxs_planes *planes, uint32_t usage,
		      struct gbm_bo **bo);

/* A box of the first plane. Without DXS_ACCESS_READ its contents start out undefined. */
dxs_result gpu_map(struct gpu *gpu, const struct dxs_planes *planes, const struct dxs_box *box,
		   uint32_t access, struct gpu_mapping *mapping);
/* Only submits the upload: the dma-buf then carries its fence. */
dxs_result gpu_unmap(struct gpu *gpu, struct gpu_mapping *mapping);

/* Whether gpu_map() would open and close GEM handles on that DRM file. */
dxs_result gpu_maps_on_file(struct gpu *gpu, int drm_fd, bool *answer);
