/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/queue.h"
#include "interop/dxvk/image.h"
#include "interop/dxvk/interop.h"

static dxs_result create_timeline(const struct device *device, struct timeline *timeline)
{
	const VkSemaphoreTypeCreateInfo type = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
		.semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
	};
	const VkSemaphoreCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
		.pNext = &type,
	};
	VkSemaphore semaphore;

	TRY(VULKAN(device, CreateSemaphore, device->handle, &info, NULL, &semaphore));
	timeline->semaphore = semaphore;
	return DXS_OK;
}

dxs_result queue_init(struct device *device)
{
	TRY(create_timeline(device, &device->done));
	return create_timeline(device, &device->gate);
}

void queue_finish(struct device *device)
{
	device->DestroySemaphore(device->handle, device->done.semaphore, NULL);
	device->DestroySemaphore(device->handle, device->gate.semaphore, NULL);
	device->done.semaphore = device->gate.semaphore = VK_NULL_HANDLE;
}

VkResult queue_await(const struct device *device, const struct timeline *timeline, uint64_t value,
		     uint64_t timeout_ns)
{
	const VkSemaphoreWaitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
		.semaphoreCount = 1,
		.pSemaphores = &timeline->semaphore,
		.pValues = &value,
	};

	return value ? device->WaitSemaphores(device->handle, &info, timeout_ns) : VK_SUCCESS;
}

bool queue_is_held(struct device *device)
{
	return queue_await(device, &device->gate, device->gate.last, 0) == VK_TIMEOUT;
}

/* The caller has locked the queue. Either semaphore's value may be 0, for none. */
static dxs_result submit(struct device *device, uint64_t gate, const VkCommandBuffer *commands,
			 uint32_t count, uint64_t ticket)
{
	const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
	const VkTimelineSemaphoreSubmitInfo values = {
		.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
		.waitSemaphoreValueCount = gate != 0,
		.pWaitSemaphoreValues = &gate,
		.signalSemaphoreValueCount = ticket != 0,
		.pSignalSemaphoreValues = &ticket,
	};
	const VkSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.pNext = &values,
		.waitSemaphoreCount = gate != 0,
		.pWaitSemaphores = &device->gate.semaphore,
		.pWaitDstStageMask = &stage,
		.commandBufferCount = count,
		.pCommandBuffers = commands,
		.signalSemaphoreCount = ticket != 0,
		.pSignalSemaphores = &device->done.semaphore,
	};

	TRY(VULKAN(device, QueueSubmit, device->queue, 1, &info, VK_NULL_HANDLE));
	if (ticket)
		device->done.last = ticket;
	return DXS_OK;
}

/* Submits the texture's acquire barrier, after its release barrier if that is asked for. */
static dxs_result submit_barriers(struct texture *texture, bool release)
{
	const VkCommandBuffer both[] = { texture->release, texture->acquire };
	const uint64_t ticket = texture->device->done.last + 1;

	TRY(submit(texture->device, 0, release ? both : both + 1, release ? 2 : 1, ticket));
	texture->last_use = ticket;
	return DXS_OK;
}

/*
 * These barriers are recorded once and submitted many times. libdxshare-vulkan's own turns would
 * not do: they wait for the GPU, or need a sync file, and the queue may be held.
 */
static dxs_result record(const struct texture *texture, VkCommandBuffer commands, bool release)
{
	const struct device *device = texture->device;
	const uint32_t outside =
		device_has_extension(device, VK_EXT_QUEUE_FAMILY_FOREIGN_EXTENSION_NAME)
			? VK_QUEUE_FAMILY_FOREIGN_EXT
			: VK_QUEUE_FAMILY_EXTERNAL;
	const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
	const VkCommandBufferBeginInfo begin = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
		.flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT,
	};
	const VkImageMemoryBarrier transfer = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
		.oldLayout = VK_IMAGE_LAYOUT_GENERAL,
		.newLayout = VK_IMAGE_LAYOUT_GENERAL,
		.srcQueueFamilyIndex = release ? device->queue_family : outside,
		.dstQueueFamilyIndex = release ? outside : device->queue_family,
		.image = texture->handle,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	const VkMemoryBarrier to_host = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_HOST_READ_BIT,
	};

	TRY(VULKAN(device, BeginCommandBuffer, commands, &begin));
	device->CmdPipelineBarrier(commands, all, all | (release ? VK_PIPELINE_STAGE_HOST_BIT : 0),
				   0, release, &to_host, 0, NULL, 1, &transfer);
	return VULKAN(device, EndCommandBuffer, commands);
}

