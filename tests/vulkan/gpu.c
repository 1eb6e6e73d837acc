/* SPDX-License-Identifier: MIT */
#include "tests/vulkan/gpu.h"
#include "tests/drivers/rig.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define BUFFER_SIZE (1 << 18)

struct gpu gpu;

static VkDebugUtilsMessengerEXT messenger;
static VkCommandPool pool;
static VkCommandBuffer commands;
static VkDeviceMemory buffer_memory;
static VkFence fence;
static const char *extensions[DXS_VULKAN_MAX_EXTENSIONS];

static _Atomic int complaints;
static char complaint[1500];

static struct {
	const char *name;
	PFN_vkVoidFunction function;
} hooks[16];
static size_t hook_count;

/* Loading these takes seconds in the VM. Do it once, before the tests fork. */
__attribute__((constructor)) static void preload(void)
{
	if (!rig())
		dlopen("libvulkan_lvp.so", RTLD_NOW);
	dlopen("libVkLayer_khronos_validation.so", RTLD_NOW);
}

bool driver_has_dmabuf(void)
{
	const char *expected = getenv("DXS_TEST_VULKAN");

	return expected && !strcmp(expected, "dmabuf");
}

const char *needs_dmabuf_driver(void)
{
	return driver_has_dmabuf() ? NULL : "needs a newer lavapipe";
}

void gpu_hook(const char *name, PFN_vkVoidFunction replacement)
{
	ck_assert_uint_lt(hook_count, ARRAY_SIZE(hooks));
	hooks[hook_count].name = name;
	hooks[hook_count++].function = replacement;
}

static PFN_vkVoidFunction hooked(const char *name, PFN_vkVoidFunction original)
{
	for (size_t i = 0; original && i < hook_count; i++) {
		if (!strcmp(name, hooks[i].name))
			return hooks[i].function;
	}
	return original;
}

static PFN_vkVoidFunction load_from_device(VkDevice device, const char *name)
{
	return hooked(name, vkGetDeviceProcAddr(device, name));
}

static PFN_vkVoidFunction load_from_instance(VkInstance instance, const char *name)
{
	if (!strcmp(name, "vkGetDeviceProcAddr"))
		return (PFN_vkVoidFunction)load_from_device;
	return hooked(name, vkGetInstanceProcAddr(instance, name));
}

static VkBool32 complain(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
			 VkDebugUtilsMessageTypeFlagsEXT type,
			 const VkDebugUtilsMessengerCallbackDataEXT *message, void *data)
{
	(void)severity, (void)type, (void)data;
	if (!complaints++)
		snprintf(complaint, sizeof(complaint), "%s", message->pMessage);
	return VK_FALSE;
}

#define INSTANCE(name) ((PFN_##name)vkGetInstanceProcAddr(gpu.options.instance, #name))

static void start_instance(void)
{
	const VkApplicationInfo application = {
		.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
		.apiVersion = VK_API_VERSION_1_1,
	};
	const VkValidationFeaturesEXT validation = {
		.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
		.enabledValidationFeatureCount = 1,
		.pEnabledValidationFeatures =
			&(VkValidationFeatureEnableEXT){
				VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT },
	};
	const char *layer = "VK_LAYER_KHRONOS_validation";
	const char *wanted[] = { VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
				 VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME };
	const VkInstanceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pNext = &validation,
		.pApplicationInfo = &application,
		.enabledLayerCount = 1,
		.ppEnabledLayerNames = &layer,
		.enabledExtensionCount = ARRAY_SIZE(wanted),
		.ppEnabledExtensionNames = wanted,
	};
	const VkDebugUtilsMessengerCreateInfoEXT messages = {
		.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
		.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
				   VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
		.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
			       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
		.pfnUserCallback = complain,
	};
	VkPhysicalDeviceProperties properties;
	uint32_t count = 1;

	assert_vk(vkCreateInstance(&info, NULL, &gpu.options.instance));
	assert_vk(INSTANCE(vkCreateDebugUtilsMessengerEXT)(gpu.options.instance, &messages, NULL,
							   &messenger));
	assert_vk(vkEnumeratePhysicalDevices(gpu.options.instance, &count,
					     &gpu.options.physical_device));
	vkGetPhysicalDeviceProperties(gpu.options.physical_device, &properties);
	ck_assert_msg(!strstr(properties.deviceName, "llvmpipe") == !!rig(), "the device is %s",
		      properties.deviceName);
}

