/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/event.h"
#include "interop/direct3d/report.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <sys/eventfd.h>
#include <sys/vfs.h>

dxs_result d3d_event_duplicate(void *event, int *duplicate)
{
	const int fd = (uintptr_t)event <= INT_MAX ? (int)(uintptr_t)event : -1;
	struct statfs where;

	/* Adding 0 tells an eventfd from other anonymous files. A real file is never written. */
	if (fstatfs(fd, &where) < 0 || where.f_type != ANON_INODE_FS_MAGIC ||
	    eventfd_write(fd, 0) < 0)
		return refuse(DXS_E_INVALIDARG,
			      "the event %p is not an eventfd: pass (HANDLE)(intptr_t)fd", event);
	*duplicate = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return *duplicate < 0 ? system_failure("duplicating the event", errno) : DXS_OK;
}

void d3d_event_set(int duplicate)
{
	eventfd_write(duplicate, 1);
}
