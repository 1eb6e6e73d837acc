/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/commands.h"
#include "interop/dxvk/image.h"

static bool may_write(struct device *device, VkImage image)
{
	struct texture *texture = image_find(device, image);

	if (!texture)
		return true;
	/* One clear, or one copy for each plane, precedes anything that the program asks for. */
	if (texture->zeroing_commands) {
		texture->zeroing_commands--;
		return false;
	}
	if (!texture->writable) {
		dxs_report(DXS_FAULT_CALLER, DXS_E_ACCESSDENIED,
			   "a write to a texture that was opened read-only has been dropped");
		return false;
	}
	texture->written = true;
	return true;
}

static void clear_image(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
			const VkClearColorValue *color, uint32_t count,
			const VkImageSubresourceRange *ranges)
{
	struct device *device = device_of_handle(commands);

	if (may_write(device, image))
		device->CmdClearColorImage(commands, image, layout, color, count, ranges);
}

#define TRANSFER(function, name)                                                                   \
	static void function(VkCommandBuffer commands, const Vk##name##Info2 *info)                \
	{                                                                                          \
		struct device *device = device_of_handle(commands);                                \
                                                                                                   \
		if (may_write(device, info->dstImage))                                             \
			device->Cmd##name##2(commands, info);                                      \
	}
TRANSFER(blit_image, BlitImage)
TRANSFER(copy_buffer_to_image, CopyBufferToImage)
TRANSFER(copy_image, CopyImage)
TRANSFER(resolve_image, ResolveImage)

static bool is_attached(const struct texture *texture, const VkRenderingInfo *info)
{
	for (size_t i = 0; i < texture->view_count; i++) {
		for (uint32_t j = 0; j < info->colorAttachmentCount; j++) {
			if (texture->views[i] == info->pColorAttachments[j].imageView ||
			    texture->views[i] == info->pColorAttachments[j].resolveImageView)
				return true;
		}
	}
	return false;
}

static void begin_rendering(VkCommandBuffer commands, const VkRenderingInfo *info)
{
	struct device *device = device_of_handle(commands);

	pthread_rwlock_rdlock(&registry_lock);
	for (struct texture *texture = device->textures; texture; texture = texture->next) {
		if (is_attached(texture, info))
			texture->written = true;
	}
	pthread_rwlock_unlock(&registry_lock);
	device->CmdBeginRendering(commands, info);
}

static struct texture *being_zeroed(struct device *device, const VkImageMemoryBarrier2 *barrier)
{
	struct texture *texture = image_find(device, barrier->image);

	return texture && texture->zeroing_barriers ? texture : NULL;
}

/*
 * The barriers around the zeroing take the image from UNDEFINED to GENERAL, which would discard
 * what another process has drawn. The image is in GENERAL already.
 */
static void pipeline_barrier(VkCommandBuffer commands, const VkDependencyInfo *info)
{
	struct device *device = device_of_handle(commands);
	VkDependencyInfo part = *info;
	uint32_t i = 0;

	while (i < info->imageMemoryBarrierCount &&
	       !being_zeroed(device, &info->pImageMemoryBarriers[i]))
		i++;
	part.imageMemoryBarrierCount = i;
	device->CmdPipelineBarrier2(commands, &part);

	part.memoryBarrierCount = part.bufferMemoryBarrierCount = 0;
	part.imageMemoryBarrierCount = 1;
	for (; i < info->imageMemoryBarrierCount; i++) {
		part.pImageMemoryBarriers = &info->pImageMemoryBarriers[i];
		struct texture *texture = being_zeroed(device, part.pImageMemoryBarriers);

		if (!texture)
			device->CmdPipelineBarrier2(commands, &part);
		else if (part.pImageMemoryBarriers->newLayout == VK_IMAGE_LAYOUT_GENERAL)
			texture->zeroing_barriers = false;
	}
}

const struct interception command_interceptions[] = {
	INTERCEPT(CmdBeginRendering, begin_rendering),
	INTERCEPT(CmdBlitImage2, blit_image),
	INTERCEPT(CmdClearColorImage, clear_image),
	INTERCEPT(CmdCopyBufferToImage2, copy_buffer_to_image),
	INTERCEPT(CmdCopyImage2, copy_image),
	INTERCEPT(CmdPipelineBarrier2, pipeline_barrier),
	INTERCEPT(CmdResolveImage2, resolve_image),
	{ 0 },
};
