/* SPDX-License-Identifier: MIT */
#include "interop/wayland/timeline.h"
#include "interop/wayland/drm-syncobj-client.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#include <xf86drm.h>

/* DRM_IOCTL_SYNCOBJ_EVENTFD, which came with Linux 6.6 and is missing from older headers. */
static int watch_point(int drm_fd, uint32_t handle, uint64_t point, int event_fd)
{
	struct {
		uint32_t handle, flags;
		uint64_t point;
		int32_t fd;
		uint32_t padding;
	} request = { handle, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE, point, event_fd, 0 };

	return drmIoctl(drm_fd, DRM_IOWR(0xCF, request), &request);
}

int timeline_open_device(const char *path)
{
	const int drm_fd = open(path, O_RDWR | O_CLOEXEC);

	/* Only with both the ioctl and timelines does the kernel get as far as the handle. */
	if (drm_fd < 0 || (watch_point(drm_fd, 0, 0, -1) < 0 && errno == ENOENT))
		return drm_fd;
	close(drm_fd);
	return -1;
}

dxs_result timeline_init(struct timeline *timeline, const struct dxs_wayland *wayland)
{
	dxs_result result;
	int fd;

	*timeline = (struct timeline){ .drm_fd = wayland->drm_fd };
	if (drmSyncobjCreate(timeline->drm_fd, 0, &timeline->handle) < 0 ||
	    drmSyncobjHandleToFD(timeline->drm_fd, timeline->handle, &fd) < 0) {
		result = system_failed("create a syncobj timeline");
	} else {
		timeline->proxy =
			wp_linux_drm_syncobj_manager_v1_import_timeline(wayland->syncobj, fd);
		result = timeline->proxy ? DXS_OK : no_memory();
		close(fd);
	}
	if (result != DXS_OK)
		timeline_finish(timeline);
	return result;
}

void timeline_finish(struct timeline *timeline)
{
	if (timeline->proxy)
		wp_linux_drm_syncobj_timeline_v1_destroy(timeline->proxy);
	if (timeline->handle)
		drmSyncobjDestroy(timeline->drm_fd, timeline->handle);
	*timeline = (struct timeline){ .proxy = NULL };
}

/* A sync_file enters and leaves a timeline through a binary syncobj. */
static dxs_result import_fence(const struct timeline *timeline, uint64_t point, int sync_file)
{
	const int drm_fd = timeline->drm_fd;
	dxs_result result = DXS_OK;
	uint32_t binary = 0;

	if (drmSyncobjCreate(drm_fd, sync_file < 0 ? DRM_SYNCOBJ_CREATE_SIGNALED : 0, &binary) <
		    0 ||
	    (sync_file >= 0 && drmSyncobjImportSyncFile(drm_fd, binary, sync_file) < 0) ||
	    drmSyncobjTransfer(drm_fd, timeline->handle, point, binary, 0, 0) < 0)
		result = system_failed("put a fence on an acquire point");
	if (binary)
		drmSyncobjDestroy(drm_fd, binary);
	return result;
}

static dxs_result export_fence(const struct timeline *timeline, uint64_t point, int *sync_file)
{
	const int drm_fd = timeline->drm_fd;
	dxs_result result = DXS_OK;
	uint32_t binary = 0;

	if (drmSyncobjCreate(drm_fd, 0, &binary) < 0 ||
	    drmSyncobjTransfer(drm_fd, binary, 0, timeline->handle, point, 0) < 0 ||
	    drmSyncobjExportSyncFile(drm_fd, binary, sync_file) < 0)
		result = system_failed("take the fence of a release point");
	if (binary)
		drmSyncobjDestroy(drm_fd, binary);
	return result;
}

dxs_result timeline_advance(struct timeline *timeline, int sync_file, int event_fd)
{
	timeline->release_point += 2;
	if (watch_point(timeline->drm_fd, timeline->handle, timeline->release_point, event_fd) < 0)
		return system_failed("watch a release point");
	return import_fence(timeline, timeline->release_point - 1, sync_file);
}

void timeline_send_points(const struct timeline *timeline,
			  struct wp_linux_drm_syncobj_surface_v1 *surface)
{
	const uint64_t release = timeline->release_point, acquire = release - 1;

	wp_linux_drm_syncobj_surface_v1_set_acquire_point(surface, timeline->proxy, acquire >> 32,
							  (uint32_t)acquire);
	wp_linux_drm_syncobj_surface_v1_set_release_point(surface, timeline->proxy, release >> 32,
							  (uint32_t)release);
}

static bool poll_release_point(const struct timeline *timeline, unsigned int wait_flags)
{
	uint32_t handle = timeline->handle;
	uint64_t point = timeline->release_point;

	return drmSyncobjTimelineWait(timeline->drm_fd, &handle, &point, 1, 0, wait_flags, NULL) ==
	       0;
}

dxs_result timeline_get_release(const struct timeline *timeline, int *sync_file)
{
	*sync_file = -1;
	if (!poll_release_point(timeline, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE))
		return DXS_FALSE;
	if (poll_release_point(timeline, DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT))
		return DXS_OK;
	return export_fence(timeline, timeline->release_point, sync_file);
}
