/* SPDX-License-Identifier: MIT */
/* A DRM syncobj timeline that is shared with the compositor, for one commit at a time. */
#pragma once

#include "interop/wayland/connection.h"

struct wp_linux_drm_syncobj_surface_v1;

struct timeline {
	int drm_fd; /* borrowed */
	uint32_t handle;
	struct wp_linux_drm_syncobj_timeline_v1 *proxy;
	uint64_t release_point; /* of the latest commit, whose acquire point is one less */
};

/* The node at path, opened, or -1 unless it has timelines that can signal an eventfd. */
int timeline_open_device(const char *path);

dxs_result timeline_init(struct timeline *timeline, const struct dxs_wayland *wayland);
/* Accepts a zeroed timeline. */
void timeline_finish(struct timeline *timeline);

/*
 * Moves on to two new points. The acquire point signals with sync_file, or at once if that is -1.
 * event_fd is signalled when the compositor has given the release point a fence.
 */
dxs_result timeline_advance(struct timeline *timeline, int sync_file, int event_fd);

/* Sets both points for the surface's next commit. */
void timeline_send_points(const struct timeline *timeline,
			  struct wp_linux_drm_syncobj_surface_v1 *surface);

/* DXS_FALSE until the release point has a fence. *sync_file is that, or -1 if it has signalled. */
dxs_result timeline_get_release(const struct timeline *timeline, int *sync_file);
