/* SPDX-License-Identifier: MIT */
/* Acquire and release: the mutex, the barriers and the fences. */
#include "tests/vulkan/shared.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

static void assert_free(struct shared shared, uint64_t expected_key)
{
	uint64_t key;

	ck_assert_int_eq(dxs_mutex_get_state(shared.resource, &key), DXS_MUTEX_FREE);
	ck_assert_uint_eq(key, expected_key);
}

TEST(out_of_turn_calls_change_nothing, NEEDS_NOTHING)
{
	int sync_file;

	gpu_start(NULL);
	struct shared shared = shared_default();
	struct dxs_vulkan_image *image = shared.image;
	assert_result(dxs_vulkan_image_acquire(image, 7, GENERAL, 0), DXS_WAIT_TIMEOUT);
	assert_result(dxs_vulkan_image_release(image, 7, GENERAL), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_vulkan_image_end(image, GENERAL, &sync_file), DXS_ERROR_INVALID_CALL);

	assert_ok(dxs_vulkan_image_acquire(image, 0, GENERAL, 0));
	assert_result(dxs_vulkan_image_acquire(image, 0, GENERAL, 0), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_vulkan_image_begin(image, -1, GENERAL, 0), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_vulkan_image_release(image, 3, VK_IMAGE_LAYOUT_UNDEFINED),
		      DXS_E_INVALIDARG);
	assert_ok(dxs_vulkan_image_release(image, 3, GENERAL));

	assert_ok(dxs_vulkan_image_begin(image, -1, GENERAL, PATIENCE_MS));
	assert_result(dxs_vulkan_image_acquire(image, 3, GENERAL, PATIENCE_MS),
		      DXS_ERROR_INVALID_CALL);
	assert_free(shared, 3);
	shared_finish(&shared);

	shared = (struct shared){ .device = test_device(0) };
	shared.resource = test_texture(shared.device, NT_PLAIN);
	shared_import(&shared);
	assert_result(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, 0), DXS_E_NOINTERFACE);
	assert_result(dxs_vulkan_image_release(shared.image, 0, GENERAL), DXS_E_NOINTERFACE);
	shared_finish(&shared);
	gpu_stop();
}

TEST(an_event_loop_acquires_and_a_fence_publishes, NEEDS_NOTHING)
{
	struct dxs_queue *queue;
	struct dxs_fence *fence;
	int sync_file;

	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_fence_create(shared.device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_queue_acquire(queue, shared.resource, 0, DXS_ACQUIRE_FENCED, PATIENCE_MS,
				    NULL, NULL));
	struct dxs_event event = test_next_event(queue);
	assert_ok(event.result);

	assert_ok(dxs_vulkan_image_begin(shared.image, event.sync_file, GENERAL, 0));
	pattern_write(gpu.bytes, 256, 256, 48, 9);
	gpu_upload(shared.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
	assert_ok(dxs_vulkan_image_end(shared.image, GENERAL, &sync_file));
	if (sync_file != -1)
		ck_assert_int_eq(fcntl(sync_file, F_GETFD), FD_CLOEXEC);
	assert_ok(dxs_fence_signal_after(fence, 1, sync_file));
	assert_ok(dxs_fence_wait(fence, 1, PATIENCE_MS));
	pattern_check_resource(shared.resource, 9);

	dxs_fence_destroy(fence);
	dxs_queue_destroy(queue);
	shared_finish(&shared);
	gpu_stop();
}

static VkImageMemoryBarrier barriers[8];
static size_t barrier_count;

static void note_barriers(VkCommandBuffer commands, VkPipelineStageFlags from,
			  VkPipelineStageFlags to, VkDependencyFlags flags, uint32_t memory_count,
			  const VkMemoryBarrier *memory, uint32_t buffer_count,
			  const VkBufferMemoryBarrier *buffers, uint32_t image_count,
			  const VkImageMemoryBarrier *images)
{
	for (uint32_t i = 0; i < image_count && barrier_count < ARRAY_SIZE(barriers); i++)
		barriers[barrier_count++] = images[i];
	vkCmdPipelineBarrier(commands, from, to, flags, memory_count, memory, buffer_count, buffers,
			     image_count, images);
}

/* Lavapipe ignores ownership and layouts, so pixels cannot show this. */
TEST(ownership_moves_in_the_general_layout, NEEDS_NOTHING)
{
	const VkImageLayout used = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
	const uint32_t none = VK_QUEUE_FAMILY_IGNORED;
	const uint32_t outside =
		driver_has_dmabuf() ? VK_QUEUE_FAMILY_FOREIGN_EXT : VK_QUEUE_FAMILY_EXTERNAL;
	const uint32_t expected[][4] = {
		{ GENERAL, GENERAL, outside, 0 },
		{ GENERAL, used, none, none },
		{ used, GENERAL, none, none },
		{ GENERAL, GENERAL, 0, outside },
	};

	HOOK(vkCmdPipelineBarrier, note_barriers);
	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, used, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(shared.image, 0, used));
	ck_assert_uint_eq(barrier_count, ARRAY_SIZE(expected));
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++) {
		ck_assert_uint_eq(barriers[i].oldLayout, expected[i][0]);
		ck_assert_uint_eq(barriers[i].newLayout, expected[i][1]);
		ck_assert_uint_eq(barriers[i].srcQueueFamilyIndex, expected[i][2]);
		ck_assert_uint_eq(barriers[i].dstQueueFamilyIndex, expected[i][3]);
	}
	shared_finish(&shared);
	gpu_stop();
}

