/* SPDX-License-Identifier: MIT */
#include "tests/dxvk/spy.h"

#include <dlfcn.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#define EXPORT __attribute__((visibility("default")))
#define LOADER(name) ((PFN_##name)dlsym(dlopen("libvulkan.so.1", RTLD_NOW), #name))

static _Thread_local unsigned waits;

static unsigned count_waits(void)
{
	return waits;
}

EXPORT const struct spy vulkan_spy = { count_waits };

static VkResult wait_for_fences(VkDevice device, uint32_t count, const VkFence *fences,
				VkBool32 all, uint64_t timeout)
{
	waits += timeout != 0;
	return LOADER(vkWaitForFences)(device, count, fences, all, timeout);
}

static VkResult wait_for_semaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
				    uint64_t timeout)
{
	waits += timeout != 0;
	return LOADER(vkWaitSemaphores)(device, info, timeout);
}

static VkResult wait_for_queue(VkQueue queue)
{
	waits++;
	return LOADER(vkQueueWaitIdle)(queue);
}

static VkResult wait_for_device(VkDevice device)
{
	waits++;
	return LOADER(vkDeviceWaitIdle)(device);
}

static PFN_vkVoidFunction get_device_function(VkDevice device, const char *name)
{
	if (!strcmp(name, "vkWaitForFences"))
		return (PFN_vkVoidFunction)wait_for_fences;
	if (!strcmp(name, "vkWaitSemaphores"))
		return (PFN_vkVoidFunction)wait_for_semaphores;
	if (!strcmp(name, "vkQueueWaitIdle"))
		return (PFN_vkVoidFunction)wait_for_queue;
	if (!strcmp(name, "vkDeviceWaitIdle"))
		return (PFN_vkVoidFunction)wait_for_device;
	return LOADER(vkGetDeviceProcAddr)(device, name);
}

EXPORT PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char *name)
{
	if (!strcmp(name, "vkGetDeviceProcAddr"))
		return (PFN_vkVoidFunction)get_device_function;
	return LOADER(vkGetInstanceProcAddr)(instance, name);
}
