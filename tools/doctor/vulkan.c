/* SPDX-License-Identifier: MIT */
/* Draws in a Vulkan render pass, and reads by copying the image to a buffer. */
#include "tools/doctor/picture.h"
#include "tools/doctor/vulkan-device.h"

#include <string.h>

#define FORMAT VK_FORMAT_B8G8R8A8_UNORM
#define DRAWING VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
#define READING VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL

static struct api_setup setup;
static struct vulkan_device vk;
static VkCommandBuffer commands;
static struct dxs_vulkan_image_options image_options;
static struct dxs_vulkan_image *shared;
static VkImage image;

/* The writer's. */
static VkRenderPass pass;
static VkImageView view;
static VkFramebuffer framebuffer;

/* The reader's. */
static VkBuffer buffer;
static void *buffer_data;

static dxs_result create_commands(void)
{
	const VkCommandPoolCreateInfo pool = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
		.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
		.queueFamilyIndex = vk.family,
	};
	VkCommandBufferAllocateInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandBufferCount = 1,
	};

	TRY_VK(&vk, vkCreateCommandPool, vk.device, &pool, NULL, &info.commandPool);
	TRY_VK(&vk, vkAllocateCommandBuffers, vk.device, &info, &commands);
	return DXS_OK;
}

static dxs_result create_pass(void)
{
	const VkAttachmentDescription attachment = {
		.format = FORMAT,
		.samples = VK_SAMPLE_COUNT_1_BIT,
		.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
		.storeOp = VK_ATTACHMENT_STORE_OP_STORE,
		.initialLayout = DRAWING,
		.finalLayout = DRAWING,
	};
	const VkSubpassDescription subpass = {
		.colorAttachmentCount = 1,
		.pColorAttachments = &(const VkAttachmentReference){ 0, DRAWING },
	};
	const VkRenderPassCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
		.attachmentCount = 1,
		.pAttachments = &attachment,
		.subpassCount = 1,
		.pSubpasses = &subpass,
	};

	TRY_VK(&vk, vkCreateRenderPass, vk.device, &info, NULL, &pass);
	return DXS_OK;
}

/* Vulkan promises a memory type like this for every buffer. */
static uint32_t find_host_memory(uint32_t allowed)
{
	const VkMemoryPropertyFlags wanted =
		VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
	VkPhysicalDeviceMemoryProperties memory;
	uint32_t type = 0;

	vk.loader.vkGetPhysicalDeviceMemoryProperties(vk.physical, &memory);
	while (type + 1 < memory.memoryTypeCount &&
	       (!(allowed >> type & 1) || (wanted & ~memory.memoryTypes[type].propertyFlags)))
		type++;
	return type;
}

static dxs_result create_buffer(void)
{
	const VkBufferCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
		.size = PICTURE_SIZE,
		.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
	};
	VkMemoryRequirements needs;
	VkDeviceMemory memory;

	TRY_VK(&vk, vkCreateBuffer, vk.device, &info, NULL, &buffer);
	vk.loader.vkGetBufferMemoryRequirements(vk.device, buffer, &needs);
	const VkMemoryAllocateInfo allocation = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
		.allocationSize = needs.size,
		.memoryTypeIndex = find_host_memory(needs.memoryTypeBits),
	};
	TRY_VK(&vk, vkAllocateMemory, vk.device, &allocation, NULL, &memory);
	TRY_VK(&vk, vkBindBufferMemory, vk.device, buffer, memory, 0);
	TRY_VK(&vk, vkMapMemory, vk.device, memory, 0, VK_WHOLE_SIZE, 0, &buffer_data);
	return DXS_OK;
}

static dxs_result start(const struct api_setup *given, struct abilities *abilities)
{
	setup = *given;
	image_options = (struct dxs_vulkan_image_options){
		.struct_size = sizeof(image_options),
		.flags = DXS_VULKAN_IMAGE_ALLOW_PADDING,
		.usage = setup.writes ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
				      : VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
	};
	TRY(vulkan_device_init(&vk, &setup, abilities));
	TRY(vk.helper.dxs_vulkan_get_modifiers(vk.vulkan, &picture_desc, &image_options,
					       abilities->modifiers, &abilities->modifier_count));
	TRY(create_commands());
	return setup.writes ? create_pass() : create_buffer();
}

