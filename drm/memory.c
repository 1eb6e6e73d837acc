/* SPDX-License-Identifier: MIT */
#include "drm/memory.h"
#include "drm/gem.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <linux/udmabuf.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>
#include <xf86drm.h>

static uint64_t whole_pages(uint64_t size)
{
	return round_up(size, sysconf(_SC_PAGESIZE));
}

dxs_result memory_create_memfd(const char *label, uint64_t size, int *fd)
{
	AUTO_CLOSE int memfd = memfd_create(label, MFD_CLOEXEC | MFD_ALLOW_SEALING);

	if (memfd < 0)
		return fail_errno("memfd_create");
	TRY(check_file_size(whole_pages(size)));
	if (ftruncate(memfd, whole_pages(size)) < 0)
		return fail_errno("ftruncate of a memfd");
	if (fcntl(memfd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) < 0)
		return fail_errno("F_ADD_SEALS");
	*fd = fd_take(&memfd);
	return DXS_OK;
}

dxs_result memory_create_udmabuf(uint64_t size, int *fd)
{
	AUTO_CLOSE int device = open("/dev/udmabuf", O_RDWR | O_CLOEXEC);
	AUTO_CLOSE int memfd = -1;

	if (device < 0)
		return fail_errno("open /dev/udmabuf");
	TRY(memory_create_memfd("dxshare-udmabuf", size, &memfd));

	struct udmabuf_create request = {
		.memfd = memfd,
		.flags = UDMABUF_FLAGS_CLOEXEC,
		.size = whole_pages(size),
	};
	*fd = drmIoctl(device, UDMABUF_CREATE, &request);
	/* The size is all that can be wrong with this request. */
	if (*fd < 0 && errno == EINVAL)
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "UDMABUF_CREATE refused %llu bytes: raise the limit in "
				   "/sys/module/udmabuf/parameters/size_limit_mb",
				   (unsigned long long)request.size);
	if (*fd < 0)
		return fail_errno("UDMABUF_CREATE of %llu bytes", (unsigned long long)request.size);
	return DXS_OK;
}

dxs_result memory_create_dumb(int drm_fd, uint32_t stride, uint32_t rows, int *fd)
{
	/* Only the bytes matter, and 32 bits a pixel is the one depth that every driver takes. */
	struct drm_mode_create_dumb request = { .width = stride / 4, .height = rows, .bpp = 32 };

	if (drmIoctl(drm_fd, DRM_IOCTL_MODE_CREATE_DUMB, &request) < 0)
		return fail_errno("DRM_IOCTL_MODE_CREATE_DUMB");
	const dxs_result result = gem_export(drm_fd, request.handle, fd);
	drmCloseBufferHandle(drm_fd, request.handle);
	return result;
}

dxs_result memory_inspect(int fd, enum dxs_fault fault, struct memory_info *info)
{
	/* Seals first: only once shrinking is sealed does the size mean anything. */
	const int seals = fcntl(fd, F_GET_SEALS);
	struct statfs fs;
	struct stat st;

	if (fstatfs(fd, &fs) < 0 || fstat(fd, &st) < 0)
		return fail_errno("fstat of descriptor %d", fd);
	*info = (struct memory_info){
		.is_dmabuf = fs.f_type == DMA_BUF_MAGIC,
		.size = st.st_size,
		.owner = st.st_uid,
		.inode = st.st_ino,
	};
	/* Not hugetlbfs, where a hole punched by a peer may find no page to fill it. */
	if (info->is_dmabuf || (fs.f_type == TMPFS_MAGIC && seals >= 0 && (seals & F_SEAL_SHRINK)))
		return DXS_OK;
	return fail_as(fault, DXS_E_INVALIDARG,
		       "a descriptor is neither a dma-buf nor a memfd sealed against shrinking");
}
