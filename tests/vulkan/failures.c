/* SPDX-License-Identifier: MIT */
/* Driver calls that fail. Validation, at gpu_stop(), finds any Vulkan object left behind. */
#include "tests/vulkan/shared.h"

#include <unistd.h>

/* The hooked call that fails is the one that brings this to 0. */
static int countdown;
static VkResult failure = VK_ERROR_OUT_OF_HOST_MEMORY;
static bool closes_on_failure, stalled;

static bool fails(void)
{
	return countdown > 0 && --countdown == 0;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists */
#define FAILING(name, parameters, arguments)                                                       \
	static VkResult failing_##name parameters                                                  \
	{                                                                                          \
		return fails() ? failure : DRIVER(name) arguments;                                 \
	}
#define FAILING_CREATE(type)                                                                       \
	FAILING(vkCreate##type,                                                                    \
		(VkDevice device, const Vk##type##CreateInfo *info,                                \
		 const VkAllocationCallbacks *allocator, Vk##type *made),                          \
		(device, info, allocator, made))

FAILING_CREATE(CommandPool)
FAILING_CREATE(Fence)
FAILING_CREATE(Image)
FAILING_CREATE(Semaphore)
FAILING(vkBindImageMemory2, (VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos),
	(device, count, infos))
FAILING(vkQueueSubmit, (VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence),
	(queue, count, infos, fence))
FAILING(vkImportSemaphoreFdKHR, (VkDevice device, const VkImportSemaphoreFdInfoKHR *info),
	(device, info))
FAILING(vkGetSemaphoreFdKHR, (VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd),
	(device, info, fd))
/* NOLINTEND(bugprone-macro-parentheses) */

static int bystander = -1;

static VkResult failing_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
					 const VkAllocationCallbacks *allocator,
					 VkDeviceMemory *memory)
{
	const VkImportMemoryFdInfoKHR *import = info->pNext;

	if (!fails())
		return vkAllocateMemory(device, info, allocator, memory);
	/* The driver closes the descriptor, and another thread is given its number. */
	if (closes_on_failure)
		bystander = dup2(STDERR_FILENO, import->fd);
	return VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult failing_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences,
					VkBool32 all, uint64_t timeout)
{
	return stalled ? VK_TIMEOUT : vkWaitForFences(device, count, fences, all, timeout);
}

static void start(const char *without)
{
#define HOOK_FAILING(name) HOOK(name, failing_##name)
	HOOK_FAILING(vkAllocateMemory);
	HOOK_FAILING(vkBindImageMemory2);
	HOOK_FAILING(vkCreateCommandPool);
	HOOK_FAILING(vkCreateFence);
	HOOK_FAILING(vkCreateImage);
	HOOK_FAILING(vkCreateSemaphore);
	HOOK_FAILING(vkGetSemaphoreFdKHR);
	HOOK_FAILING(vkImportSemaphoreFdKHR);
	HOOK_FAILING(vkQueueSubmit);
	HOOK_FAILING(vkWaitForFences);
	gpu_start(without);
}

TEST(each_step_of_an_import, NEEDS_NOTHING)
{
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, 64, 48);
	int step = 0;

	start(NULL);
	for (int descriptors = count_descriptors();;) {
		countdown = ++step;
		dxs_result result =
			dxs_vulkan_image_create(gpu.vulkan, shared.resource, NULL, &shared.image);
		if (countdown)
			break;
		assert_error(result, DXS_E_OUTOFMEMORY, "VK_ERROR_OUT_OF_HOST_MEMORY");
		ck_assert_ptr_null(shared.image);
		ck_assert_int_eq(count_descriptors(), descriptors);
	}
	ck_assert(step > 5 && shared.image);
	shared_finish(&shared);
	gpu_stop();
}

TEST_DMABUF(a_descriptor_that_the_driver_closed_is_not_closed_again, NEEDS_NOTHING)
{
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, 64, 48);

	start(NULL);
	closes_on_failure = true;
	for (int step = 1; bystander < 0; step++) {
		countdown = step;
		assert_result(
			dxs_vulkan_image_create(gpu.vulkan, shared.resource, NULL, &shared.image),
			DXS_E_OUTOFMEMORY);
	}
	ck_assert_int_eq(close(bystander), 0);
	shared_finish(&shared);
	gpu_stop();
}

