/* SPDX-License-Identifier: MIT */
/* Sharing an image that the caller made. */
#include "tests/vulkan/shared.h"

#include <drm_fourcc.h>

#define HANDLE_TYPE VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT

static const struct dxs_resource_desc desc = {
	.struct_size = sizeof(desc),
	.mip_levels = 1,
	.bind_flags = DXS_BIND_SHADER_RESOURCE,
	.misc_flags = NT_MUTEX,
};

static void check_two_frames(int socket, const void *data)
{
	(void)data;
	hear(socket);
	struct dxs_resource *resource = test_open(test_device(0), "own");
	for (uint32_t frame = 0; frame < 2; frame++) {
		assert_ok(dxs_mutex_acquire(resource, 2 * frame, PATIENCE_MS));
		pattern_check_resource(resource, frame);
		assert_ok(dxs_mutex_release(resource, 1));
	}
}

static void make_general(VkImage image)
{
	const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
	const VkImageMemoryBarrier barrier = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
		.newLayout = GENERAL,
		.image = image,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};

	vkCmdPipelineBarrier(gpu_record(), stage, stage, 0, 0, NULL, 0, NULL, 1, &barrier);
	gpu_submit();
}

TEST_DMABUF(keeps_its_contents_and_stays_the_callers, NEEDS_NOTHING)
{
	const VkImageDrmFormatModifierListCreateInfoEXT modifiers = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT,
		.drmFormatModifierCount = 1,
		.pDrmFormatModifiers = &(uint64_t){ DRM_FORMAT_MOD_LINEAR },
	};
	const VkExternalMemoryImageCreateInfo external = {
		VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, &modifiers, HANDLE_TYPE
	};
	const VkExportMemoryAllocateInfo exported = { VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
						      NULL, HANDLE_TYPE };
	VkImageCreateInfo info = gpu_image_info(70, 50);
	struct dxs_vulkan_exportable own = {
		.struct_size = sizeof(own),
		.layout = GENERAL,
		.offset = 8192,
		.create_info = &info,
	};
	struct peer consumer = peer_start(check_two_frames, NULL);
	struct shared shared = { .device = test_device(0),
				 .info.struct_size = sizeof(shared.info) };

	gpu_start(NULL);
	info.pNext = &external;
	info.tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
	assert_vk(vkCreateImage(gpu.device, &info, NULL, &own.image));
	own.memory = gpu_bind(own.image, &exported, own.offset);
	make_general(own.image);
	pattern_write(gpu.bytes, 280, 280, 50, 0);
	gpu_upload(own.image, VK_IMAGE_ASPECT_COLOR_BIT, 70, 50);

	struct dxs_resource_desc too_wide = desc;
	too_wide.width = 71;
	int descriptors = count_descriptors();
	assert_result(dxs_vulkan_image_share(gpu.vulkan, shared.device, &too_wide, &own,
					     &shared.resource, &shared.image),
		      DXS_E_INVALIDARG);
	ck_assert_int_eq(count_descriptors(), descriptors);

	assert_ok(dxs_vulkan_image_share(gpu.vulkan, shared.device, &desc, &own, &shared.resource,
					 &shared.image));
	assert_ok(dxs_vulkan_image_get_info(shared.image, &shared.info));
	ck_assert(shared.info.image == own.image && shared.info.extent.width == 70);
	dxs_handle handle = test_share(shared.resource, "own");
	tell(consumer.socket, 0);

	assert_ok(dxs_vulkan_image_acquire(shared.image, 1, GENERAL, PATIENCE_MS));
	pattern_write(gpu.bytes, 280, 280, 50, 1);
	gpu_upload(own.image, VK_IMAGE_ASPECT_COLOR_BIT, 70, 50);
	assert_ok(dxs_vulkan_image_release(shared.image, 2, GENERAL));
	peer_join(consumer);

	assert_ok(dxs_handle_close(handle));
	shared_finish(&shared);
	vkDestroyImage(gpu.device, own.image, NULL);
	vkFreeMemory(gpu.device, own.memory, NULL);
	gpu_stop();
}

TEST(must_be_exportable, NEEDS_NOTHING)
{
	VkImageCreateInfo info = gpu_image_info(64, 48);
	struct dxs_vulkan_exportable own = { .struct_size = sizeof(own), .create_info = &info };
	struct shared shared = { .device = test_device(0) };
	struct dxs_resource_desc wanted = desc;

#define SHARE()                                                                                    \
	dxs_vulkan_image_share(gpu.vulkan, shared.device, &wanted, &own, &shared.resource,         \
			       &shared.image)
	gpu_start(NULL);
	assert_error(SHARE(), DXS_E_INVALIDARG, "lacks its image");
	assert_vk(vkCreateImage(gpu.device, &info, NULL, &own.image));
	own.memory = gpu_bind(own.image, NULL, 0);
	if (driver_has_dmabuf()) {
		assert_error(SHARE(), DXS_E_INVALIDARG, "VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT");
		info.tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
		wanted.format = DXS_FORMAT_B8G8R8A8_UNORM;
		assert_error(SHARE(), DXS_E_INVALIDARG, "B8G8R8A8_UNORM is not the image's");
		info.sharingMode = VK_SHARING_MODE_CONCURRENT;
		assert_error(SHARE(), DXS_E_INVALIDARG, "concurrent");
		info.arrayLayers = 2;
		assert_error(SHARE(), DXS_E_INVALIDARG, "layer");
	} else {
		assert_error(SHARE(), DXS_ERROR_UNSUPPORTED, "VK_EXT_external_memory_dma_buf");
	}
	vkDestroyImage(gpu.device, own.image, NULL);
	vkFreeMemory(gpu.device, own.memory, NULL);
	shared_finish(&shared);
	gpu_stop();
}