static void start_device(const char *without)
{
	uint32_t count, kept = 0;

	assert_ok(dxs_vulkan_get_extensions(load_from_instance, gpu.options.instance,
					    gpu.options.physical_device, extensions, &count));
	for (uint32_t i = 0; i < count; i++) {
		if (!without || strcmp(extensions[i], without) != 0)
			extensions[kept++] = extensions[i];
	}
	const VkDeviceQueueCreateInfo queue = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
		.queueCount = 1,
		.pQueuePriorities = &(float){ 1 },
	};
	const VkDeviceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue,
		.enabledExtensionCount = kept,
		.ppEnabledExtensionNames = extensions,
	};
	assert_vk(vkCreateDevice(gpu.options.physical_device, &info, NULL, &gpu.device));
	vkGetDeviceQueue(gpu.device, 0, 0, &gpu.options.queue);
	gpu.options.device = gpu.device;
	gpu.options.extensions = extensions;
	gpu.options.extension_count = kept;
}

/* Silence proves nothing unless a mistake would break it. Drivers ignore this one. */
static void prove_validation(void)
{
	const VkFenceCreateInfo wrong = { VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL, 0x100 };
	VkFence made = VK_NULL_HANDLE;

	ck_assert_msg(!complaints, "%s", complaint);
	vkCreateFence(gpu.device, &wrong, NULL, &made);
	vkDestroyFence(gpu.device, made, NULL);
	ck_assert_msg(strstr(complaint, "VUID-VkFenceCreateInfo-flags"), "validation is off");
	complaints = 0;
}

static VkDeviceMemory allocate(VkDeviceSize size, const void *extension)
{
	VkMemoryAllocateInfo info = { VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, extension, size, 0 };
	VkPhysicalDeviceMemoryProperties all;
	VkDeviceMemory memory;

	vkGetPhysicalDeviceMemoryProperties(gpu.options.physical_device, &all);
	while (!(all.memoryTypes[info.memoryTypeIndex].propertyFlags &
		 VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
		info.memoryTypeIndex++;
	assert_vk(vkAllocateMemory(gpu.device, &info, NULL, &memory));
	return memory;
}

static void make_tools(void)
{
	const VkCommandPoolCreateInfo pool_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
		.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
	};
	const VkFenceCreateInfo fence_info = { VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL,
					       VK_FENCE_CREATE_SIGNALED_BIT };
	const VkBufferCreateInfo buffer_info = {
		.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
		.size = BUFFER_SIZE,
		.usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
	};

	assert_vk(vkCreateCommandPool(gpu.device, &pool_info, NULL, &pool));
	const VkCommandBufferAllocateInfo commands_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandPool = pool,
		.commandBufferCount = 1,
	};
	assert_vk(vkAllocateCommandBuffers(gpu.device, &commands_info, &commands));
	assert_vk(vkCreateFence(gpu.device, &fence_info, NULL, &fence));
	assert_vk(vkCreateBuffer(gpu.device, &buffer_info, NULL, &gpu.buffer));
	buffer_memory = allocate(BUFFER_SIZE, NULL);
	assert_vk(vkBindBufferMemory(gpu.device, gpu.buffer, buffer_memory, 0));
	assert_vk(vkMapMemory(gpu.device, buffer_memory, 0, BUFFER_SIZE, 0, (void **)&gpu.bytes));
}

