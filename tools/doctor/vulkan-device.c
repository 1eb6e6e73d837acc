/* SPDX-License-Identifier: MIT */
#include "tools/doctor/vulkan-device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define MAX_DEVICES 32
#define MAX_FAMILIES 16

dxs_result vulkan_check(VkResult result, const char *function)
{
	if (result >= VK_SUCCESS)
		return DXS_OK;
	if (result == VK_ERROR_DEVICE_LOST)
		return api_fail(DXS_ERROR_DEVICE_REMOVED, "%s gave VK_ERROR_DEVICE_LOST", function);
	return api_fail(DXS_E_FAIL, "%s gave VkResult %d", function, result);
}

static bool tells_its_nodes(const struct vulkan_device *vk, VkPhysicalDevice physical)
{
	uint32_t count = 0;
	bool found = false;

	vk->loader.vkEnumerateDeviceExtensionProperties(physical, NULL, &count, NULL);
	VkExtensionProperties *all = calloc(count + 1, sizeof(*all));
	if (!all)
		return false;
	vk->loader.vkEnumerateDeviceExtensionProperties(physical, NULL, &count, all);
	for (uint32_t i = 0; i < count; i++)
		found |= !strcmp(all[i].extensionName, VK_EXT_PHYSICAL_DEVICE_DRM_EXTENSION_NAME);
	free(all);
	return found;
}

static bool drives(const struct vulkan_device *vk, VkPhysicalDevice physical, const struct gpu *gpu)
{
	VkPhysicalDeviceDrmPropertiesEXT drm = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRM_PROPERTIES_EXT,
	};
	VkPhysicalDeviceProperties2 properties = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
		.pNext = &drm,
	};
	struct stat node;

	if (stat(gpu->path, &node) < 0 || !tells_its_nodes(vk, physical))
		return false;
	vk->loader.vkGetPhysicalDeviceProperties2(physical, &properties);
	return (drm.hasRender && node.st_rdev == makedev(drm.renderMajor, drm.renderMinor)) ||
	       (drm.hasPrimary && node.st_rdev == makedev(drm.primaryMajor, drm.primaryMinor));
}

static dxs_result choose_physical(struct vulkan_device *vk, VkInstance instance,
				  const struct gpu *gpu, struct abilities *abilities)
{
	VkPhysicalDevice all[MAX_DEVICES];
	uint32_t count = MAX_DEVICES;

	/* The loader fails when none of its drivers finds a GPU. */
	if (vk->loader.vkEnumeratePhysicalDevices(instance, &count, all) < VK_SUCCESS)
		count = 0;
	for (uint32_t i = 0; i < count; i++) {
		VkPhysicalDeviceProperties properties;

		vk->loader.vkGetPhysicalDeviceProperties(all[i], &properties);
		const bool software = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
		if (properties.apiVersion < VK_API_VERSION_1_1 ||
		    !(software || drives(vk, all[i], gpu)))
			continue;
		vk->physical = all[i];
		abilities->software = software;
		snprintf(abilities->renderer, sizeof(abilities->renderer), "%.127s",
			 properties.deviceName);
		if (!software)
			break;
	}
	if (!vk->physical)
		return api_fail(DXS_E_NOTIMPL, "there is no Vulkan 1.1 driver for this GPU, and no "
					       "software driver");
	return DXS_OK;
}

static dxs_result choose_family(struct vulkan_device *vk)
{
	VkQueueFamilyProperties families[MAX_FAMILIES];
	uint32_t count = MAX_FAMILIES;

	vk->loader.vkGetPhysicalDeviceQueueFamilyProperties(vk->physical, &count, families);
	for (vk->family = 0; vk->family < count; vk->family++) {
		if (families[vk->family].queueFlags & VK_QUEUE_GRAPHICS_BIT)
			return DXS_OK;
	}
	return api_fail(DXS_E_NOTIMPL, "the Vulkan device has no graphics queue");
}

static dxs_result create_device(struct vulkan_device *vk, VkInstance instance, uint32_t timeout_ms)
{
	const char *extensions[DXS_VULKAN_MAX_EXTENSIONS];
	uint32_t count;

	TRY(vk->helper.dxs_vulkan_get_extensions(vk->loader.vkGetInstanceProcAddr, instance,
						 vk->physical, extensions, &count));
	const VkDeviceQueueCreateInfo queue = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
		.queueFamilyIndex = vk->family,
		.queueCount = 1,
		.pQueuePriorities = &(const float){ 1 },
	};
	const VkDeviceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue,
		.enabledExtensionCount = count,
		.ppEnabledExtensionNames = extensions,
	};
	TRY_VK(vk, vkCreateDevice, vk->physical, &info, NULL, &vk->device);
	vk->loader.vkGetDeviceQueue(vk->device, vk->family, 0, &vk->queue);

	const struct dxs_vulkan_options options = {
		.struct_size = sizeof(options),
		.timeout_ms = timeout_ms,
		.get_instance_proc_addr = vk->loader.vkGetInstanceProcAddr,
		.instance = instance,
		.physical_device = vk->physical,
		.device = vk->device,
		.queue = vk->queue,
		.queue_family = vk->family,
		.extension_count = count,
		.extensions = extensions,
	};
	return vk->helper.dxs_vulkan_create(&options, &vk->vulkan);
}

dxs_result vulkan_device_init(struct vulkan_device *vk, const struct api_setup *setup,
			      struct abilities *abilities)
{
	static const char *const helper_names[] = { HELPER_FUNCTIONS(API_NAME) NULL };
	static const char *const loader_names[] = { LOADER_FUNCTIONS(API_NAME) NULL };
	const VkApplicationInfo application = {
		.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
		.pApplicationName = "dxshare doctor",
		.apiVersion = VK_API_VERSION_1_1,
	};
	const VkInstanceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pApplicationInfo = &application,
	};
	VkInstance instance;

	TRY(api_load("libdxshare-vulkan.so.1", helper_names, &vk->helper));
	TRY(api_load("libvulkan.so.1", loader_names, &vk->loader));
	const VkResult result = vk->loader.vkCreateInstance(&info, NULL, &instance);
	if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
		return api_fail(DXS_E_NOTIMPL, "the Vulkan loader finds no driver");
	TRY(vulkan_check(result, "vkCreateInstance"));
	TRY(choose_physical(vk, instance, setup->gpu, abilities));
	TRY(choose_family(vk));
	return create_device(vk, instance, setup->timeout_ms);
}