static dxs_result create_framebuffer(void)
{
	const VkImageViewCreateInfo view_info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
		.image = image,
		.viewType = VK_IMAGE_VIEW_TYPE_2D,
		.format = FORMAT,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	const VkFramebufferCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
		.renderPass = pass,
		.attachmentCount = 1,
		.pAttachments = &view,
		.width = PICTURE_WIDTH,
		.height = PICTURE_HEIGHT,
		.layers = 1,
	};

	TRY_VK(&vk, vkCreateImageView, vk.device, &view_info, NULL, &view);
	TRY_VK(&vk, vkCreateFramebuffer, vk.device, &info, NULL, &framebuffer);
	return DXS_OK;
}

static dxs_result attach(struct dxs_resource *texture)
{
	struct dxs_vulkan_image_info info = { .struct_size = sizeof(info) };

	TRY(vk.helper.dxs_vulkan_image_create(vk.vulkan, texture, &image_options, &shared));
	TRY(vk.helper.dxs_vulkan_image_get_info(shared, &info));
	image = info.image;
	return setup.writes ? create_framebuffer() : DXS_OK;
}

static void detach(void)
{
	vk.loader.vkQueueWaitIdle(vk.queue);
	vk.loader.vkDestroyFramebuffer(vk.device, framebuffer, NULL);
	vk.loader.vkDestroyImageView(vk.device, view, NULL);
	vk.helper.dxs_vulkan_image_destroy(shared);
	framebuffer = VK_NULL_HANDLE;
	view = VK_NULL_HANDLE;
	shared = NULL;
}

static dxs_result begin_commands(void)
{
	const VkCommandBufferBeginInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO
	};

	/* The previous frame has been read by now, so this wait hides no missing fence. */
	TRY_VK(&vk, vkQueueWaitIdle, vk.queue);
	TRY_VK(&vk, vkBeginCommandBuffer, commands, &info);
	return DXS_OK;
}

static dxs_result submit_commands(VkImageLayout layout, int after, int *done)
{
	const VkSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.commandBufferCount = 1,
		.pCommandBuffers = &commands,
	};

	TRY_VK(&vk, vkEndCommandBuffer, commands);
	TRY(vk.helper.dxs_vulkan_image_begin(shared, after, layout, setup.timeout_ms));
	TRY_VK(&vk, vkQueueSubmit, vk.queue, 1, &info, VK_NULL_HANDLE);
	return vk.helper.dxs_vulkan_image_end(shared, layout, done);
}

static dxs_result draw(uint32_t seed, int after, int *done)
{
	const VkRenderPassBeginInfo info = {
		.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
		.renderPass = pass,
		.framebuffer = framebuffer,
		.renderArea.extent = { PICTURE_WIDTH, PICTURE_HEIGHT },
	};

	TRY(begin_commands());
	vk.loader.vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
	for (unsigned i = 0; i < PICTURE_CELLS; i++) {
		const struct cell cell = picture_cell(seed, i);
		const VkClearRect area = {
			.rect = { { cell.area.x, cell.area.y },
				  { cell.area.width, cell.area.height } },
			.layerCount = 1,
		};
		VkClearAttachment clear = { .aspectMask = VK_IMAGE_ASPECT_COLOR_BIT };

		memcpy(clear.clearValue.color.float32, cell.rgba, sizeof(cell.rgba));
		vk.loader.vkCmdClearAttachments(commands, 1, &clear, 1, &area);
	}
	vk.loader.vkCmdEndRenderPass(commands);
	return submit_commands(DRAWING, after, done);
}

static dxs_result read_back(uint8_t *bgra, int after, int *done)
{
	const VkBufferImageCopy region = {
		.imageSubresource = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 },
		.imageExtent = { PICTURE_WIDTH, PICTURE_HEIGHT, 1 },
	};
	const VkMemoryBarrier to_host = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_HOST_READ_BIT,
	};

	TRY(begin_commands());
	vk.loader.vkCmdCopyImageToBuffer(commands, image, READING, buffer, 1, &region);
	vk.loader.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
				       VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0,
				       NULL);
	TRY(submit_commands(READING, after, done));
	TRY_VK(&vk, vkQueueWaitIdle, vk.queue);
	memcpy(bgra, buffer_data, PICTURE_SIZE);
	return DXS_OK;
}

const struct api api_vulkan = { start, attach, detach, draw, read_back };