TEST(each_step_of_a_release, NEEDS_NOTHING)
{
	start(NULL);
	struct shared shared = shared_default();
	/* A semaphore, a submission and an export; or just a submission. */
	const int steps = shared.info.features & DXS_VULKAN_FEATURE_SYNC_FD ? 3 : 1;

	for (int step = 1; step <= steps; step++) {
		assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
		pattern_write(gpu.bytes, 256, 256, 48, step);
		gpu_upload(shared.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
		countdown = step;
		/* Waiting makes up for a failed export. */
		if (step < 3) {
			assert_result(dxs_vulkan_image_release(shared.image, 1, GENERAL),
				      DXS_E_OUTOFMEMORY);
			ck_assert_int_eq(dxs_mutex_get_state(shared.resource, NULL),
					 DXS_MUTEX_HELD);
		}
		assert_ok(dxs_vulkan_image_release(shared.image, 1, GENERAL));
		ck_assert_int_eq(countdown, 0);
		assert_ok(dxs_mutex_acquire(shared.resource, 1, PATIENCE_MS));
		pattern_check_resource(shared.resource, step);
		assert_ok(dxs_mutex_release(shared.resource, 0));
	}
	shared_finish(&shared);
	gpu_stop();
}

TEST_DMABUF(a_failed_acquire_leaves_the_key_and_the_fence, NEEDS_VGEM)
{
	start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_mutex_acquire(shared.resource, 0, PATIENCE_MS));
	struct vgem_fence fence = vgem_fence_create();
	assert_ok(dxs_mutex_release_fenced(shared.resource, 5, fence.sync_file));

	/* A semaphore, an import and a submission. */
	for (int step = 1, descriptors = count_descriptors(); step <= 3; step++) {
		countdown = step;
		assert_result(dxs_vulkan_image_acquire(shared.image, 5, GENERAL, 0),
			      DXS_E_OUTOFMEMORY);
		ck_assert_int_eq(count_descriptors(), descriptors);
		assert_result(dxs_mutex_acquire(shared.resource, 5, 0), DXS_WAIT_TIMEOUT);
	}
	vgem_fence_signal(&fence);
	assert_ok(dxs_vulkan_image_acquire(shared.image, 5, GENERAL, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	shared_finish(&shared);
	gpu_stop();
}

TEST(a_lost_device_ends_in_abandonment, NEEDS_NOTHING)
{
	start(NULL);
	struct shared shared = shared_default();
	dxs_handle handle = test_share(shared.resource, "game");
	struct dxs_resource *consumer = test_open(shared.device, "game");

	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	failure = VK_ERROR_DEVICE_LOST;
	countdown = shared.info.features & DXS_VULKAN_FEATURE_SYNC_FD ? 2 : 1;
	assert_error(dxs_vulkan_image_release(shared.image, 1, GENERAL), DXS_ERROR_DEVICE_REMOVED,
		     "vkQueueSubmit failed with VK_ERROR_DEVICE_LOST");
	assert_result(dxs_mutex_acquire(consumer, 1, 0), DXS_WAIT_TIMEOUT);
	shared_finish(&shared);
	assert_result(dxs_mutex_acquire(consumer, 1, PATIENCE_MS), DXS_WAIT_ABANDONED);
	dxs_resource_destroy(consumer);
	assert_ok(dxs_handle_close(handle));
	gpu_stop();
}

TEST(a_stalled_queue_costs_a_timeout, NEEDS_NOTHING)
{
	start(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
	struct shared shared = shared_default();
	for (int frame = 0; frame < 8; frame++) {
		assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
		stalled = true;
		assert_result(dxs_vulkan_image_release(shared.image, 0, GENERAL),
			      DXS_ERROR_WAIT_TIMEOUT);
		stalled = false;
		assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	}
	stalled = true;
	assert_error(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, 0), DXS_WAIT_TIMEOUT,
		     "behind");
	stalled = false;
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	shared_finish(&shared);
	gpu_stop();
}
