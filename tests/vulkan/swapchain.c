/* SPDX-License-Identifier: MIT */
/* Both ends of a swap chain. */
#include "tests/vulkan/shared.h"

#include <unistd.h>

#define RGBA DXS_FORMAT_R8G8B8A8_UNORM
#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define FRAMES 24
#define ROWS 10

static int imports;

static VkResult count_import(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos)
{
	imports++;
	return vkBindImageMemory2(device, count, infos);
}

static struct dxs_frame_desc frame_desc(uint32_t format, uint32_t width)
{
	return (struct dxs_frame_desc){
		.struct_size = sizeof(struct dxs_frame_desc),
		.width = width,
		.height = ROWS,
		.format = format,
		.bind_flags = DXS_BIND_RENDER_TARGET | DXS_BIND_SHADER_RESOURCE,
	};
}

static struct dxs_vulkan_swapchain *make_chain(void)
{
	struct dxs_vulkan_swapchain *chain;

	assert_ok(dxs_vulkan_swapchain_create(gpu.vulkan, test_device(0), NULL, "game", NULL,
					      &chain));
	return chain;
}

static struct dxs_vulkan_reader *make_reader(void)
{
	struct dxs_vulkan_reader *reader;

	assert_ok(dxs_vulkan_reader_open(gpu.vulkan, test_device(0), "game", NULL, NULL, &reader));
	return reader;
}

static const struct dxs_vulkan_frame *draw(struct dxs_vulkan_swapchain *chain, uint32_t width,
					   uint32_t seed)
{
	const struct dxs_frame_desc desc = frame_desc(RGBA, width);
	const struct dxs_vulkan_frame *frame;

	assert_ok(dxs_vulkan_swapchain_acquire(chain, &desc, GENERAL, &frame));
	ck_assert(frame->view && frame->format == VK_FORMAT_R8G8B8A8_UNORM);
	ck_assert_int_eq(!!(frame->info->features & DXS_VULKAN_FEATURE_DMABUF),
			 driver_has_dmabuf());
	gpu_wait();
	pattern_write(gpu.bytes, width * 4, width * 4, ROWS, seed);
	gpu_upload(frame->image, VK_IMAGE_ASPECT_COLOR_BIT, width, ROWS);
	return frame;
}

static void expect_pattern(const struct dxs_vulkan_frame *frame, uint32_t width, uint32_t seed)
{
	ck_assert(frame->base->width == width && frame->info->extent.width == width);
	gpu_download(frame->image, SOURCE, width, ROWS);
	gpu_wait();
	pattern_check(gpu.bytes, width * 4, width * 4, ROWS, seed);
}

static uint32_t width_of(uint32_t number)
{
	return number <= FRAMES / 2 ? 800 : 1366;
}

static void produce(int socket, const void *data)
{
	const struct dxs_present_info info = { .struct_size = sizeof(info),
					       .alpha_mode = DXS_ALPHA_MODE_STRAIGHT };

	(void)data;
	HOOK(vkBindImageMemory2, count_import);
	gpu_start(NULL);
	struct dxs_vulkan_swapchain *chain = make_chain();
	tell(socket, 0);
	for (uint32_t number = 1; number <= FRAMES; number++) {
		hear(socket);
		ck_assert_uint_eq(dxs_swapchain_count_readers(dxs_vulkan_swapchain_get_base(chain)),
				  1);
		assert_ok(dxs_vulkan_swapchain_present(chain, draw(chain, width_of(number), number),
						       &info, GENERAL));
	}
	hear(socket);
	ck_assert_int_le(imports, 2 * 3);
	dxs_vulkan_swapchain_destroy(chain);
	gpu_stop();
}

