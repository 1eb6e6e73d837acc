/* SPDX-License-Identifier: MIT */
/* A GPU, and the life of the user-space driver that GBM loads for it. */
#pragma once

#include "drm/node.h"
#include "util/list.h"

#include <pthread.h>

struct gbm_device;

/* A GBM device, and what tells whether it may still be called. */
struct driver {
	struct gbm_device *gbm;
	unsigned generation; /* its threads exist only in the process that loaded it */
	uint32_t losses;     /* amdgpu_count_losses() at that time */
};

struct gpu {
	struct drm_node node;
	struct gbm_device *callers_gbm; /* or NULL */

	pthread_mutex_t lock;	     /* for the rest, and for calls into GBM */
	struct driver own;	     /* gbm is NULL until it is first needed */
	struct drm_node driver_node; /* open if the driver cannot use node's file */
	bool driverless;	     /* Mesa has looked, which is slow and noisy, and found none */
	unsigned mapping_count;
	struct list link; /* see managers in driver.c */
};

enum driver_use {
	TO_ALLOCATE,
	TO_MAP,
};

/* With no node. */
void gpu_init(struct gpu *gpu);
/* Leaves it as gpu_init() does. */
void gpu_finish(struct gpu *gpu);

/* Loads the driver if need be. If that succeeds, the GPU is locked until gpu_unlock(). */
dxs_result gpu_lock_driver(struct gpu *gpu, enum driver_use use, struct driver *driver);
void gpu_unlock(struct gpu *gpu);

/* True in a child of the process that loaded it. */
bool driver_is_inherited(const struct driver *driver);
/* True after a GPU reset that would make Mesa abort at its next submission. Needs the lock. */
bool driver_is_lost(const struct gpu *gpu, const struct driver *driver);

/* True if Mesa does the work of all a process's devices for this GPU on the first one's file. */
bool gpu_has_one_buffer_manager(const struct gpu *gpu);

/* The result for a GBM call that has just failed, before which errno was cleared. */
dxs_result gbm_failure(void);
