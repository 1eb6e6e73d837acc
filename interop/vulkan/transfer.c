/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/transfer.h"
#include "interop/vulkan/queue.h"

#include <fcntl.h>
#include <unistd.h>

#define ANY_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)

static dxs_result init_one(const struct transfers *transfers, struct transfer *transfer)
{
	const struct dxs_vulkan *vk = transfers->vk;
	const VkCommandBufferAllocateInfo commands_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandPool = transfers->pool,
		.commandBufferCount = 1,
	};

	dxs_result result =
		CALL(vk, AllocateCommandBuffers, vk->device, &commands_info, &transfer->commands);
	return result == DXS_OK ? make_fence(vk, &transfer->fence) : result;
}

dxs_result transfers_init(struct transfers *transfers, struct dxs_vulkan *vk)
{
	const VkCommandPoolCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
		.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
		.queueFamilyIndex = vk->queue_family,
	};
	VkCommandPool pool;

	*transfers = (struct transfers){ .vk = vk };
	dxs_result result = CALL(vk, CreateCommandPool, vk->device, &info, NULL, &pool);
	if (result == DXS_OK)
		transfers->pool = pool;
	for (int i = 0; result == DXS_OK && i < TRIPS_IN_FLIGHT; i++) {
		result = init_one(transfers, &transfers->trips[i].in);
		if (result == DXS_OK)
			result = init_one(transfers, &transfers->trips[i].out);
	}
	return result;
}

static VkResult wait_for(const struct dxs_vulkan *vk, const struct trip *trips, int trip_count,
			 uint32_t timeout_ms)
{
	VkFence fences[2 * TRIPS_IN_FLIGHT];
	uint32_t count = 0;

	for (int i = 0; i < trip_count; i++) {
		if (trips[i].in.pending)
			fences[count++] = trips[i].in.fence;
		if (trips[i].out.pending)
			fences[count++] = trips[i].out.fence;
	}
	return count ? queue_wait(vk, count, fences, timeout_ms) : VK_SUCCESS;
}

static void finish_one(const struct dxs_vulkan *vk, const struct transfer *transfer)
{
	vk->DestroyFence(vk->device, transfer->fence, NULL);
	vk->DestroySemaphore(vk->device, transfer->semaphore, NULL);
}

bool transfers_finish(struct transfers *transfers)
{
	const struct dxs_vulkan *vk = transfers->vk;
	VkResult status = wait_for(vk, transfers->trips, TRIPS_IN_FLIGHT, vk->timeout_ms);

	if (status != VK_SUCCESS && status != VK_ERROR_DEVICE_LOST) {
		report_vulkan(vk->name, "leaking a busy image, because vkWaitForFences", status);
		return false;
	}
	for (int i = 0; i < TRIPS_IN_FLIGHT; i++) {
		finish_one(vk, &transfers->trips[i].in);
		finish_one(vk, &transfers->trips[i].out);
	}
	vk->DestroyCommandPool(vk->device, transfers->pool, NULL);
	return true;
}

static void drop_semaphore(const struct dxs_vulkan *vk, struct transfer *transfer)
{
	vk->DestroySemaphore(vk->device, transfer->semaphore, NULL);
	transfer->semaphore = VK_NULL_HANDLE;
}

static dxs_result recycle(const struct dxs_vulkan *vk, struct transfer *transfer)
{
	if (!transfer->pending)
		return DXS_OK;
	dxs_result result = CALL(vk, ResetFences, vk->device, 1, &transfer->fence);
	if (result == DXS_OK) {
		transfer->pending = false;
		drop_semaphore(vk, transfer);
	}
	return result;
}

dxs_result transfers_reserve(struct transfers *transfers, uint32_t timeout_ms)
{
	const struct dxs_vulkan *vk = transfers->vk;
	unsigned next = transfers->current;

	/* A reservation that was never used stands. */
	if (transfers->trips[next].out.pending)
		next = (next + 1) % TRIPS_IN_FLIGHT;
	struct trip *trip = &transfers->trips[next];

	VkResult status = wait_for(vk, trip, 1, timeout_ms);
	if (status == VK_TIMEOUT)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_WAIT_TIMEOUT,
				  "%s is %d acquires behind with an image", vk->name,
				  TRIPS_IN_FLIGHT);
	dxs_result result = check_status(vk, "vkWaitForFences", status);
	if (result == DXS_OK)
		result = recycle(vk, &trip->in);
	if (result == DXS_OK)
		result = recycle(vk, &trip->out);
	if (result == DXS_OK)
		transfers->current = next;
	return result;
}

