/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/queue.h"

#include <fcntl.h>
#include <stdlib.h>

/* An empty submission. Vulkan needs its semaphore to exist until the queue has reached it. */
struct marker {
	struct marker *next;
	VkFence fence;
	VkSemaphore semaphore;
};

dxs_result queue_submit(struct dxs_vulkan *vk, const VkSubmitInfo *info, VkFence fence)
{
	vk->lock_queue(vk->queue_data);
	VkResult status = vk->QueueSubmit(vk->queue, 1, info, fence);
	vk->unlock_queue(vk->queue_data);
	return check_status(vk, "vkQueueSubmit", status);
}

VkResult queue_wait(const struct dxs_vulkan *vk, uint32_t count, const VkFence *fences,
		    uint32_t timeout_ms)
{
	return vk->WaitForFences(vk->device, count, fences, VK_TRUE,
				 timeout_ms == DXS_INFINITE ? UINT64_MAX
							    : timeout_ms * UINT64_C(1000000));
}

dxs_result make_fence(const struct dxs_vulkan *vk, VkFence *fence)
{
	const VkFenceCreateInfo info = { .sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO };
	VkFence made;

	dxs_result result = CALL(vk, CreateFence, vk->device, &info, NULL, &made);
	if (result == DXS_OK)
		*fence = made;
	return result;
}

dxs_result make_semaphore(const struct dxs_vulkan *vk, bool exportable, VkSemaphore *semaphore)
{
	const VkExportSemaphoreCreateInfo export = {
		.sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
		.handleTypes = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
	};
	const VkSemaphoreCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
		.pNext = exportable ? &export : NULL,
	};
	VkSemaphore made;

	dxs_result result = CALL(vk, CreateSemaphore, vk->device, &info, NULL, &made);
	if (result == DXS_OK)
		*semaphore = made;
	return result;
}

bool export_semaphore(const struct dxs_vulkan *vk, VkSemaphore semaphore, int *sync_file)
{
	const VkSemaphoreGetFdInfoKHR info = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
		.semaphore = semaphore,
		.handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
	};

	if (vk->GetSemaphoreFdKHR(vk->device, &info, sync_file) != VK_SUCCESS) {
		*sync_file = -1;
		return false;
	}
	if (*sync_file >= 0) /* Vulkan does not promise this */
		fcntl(*sync_file, F_SETFD, FD_CLOEXEC);
	return true;
}

static void marker_destroy(const struct dxs_vulkan *vk, struct marker *marker)
{
	vk->DestroyFence(vk->device, marker->fence, NULL);
	vk->DestroySemaphore(vk->device, marker->semaphore, NULL);
	free(marker);
}

/* Frees the markers that the queue reaches in time. The oldest come first. */
static void collect_markers(struct dxs_vulkan *vk, uint32_t timeout_ms)
{
	while (vk->markers) {
		struct marker *oldest = vk->markers;
		VkResult status = queue_wait(vk, 1, &oldest->fence, timeout_ms);

		if (status != VK_SUCCESS && status != VK_ERROR_DEVICE_LOST)
			return;
		vk->markers = oldest->next;
		marker_destroy(vk, oldest);
	}
}

static void keep_marker(struct dxs_vulkan *vk, struct marker *marker)
{
	struct marker **end = &vk->markers;

	pthread_mutex_lock(&vk->marker_lock);
	while (*end)
		end = &(*end)->next;
	*end = marker;
	collect_markers(vk, 0);
	pthread_mutex_unlock(&vk->marker_lock);
}

void queue_finish(struct dxs_vulkan *vk)
{
	collect_markers(vk, vk->timeout_ms);
	if (vk->markers)
		report_vulkan(vk->name, "leaking busy semaphores, because vkWaitForFences",
			      VK_TIMEOUT);
	while (vk->markers) {
		struct marker *busy = vk->markers;

		vk->markers = busy->next;
		free(busy);
	}
}

static dxs_result submit_marker(struct dxs_vulkan *vk, struct marker *marker)
{
	const bool exportable = vk->features & DXS_VULKAN_FEATURE_SYNC_FD;
	const VkSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.signalSemaphoreCount = exportable,
		.pSignalSemaphores = &marker->semaphore,
	};

	dxs_result result = make_fence(vk, &marker->fence);
	if (result == DXS_OK && exportable)
		result = make_semaphore(vk, true, &marker->semaphore);
	return result == DXS_OK ? queue_submit(vk, &info, marker->fence) : result;
}

dxs_result dxs_vulkan_export_sync_file(struct dxs_vulkan *vulkan, int *sync_file)
{
	if (sync_file)
		*sync_file = -1;
	if (!vulkan || !sync_file)
		return report_null();

	struct marker *marker = calloc(1, sizeof(*marker));
	if (!marker)
		return report_no_memory();
	dxs_result result = submit_marker(vulkan, marker);
	if (result != DXS_OK) {
		marker_destroy(vulkan, marker);
		return result;
	}
	if (!marker->semaphore || !export_semaphore(vulkan, marker->semaphore, sync_file))
		result = check_status(vulkan, "vkWaitForFences",
				      queue_wait(vulkan, 1, &marker->fence, vulkan->timeout_ms));
	keep_marker(vulkan, marker);
	return result;
}
