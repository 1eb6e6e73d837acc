/* SPDX-License-Identifier: MIT */
#include "util/fd.h"
#include "util/process.h"

#include <dxshare/dmabuf.h>

void dxs_planes_close(struct dxs_planes *planes)
{
	NOT_CANCELLABLE;
	while (planes && planes->count && planes->count <= DXS_MAX_PLANES)
		fd_close(&planes->fd[--planes->count]);
}