TEST(frames_cross_processes_and_a_resize_with_one_import_each, NEEDS_NOTHING)
{
	struct peer producer = peer_start(produce, NULL);
	const struct dxs_vulkan_frame *frame;
	uint64_t buffers[FRAMES];
	int buffer_count = 0;

	HOOK(vkBindImageMemory2, count_import);
	gpu_start(NULL);
	hear(producer.socket);
	struct dxs_vulkan_reader *reader = make_reader();
	assert_result(dxs_vulkan_reader_acquire(reader, 0, SOURCE, 0, &frame), DXS_WAIT_TIMEOUT);
	for (uint32_t number = 1; number <= FRAMES; number++) {
		int known = 0;

		tell(producer.socket, 0);
		assert_ok(dxs_vulkan_reader_acquire(reader, number % 2 ? DXS_ACQUIRE_FENCED : 0,
						    SOURCE, PATIENCE_MS, &frame));
		ck_assert(frame->base->number == number &&
			  frame->base->alpha_mode == DXS_ALPHA_MODE_STRAIGHT);
		expect_pattern(frame, width_of(number), number);
		while (known < buffer_count && buffers[known] != frame->base->buffer_id)
			known++;
		if (known == buffer_count)
			buffers[buffer_count++] = frame->base->buffer_id;
		assert_ok(dxs_vulkan_frame_release(frame, SOURCE));
	}
	ck_assert(imports == buffer_count && imports <= 2 * 3);
	tell(producer.socket, 0);
	assert_result(dxs_vulkan_reader_acquire(reader, 0, SOURCE, PATIENCE_MS, &frame),
		      DXS_WAIT_ABANDONED);
	peer_join(producer);
	dxs_vulkan_reader_destroy(reader);
	gpu_stop();
}

TEST(a_held_frame_outlives_both_ends, NEEDS_NOTHING)
{
	const struct dxs_vulkan_frame *held;
	struct dxs_queue *queue;

	gpu_start(NULL);
	struct dxs_vulkan_swapchain *chain = make_chain();
	struct dxs_vulkan_reader *reader = make_reader();
	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_wait_frame(queue, dxs_vulkan_reader_get_base(reader), 0, PATIENCE_MS,
				       NULL, NULL));
	assert_ok(dxs_vulkan_swapchain_present(chain, draw(chain, 70, 1), NULL, GENERAL));
	assert_ok(test_next_event(queue).result);
	dxs_queue_destroy(queue);
	assert_ok(dxs_vulkan_reader_acquire(reader, 0, SOURCE, PATIENCE_MS, &held));

	for (uint32_t seed = 2; seed < 8; seed++)
		assert_ok(
			dxs_vulkan_swapchain_present(chain, draw(chain, 70, seed), NULL, GENERAL));
	const struct dxs_vulkan_frame *unfinished = draw(chain, 70, 8);
	dxs_vulkan_swapchain_destroy(chain);
	dxs_vulkan_reader_destroy(reader);
	expect_pattern(held, 70, 1);
	assert_ok(dxs_vulkan_frame_release(held, SOURCE));
	assert_ok(dxs_vulkan_frame_release(unfinished, GENERAL));
	gpu_stop();
}

TEST(the_other_end_may_be_the_cpu, NEEDS_NOTHING)
{
	const struct dxs_frame_desc opaque = frame_desc(DXS_FORMAT_B8G8R8X8_UNORM, 64);
	struct dxs_device *device = test_device(0);
	const struct dxs_vulkan_frame *frame;
	const struct dxs_frame *plain;
	struct dxs_swapchain *cpu_chain;
	struct dxs_reader *cpu_reader;

	gpu_start(NULL);
	struct dxs_vulkan_swapchain *chain = make_chain();
	assert_ok(dxs_reader_open(device, "game", NULL, &cpu_reader));
	assert_ok(dxs_vulkan_swapchain_present(chain, draw(chain, 1366, 5), NULL, GENERAL));
	assert_ok(dxs_reader_acquire(cpu_reader, PATIENCE_MS, &plain, NULL));
	pattern_check_resource(plain->resource, 5);
	assert_ok(dxs_frame_release(plain, -1));
	dxs_vulkan_swapchain_destroy(chain);

	assert_ok(dxs_swapchain_create(device, NULL, "game", &cpu_chain));
	struct dxs_vulkan_reader *reader = make_reader();
	assert_ok(dxs_swapchain_acquire(cpu_chain, &opaque, &plain, NULL));
	gpu_wait();
	pattern_write(gpu.bytes, 256, 256, ROWS, 6);
	assert_ok(dxs_resource_update(plain->resource, 0, NULL,
				      &(struct dxs_subresource_data){ gpu.bytes, 256, 0 }));
	memset(gpu.bytes, 0, 256 * ROWS);
	assert_ok(dxs_swapchain_present(cpu_chain, plain, NULL, -1));
	assert_ok(dxs_vulkan_reader_acquire(reader, 0, SOURCE, PATIENCE_MS, &frame));
	ck_assert(frame->view && frame->info->swizzle.a == VK_COMPONENT_SWIZZLE_ONE);
	expect_pattern(frame, 64, 6);
	assert_ok(dxs_vulkan_frame_release(frame, SOURCE));
	dxs_vulkan_reader_destroy(reader);
	gpu_stop();
}

