/* SPDX-License-Identifier: MIT */
/* What a translation layer needs: its queue lock, its own formats, any size, and fences. */
#include "tests/vulkan/shared.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define RGBA DXS_FORMAT_R8G8B8A8_UNORM
#define OPTIONS(...)                                                                               \
	(&(struct dxs_vulkan_image_options){                                                       \
		.struct_size = sizeof(struct dxs_vulkan_image_options), __VA_ARGS__ })

static const VkImageSubresourceRange whole = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };

static void import(struct shared *shared, const struct dxs_vulkan_image_options *options)
{
	assert_ok(dxs_vulkan_image_create(gpu.vulkan, shared->resource, options, &shared->image));
	shared->info.struct_size = sizeof(shared->info);
	assert_ok(dxs_vulkan_image_get_info(shared->image, &shared->info));
}

static int depth, submissions, blocking_waits;

static void lock(void *data)
{
	ck_assert(data == &depth && depth++ == 0);
}

static void unlock(void *data)
{
	ck_assert(data == &depth && --depth == 0);
}

static VkResult submit_locked(VkQueue queue, uint32_t count, const VkSubmitInfo *infos,
			      VkFence fence)
{
	ck_assert_int_eq(depth, 1);
	submissions++;
	return vkQueueSubmit(queue, count, infos, fence);
}

static VkResult wait_unlocked(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all,
			      uint64_t timeout)
{
	ck_assert_int_eq(depth, 0);
	blocking_waits += timeout != 0;
	return vkWaitForFences(device, count, fences, all, timeout);
}

TEST(the_queue_is_locked_for_submissions_only, NEEDS_NOTHING)
{
	struct dxs_vulkan *half;
	int sync_file;

	HOOK(vkQueueSubmit, submit_locked);
	HOOK(vkWaitForFences, wait_unlocked);
	gpu_start(NULL);
	gpu.options.lock_queue = lock;
	gpu.options.queue_data = &depth;
	assert_error(dxs_vulkan_create(&gpu.options, &half), DXS_E_INVALIDARG, "together");
	gpu.options.unlock_queue = unlock;
	dxs_vulkan_destroy(gpu.vulkan);
	assert_ok(dxs_vulkan_create(&gpu.options, &gpu.vulkan));

	struct shared shared = shared_default();
	assert_result(dxs_vulkan_image_acquire(shared.image, 1, GENERAL, 1), DXS_WAIT_TIMEOUT);
	ck_assert_int_eq(submissions, 0);
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	assert_ok(dxs_vulkan_export_sync_file(gpu.vulkan, &sync_file));
	ck_assert(submissions == 3 && depth == 0);
	/* With sync files, neither the release nor the export has waited. */
	ck_assert_int_eq(blocking_waits, driver_has_dmabuf() ? 0 : 2);
	shared_finish(&shared);
	gpu_stop();
}

TEST(structs_keep_their_first_sizes, NEEDS_NOTHING)
{
	struct shared shared = shared_texture(RGBA, 64, 48);
	struct dxs_vulkan_image_options options = {
		.struct_size = offsetof(struct dxs_vulkan_image_options, format),
		.format = VK_FORMAT_R8_UNORM,
		.create_flags = ~0U,
	};

	gpu_start(NULL);
	dxs_vulkan_destroy(gpu.vulkan);
	gpu.options.lock_queue = lock;
	gpu.options.struct_size = offsetof(struct dxs_vulkan_options, unlock_queue);
	assert_error(dxs_vulkan_create(&gpu.options, &gpu.vulkan), DXS_E_INVALIDARG, "struct_size");
	gpu.options.struct_size = offsetof(struct dxs_vulkan_options, lock_queue);
	assert_ok(dxs_vulkan_create(&gpu.options, &gpu.vulkan));
	import(&shared, &options);
	ck_assert_int_eq(shared.info.format, VK_FORMAT_R8G8B8A8_UNORM);
	shared_finish(&shared);
	gpu_stop();
}

