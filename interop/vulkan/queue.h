/* SPDX-License-Identifier: MIT */
/* The caller's queue: submitting to it, and sync files for its work. */
#pragma once

#include "interop/vulkan/context.h"

/* Under the queue's lock. */
dxs_result queue_submit(struct dxs_vulkan *vk, const VkSubmitInfo *info, VkFence fence);
/* VK_TIMEOUT if the fences are not all signalled in time. */
VkResult queue_wait(const struct dxs_vulkan *vk, uint32_t count, const VkFence *fences,
		    uint32_t timeout_ms);
/* Waits for what dxs_vulkan_export_sync_file() has submitted, and frees it. */
void queue_finish(struct dxs_vulkan *vk);

/* These two leave their output alone after a failure. */
dxs_result make_fence(const struct dxs_vulkan *vk, VkFence *fence);
dxs_result make_semaphore(const struct dxs_vulkan *vk, bool exportable, VkSemaphore *semaphore);
/* False if the caller has to wait instead. Otherwise -1 means that the work is done. */
bool export_semaphore(const struct dxs_vulkan *vk, VkSemaphore semaphore, int *sync_file);
