/* SPDX-License-Identifier: MIT */
#pragma once

#include "gbm/gpu.h"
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
	enum dxs_backend backend; /* the first to try */
	bool forced;		  /* and the only one */
	char reason[1024];
	struct gpu gpu; /* may have no node */
	struct table table;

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

/* The device's own GPU or another, by its node's number. It lasts as long as the device. */
dxs_result device_get_gpu(struct dxs_device *device, uint64_t drm_device, struct gpu **gpu);