static struct vgem_fence leave_work_pending(struct shared shared, uint64_t key)
{
	assert_ok(dxs_mutex_acquire(shared.resource, 0, PATIENCE_MS));
	struct vgem_fence fence = vgem_fence_create();
	assert_ok(dxs_mutex_release_fenced(shared.resource, key, fence.sync_file));
	return fence;
}

TEST_DMABUF(the_queue_waits_and_not_the_caller, NEEDS_VGEM)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	gpu_start(NULL);
	struct shared shared = shared_default();
	/* The library's mappings would wait for the fence. This one stands for the last holder's
	 * GPU. */
	assert_ok(dxs_resource_export(shared.resource, DXS_ACCESS_READ_WRITE, &planes));
	void *pixels = mmap(NULL, 256 * 48, PROT_WRITE, MAP_SHARED, planes.fd[0], 0);
	ck_assert_ptr_ne(pixels, MAP_FAILED);

	struct vgem_fence fence = leave_work_pending(shared, 1);
	assert_ok(dxs_vulkan_image_acquire(shared.image, 1, GENERAL, 0));
	VkFence read = gpu_download(shared.info.image, GENERAL, 64, 48);
	ck_assert_int_eq(vkWaitForFences(gpu.device, 1, &read, VK_TRUE, 300000000), VK_TIMEOUT);
	pattern_write(pixels, 256, 256, 48, 4);
	vgem_fence_signal(&fence);
	gpu_wait();
	pattern_check(gpu.bytes, 256, 256, 48, 4);

	assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	shared_finish(&shared);
	gpu_stop();
}

/* A dma-buf without semaphores, and a host pointer. */
static const char *const disabled[] = { VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME,
					VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME };

TEST_EACH(without_semaphores_the_caller_waits, NEEDS_DMABUF | NEEDS_VGEM, disabled)
{
	gpu_start(disabled[_i]);
	struct shared shared = shared_default();
	struct vgem_fence fence = leave_work_pending(shared, 1);
	assert_result(dxs_vulkan_image_acquire(shared.image, 1, GENERAL, 20), DXS_WAIT_TIMEOUT);
	assert_result(dxs_vulkan_image_begin(shared.image, fence.sync_file, GENERAL, 20),
		      DXS_WAIT_TIMEOUT);
	assert_free(shared, 1);
	vgem_fence_signal(&fence);
	assert_ok(dxs_vulkan_image_acquire(shared.image, 1, GENERAL, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	shared_finish(&shared);
	gpu_stop();
}

static struct vgem_fence slow_gpu;

/* Lavapipe's own sync_files are signalled by the time that it hands them out. */
static VkResult export_pending(VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
	assert_vk(DRIVER(vkGetSemaphoreFdKHR)(device, info, fd));
	close(*fd);
	*fd = dup(slow_gpu.sync_file);
	return VK_SUCCESS;
}

TEST_DMABUF(a_release_passes_on_its_fence_without_waiting, NEEDS_VGEM)
{
	int received;

	HOOK(vkGetSemaphoreFdKHR, export_pending);
	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	slow_gpu = vgem_fence_create();
	assert_ok(dxs_vulkan_image_release(shared.image, 1, GENERAL));
	assert_ok(dxs_mutex_acquire_fenced(shared.resource, 1, 0, &received));
	ck_assert(received >= 0 && !sync_file_is_signalled(received));
	vgem_fence_signal(&slow_gpu);
	ck_assert(sync_file_is_signalled(received));
	shared_finish(&shared);
	gpu_stop();
}

TEST_DMABUF(implicit_fences_travel_on_the_buffer, NEEDS_VGEM)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	HOOK(vkGetSemaphoreFdKHR, export_pending);
	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_vulkan_image_begin(shared.image, DXS_SYNC_IMPLICIT, GENERAL, PATIENCE_MS));
	slow_gpu = vgem_fence_create();
	assert_ok(dxs_vulkan_image_end_implicit(shared.image, GENERAL));
	assert_result(dxs_resource_map(shared.resource, 0, DXS_ACCESS_READ, 0, &map),
		      DXS_ERROR_WAS_STILL_DRAWING);

	assert_ok(dxs_vulkan_image_begin(shared.image, DXS_SYNC_IMPLICIT, GENERAL, 0));
	VkFence read = gpu_download(shared.info.image, GENERAL, 64, 48);
	ck_assert_int_eq(vkWaitForFences(gpu.device, 1, &read, VK_TRUE, 300000000), VK_TIMEOUT);
	vgem_fence_signal(&slow_gpu);
	gpu_wait();
	shared_finish(&shared);
	gpu_stop();
}

TEST(descriptors_stay_flat, NEEDS_NOTHING)
{
	int descriptors = 0;

	gpu_start(NULL);
	/* The first round lets the driver open what it keeps. */
	for (int round = 0; round < 3; round++) {
		struct shared shared = shared_default();

		for (int frame = 0; frame < 40; frame++) {
			assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
			assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
		}
		shared_finish(&shared);
		if (round)
			expect_descriptors(descriptors);
		descriptors = count_descriptors();
	}
	gpu_stop();
}
