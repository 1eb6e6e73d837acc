/* SPDX-License-Identifier: MIT */
/* Frames between processes, with every byte of each checked. */
#include "tests/vulkan/shared.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define FRAMES 50
/* Neither the library nor the driver stores rows of this width, or this many, without padding. */
#define WIDTH 70
#define HEIGHT 50

static void check_frames(struct dxs_resource *resource, uint32_t width, uint32_t height,
			 uint8_t (*expected)(uint32_t byte, uint32_t y, uint32_t frame),
			 uint32_t frames)
{
	for (uint32_t frame = 0; frame < frames; frame++) {
		struct dxs_mapping map = { .struct_size = sizeof(map) };

		assert_ok(dxs_mutex_acquire(resource, 1, 3 * PATIENCE_MS));
		assert_ok(dxs_resource_map(resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
		for (uint32_t y = 0; y < height; y++) {
			const uint8_t *row = (const uint8_t *)map.data + y * map.row_pitch;

			for (uint32_t x = 0; x < width * 4; x++) {
				if (row[x] != expected(x, y, frame))
					ck_abort_msg("byte %u of row %u of frame %u is %u", x, y,
						     frame, row[x]);
			}
		}
		assert_ok(dxs_resource_unmap(resource, 0));
		assert_ok(dxs_mutex_release(resource, 0));
	}
}

static uint8_t doubled_pattern(uint32_t byte, uint32_t y, uint32_t frame)
{
	return pattern_byte(byte / 8 * 4 + byte % 4, y / 2, frame);
}

static void consume(int socket, const void *data)
{
	(void)data;
	hear(socket);
	check_frames(test_open(test_device(0), "game"), WIDTH, HEIGHT, doubled_pattern, FRAMES);
}

/* A blit that scales is a real draw: lavapipe runs it through its rasterizer. */
static void draw(VkImage source, VkImage target, uint32_t frame)
{
	const VkImageSubresourceLayers layer = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 };
	const VkBufferImageCopy upload = { .imageSubresource = layer,
					   .imageExtent = { WIDTH / 2, HEIGHT / 2, 1 } };
	const VkImageBlit blit = { layer,
				   { { 0 }, { WIDTH / 2, HEIGHT / 2, 1 } },
				   layer,
				   { { 0 }, { WIDTH, HEIGHT, 1 } } };
	const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
	const VkImageLayout to = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
	const VkImageLayout from = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
	VkImageMemoryBarrier barrier = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT,
		.newLayout = to,
		.image = source,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	VkCommandBuffer commands = gpu_record();

	pattern_write(gpu.bytes, WIDTH * 2, WIDTH * 2, HEIGHT / 2, frame);
	vkCmdPipelineBarrier(commands, stage, stage, 0, 0, NULL, 0, NULL, 1, &barrier);
	vkCmdCopyBufferToImage(commands, gpu.buffer, source, to, 1, &upload);
	barrier.oldLayout = to;
	barrier.newLayout = from;
	vkCmdPipelineBarrier(commands, stage, stage, 0, 0, NULL, 0, NULL, 1, &barrier);
	vkCmdBlitImage(commands, source, from, target, to, 1, &blit, VK_FILTER_NEAREST);
	gpu_submit();
}

static void produce(const char *without, uint32_t features)
{
	const VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
	const VkImageCreateInfo source_info = gpu_image_info(WIDTH / 2, HEIGHT / 2);
	struct peer consumer = peer_start(consume, NULL);
	VkImage source;

	gpu_start(without);
	assert_vk(vkCreateImage(gpu.device, &source_info, NULL, &source));
	VkDeviceMemory memory = gpu_bind(source, NULL, 0);
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT);
	shared_import(&shared);
	ck_assert_uint_eq(shared.info.features, features);
	dxs_handle handle = test_share(shared.resource, "game");
	tell(consumer.socket, 0);

	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		dxs_result result = dxs_vulkan_image_acquire(shared.image, 0, layout, PATIENCE_MS);

		if (result == DXS_WAIT_ABANDONED)
			peer_join(consumer); /* which has said why */
		assert_ok(result);
		draw(source, shared.info.image, frame);
		assert_ok(dxs_vulkan_image_release(shared.image, 1, layout));
	}
	peer_join(consumer);
	assert_ok(dxs_handle_close(handle));
	shared_finish(&shared);
	vkDestroyImage(gpu.device, source, NULL);
	vkFreeMemory(gpu.device, memory, NULL);
	gpu_stop();
}

TEST_DMABUF(through_a_dmabuf, NEEDS_NOTHING)
{
	produce(NULL, DXS_VULKAN_FEATURE_DMABUF | DXS_VULKAN_FEATURE_SYNC_FD);
}

