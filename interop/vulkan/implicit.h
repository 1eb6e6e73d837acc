/* SPDX-License-Identifier: MIT */
/* Implicit synchronisation: the fences that the kernel keeps on a resource's dma-bufs. */
#pragma once

#include "interop/vulkan/image.h"

/*
 * What the image's next turn has to wait for, or -1. A kernel before 6.0 cannot give that, and the
 * call then waits until the deadline instead.
 */
dxs_result implicit_get_fence(const struct dxs_vulkan_image *image, int64_t deadline,
			      int *sync_file);
/* False if the buffers cannot take the fence. */
bool implicit_add_fence(const struct dxs_vulkan_image *image, int sync_file);

/* Waits until a sync file or a dma-buf has those poll events. Gives DXS_WAIT_TIMEOUT. */
dxs_result wait_for_last_user(int fd, short events, int64_t deadline);
