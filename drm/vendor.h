/* SPDX-License-Identifier: MIT */
/* The two things that only a vendor's own ioctls can do. */
#pragma once

#include "drm/node.h"

/* A writable dma-buf in system memory, as Mesa places a shared linear buffer on nouveau. */
dxs_result nouveau_create_linear(const struct drm_node *node, uint64_t size, int *dmabuf);

/*
 * How many resets have lost the GPU's memory. After one, amdgpu refuses the work of every older
 * context. 0 for any other driver.
 */
uint32_t amdgpu_count_losses(const struct drm_node *node);
