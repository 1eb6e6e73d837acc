/* SPDX-License-Identifier: MIT */
/* Points on DRM timeline syncobjs. */
#pragma once

#include "drm/sync.h"

struct timeline_point {
	int drm_fd; /* borrowed */
	uint32_t handle;
	uint64_t value;
};

/* A new timeline as a descriptor, or -1 if the driver has none or none can be made. */
int timeline_create(int drm_fd);

/* drm_fd may be -1, which has no timelines. */
dxs_result timeline_point_init(struct timeline_point *point, int drm_fd, int syncobj_fd,
			       uint64_t value);
void timeline_point_finish(struct timeline_point *point);

dxs_result timeline_point_signal(const struct timeline_point *point);
/* The point signals once sync_file and all earlier points have. */
dxs_result timeline_point_set_fence(const struct timeline_point *point, int sync_file);

/* ABSENT if no work has been submitted for the point. */
dxs_result timeline_point_get_fence(const struct timeline_point *point, int *sync_file);
/* An eventfd that becomes readable once the point has signalled. Needs Linux 6.6. */
dxs_result timeline_point_watch(const struct timeline_point *point, int *event_fd);

/* As sync_file_status(), but it also finds an error inside a point's fence, which has none itself.
 */
dxs_result timeline_fence_status(int sync_file, enum sync_status *status);