TEST_DMABUF(through_a_dmabuf_without_semaphores, NEEDS_NOTHING)
{
	produce(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, DXS_VULKAN_FEATURE_DMABUF);
}

TEST(through_a_host_pointer, NEEDS_NOTHING)
{
	produce(VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME, DXS_VULKAN_FEATURE_HOST_POINTER);
}

static void paint(int socket, const void *data)
{
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, WIDTH, HEIGHT);
	uint8_t pixels[WIDTH * HEIGHT * 4];
	const struct dxs_subresource_data frame = { pixels, WIDTH * 4, 0 };

	(void)data;
	test_share(shared.resource, "video");
	tell(socket, 0);
	for (uint32_t i = 0; i < 20; i++) {
		pattern_write(pixels, WIDTH * 4, WIDTH * 4, HEIGHT, i);
		assert_ok(dxs_mutex_acquire(shared.resource, 0, 3 * PATIENCE_MS));
		assert_ok(dxs_resource_update(shared.resource, 0, NULL, &frame));
		assert_ok(dxs_mutex_release(shared.resource, 1));
	}
	assert_ok(dxs_mutex_acquire(shared.resource, 0, PATIENCE_MS));
}

TEST(to_a_read_only_consumer_until_the_producer_dies, NEEDS_NOTHING)
{
	const VkImageLayout layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
	const struct dxs_vulkan_image_options writing = {
		.struct_size = sizeof(writing),
		.usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
	};
	struct peer producer = peer_start(paint, NULL);
	struct shared shared = { .device = test_device(0) };

	gpu_start(NULL);
	hear(producer.socket);
	assert_ok(dxs_resource_open_by_name(shared.device, "video", DXS_ACCESS_READ,
					    DXS_INTERFACE_TEXTURE2D, NULL, &shared.resource));
	assert_error(dxs_vulkan_image_create(gpu.vulkan, shared.resource, &writing, &shared.image),
		     DXS_E_ACCESSDENIED, "read-only");
	shared_import(&shared);
	ck_assert_uint_eq(shared.info.usage,
			  VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_SAMPLED_BIT);

	for (uint32_t i = 0; i < 20; i++) {
		assert_ok(dxs_vulkan_image_acquire(shared.image, 1, layout, PATIENCE_MS));
		gpu_download(shared.info.image, layout, WIDTH, HEIGHT);
		assert_ok(dxs_vulkan_image_release(shared.image, 0, layout));
		gpu_wait();
		pattern_check(gpu.bytes, WIDTH * 4, WIDTH * 4, HEIGHT, i);
	}
	peer_join(producer);
	assert_result(dxs_vulkan_image_acquire(shared.image, 1, layout, PATIENCE_MS),
		      DXS_WAIT_ABANDONED);
	assert_result(dxs_vulkan_image_release(shared.image, 0, layout), DXS_ERROR_INVALID_CALL);
	shared_finish(&shared);
	gpu_stop();
}

static uint8_t moving_bar(uint32_t byte, uint32_t y, uint32_t frame)
{
	const uint8_t background[] = { frame, 51, 102, 255 };

	(void)y;
	return byte / 4 - frame < 16 ? 255 : background[byte % 4];
}

static bool has_mapped(pid_t pid, const char *name)
{
	char line[PATH_MAX];
	bool found = false;

	snprintf(line, sizeof(line), "/proc/%d/maps", pid);
	FILE *maps = fopen(line, "re");
	ck_assert_ptr_nonnull(maps);
	while (!found && fgets(line, sizeof(line), maps))
		found = strstr(line, name);
	fclose(maps);
	return found;
}

static void run_example(int socket, const void *data)
{
	const char *program = getenv("DXS_TEST_EXAMPLE");

	(void)data;
	ck_assert_msg(program, "DXS_TEST_EXAMPLE does not name vulkan-producer");
	/* Left to itself, the layer writes to standard output. */
	setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation", 1);
	dup2(socket, STDOUT_FILENO);
	dup2(socket, STDERR_FILENO);
	execl(program, program, "example", "10", NULL);
	ck_abort_msg("cannot run %s", program);
}

TEST(from_the_example, NEEDS_NOTHING)
{
	struct peer example = peer_start(run_example, NULL);
	FILE *output = fdopen(dup(example.socket), "r");
	char line[1000];

	ck_assert_ptr_nonnull(fgets(line, sizeof(line), output));
	ck_assert_str_eq(line, "publishing example\n");
	ck_assert(has_mapped(example.pid, "libVkLayer_khronos_validation"));
	check_frames(test_open(test_device(0), "example"), 320, 180, moving_bar, 10);
	ck_assert_msg(!fgets(line, sizeof(line), output), "the example said: %s", line);
	fclose(output);
	peer_join(example);
}