static void make_view(VkImage image, VkFormat format, VkImageUsageFlags usage)
{
	const VkImageViewUsageCreateInfo usage_info = {
		VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, NULL, usage
	};
	const VkImageViewCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
		.pNext = &usage_info,
		.image = image,
		.viewType = VK_IMAGE_VIEW_TYPE_2D,
		.format = format,
		.subresourceRange = whole,
	};
	VkImageView view;

	assert_vk(vkCreateImageView(gpu.device, &info, NULL, &view));
	vkDestroyImageView(gpu.device, view, NULL);
}

TEST(the_caller_chooses_the_format_and_the_flags, NEEDS_NOTHING)
{
	const VkClearColorValue value = { .uint32 = { 0x12345678 } };
	struct shared shared = shared_texture(DXS_FORMAT_R32_TYPELESS, 64, 48);
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	gpu_start(NULL);
	assert_error(dxs_vulkan_image_create(gpu.vulkan, shared.resource,
					     OPTIONS(.format = VK_FORMAT_R16_UINT), &shared.image),
		     DXS_E_INVALIDARG, "not of that size");
	assert_error(
		dxs_vulkan_image_create(gpu.vulkan, shared.resource,
					OPTIONS(.create_flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT),
					&shared.image),
		DXS_E_INVALIDARG, "create flags 0x1");

	import(&shared, OPTIONS(.format = VK_FORMAT_R32_UINT,
				.create_flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT));
	ck_assert_int_eq(shared.info.format, VK_FORMAT_R32_UINT);
	make_view(shared.info.image, VK_FORMAT_R32_SFLOAT, VK_IMAGE_USAGE_SAMPLED_BIT);
	make_view(shared.info.image, VK_FORMAT_R32_SINT, VK_IMAGE_USAGE_SAMPLED_BIT);
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	vkCmdClearColorImage(gpu_record(), shared.info.image, GENERAL, &value, 1, &whole);
	gpu_submit();
	assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));
	assert_ok(dxs_resource_map(shared.resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
	ck_assert_uint_eq(*(uint32_t *)map.data, value.uint32[0]);
	shared_finish(&shared);
	gpu_stop();
}

TEST(extended_usage_needs_only_one_view_to_have_it, NEEDS_NOTHING)
{
	const VkImageCreateFlags flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
	const VkImageUsageFlags usage = VK_IMAGE_USAGE_STORAGE_BIT;
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM_SRGB, 64, 48);

	gpu_start(NULL);
	assert_error(dxs_vulkan_image_create(gpu.vulkan, shared.resource,
					     OPTIONS(.usage = usage, .create_flags = flags),
					     &shared.image),
		     DXS_ERROR_UNSUPPORTED, "lacks that usage");
	import(&shared,
	       OPTIONS(.usage = usage, .create_flags = flags | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT));
	make_view(shared.info.image, VK_FORMAT_R8G8B8A8_UNORM, usage);
	shared_finish(&shared);
	gpu_stop();
}

#define ROWS 6
#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define TARGET VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

/* Between a whole image and one twice as high. A blit that scales is a draw that samples. */
static void stretch(VkImage from, int32_t from_rows, VkImage to, int32_t to_rows, int32_t width)
{
	const VkImageSubresourceLayers layer = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 };
	const VkImageBlit blit = {
		layer, { { 0 }, { width, from_rows, 1 } }, layer, { { 0 }, { width, to_rows, 1 } }
	};

	vkCmdBlitImage(gpu_record(), from, SOURCE, to, TARGET, 1, &blit, VK_FILTER_NEAREST);
	gpu_submit();
}

