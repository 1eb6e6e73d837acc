/* SPDX-License-Identifier: MIT */
/* A DRM node with Mesa's GBM on it: allocation, import, and mapping through the driver. */
#pragma once

#include "drm/node.h"

#include <dxshare/dmabuf.h>
#include <pthread.h>

struct gpu {
	struct drm_node node;
	struct gbm_device *gbm; /* NULL until gpu_start_gbm() */
	bool borrowed_gbm;
	bool driverless;      /* Mesa has looked, which is slow and noisy, and found none */
	pthread_mutex_t lock; /* GBM promises no thread safety */
};

struct gpu_request {
	uint32_t width, height, fourcc;
	bool linear;		   /* read if there are no modifiers */
	const uint64_t *modifiers; /* without DRM_FORMAT_MOD_INVALID */
	unsigned modifier_count;
};

struct gpu_mapping {
	struct gbm_bo *bo;
	void *cookie;
	void *data;
	uint32_t stride;
};

/* With no node. */
void gpu_init(struct gpu *gpu);
/* Leaves it as gpu_init() does. */
void gpu_finish(struct gpu *gpu);

dxs_result gpu_start_gbm(struct gpu *gpu);

/* Each plane gets a descriptor of its own. */
dxs_result gpu_allocate(struct gpu *gpu, const struct gpu_request *request,
			struct dxs_planes *planes);

dxs_result gpu_import(struct gbm_device *gbm, const struct dxs_planes *planes, uint32_t usage,
		      struct gbm_bo **bo);

/* The first plane, whole. */
dxs_result gpu_map(struct gpu *gpu, const struct dxs_planes *planes, bool write,
		   struct gpu_mapping *mapping);
void gpu_unmap(struct gpu *gpu, struct gpu_mapping *mapping);
