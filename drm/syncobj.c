/* SPDX-License-Identifier: MIT */
#include "drm/syncobj.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <linux/sync_file.h>
#include <sys/eventfd.h>
#include <xf86drm.h>

/* Linux 6.6's interface, spelt out so that older headers will do. */
struct eventfd_request {
	uint32_t handle;
	uint32_t flags;
	uint64_t point;
	int32_t fd;
	uint32_t padding;
};
#define SYNCOBJ_EVENTFD DRM_IOWR(0xCF, struct eventfd_request)

static bool has_timelines(int drm_fd)
{
	uint64_t timelines = 0;

	return drm_fd >= 0 && drmGetCap(drm_fd, DRM_CAP_SYNCOBJ_TIMELINE, &timelines) == 0 &&
	       timelines;
}

int timeline_create(int drm_fd)
{
	uint32_t handle;
	int fd;

	if (!has_timelines(drm_fd) || drmSyncobjCreate(drm_fd, 0, &handle) < 0)
		return -1;
	if (drmSyncobjHandleToFD(drm_fd, handle, &fd) < 0)
		fd = -1;
	drmSyncobjDestroy(drm_fd, handle);
	return fd;
}

dxs_result timeline_point_init(struct timeline_point *point, int drm_fd, int syncobj_fd,
			       uint64_t value)
{
	*point = (struct timeline_point){ .drm_fd = drm_fd, .value = value };
	if (!has_timelines(drm_fd))
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "the fence's device has no driver with timeline syncobjs");
	if (drmSyncobjFDToHandle(drm_fd, syncobj_fd, &point->handle) == 0)
		return DXS_OK;
	if (errno == EINVAL)
		return fail(DXS_E_INVALIDARG, "descriptor %d is not a syncobj", syncobj_fd);
	return fail_errno("DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE");
}

void timeline_point_finish(struct timeline_point *point)
{
	if (point->handle)
		drmSyncobjDestroy(point->drm_fd, point->handle);
	point->handle = 0;
}

dxs_result timeline_point_signal(const struct timeline_point *point)
{
	uint64_t value = point->value;

	if (drmSyncobjTimelineSignal(point->drm_fd, &point->handle, &value, 1) < 0)
		return fail_errno("DRM_IOCTL_SYNCOBJ_TIMELINE_SIGNAL");
	return DXS_OK;
}

dxs_result timeline_point_set_fence(const struct timeline_point *point, int sync_file)
{
	dxs_result result = DXS_OK;
	uint32_t binary;

	/* Only a binary syncobj can import a sync_file. */
	if (drmSyncobjCreate(point->drm_fd, 0, &binary) < 0)
		return fail_errno("DRM_IOCTL_SYNCOBJ_CREATE");
	if (drmSyncobjImportSyncFile(point->drm_fd, binary, sync_file) < 0)
		result = fail_errno("DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE");
	else if (drmSyncobjTransfer(point->drm_fd, point->handle, point->value, binary, 0, 0) < 0)
		result = fail_errno("DRM_IOCTL_SYNCOBJ_TRANSFER");
	drmSyncobjDestroy(point->drm_fd, binary);
	return result;
}

dxs_result timeline_point_get_fence(const struct timeline_point *point, int *sync_file)
{
	dxs_result result = DXS_OK;
	uint32_t binary;

	/* Only a binary syncobj can be exported as a sync_file. */
	if (drmSyncobjCreate(point->drm_fd, 0, &binary) < 0)
		return fail_errno("DRM_IOCTL_SYNCOBJ_CREATE");
	if (drmSyncobjTransfer(point->drm_fd, binary, 0, point->handle, point->value, 0) < 0)
		result = errno == EINVAL ? ABSENT : fail_errno("DRM_IOCTL_SYNCOBJ_TRANSFER");
	else if (drmSyncobjExportSyncFile(point->drm_fd, binary, sync_file) < 0)
		result = fail_errno("DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD");
	drmSyncobjDestroy(point->drm_fd, binary);
	return result;
}

dxs_result timeline_point_watch(const struct timeline_point *point, int *event_fd)
{
	AUTO_CLOSE int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	struct eventfd_request request = {
		.handle = point->handle,
		.point = point->value,
		.fd = fd,
	};

	if (fd < 0)
		return fail_errno("eventfd");
	if (drmIoctl(point->drm_fd, SYNCOBJ_EVENTFD, &request) == 0) {
		*event_fd = fd_take(&fd);
		return DXS_OK;
	}
	if (errno == EINVAL)
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "waiting for a point that is not yet submitted needs Linux 6.6");
	return fail_errno("DRM_IOCTL_SYNCOBJ_EVENTFD");
}

dxs_result timeline_fence_status(int sync_file, enum sync_status *status)
{
	/* A signalled point has let go of the earlier ones, so only its own fences are left. */
	struct sync_fence_info fences[16] = { 0 };
	struct sync_file_info info = { .num_fences = ARRAY_SIZE(fences),
				       .sync_fence_info = (uintptr_t)fences };

	TRY(sync_file_status(sync_file, status));
	if (*status != SYNC_SIGNALLED || drmIoctl(sync_file, SYNC_IOC_FILE_INFO, &info) < 0)
		return DXS_OK;
	for (uint32_t i = 0; i < info.num_fences; i++) {
		if (fences[i].status < 0)
			*status = SYNC_FAILED;
	}
	return DXS_OK;
}
