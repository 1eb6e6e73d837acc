/* SPDX-License-Identifier: MIT */
/*
 * Lavapipe, or the driver that tests/drivers/run chose, under the validation layers. There is one
 * device to a process.
 *
 * $DXS_TEST_VULKAN says what the driver is expected to do: "dmabuf" for dma-bufs, modifiers and
 * sync-fd semaphores, and anything else for host pointers only.
 */
#pragma once

#include "tests/support/support.h"

#include <dxshare/vulkan.h>

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define assert_vk(call) ck_assert_int_eq(call, VK_SUCCESS)

extern struct gpu {
	struct dxs_vulkan_options options;
	struct dxs_vulkan *vulkan;
	VkDevice device;
	VkBuffer buffer;
	uint8_t *bytes; /* of buffer */
} gpu;

bool driver_has_dmabuf(void);
const char *needs_dmabuf_driver(void);
#define TEST_DMABUF(name, needs) TEST_FULL(name, NEEDS_DMABUF | (needs), needs_dmabuf_driver, 1)

/* Asserts that validation is on. without is NULL, or an extension to leave disabled. */
void gpu_start(const char *without);
/* Asserts that validation had nothing to say, about leaked objects either. */
void gpu_stop(void);

/* Before gpu_start(): the library gets replacement in place of the driver's function. */
void gpu_hook(const char *name, PFN_vkVoidFunction replacement);
#define HOOK(name, replacement) gpu_hook(#name, (PFN_vkVoidFunction)(PFN_##name){ replacement })
#define DRIVER(name) ((PFN_##name)vkGetDeviceProcAddr(gpu.device, #name))

VkCommandBuffer gpu_record(void);
/* Does not wait. The fence is signalled once the commands have run. */
VkFence gpu_submit(void);
void gpu_wait(void);

/* Submit a copy between gpu.bytes, with no space between rows, and an image. */
VkFence gpu_upload(VkImage image, VkImageAspectFlags aspect, uint32_t width, uint32_t height);
VkFence gpu_download(VkImage image, VkImageLayout layout, uint32_t width, uint32_t height);

/* One level and layer for transfers, with whatever else the caller then sets. */
VkImageCreateInfo gpu_image_info(uint32_t width, uint32_t height);
/* For an image of the test's own. */
void gpu_change_layout(VkImage image, VkImageLayout from, VkImageLayout to);
/* Binds the image that far into new memory. extension is the allocation's pNext. */
VkDeviceMemory gpu_bind(VkImage image, const void *extension, VkDeviceSize offset);
