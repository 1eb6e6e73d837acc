/* SPDX-License-Identifier: MIT */
/* Runs the code of docs/com.md against a consumer that uses the plain C API. */
#include "tests/com/port.h"

#include "tests/com/porting.inc"

extern "C" {
#include "tests/vulkan/gpu.h"
}

/* Frame 0 comes from memory, and the others from Vulkan. */
#define FRAMES 4

static void consume(int socket, const void *)
{
	hear(socket);
	dxs_resource *texture = test_open(test_device(0), "game");

	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(dxs_mutex_acquire(texture, 1, PATIENCE_MS));
		test_expect(texture, frame);
		assert_ok(dxs_mutex_release(texture, 0));
		tell(socket, frame);
	}
}

static void render(VkCommandBuffer commands, VkImage frame)
{
	const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
	VkImageMemoryBarrier barrier = {};
	VkBufferImageCopy upload = {};

	barrier.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER;
	barrier.srcAccessMask = barrier.dstAccessMask =
		VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT;
	barrier.image = frame;
	barrier.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };
	upload.imageSubresource = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 };
	upload.imageExtent = { WIDTH, HEIGHT, 1 };

	const auto change_to = [&](VkImageLayout layout) {
		barrier.oldLayout = barrier.newLayout;
		barrier.newLayout = layout;
		vkCmdPipelineBarrier(commands, stage, stage, 0, 0, NULL, 0, NULL, 1, &barrier);
	};
	change_to(VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
	vkCmdCopyBufferToImage(commands, gpu.buffer, frame, barrier.newLayout, 1, &upload);
	change_to(VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
}

static void send_from_vulkan(Producer &producer, int consumer)
{
	const VkImageCreateInfo create_info = gpu_image_info(WIDTH, HEIGHT);
	dxs_vulkan_image *image;
	VkImage frame;

	assert_vk(vkCreateImage(gpu.device, &create_info, NULL, &frame));
	VkDeviceMemory memory = gpu_bind(frame, NULL, 0);
	assert_ok(make_image(gpu.vulkan, producer, &image));
	for (uint32_t seed = 1; seed < FRAMES; seed++) {
		VkCommandBuffer commands = gpu_record();
		VkSubmitInfo submit = {};

		port_draw(gpu.bytes, WIDTH * 4, WIDTH * 4, HEIGHT, seed);
		render(commands, frame);
		record_copy(commands, frame, { WIDTH, HEIGHT }, image);
		assert_vk(vkEndCommandBuffer(commands));
		submit.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO;
		submit.commandBufferCount = 1;
		submit.pCommandBuffers = &commands;
		assert_ok(send_frame(image, gpu.options.queue, submit, VK_NULL_HANDLE));
		hear(consumer);
		assert_vk(vkQueueWaitIdle(gpu.options.queue));
	}
	dxs_vulkan_image_destroy(image);
	vkDestroyImage(gpu.device, frame, NULL);
	vkFreeMemory(gpu.device, memory, NULL);
}

TEST(the_guide_works, NEEDS_NOTHING)
{
	const peer consumer = peer_start(consume, NULL);
	dxs_vulkan_info info = {};
	ID3D11Device *device;

	gpu_start(NULL);
	log_failures();
	info.struct_size = sizeof(info);
	assert_ok(dxs_vulkan_get_info(gpu.vulkan, &info));
	assert_ok(create_device(info.path, &device));
	{
		Producer producer;

		assert_ok(share(device, WIDTH, HEIGHT, producer));
		tell(consumer.socket, 0);
		port_draw(gpu.bytes, WIDTH * 4, WIDTH * 4, HEIGHT, 0);
		assert_ok(send_pixels(port_context(producer.texture), producer, gpu.bytes,
				      WIDTH * 4));
		hear(consumer.socket);
		send_from_vulkan(producer, consumer.socket);
	}
	peer_join(consumer);
	port_release(device);
	gpu_stop();
}
