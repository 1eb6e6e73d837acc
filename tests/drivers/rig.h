/* SPDX-License-Identifier: MIT */
/* What a test can see and change of the pretend GPU that tests/drivers/run gives it. */
#pragma once

#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Each process has a GPU of its own, with one timeline that all fences and buffers follow. */
struct rig {
	/* The command submissions that drivers have made. */
	unsigned (*count_submissions)(void);
	/* How often anything has blocked on unfinished work. */
	unsigned (*count_waits)(void);
	/* On a slow GPU, a submission is unfinished until something blocks on it, or finish(). */
	void (*set_slow)(bool slow);
	bool (*is_busy)(void);
	void (*finish)(void);
	/* From now on the kernel rejects the work of every context that exists. */
	void (*reset)(void);
	/* Whether that DRM file has that GEM handle. */
	bool (*has_handle)(int drm_fd, uint32_t handle);
};

#define RIG_NODE "/dev/dri/renderD128"

/* NULL outside the rig. */
static inline const struct rig *rig(void)
{
	return dlsym(RTLD_DEFAULT, "dxs_test_rig");
}

/* For TEST_FULL(). */
static inline const char *needs_rig(void)
{
	return rig() ? NULL : "needs tests/drivers/run";
}

/* Whether the GPU's name in tests/drivers/gpus starts with that, such as "amd" or "intel-arc". */
static inline bool rig_gpu_is(const char *prefix)
{
	const char *name = getenv("DXS_RIG_GPU");

	return name && !strncmp(name, prefix, strlen(prefix));
}
