/* SPDX-License-Identifier: MIT */
#include "tests/support/vgem.h"

#include <check.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/dma-buf.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>

/* vgem's interface, which libdrm does not ship. */
struct attach_request {
	uint32_t handle, flags, fence, padding;
};
struct signal_request {
	uint32_t fence, flags;
};
#define VGEM_FENCE_WRITE 1
#define VGEM_FENCE_ATTACH DRM_IOWR(DRM_COMMAND_BASE + 1, struct attach_request)
#define VGEM_FENCE_SIGNAL DRM_IOW(DRM_COMMAND_BASE + 2, struct signal_request)

const char *vgem_node(void)
{
	static char path[64];
	glob_t found;

	if (!path[0] && glob("/sys/devices/*/vgem/drm/card*", 0, NULL, &found) == 0) {
		snprintf(path, sizeof(path), "/dev/dri/%s", basename(found.gl_pathv[0]));
		globfree(&found);
	}
	return path[0] ? path : NULL;
}

struct vgem_fence vgem_fence_create(void)
{
	struct drm_mode_create_dumb buffer = { .width = 16, .height = 16, .bpp = 32 };
	struct dma_buf_export_sync_file exported = { .flags = DMA_BUF_SYNC_READ };
	const char *node = vgem_node();
	int dmabuf;

	ck_assert_ptr_nonnull(node);
	int fd = open(node, O_RDWR | O_CLOEXEC);
	ck_assert_int_eq(drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &buffer), 0);
	struct attach_request attach = { .handle = buffer.handle, .flags = VGEM_FENCE_WRITE };
	ck_assert_int_eq(drmIoctl(fd, VGEM_FENCE_ATTACH, &attach), 0);
	ck_assert_int_eq(drmPrimeHandleToFD(fd, buffer.handle, DRM_CLOEXEC, &dmabuf), 0);
	ck_assert_int_eq(drmIoctl(dmabuf, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &exported), 0);
	close(dmabuf);
	ck_assert(!sync_file_is_signalled(exported.fd));
	return (struct vgem_fence){ exported.fd, fd, attach.fence };
}

void vgem_fence_signal(struct vgem_fence *fence)
{
	struct signal_request request = { .fence = fence->id };

	/* Fails with ETIMEDOUT if vgem gave up, when the test would have proved nothing. */
	ck_assert_int_eq(drmIoctl(fence->drm_fd, VGEM_FENCE_SIGNAL, &request), 0);
	close(fence->sync_file);
	close(fence->drm_fd);
}

bool sync_file_is_signalled(int sync_file)
{
	struct pollfd ready = { .fd = sync_file, .events = POLLIN };

	ck_assert_int_ge(poll(&ready, 1, 0), 0);
	ck_assert(!(ready.revents & POLLNVAL));
	return ready.revents & POLLIN;
}