dxs_result queue_add_texture(struct texture *texture)
{
	struct device *device = texture->device;
	const VkCommandPoolCreateInfo pool_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
		.queueFamilyIndex = device->queue_family,
	};
	VkCommandBufferAllocateInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandBufferCount = 2,
	};
	VkCommandBuffer commands[2];

	TRY(VULKAN(device, CreateCommandPool, device->handle, &pool_info, NULL, &info.commandPool));
	texture->pool = info.commandPool;
	TRY(VULKAN(device, AllocateCommandBuffers, device->handle, &info, commands));
	TRY(record(texture, commands[0], true));
	TRY(record(texture, commands[1], false));

	interop_lock_queue(device);
	texture->release = commands[0];
	texture->acquire = commands[1];
	const dxs_result result = submit_barriers(texture, false);
	interop_unlock_queue(device);
	return result;
}

void queue_remove_texture(struct texture *texture)
{
	const struct device *device = texture->device;

	queue_await(device, &device->done, texture->last_use, UINT64_MAX);
	device->DestroyCommandPool(device->handle, texture->pool, NULL);
}

/* The caller holds registry_lock. A texture whose object has ended may still be in a command list.
 */
static bool takes_barriers(const struct texture *texture)
{
	return texture->handle && texture->last_use;
}

/* Sets *any if a texture had been written. The caller has locked the queue. */
static dxs_result release_written(struct device *device, bool *any)
{
	dxs_result result = DXS_OK;

	pthread_rwlock_rdlock(&registry_lock);
	for (struct texture *it = device->textures; it && result == DXS_OK; it = it->next) {
		if (takes_barriers(it) &&
		    (atomic_exchange(&it->written, false) || it->has_storage)) {
			result = submit_barriers(it, true);
			*any = true;
		}
	}
	pthread_rwlock_unlock(&registry_lock);
	return result;
}

/* Without always, *ticket is 0 if nothing had been written. */
static dxs_result hand_over(struct device *device, bool always, uint64_t *ticket)
{
	bool any = false;

	TRY(interop_flush(device, NULL));
	images_collect(device, false);
	interop_lock_queue(device);
	dxs_result result = release_written(device, &any);
	if (result == DXS_OK && always && !any)
		result = submit(device, 0, NULL, 0, device->done.last + 1);
	*ticket = always || any ? device->done.last : 0;
	interop_unlock_queue(device);
	return result;
}

dxs_result queue_hand_over(struct device *device, uint64_t *ticket)
{
	return hand_over(device, true, ticket);
}

static bool may_have_updates(struct device *device)
{
	pthread_rwlock_rdlock(&registry_lock);
	const struct texture *texture = device->textures;
	while (texture && !(takes_barriers(texture) && texture->writable))
		texture = texture->next;
	pthread_rwlock_unlock(&registry_lock);
	return texture;
}

void queue_hand_over_updates(struct device *device, bool wait)
{
	uint64_t ticket;

	if (!device || interop_is_flushing() || !may_have_updates(device) ||
	    hand_over(device, false, &ticket) != DXS_OK)
		return;
	if (ticket)
		device->unawaited = ticket;
	if (wait && !queue_is_held(device))
		device_check(queue_await(device, &device->done, device->unawaited, UINT64_MAX),
			     "vkWaitSemaphores");
}

dxs_result queue_hold(struct device *device, uint64_t gate)
{
	interop_lock_queue(device);
	dxs_result result = gate ? submit(device, gate, NULL, 0, 0) : DXS_OK;

	/* Whoever signals the fence may have written to any of them. */
	pthread_rwlock_rdlock(&registry_lock);
	for (struct texture *it = device->textures; it && result == DXS_OK; it = it->next) {
		if (takes_barriers(it))
			result = submit_barriers(it, false);
	}
	pthread_rwlock_unlock(&registry_lock);
	interop_unlock_queue(device);
	return result;
}

dxs_result queue_flush_turn(struct texture *texture)
{
	struct device *device = texture->device;

	if (queue_await(device, &device->gate, device->gate.last,
			device->timeout_ms * UINT64_C(1000000)) == VK_TIMEOUT)
		return dxs_report(
			DXS_FAULT_PEER, DXS_ERROR_WAS_STILL_DRAWING,
			"the texture's drawing is behind a Wait for a shared fence, which "
			"has not ended within %u ms",
			device->timeout_ms);
	return interop_flush(device, texture->object);
}