static void sample_and_draw(struct shared shared, uint32_t width)
{
	const VkImageCreateInfo tall_info = gpu_image_info(width, 2 * ROWS);
	const VkClearColorValue black = { 0 };
	const uint32_t row_bytes = width * 4;
	VkImage tall;

	import(&shared, NULL);
	ck_assert_uint_eq(shared.info.extent.width, width);
	assert_vk(vkCreateImage(gpu.device, &tall_info, NULL, &tall));
	VkDeviceMemory memory = gpu_bind(tall, NULL, 0);
	gpu_change_layout(tall, VK_IMAGE_LAYOUT_UNDEFINED, TARGET);

	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, SOURCE, PATIENCE_MS));
	stretch(shared.info.image, ROWS, tall, 2 * ROWS, (int32_t)width);
	gpu_change_layout(tall, TARGET, SOURCE);
	gpu_download(tall, SOURCE, width, 2 * ROWS);
	gpu_wait();
	pattern_check(gpu.bytes, 2 * row_bytes, row_bytes, ROWS, 3);
	pattern_check(gpu.bytes + row_bytes, 2 * row_bytes, row_bytes, ROWS, 3);

	gpu_change_layout(shared.info.image, SOURCE, TARGET);
	vkCmdClearColorImage(gpu_record(), shared.info.image, TARGET, &black, 1, &whole);
	gpu_submit();
	stretch(tall, 2 * ROWS, shared.info.image, ROWS, (int32_t)width);
	assert_ok(dxs_vulkan_image_release(shared.image, 0, TARGET));
	pattern_check_resource(shared.resource, 3);

	shared_finish(&shared);
	vkDestroyImage(gpu.device, tall, NULL);
	vkFreeMemory(gpu.device, memory, NULL);
}

static void try_widths(const struct dxs_device_options *options, bool with_helper)
{
	static const uint32_t widths[] = { 1, 33, 800, 1366 };
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	uint32_t pitch;

	desc.height = ROWS;
	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		const struct dxs_subresource_data data = { gpu.bytes, widths[i] * 4, 0 };
		struct shared shared = { 0 };

		desc.width = widths[i];
		pattern_write(gpu.bytes, data.row_pitch, data.row_pitch, ROWS, 3);
		assert_ok(dxs_device_create(options, &shared.device));
		assert_ok(dxs_device_get_info(shared.device, &info));
		assert_ok(dxs_vulkan_get_row_pitch(gpu.vulkan, shared.device, &desc, NULL, &pitch));
		ck_assert_uint_eq(pitch, driver_has_dmabuf() && info.backend != DXS_BACKEND_MEMFD
						 ? 0
						 : (data.row_pitch + 63) / 64 * 64);
		assert_ok(with_helper ? dxs_vulkan_resource_create(gpu.vulkan, shared.device, &desc,
								   NULL, &data, &shared.resource)
				      : dxs_resource_create(shared.device, &desc, &data,
							    &shared.resource));
		sample_and_draw(shared, widths[i]);
	}
}

TEST(any_width_samples_and_draws_exactly, NEEDS_NOTHING)
{
	const struct dxs_device_options memfd = { .struct_size = sizeof(memfd),
						  .backend = DXS_BACKEND_MEMFD };

	gpu_start(NULL);
	try_widths(NULL, true);
	try_widths(&memfd, true);
	gpu_stop();
}

static const char *needs_no_gpu(void)
{
	return access("/dev/dri", F_OK) && access("/dev/udmabuf", F_OK)
		       ? NULL
		       : "needs a machine with no dma-bufs";
}

TEST_FULL(so_does_a_memfd_from_a_creator_without_vulkan, NEEDS_NOTHING, needs_no_gpu, 1)
{
	unsetenv("DXSHARE_BACKEND");
	gpu_start(NULL);
	try_widths(NULL, false);
	gpu_stop();
}

