/* SPDX-License-Identifier: MIT */
#include "interop/common/gpu-node.h"

#include <stdio.h>
#include <xf86drm.h>

bool gpu_node_path(uint64_t device, char path[GPU_NODE_PATH_SIZE])
{
	drmDevice *gpu;

	if (!device || drmGetDeviceFromDevId(device, 0, &gpu) != 0)
		return false;
	const bool renders = gpu->available_nodes & 1 << DRM_NODE_RENDER;

	snprintf(path, GPU_NODE_PATH_SIZE, "%s",
		 gpu->nodes[renders ? DRM_NODE_RENDER : DRM_NODE_PRIMARY]);
	drmFreeDevice(&gpu);
	return true;
}

bool are_different_gpus(uint64_t first_id, uint64_t second_id)
{
	drmDevice *first = NULL, *second = NULL;
	const bool different = first_id && second_id && first_id != second_id &&
			       drmGetDeviceFromDevId(first_id, 0, &first) == 0 &&
			       drmGetDeviceFromDevId(second_id, 0, &second) == 0 &&
			       !drmDevicesEqual(first, second);

	drmFreeDevice(&first);
	drmFreeDevice(&second);
	return different;
}
