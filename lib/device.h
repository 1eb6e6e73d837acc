/* SPDX-License-Identifier: MIT */
#pragma once

#include "gbm/driver.h"
#include "naming/table.h"
#include "util/list.h"

#include <dxshare/device.h>

struct other_gpu {
	struct gpu gpu;
	struct list link;
};

struct dxs_device {
	atomic_uint refs;
	uint32_t flags;
	uint32_t timeout_ms;
	struct table table;
	bool forced;			 /* the caller insists on a back end */
	struct drm_node_list candidates; /* the node that it was given, or all, the best first */

	/* These change under choice_lock until chosen is set, and not afterwards. */
	pthread_mutex_t choice_lock;
	atomic_bool chosen;
	enum dxs_backend backend; /* the first to try */
	char reason[1024];
	struct gpu gpu; /* may have no node */

	struct drm_node syncobj_node; /* under choice_lock; see device_syncobj_fd() */

	pthread_mutex_t lock;	/* for the lists */
	struct list other_gpus; /* opened to map buffers that came from them */
	struct list mappings;
};

struct dxs_device *device_ref(struct dxs_device *device);
void device_unref(struct dxs_device *device);

static inline bool device_is_extended(const struct dxs_device *device)
{
	return device->flags & DXS_DEVICE_EXTENDED_SHARING;
}

/* The number of the node that it uses, or will try first. 0 if there is none. Opens nothing. */
uint64_t device_drm_device(const struct dxs_device *device);

/*
 * A DRM file for syncobj ioctls, or -1. It lasts as long as the device. It may open a node, and so
 * wake a GPU, but it loads no driver.
 */
int device_syncobj_fd(struct dxs_device *device);

/* The device's own GPU or another, by its node's number. It lasts as long as the device. */
dxs_result device_get_gpu(struct dxs_device *device, uint64_t drm_device, struct gpu **gpu);