TEST(a_write_through_a_read_only_open, NEEDS_NOTHING)
{
	const VkImageUsageFlags usage =
		VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
	struct shared owner = shared_texture(RGBA, 64, 48), reader = { .device = test_device(0) };
	dxs_handle handle = test_share(owner.resource, "game");

	gpu_start(NULL);
	assert_ok(dxs_resource_open_by_name(reader.device, "game", DXS_ACCESS_READ,
					    DXS_INTERFACE_TEXTURE2D, NULL, &reader.resource));
	assert_result(dxs_vulkan_image_create(gpu.vulkan, reader.resource, OPTIONS(.usage = usage),
					      &reader.image),
		      DXS_E_ACCESSDENIED);
	import(&reader, OPTIONS(.usage = usage, .flags = DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE));

	for (uint32_t frame = 1; frame <= 2; frame++) {
		pattern_write(gpu.bytes, 256, 256, 48, frame);
		assert_ok(dxs_resource_update(owner.resource, 0, NULL,
					      &(struct dxs_subresource_data){ gpu.bytes, 256, 0 }));
		memset(gpu.bytes, 0, 256 * 48);
		assert_ok(dxs_vulkan_image_acquire(reader.image, 0, GENERAL, PATIENCE_MS));
		gpu_download(reader.info.image, GENERAL, 64, 48);
		gpu_wait();
		pattern_check(gpu.bytes, 256, 256, 48, frame);

		pattern_write(gpu.bytes, 256, 256, 48, 99);
		gpu_upload(reader.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
		assert_ok(dxs_vulkan_image_release(reader.image, 0, GENERAL));
		gpu_wait();
		pattern_check_resource(owner.resource,
				       test_backend() == DXS_BACKEND_MEMFD ? frame : 99);
	}
	shared_finish(&reader);
	assert_ok(dxs_handle_close(handle));
	shared_finish(&owner);
	gpu_stop();
}

TEST(an_image_outlives_its_resource, NEEDS_NOTHING)
{
	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	pattern_write(gpu.bytes, 256, 256, 48, 7);
	gpu_upload(shared.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
	gpu_wait();
	dxs_resource_destroy(shared.resource);
	shared.resource = NULL;
	memset(gpu.bytes, 0, 256 * 48);
	gpu_download(shared.info.image, GENERAL, 64, 48);
	gpu_wait();
	pattern_check(gpu.bytes, 256, 256, 48, 7);
	shared_finish(&shared);
	gpu_stop();
}

TEST(a_sync_file_follows_the_work_so_far, NEEDS_NOTHING)
{
	struct dxs_fence *fence;
	int sync_file, descriptors = 0;

	gpu_start(NULL);
	struct shared shared = shared_default();
	assert_error(dxs_vulkan_export_sync_file(NULL, &sync_file), DXS_E_INVALIDARG, "NULL");
	assert_ok(dxs_fence_create(shared.device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_vulkan_image_begin(shared.image, -1, GENERAL, PATIENCE_MS));
	for (uint32_t frame = 1; frame <= 20; frame++) {
		pattern_write(gpu.bytes, 256, 256, 48, frame);
		gpu_upload(shared.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
		assert_ok(dxs_vulkan_export_sync_file(gpu.vulkan, &sync_file));
		ck_assert_int_eq(sync_file >= 0, driver_has_dmabuf());
		assert_ok(dxs_fence_signal_after(fence, frame, sync_file));
		assert_ok(dxs_fence_wait(fence, frame, PATIENCE_MS));
		pattern_check_resource(shared.resource, frame);
		if (sync_file >= 0) {
			ck_assert_int_eq(fcntl(sync_file, F_GETFD), FD_CLOEXEC);
			close(sync_file);
		}
		if (frame == 10)
			descriptors = count_descriptors();
	}
	expect_descriptors(descriptors);
	gpu_wait();
	dxs_fence_destroy(fence);
	shared_finish(&shared);
	gpu_stop();
}

TEST(a_flush_hands_the_update_over, NEEDS_NOTHING)
{
	struct shared shared = { .device = test_device(0) };

	gpu_start(NULL);
	shared.resource = test_texture(shared.device, NT_PLAIN);
	import(&shared, NULL);
	assert_result(dxs_vulkan_image_end_implicit(shared.image, GENERAL), DXS_ERROR_INVALID_CALL);
	for (uint32_t frame = 0; frame < 3; frame++) {
		assert_ok(dxs_vulkan_image_begin(shared.image, DXS_SYNC_IMPLICIT, GENERAL,
						 PATIENCE_MS));
		pattern_write(gpu.bytes, 256, 256, 48, frame);
		gpu_upload(shared.info.image, VK_IMAGE_ASPECT_COLOR_BIT, 64, 48);
		assert_ok(dxs_vulkan_image_end_implicit(shared.image, GENERAL));
		pattern_check_resource(shared.resource, frame);
	}
	shared_finish(&shared);
	gpu_stop();
}
