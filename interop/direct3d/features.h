/* SPDX-License-Identifier: MIT */
/* The answers to feature and format queries, from the core's table of formats. */
#pragma once

#include "interop/direct3d/abi.h"

#include <stdbool.h>

/* What a device can share. */
struct d3d_sharing {
	uint32_t device_flags; /* DXS_DEVICE_*, of its core device */
	/* May be NULL. Leaves out formats that the core shares and the device cannot. */
	bool (*can_share)(void *data, uint32_t format);
	void *data;
};

/*
 * Puts right what an answer of CheckFeatureSupport says about sharing, and leaves the rest of it.
 * data must have the feature's size. A feature that says nothing about sharing is left alone.
 */
void d3d_answer_sharing(const struct d3d_sharing *sharing, uint32_t feature, void *data);

/* CheckFormatSupport, for a device that can create whatever the core and d3d_check_desc() allow. */
dxs_result d3d_format_support(uint32_t format, uint32_t *support);
