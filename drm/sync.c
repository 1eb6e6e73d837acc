/* SPDX-License-Identifier: MIT */
#include "drm/sync.h"
#include "util/clock.h"
#include "util/report.h"

#include <errno.h>
#include <linux/dma-buf.h>
#include <linux/sync_file.h>
#include <poll.h>
#include <xf86drm.h>

/* Linux 6.0's interface, spelt out so that older headers will do. */
struct fence_transfer {
	uint32_t flags;
	int32_t fd;
};
#define EXPORT_SYNC_FILE _IOWR(DMA_BUF_BASE, 2, struct fence_transfer)
#define IMPORT_SYNC_FILE _IOW(DMA_BUF_BASE, 3, struct fence_transfer)

static dxs_result not_a_sync_file(int fd)
{
	return fail(DXS_E_INVALIDARG, "descriptor %d is not a sync_file", fd);
}

dxs_result sync_file_status(int sync_file, enum sync_status *status)
{
	struct sync_file_info info = { .num_fences = 0 };

	if (drmIoctl(sync_file, SYNC_IOC_FILE_INFO, &info) < 0)
		return not_a_sync_file(sync_file);
	*status = info.status < 0 ? SYNC_FAILED : info.status ? SYNC_SIGNALLED : SYNC_PENDING;
	return DXS_OK;
}

dxs_result dmabuf_add_fence(int dmabuf, int sync_file, bool write)
{
	struct fence_transfer request = { write ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ, sync_file };

	if (drmIoctl(dmabuf, IMPORT_SYNC_FILE, &request) == 0)
		return DXS_OK;
	if (errno == ENOTTY)
		return CANNOT_CARRY_FENCE;
	return errno == EINVAL ? not_a_sync_file(sync_file)
			       : fail_errno("DMA_BUF_IOCTL_IMPORT_SYNC_FILE");
}

dxs_result dmabuf_export_fence(int dmabuf, bool write, int *sync_file)
{
	struct fence_transfer request = { write ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ, -1 };

	if (drmIoctl(dmabuf, EXPORT_SYNC_FILE, &request) < 0)
		return errno == ENOTTY ? CANNOT_CARRY_FENCE
				       : fail_errno("DMA_BUF_IOCTL_EXPORT_SYNC_FILE");
	*sync_file = request.fd;
	return DXS_OK;
}

dxs_result dmabuf_get_fence(int dmabuf, int *sync_file)
{
	const dxs_result result = dmabuf_export_fence(dmabuf, true, sync_file);

	if (result == CANNOT_CARRY_FENCE)
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "DMA_BUF_IOCTL_EXPORT_SYNC_FILE needs Linux 6.0");
	return result;
}

bool dmabuf_wait(int dmabuf, bool write, uint64_t deadline)
{
	return poll_until(dmabuf, write ? POLLOUT : POLLIN, deadline);
}

static dxs_result cpu_access(int dmabuf, bool write, uint64_t edge)
{
	struct dma_buf_sync request = { edge | (write ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ) };

	if (drmIoctl(dmabuf, DMA_BUF_IOCTL_SYNC, &request) < 0)
		return fail_errno("DMA_BUF_IOCTL_SYNC");
	return DXS_OK;
}

dxs_result dmabuf_begin_cpu(int dmabuf, bool write)
{
	return cpu_access(dmabuf, write, DMA_BUF_SYNC_START);
}

dxs_result dmabuf_end_cpu(int dmabuf, bool write)
{
	return cpu_access(dmabuf, write, DMA_BUF_SYNC_END);
}
