/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_DOCTOR_GPUS_H
#define TOOLS_DOCTOR_GPUS_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define MAX_GPUS 16

struct gpu {
	char path[PATH_MAX]; /* "" stands for a machine without DRM */
};

/*
 * $DXSHARE_DEVICE, or else the render nodes, or else the primary nodes. It opens none of them, and
 * finds at least one GPU.
 */
size_t gpus_find(struct gpu gpus[MAX_GPUS]);

/* The primary node of a GPU that gpus_find() gave by its render node. */
bool gpu_find_primary(const struct gpu *gpu, struct gpu *primary);

/* Such as "renderD128", or "no GPU". */
const char *gpu_name(const struct gpu *gpu);

#endif
