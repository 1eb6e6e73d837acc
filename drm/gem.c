/* SPDX-License-Identifier: MIT */
#include "drm/gem.h"
#include "util/fd.h"
#include "util/report.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <xf86drm.h>

dxs_result gem_export(int drm_fd, uint32_t handle, int *dmabuf)
{
	if (drmPrimeHandleToFD(drm_fd, handle, DRM_CLOEXEC | DRM_RDWR, dmabuf) < 0)
		return fail_errno("DRM_IOCTL_PRIME_HANDLE_TO_FD");
	return DXS_OK;
}

dxs_result gem_import(int drm_fd, int dmabuf, uint32_t *handle)
{
	if (drmPrimeFDToHandle(drm_fd, dmabuf, handle) < 0)
		return fail_errno("DRM_IOCTL_PRIME_FD_TO_HANDLE");
	return DXS_OK;
}

bool gem_is_handle_of(int drm_fd, uint32_t handle, int dmabuf)
{
	AUTO_CLOSE int exported = -1;
	struct stat found, wanted;

	return drmPrimeHandleToFD(drm_fd, handle, DRM_CLOEXEC | DRM_RDWR, &exported) == 0 &&
	       fstat(exported, &found) == 0 && fstat(dmabuf, &wanted) == 0 &&
	       found.st_ino == wanted.st_ino;
}

void gem_close(int drm_fd, uint32_t *handles, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		const uint32_t handle = handles[i];

		if (!handle)
			continue;
		drmCloseBufferHandle(drm_fd, handle);
		for (unsigned j = i; j < count; j++) {
			if (handles[j] == handle)
				handles[j] = 0;
		}
	}
}
