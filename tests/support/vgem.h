/* SPDX-License-Identifier: MIT */
/* Real dma-fences that stay unsignalled until the test says so. vgem gives up after 10 s. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct vgem_fence {
	int sync_file;
	int drm_fd;
	uint32_t id;
};

/* vgem's primary node, or NULL. */
const char *vgem_node(void);

struct vgem_fence vgem_fence_create(void);
/* Also closes the fence's descriptors. */
void vgem_fence_signal(struct vgem_fence *fence);

bool sync_file_is_signalled(int sync_file);

#ifdef __cplusplus
}
#endif