static VkImageMemoryBarrier barrier(VkImage image, VkImageLayout old_layout,
				    VkImageLayout new_layout, uint32_t from, uint32_t to)
{
	return (VkImageMemoryBarrier){
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = ANY_ACCESS,
		.oldLayout = old_layout,
		.newLayout = new_layout,
		.srcQueueFamilyIndex = from,
		.dstQueueFamilyIndex = to,
		.image = image,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
}

/*
 * Both halves of an ownership transfer must name the same layouts, and neither side knows what the
 * other uses. So ownership moves from GENERAL to GENERAL, and a layout changes in its own barrier.
 */
static dxs_result record(const struct dxs_vulkan *vk, VkCommandBuffer commands, VkImage image,
			 VkImageLayout layout, bool inward)
{
	const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
	const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
	const uint32_t local = VK_QUEUE_FAMILY_IGNORED;
	const VkCommandBufferBeginInfo begin = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
		.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
	};
	const VkMemoryBarrier to_host = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT,
	};
	VkImageMemoryBarrier steps[2];
	int count = 0;

	if (inward)
		steps[count++] =
			barrier(image, general, general, vk->outside_family, vk->queue_family);
	if (layout != general)
		steps[count++] = inward ? barrier(image, general, layout, local, local)
					: barrier(image, layout, general, local, local);
	if (!inward)
		steps[count++] =
			barrier(image, general, general, vk->queue_family, vk->outside_family);

	dxs_result result = CALL(vk, BeginCommandBuffer, commands, &begin);
	if (result != DXS_OK)
		return result;
	for (int i = 0; i < count; i++)
		vk->CmdPipelineBarrier(commands, all, all, 0, 0, NULL, 0, NULL, 1, &steps[i]);
	if (!inward)
		vk->CmdPipelineBarrier(commands, all, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
				       NULL, 0, NULL);
	return CALL(vk, EndCommandBuffer, commands);
}

static dxs_result import_sync_file(const struct dxs_vulkan *vk, struct transfer *transfer,
				   int sync_file)
{
	dxs_result result = make_semaphore(vk, false, &transfer->semaphore);
	if (result != DXS_OK)
		return result;

	const VkImportSemaphoreFdInfoKHR info = {
		.sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
		.semaphore = transfer->semaphore,
		.flags = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
		.handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
		.fd = fcntl(sync_file, F_DUPFD_CLOEXEC, 0),
	};
	if (info.fd < 0)
		return report_errno(vk->name, "duplicating the sync_file");
	result = CALL(vk, ImportSemaphoreFdKHR, vk->device, &info);
	if (result != DXS_OK)
		close(info.fd);
	return result;
}

static dxs_result submit(const struct transfers *transfers, struct transfer *transfer,
			 VkImage image, VkImageLayout layout, bool inward)
{
	struct dxs_vulkan *vk = transfers->vk;
	const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
	const VkSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.waitSemaphoreCount = inward && transfer->semaphore,
		.pWaitSemaphores = &transfer->semaphore,
		.pWaitDstStageMask = &stage,
		.commandBufferCount = 1,
		.pCommandBuffers = &transfer->commands,
		.signalSemaphoreCount = !inward && transfer->semaphore,
		.pSignalSemaphores = &transfer->semaphore,
	};

	dxs_result result = record(vk, transfer->commands, image, layout, inward);
	if (result == DXS_OK)
		result = queue_submit(vk, &info, transfer->fence);
	transfer->pending = result == DXS_OK;
	return result;
}

dxs_result transfer_in(struct transfers *transfers, VkImage image, VkImageLayout layout,
		       int sync_file)
{
	struct transfer *in = &transfers->trips[transfers->current].in;
	dxs_result result = sync_file < 0 ? DXS_OK : import_sync_file(transfers->vk, in, sync_file);

	if (result == DXS_OK)
		result = submit(transfers, in, image, layout, true);
	if (result != DXS_OK)
		drop_semaphore(transfers->vk, in);
	return result;
}

dxs_result transfer_out(struct transfers *transfers, VkImage image, VkImageLayout layout,
			bool exportable)
{
	const struct dxs_vulkan *vk = transfers->vk;
	struct transfer *out = &transfers->trips[transfers->current].out;
	dxs_result result = exportable ? make_semaphore(vk, true, &out->semaphore) : DXS_OK;

	if (result == DXS_OK)
		result = submit(transfers, out, image, layout, false);
	if (result != DXS_OK)
		drop_semaphore(vk, out);
	return result;
}

bool transfer_out_export(struct transfers *transfers, int *sync_file)
{
	VkSemaphore semaphore = transfers->trips[transfers->current].out.semaphore;

	return semaphore && export_semaphore(transfers->vk, semaphore, sync_file);
}

dxs_result transfer_out_wait(struct transfers *transfers)
{
	const struct dxs_vulkan *vk = transfers->vk;

	return check_status(vk, "vkWaitForFences",
			    wait_for(vk, &transfers->trips[transfers->current], 1, vk->timeout_ms));
}
