/* SPDX-License-Identifier: MIT */
/* Vulkan, loaded at run time, with a device on one GPU. */
#ifndef TOOLS_DOCTOR_VULKAN_DEVICE_H
#define TOOLS_DOCTOR_VULKAN_DEVICE_H

#include "tools/doctor/api.h"

#include <dxshare/vulkan.h>

/* clang-format off */
#define HELPER_FUNCTIONS(X) \
	X(dxs_vulkan_create) X(dxs_vulkan_get_extensions) X(dxs_vulkan_get_modifiers) \
	X(dxs_vulkan_image_begin) X(dxs_vulkan_image_create) X(dxs_vulkan_image_destroy) \
	X(dxs_vulkan_image_end) X(dxs_vulkan_image_get_info)
#define LOADER_FUNCTIONS(X) \
	X(vkAllocateCommandBuffers) X(vkAllocateMemory) X(vkBeginCommandBuffer) \
	X(vkBindBufferMemory) X(vkCmdBeginRenderPass) X(vkCmdClearAttachments) \
	X(vkCmdCopyImageToBuffer) X(vkCmdEndRenderPass) X(vkCmdPipelineBarrier) X(vkCreateBuffer) \
	X(vkCreateCommandPool) X(vkCreateDevice) X(vkCreateFramebuffer) X(vkCreateImageView) \
	X(vkCreateInstance) X(vkCreateRenderPass) X(vkDestroyFramebuffer) X(vkDestroyImageView) \
	X(vkEndCommandBuffer) X(vkEnumerateDeviceExtensionProperties) \
	X(vkEnumeratePhysicalDevices) X(vkGetBufferMemoryRequirements) X(vkGetDeviceQueue) \
	X(vkGetInstanceProcAddr) X(vkGetPhysicalDeviceMemoryProperties) \
	X(vkGetPhysicalDeviceProperties) X(vkGetPhysicalDeviceProperties2) \
	X(vkGetPhysicalDeviceQueueFamilyProperties) X(vkMapMemory) X(vkQueueSubmit) \
	X(vkQueueWaitIdle)

struct vulkan_device {
	struct { HELPER_FUNCTIONS(API_POINTER) } helper;
	struct { LOADER_FUNCTIONS(API_POINTER) } loader;
	VkPhysicalDevice physical;
	VkDevice device;
	VkQueue queue;
	uint32_t family;
	struct dxs_vulkan *vulkan;
};
/* clang-format on */

/* On the GPU's own driver or, if it has none, on a software driver, as a program would be. */
dxs_result vulkan_device_init(struct vulkan_device *vk, const struct api_setup *setup,
			      struct abilities *abilities);

dxs_result vulkan_check(VkResult result, const char *function);

/* Calls a function of the loader, and returns from the caller if that fails. */
#define TRY_VK(vk, function, ...) TRY(vulkan_check((vk)->loader.function(__VA_ARGS__), #function))

#endif
