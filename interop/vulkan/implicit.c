/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/implicit.h"
#include "interop/common/deadline.h"

#include <errno.h>
#include <linux/dma-buf.h>
#include <linux/sync_file.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Linux 6.0's requests, which older headers lack. */
struct fence_request {
	uint32_t flags;
	int32_t fd;
};
#define EXPORT_SYNC_FILE _IOWR(DMA_BUF_BASE, 2, struct fence_request)
#define IMPORT_SYNC_FILE _IOW(DMA_BUF_BASE, 3, struct fence_request)

dxs_result wait_for_last_user(int fd, short events, int64_t deadline)
{
	if (await_events(fd, events, deadline))
		return DXS_OK;
	return dxs_report(DXS_FAULT_PEER, DXS_WAIT_TIMEOUT,
			  "the image's last user did not finish in time");
}

/* Closes one, and replaces *all, which may be -1, by a fence for both. */
static dxs_result merge(const struct dxs_vulkan *vk, int *all, int one)
{
	struct sync_merge_data request = { .fd2 = one };
	dxs_result result = DXS_OK;

	if (*all < 0) {
		*all = one;
		return DXS_OK;
	}
	if (ioctl(*all, SYNC_IOC_MERGE, &request) < 0) {
		result = report_errno(vk->name, "SYNC_IOC_MERGE");
	} else {
		close(*all);
		*all = request.fence;
	}
	close(one);
	return result;
}

dxs_result implicit_get_fence(const struct dxs_vulkan_image *image, int64_t deadline,
			      int *sync_file)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	*sync_file = -1;
	if (!image->is_dmabuf)
		return DXS_OK;
	dxs_result result = dxs_resource_export(image->resource, DXS_ACCESS_READ, &planes);
	for (uint32_t i = 0; result == DXS_OK && i < planes.count; i++) {
		struct fence_request request = { image_sync_flags(image), -1 };

		if (ioctl(planes.fd[i], EXPORT_SYNC_FILE, &request) == 0)
			result = merge(image->vk, sync_file, request.fd);
		else if (errno == ENOTTY)
			result = wait_for_last_user(planes.fd[i], image->writes ? POLLOUT : POLLIN,
						    deadline);
		else
			result = report_errno(image->vk->name, "DMA_BUF_IOCTL_EXPORT_SYNC_FILE");
	}
	dxs_planes_close(&planes);
	if (result != DXS_OK && *sync_file >= 0) {
		close(*sync_file);
		*sync_file = -1;
	}
	return result;
}

bool implicit_add_fence(const struct dxs_vulkan_image *image, int sync_file)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct fence_request request = { image_sync_flags(image), sync_file };

	bool added = dxs_resource_export(image->resource, DXS_ACCESS_READ, &planes) == DXS_OK;
	for (uint32_t i = 0; added && i < planes.count; i++)
		added = ioctl(planes.fd[i], IMPORT_SYNC_FILE, &request) == 0;
	dxs_planes_close(&planes);
	return added;
}