TEST_DMABUF(a_pending_frame_holds_up_the_queue_only_on_request, NEEDS_VGEM)
{
	const struct dxs_frame_desc desc = frame_desc(RGBA, 64);
	const struct dxs_vulkan_frame *frame;
	const struct dxs_frame *plain;
	struct dxs_swapchain *chain;

	gpu_start(NULL);
	assert_ok(dxs_swapchain_create(test_device(0), NULL, "game", &chain));
	struct dxs_vulkan_reader *reader = make_reader();
	assert_ok(dxs_swapchain_acquire(chain, &desc, &plain, NULL));
	assert_ok(dxs_swapchain_present(chain, plain, NULL, -1));
	assert_ok(dxs_vulkan_reader_acquire(reader, 0, SOURCE, PATIENCE_MS, &frame));
	assert_ok(dxs_vulkan_frame_release(frame, SOURCE));

	assert_ok(dxs_swapchain_acquire(chain, &desc, &plain, NULL));
	struct vgem_fence drawing = vgem_fence_create();
	assert_ok(dxs_swapchain_present(chain, plain, NULL, drawing.sync_file));
	assert_result(dxs_vulkan_reader_acquire(reader, 0, SOURCE, 20, &frame), DXS_WAIT_TIMEOUT);
	assert_ok(
		dxs_vulkan_reader_acquire(reader, DXS_ACQUIRE_FENCED, SOURCE, PATIENCE_MS, &frame));
	VkFence read = gpu_download(frame->image, SOURCE, 64, ROWS);
	ck_assert_int_eq(vkWaitForFences(gpu.device, 1, &read, VK_TRUE, 300000000), VK_TIMEOUT);
	vgem_fence_signal(&drawing);
	gpu_wait();
	assert_ok(dxs_vulkan_frame_release(frame, SOURCE));
	dxs_vulkan_reader_destroy(reader);
	gpu_stop();
}

static bool out_of_memory;

static VkResult failing_submit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos,
			       VkFence fence)
{
	return out_of_memory ? VK_ERROR_OUT_OF_HOST_MEMORY
			     : vkQueueSubmit(queue, count, infos, fence);
}

