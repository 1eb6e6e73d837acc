/* SPDX-License-Identifier: MIT */
/* The ways to draw a picture in a texture and to read it back: the CPU, EGL and Vulkan. */
#ifndef TOOLS_DOCTOR_API_H
#define TOOLS_DOCTOR_API_H

#include "tools/doctor/gpus.h"

#include <dxshare/dxshare.h>
#include <stdbool.h>

#define API_MAX_MODIFIERS 64

enum api_id {
	API_CPU,
	API_EGL,
	API_VULKAN,
	API_COUNT
};

/* What one end of a path can do. */
struct abilities {
	char renderer[128];
	char kernel_driver[32];
	uint32_t backend; /* enum dxs_backend */
	bool software;
	bool any_layout; /* in place of the list */
	uint32_t modifier_count;
	/* DRM_FORMAT_MOD_INVALID alone means that the driver knows no modifiers. */
	uint64_t modifiers[API_MAX_MODIFIERS];
};

struct api_setup {
	const struct gpu *gpu;
	bool writes;
	uint32_t timeout_ms;
};

/*
 * A worker process starts one API and never stops it, so each keeps its state in static variables.
 * A failure is told through dxs_report().
 */
struct api {
	/* DXS_E_NOTIMPL if the API is not installed, or has no driver for the GPU. */
	dxs_result (*start)(const struct api_setup *setup, struct abilities *abilities);
	dxs_result (*attach)(struct dxs_resource *texture);
	void (*detach)(void);
	/* Both run after the sync_file "after", and may set *done to a fence for their own work. */
	dxs_result (*draw)(uint32_t seed, int after, int *done);
	dxs_result (*read)(uint8_t *bgra, int after, int *done);
};

/* Each has no functions if its library was not built. */
extern const struct api api_cpu, api_egl, api_vulkan;
extern const struct api *const apis[API_COUNT];

/* Fills a structure of function pointers, in order, from names that end with NULL. */
dxs_result api_load(const char *library, const char *const *names, void *functions);

/* For an X macro that lists those functions. */
#define API_POINTER(name) __typeof__(name) *(name);
#define API_NAME(name) #name,

#define api_fail(result, ...) dxs_report(DXS_FAULT_SYSTEM, result, __VA_ARGS__)

#define TRY(call)                                                                                  \
	do {                                                                                       \
		const dxs_result tried = (call);                                                   \
		if (tried != DXS_OK)                                                               \
			return tried;                                                              \
	} while (0)

#endif
