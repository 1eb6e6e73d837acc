/* SPDX-License-Identifier: MIT */
/*
 * Renders a moving bar with Vulkan, straight into a texture that is shared by name. A frame is
 * offered under key 1, and the next is drawn once key 0 comes back:
 *
 *	vulkan-producer game 1 &
 *	dxshare grab game frame.png --key 1 --release-key 0
 */
#include <dxshare/vulkan.h>
#include <stdio.h>
#include <stdlib.h>

#define WIDTH 320
#define HEIGHT 180
#define BAR 16
#define LAYOUT VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL

#define DXS(call) check((call) == DXS_OK, #call, dxs_last_error)
#define VK(call) check((call) >= VK_SUCCESS, #call, NULL)

static VkInstance instance;
static VkDevice gpu;
static VkQueue queue;
static uint32_t family;

static void check(int ok, const char *what, const char *(*why)(void))
{
	if (!ok) {
		fprintf(stderr, "vulkan-producer: %s: %s\n", what, why ? why() : "failed");
		exit(1);
	}
}

/* A game has all this already. It adds the library's extensions to its own. */
static struct dxs_vulkan *start_vulkan(void)
{
	const VkApplicationInfo application = {
		.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
		.apiVersion = VK_API_VERSION_1_3,
	};
	const VkInstanceCreateInfo instance_info = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pApplicationInfo = &application,
	};
	VkPhysicalDevice physical;
	VkQueueFamilyProperties families[16];
	const char *extensions[DXS_VULKAN_MAX_EXTENSIONS];
	uint32_t count = 1;

	VK(vkCreateInstance(&instance_info, NULL, &instance));
	VK(vkEnumeratePhysicalDevices(instance, &count, &physical));
	check(count, "finding a GPU", NULL);
	count = 16;
	vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
	while (family < count && !(families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT))
		family++;
	check(family < count, "finding a graphics queue", NULL);

	DXS(dxs_vulkan_get_extensions(vkGetInstanceProcAddr, instance, physical, extensions,
				      &count));
	const VkPhysicalDeviceVulkan13Features features = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
		.dynamicRendering = VK_TRUE,
	};
	const VkDeviceQueueCreateInfo queue_info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
		.queueFamilyIndex = family,
		.queueCount = 1,
		.pQueuePriorities = &(float){ 1 },
	};
	const VkDeviceCreateInfo device_info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.pNext = &features,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue_info,
		.enabledExtensionCount = count,
		.ppEnabledExtensionNames = extensions,
	};
	VK(vkCreateDevice(physical, &device_info, NULL, &gpu));
	vkGetDeviceQueue(gpu, family, 0, &queue);

	const struct dxs_vulkan_options options = {
		.struct_size = sizeof(options),
		.get_instance_proc_addr = vkGetInstanceProcAddr,
		.instance = instance,
		.physical_device = physical,
		.device = gpu,
		.queue = queue,
		.queue_family = family,
		.extension_count = count,
		.extensions = extensions,
	};
	struct dxs_vulkan *vulkan;
	DXS(dxs_vulkan_create(&options, &vulkan));
	return vulkan;
}

/* On the GPU that renders, in a layout that it can render to. */
static struct dxs_resource *make_texture(struct dxs_vulkan *vulkan)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = WIDTH,
		.height = HEIGHT,
		.mip_levels = 1,
		.format = DXS_FORMAT_R8G8B8A8_UNORM,
		.bind_flags = DXS_BIND_RENDER_TARGET | DXS_BIND_SHADER_RESOURCE,
		.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX,
	};
	struct dxs_vulkan_info info = { .struct_size = sizeof(info) };
	struct dxs_device_options options = { .struct_size = sizeof(options) };
	struct dxs_resource *texture;
	struct dxs_device *device;

	DXS(dxs_vulkan_get_info(vulkan, &info));
	options.path = info.path;
	DXS(dxs_device_create(&options, &device));
	DXS(dxs_vulkan_resource_create(vulkan, device, &desc, NULL, NULL, &texture));
	dxs_device_destroy(device);
	return texture;
}