void gpu_start(const char *without)
{
	gpu.options = (struct dxs_vulkan_options){
		.struct_size = sizeof(gpu.options),
		.timeout_ms = PATIENCE_MS,
		.get_instance_proc_addr = load_from_instance,
	};
	start_instance();
	start_device(without);
	prove_validation();
	make_tools();
	assert_ok(dxs_vulkan_create(&gpu.options, &gpu.vulkan));
}

void gpu_stop(void)
{
	dxs_vulkan_destroy(gpu.vulkan);
	gpu_wait();
	vkDestroyFence(gpu.device, fence, NULL);
	vkDestroyCommandPool(gpu.device, pool, NULL);
	vkDestroyBuffer(gpu.device, gpu.buffer, NULL);
	vkFreeMemory(gpu.device, buffer_memory, NULL);
	vkDestroyDevice(gpu.device, NULL);
	INSTANCE(vkDestroyDebugUtilsMessengerEXT)(gpu.options.instance, messenger, NULL);
	vkDestroyInstance(gpu.options.instance, NULL);
	ck_assert_msg(!complaints, "%d validation messages: %s", complaints, complaint);
}

void gpu_wait(void)
{
	assert_vk(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
}

VkCommandBuffer gpu_record(void)
{
	const VkCommandBufferBeginInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO
	};

	gpu_wait();
	assert_vk(vkBeginCommandBuffer(commands, &info));
	return commands;
}

VkFence gpu_submit(void)
{
	const VkSubmitInfo info = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.commandBufferCount = 1,
		.pCommandBuffers = &commands,
	};

	assert_vk(vkEndCommandBuffer(commands));
	assert_vk(vkResetFences(gpu.device, 1, &fence));
	assert_vk(vkQueueSubmit(gpu.options.queue, 1, &info, fence));
	return fence;
}

VkFence gpu_upload(VkImage image, VkImageAspectFlags aspect, uint32_t width, uint32_t height)
{
	const VkBufferImageCopy region = { .imageSubresource = { aspect, 0, 0, 1 },
					   .imageExtent = { width, height, 1 } };

	vkCmdCopyBufferToImage(gpu_record(), gpu.buffer, image, GENERAL, 1, &region);
	return gpu_submit();
}

VkFence gpu_download(VkImage image, VkImageLayout layout, uint32_t width, uint32_t height)
{
	const VkBufferImageCopy region = { .imageSubresource = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0,
								 1 },
					   .imageExtent = { width, height, 1 } };

	vkCmdCopyImageToBuffer(gpu_record(), image, layout, gpu.buffer, 1, &region);
	return gpu_submit();
}

VkImageCreateInfo gpu_image_info(uint32_t width, uint32_t height)
{
	return (VkImageCreateInfo){
		.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
		.imageType = VK_IMAGE_TYPE_2D,
		.format = VK_FORMAT_R8G8B8A8_UNORM,
		.extent = { width, height, 1 },
		.mipLevels = 1,
		.arrayLayers = 1,
		.samples = VK_SAMPLE_COUNT_1_BIT,
		.usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
	};
}

void gpu_change_layout(VkImage image, VkImageLayout from, VkImageLayout to)
{
	const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
	const VkImageMemoryBarrier barrier = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
		.oldLayout = from,
		.newLayout = to,
		.image = image,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};

	vkCmdPipelineBarrier(gpu_record(), all, all, 0, 0, NULL, 0, NULL, 1, &barrier);
	gpu_submit();
}

VkDeviceMemory gpu_bind(VkImage image, const void *extension, VkDeviceSize offset)
{
	VkMemoryRequirements needs;

	vkGetImageMemoryRequirements(gpu.device, image, &needs);
	VkDeviceMemory memory = allocate(offset + needs.size, extension);
	assert_vk(vkBindImageMemory(gpu.device, image, memory, offset));
	return memory;
}
