/* SPDX-License-Identifier: MIT */
/* Points on DRM timeline syncobjs. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>

struct timeline_point {
	int drm_fd; /* borrowed */
	uint32_t handle;
	uint64_t value;
};

/* drm_fd may be -1, which has no timelines. */
dxs_result timeline_point_init(struct timeline_point *point, int drm_fd, int syncobj_fd,
			       uint64_t value);
void timeline_point_finish(struct timeline_point *point);

dxs_result timeline_point_signal(const struct timeline_point *point);

/* ABSENT if no work has been submitted for the point. */
dxs_result timeline_point_get_fence(const struct timeline_point *point, int *sync_file);
/* An eventfd that becomes readable once work has been submitted. Needs Linux 6.6. */
dxs_result timeline_point_watch(const struct timeline_point *point, int *event_fd);
