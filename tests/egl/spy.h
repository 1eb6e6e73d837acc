/* SPDX-License-Identifier: MIT */
/*
 * Sits between libdxshare-egl and the real EGL. It counts calls, and can make the driver answer
 * queries as a physical GPU's would.
 */
#pragma once

#include <EGL/egl.h>
#include <stdbool.h>
#include <stdint.h>

struct spy {
	int finishes;
	int images_created, images_destroyed;
	int gpu_waits;
	int unsignalled_imports;
	EGLint image_attributes[64]; /* of the latest eglCreateImageKHR() */

	const char *hidden_extension;
	bool refuse_syncs;
	/* If not 0, this replaces the driver's list for every format. */
	int modifier_count;
	uint64_t modifiers[4];
	EGLBoolean external_only[4];
};

extern struct spy spy;

/* -1 if the latest image was made without it. */
int64_t spy_image_attribute(EGLint key);