TEST(a_failure_loses_no_buffer, NEEDS_NOTHING)
{
	const struct dxs_present_info wrong = { .struct_size = sizeof(wrong), .alpha_mode = 9 };
	const struct dxs_frame_desc desc = frame_desc(RGBA, 64);
	const struct dxs_vulkan_frame *frame;

	HOOK(vkQueueSubmit, failing_submit);
	gpu_start(NULL);
	struct dxs_vulkan_swapchain *chain = make_chain();
	struct dxs_vulkan_reader *reader = make_reader();
	/* More often than a producer can hold frames. */
	for (uint32_t i = 0; i <= DXS_SWAPCHAIN_MAX_FRAMES; i++) {
		frame = draw(chain, 64, i);
		gpu_wait();
		out_of_memory = true;
		assert_result(dxs_vulkan_frame_release(frame, GENERAL), DXS_E_OUTOFMEMORY);
		assert_result(dxs_vulkan_swapchain_acquire(chain, &desc, GENERAL, &frame),
			      DXS_E_OUTOFMEMORY);
		out_of_memory = false;
	}

	frame = draw(chain, 64, 77);
	out_of_memory = true;
	assert_result(dxs_vulkan_swapchain_present(chain, frame, NULL, GENERAL), DXS_E_OUTOFMEMORY);
	out_of_memory = false;
	assert_error(dxs_vulkan_swapchain_present(chain, frame, &wrong, GENERAL), DXS_E_INVALIDARG,
		     "alpha mode");
	assert_ok(dxs_vulkan_swapchain_present(chain, frame, NULL, GENERAL));
	assert_result(dxs_vulkan_frame_release(frame, GENERAL), DXS_ERROR_INVALID_CALL);

	assert_ok(dxs_vulkan_reader_acquire(reader, 0, SOURCE, PATIENCE_MS, &frame));
	expect_pattern(frame, 64, 77);
	assert_error(dxs_vulkan_swapchain_present(chain, frame, NULL, SOURCE), DXS_E_INVALIDARG,
		     "this swap chain");
	assert_ok(dxs_vulkan_frame_release(frame, SOURCE));
	dxs_vulkan_reader_destroy(reader);
	dxs_vulkan_swapchain_destroy(chain);
	gpu_stop();
}

TEST(wrong_arguments_to_either_end, NEEDS_NOTHING)
{
	const struct dxs_vulkan_image_options writing = { .struct_size = sizeof(writing),
							  .usage = VK_IMAGE_USAGE_STORAGE_BIT };
	const struct dxs_present_info keep = { .struct_size = sizeof(keep),
					       .flags = DXS_PRESENT_KEEP };
	const struct dxs_frame_desc video = frame_desc(DXS_FORMAT_NV11, 64);
	struct dxs_device *device = test_device(0);
	struct dxs_vulkan_swapchain *second;
	struct dxs_vulkan_reader *reader;
	const struct dxs_vulkan_frame *frame;

	gpu_start(NULL);
	assert_result(dxs_vulkan_reader_open(gpu.vulkan, device, "game", NULL, NULL, &reader),
		      DXS_E_INVALIDARG);
	struct dxs_vulkan_swapchain *chain = make_chain();
	assert_result(dxs_vulkan_swapchain_create(gpu.vulkan, device, NULL, "game", NULL, &second),
		      DXS_ERROR_NAME_ALREADY_EXISTS);
	assert_error(dxs_vulkan_reader_open(gpu.vulkan, device, "game", NULL, &writing, &reader),
		     DXS_E_ACCESSDENIED, "read-only");
	ck_assert(!second && !reader);
	assert_error(dxs_vulkan_swapchain_acquire(chain, &video, GENERAL, &frame),
		     DXS_ERROR_UNSUPPORTED, "NV11");

#define REFUSED(call, words) assert_error(dxs_vulkan_##call, DXS_E_INVALIDARG, words)
	reader = make_reader();
	REFUSED(swapchain_create(NULL, device, NULL, "other", NULL, &second), "NULL");
	REFUSED(swapchain_acquire(chain, NULL, GENERAL, &frame), "NULL");
	REFUSED(swapchain_acquire(chain, &video, VK_IMAGE_LAYOUT_UNDEFINED, &frame), "layout");
	REFUSED(swapchain_present(chain, NULL, NULL, GENERAL), "NULL");
	REFUSED(reader_acquire(NULL, 0, GENERAL, 0, &frame), "NULL");
	REFUSED(reader_acquire(reader, 0x80, GENERAL, 0, &frame), "flags 0x80");
	REFUSED(frame_release(NULL, GENERAL), "NULL");
	frame = draw(chain, 64, 1);
	REFUSED(swapchain_present(chain, frame, &keep, GENERAL), "kept");
	REFUSED(frame_release(frame, VK_IMAGE_LAYOUT_UNDEFINED), "layout");
	assert_ok(dxs_vulkan_frame_release(frame, GENERAL));
	ck_assert(!dxs_vulkan_swapchain_get_base(NULL) && !dxs_vulkan_reader_get_base(NULL));
	dxs_vulkan_reader_destroy(reader);
	dxs_vulkan_swapchain_destroy(chain);
	gpu_stop();
}