static void record(VkCommandBuffer commands, VkImageView view, unsigned long frame)
{
	const VkCommandBufferBeginInfo begin = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO
	};
	const VkRenderingAttachmentInfo target = {
		.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
		.imageView = view,
		.imageLayout = LAYOUT,
		.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
		.clearValue.color.float32 = { (float)(frame % 256) / 255, 0.2F, 0.4F, 1 },
	};
	const VkRenderingInfo rendering = {
		.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
		.renderArea.extent = { WIDTH, HEIGHT },
		.layerCount = 1,
		.colorAttachmentCount = 1,
		.pColorAttachments = &target,
	};
	const VkClearAttachment white = {
		.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT,
		.clearValue.color.float32 = { 1, 1, 1, 1 },
	};
	const VkClearRect bar = {
		.rect = { { (int32_t)(frame % (WIDTH - BAR)), 0 }, { BAR, HEIGHT } },
		.layerCount = 1,
	};

	VK(vkBeginCommandBuffer(commands, &begin));
	vkCmdBeginRendering(commands, &rendering);
	vkCmdClearAttachments(commands, 1, &white, 1, &bar);
	vkCmdEndRendering(commands);
	VK(vkEndCommandBuffer(commands));
}

static void render(struct dxs_vulkan_image *image, unsigned long frames)
{
	struct dxs_vulkan_image_info info = { .struct_size = sizeof(info) };
	VkCommandBuffer commands;
	VkCommandPool pool;
	VkImageView view;

	DXS(dxs_vulkan_image_get_info(image, &info));
	const VkImageViewCreateInfo view_info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
		.image = info.image,
		.viewType = VK_IMAGE_VIEW_TYPE_2D,
		.format = info.format,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	VK(vkCreateImageView(gpu, &view_info, NULL, &view));
	const VkCommandPoolCreateInfo pool_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
		.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
		.queueFamilyIndex = family,
	};
	VK(vkCreateCommandPool(gpu, &pool_info, NULL, &pool));
	const VkCommandBufferAllocateInfo commands_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandPool = pool,
		.commandBufferCount = 1,
	};
	VK(vkAllocateCommandBuffers(gpu, &commands_info, &commands));
	const VkSubmitInfo submit = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.commandBufferCount = 1,
		.pCommandBuffers = &commands,
	};

	for (unsigned long frame = 0; frame < frames; frame++) {
		record(commands, view, frame);
		DXS(dxs_vulkan_image_acquire(image, 0, LAYOUT, DXS_INFINITE));
		VK(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
		DXS(dxs_vulkan_image_release(image, 1, LAYOUT));
		/* Only so that one command buffer is enough. The consumer has the frame by now. */
		VK(vkQueueWaitIdle(queue));
	}
	vkDestroyCommandPool(gpu, pool, NULL);
	vkDestroyImageView(gpu, view, NULL);
}

int main(int argc, char **argv)
{
	char *end = NULL;
	unsigned long frames = argc == 3 ? strtoul(argv[2], &end, 10) : 0;
	struct dxs_vulkan_image *image;
	dxs_handle handle;

	if (!frames || *end) {
		fprintf(stderr, "usage: vulkan-producer NAME FRAMES\n");
		return 2;
	}
	struct dxs_vulkan *vulkan = start_vulkan();
	struct dxs_resource *texture = make_texture(vulkan);
	DXS(dxs_vulkan_image_create(vulkan, texture, NULL, &image));
	DXS(dxs_resource_create_shared_handle(texture, NULL, DXS_ACCESS_READ_WRITE, argv[1],
					      &handle));
	printf("publishing %s\n", argv[1]);
	fflush(stdout);

	render(image, frames);
	/* Stay until the last frame has been taken. */
	DXS(dxs_mutex_acquire(texture, 0, DXS_INFINITE));
	DXS(dxs_mutex_release(texture, 0));

	DXS(dxs_handle_close(handle));
	dxs_vulkan_image_destroy(image);
	dxs_resource_destroy(texture);
	dxs_vulkan_destroy(vulkan);
	vkDestroyDevice(gpu, NULL);
	vkDestroyInstance(instance, NULL);
	return 0;
}
