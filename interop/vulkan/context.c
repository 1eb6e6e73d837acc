/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/context.h"
#include "interop/vulkan/memory.h"
#include "interop/vulkan/queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT_MS 5000

enum extension {
	MEMORY_FD,
	MEMORY_DMABUF,
	MODIFIERS,
	FOREIGN_QUEUE,
	FORMAT_LIST,
	MEMORY_HOST,
	SEMAPHORE_FD,
	DRM_NODES,
};

#define HAS(set, extension) ((set) >> (extension)&1)

static const char *const extension_names[] = {
	[MEMORY_FD] = VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
	[MEMORY_DMABUF] = VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME,
	[MODIFIERS] = VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME,
	[FOREIGN_QUEUE] = VK_EXT_QUEUE_FAMILY_FOREIGN_EXTENSION_NAME,
	[FORMAT_LIST] = VK_KHR_IMAGE_FORMAT_LIST_EXTENSION_NAME,
	[MEMORY_HOST] = VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME,
	[SEMAPHORE_FD] = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME,
	[DRM_NODES] = VK_EXT_PHYSICAL_DEVICE_DRM_EXTENSION_NAME,
};
_Static_assert(ARRAY_SIZE(extension_names) <= DXS_VULKAN_MAX_EXTENSIONS, "the caller's array");

static uint32_t extension_bit(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(extension_names); i++) {
		if (!strcmp(name, extension_names[i]))
			return 1U << i;
	}
	return 0;
}

static dxs_result report_missing(const char *function)
{
	dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
		   "there is no %s: the instance and the device need Vulkan 1.1, and the "
		   "extensions listed must be enabled",
		   function);
	return DXS_ERROR_UNSUPPORTED;
}

static dxs_result find_extensions(PFN_vkGetInstanceProcAddr load, VkInstance instance,
				  VkPhysicalDevice physical_device, uint32_t *set)
{
	static const char call[] = "vkEnumerateDeviceExtensionProperties";
	PFN_vkEnumerateDeviceExtensionProperties enumerate =
		(PFN_vkEnumerateDeviceExtensionProperties)load(instance, call);
	uint32_t count;

	*set = 0;
	if (!enumerate)
		return report_missing(call);
	VkResult status = enumerate(physical_device, NULL, &count, NULL);
	if (status == VK_SUCCESS && count) {
		VkExtensionProperties *all = calloc(count, sizeof(*all));

		if (!all)
			return report_no_memory();
		status = enumerate(physical_device, NULL, &count, all);
		for (uint32_t i = 0; status == VK_SUCCESS && i < count; i++)
			*set |= extension_bit(all[i].extensionName);
		free(all);
	}
	return status == VK_SUCCESS ? DXS_OK : report_vulkan("the Vulkan device", call, status);
}

dxs_result dxs_vulkan_get_extensions(PFN_vkGetInstanceProcAddr get_instance_proc_addr,
				     VkInstance instance, VkPhysicalDevice physical_device,
				     const char *names[DXS_VULKAN_MAX_EXTENSIONS], uint32_t *count)
{
	uint32_t set;

	if (!get_instance_proc_addr || !instance || !physical_device || !names || !count)
		return report_null();
	*count = 0;
	dxs_result result =
		find_extensions(get_instance_proc_addr, instance, physical_device, &set);
	/* DRM_NODES only describes the physical device, and needs no enabling. */
	for (int i = 0; result == DXS_OK && i < DRM_NODES; i++) {
		if (HAS(set, i))
			names[(*count)++] = extension_names[i];
	}
	return result;
}

static bool has_sync_fd(const struct dxs_vulkan *vk)
{
	const VkExternalSemaphoreFeatureFlags both = VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT |
						     VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT;
	const VkPhysicalDeviceExternalSemaphoreInfo info = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
		.handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
	};
	VkExternalSemaphoreProperties properties = {
		.sType = VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES,
	};

	vk->GetPhysicalDeviceExternalSemaphoreProperties(vk->physical_device, &info, &properties);
	return (properties.externalSemaphoreFeatures & both) == both;
}

static void query(const struct dxs_vulkan *vk, void *extension, VkPhysicalDeviceProperties *core)
{
	VkPhysicalDeviceProperties2 properties = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
		.pNext = extension,
	};

	vk->GetPhysicalDeviceProperties2(vk->physical_device, &properties);
	if (core)
		*core = properties.properties;
}

/* What mmap returns is aligned to a page, and to nothing larger. */
static bool takes_pages(const struct dxs_vulkan *vk)
{
	VkPhysicalDeviceExternalMemoryHostPropertiesEXT host = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT,
	};

	query(vk, &host, NULL);
	return host.minImportedHostPointerAlignment <= (VkDeviceSize)getpagesize();
}

static void find_nodes(struct dxs_vulkan *vk)
{
	VkPhysicalDeviceDrmPropertiesEXT drm = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRM_PROPERTIES_EXT,
	};

	query(vk, &drm, NULL);
	if (drm.hasPrimary)
		vk->primary_node = makedev(drm.primaryMajor, drm.primaryMinor);
	if (drm.hasRender) {
		vk->render_node = makedev(drm.renderMajor, drm.renderMinor);
		snprintf(vk->path, sizeof(vk->path), "/dev/dri/renderD%u", minor(vk->render_node));
	}
}

static void find_features(struct dxs_vulkan *vk, uint32_t enabled)
{
	for (int i = FOREIGN_QUEUE; i >= MEMORY_FD; i--) {
		if (!HAS(enabled, i))
			snprintf(vk->no_dmabuf, sizeof(vk->no_dmabuf), "%s is missing",
				 extension_names[i]);
	}
	if (!vk->no_dmabuf[0])
		vk->features |= DXS_VULKAN_FEATURE_DMABUF;
	if (!HAS(enabled, MEMORY_HOST))
		vk->no_host_pointer = VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME " is missing";
	else if (!takes_pages(vk))
		vk->no_host_pointer = "the driver needs more alignment than a page has";
	else
		vk->features |= DXS_VULKAN_FEATURE_HOST_POINTER;
	if (HAS(enabled, SEMAPHORE_FD) && has_sync_fd(vk))
		vk->features |= DXS_VULKAN_FEATURE_SYNC_FD;

	/* EXTERNAL promises the same driver, which does no harm to linear host memory. */
	vk->outside_family = HAS(enabled, FOREIGN_QUEUE) ? VK_QUEUE_FAMILY_FOREIGN_EXT
							 : VK_QUEUE_FAMILY_EXTERNAL;
}

static dxs_result load_instance(struct dxs_vulkan *vk, const struct dxs_vulkan_options *options)
{
#define LOAD_INSTANCE(name)                                                                        \
	vk->name = (PFN_vk##name)options->get_instance_proc_addr(options->instance, "vk" #name);   \
	if (!vk->name)                                                                             \
		return report_missing("vk" #name);
	INSTANCE_FUNCTIONS(LOAD_INSTANCE)
	return DXS_OK;
}

static dxs_result load_device(struct dxs_vulkan *vk)
{
#define LOAD_DEVICE(name, feature)                                                                 \
	vk->name = (PFN_vk##name)vk->GetDeviceProcAddr(vk->device, "vk" #name);                    \
	if (!vk->name && !((feature) & ~vk->features))                                             \
		return report_missing("vk" #name);
	DEVICE_FUNCTIONS(LOAD_DEVICE)
	return DXS_OK;
}

static dxs_result init(struct dxs_vulkan *vk, const struct dxs_vulkan_options *options)
{
	VkPhysicalDeviceProperties properties;
	uint32_t supported, enabled = 0;

	dxs_result result = load_instance(vk, options);
	if (result == DXS_OK)
		result = find_extensions(options->get_instance_proc_addr, options->instance,
					 vk->physical_device, &supported);
	if (result != DXS_OK)
		return result;

	query(vk, NULL, &properties);
	snprintf(vk->name, sizeof(vk->name), "Vulkan device \"%s\"", properties.deviceName);
	if (properties.apiVersion < VK_API_VERSION_1_1)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED, "%s lacks Vulkan 1.1",
				  vk->name);
	vk->is_software = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
	vk->GetPhysicalDeviceMemoryProperties(vk->physical_device, &vk->memory);
	if (HAS(supported, DRM_NODES))
		find_nodes(vk);

	for (uint32_t i = 0; i < options->extension_count; i++)
		enabled |= extension_bit(options->extensions[i]);
	find_features(vk, enabled & supported);
	result = load_device(vk);
	if (result == DXS_OK && !vk->no_host_pointer && !vk->is_software &&
	    !takes_shared_mappings(vk)) {
		vk->no_host_pointer =
			"the driver takes only private memory, which cannot be shared";
		vk->features &= ~DXS_VULKAN_FEATURE_HOST_POINTER;
	}
	return result;
}

static void lock_mutex(void *mutex)
{
	pthread_mutex_lock(mutex);
}

static void unlock_mutex(void *mutex)
{
	pthread_mutex_unlock(mutex);
}

dxs_result dxs_vulkan_create(const struct dxs_vulkan_options *options, struct dxs_vulkan **vulkan)
{
	struct dxs_vulkan_options given;

	if (!vulkan)
		return report_null();
	*vulkan = NULL;
	dxs_result result = STRUCT_READ_GROWN(dxs_vulkan_options, lock_queue, &given, options);
	if (result != DXS_OK)
		return result;
	if (!given.get_instance_proc_addr || !given.instance || !given.physical_device ||
	    !given.device || !given.queue || (given.extension_count && !given.extensions))
		return report_invalid("a required member of the dxs_vulkan_options is NULL");
	if (!given.lock_queue != !given.unlock_queue)
		return report_invalid("lock_queue and unlock_queue must be given together");

	struct dxs_vulkan *vk = malloc(sizeof(*vk));
	if (!vk)
		return report_no_memory();
	*vk = (struct dxs_vulkan){
		.physical_device = given.physical_device,
		.device = given.device,
		.queue = given.queue,
		/* Only one lock is ever taken, so the caller's may be recursive. */
		.lock_queue = given.lock_queue ? given.lock_queue : lock_mutex,
		.unlock_queue = given.lock_queue ? given.unlock_queue : unlock_mutex,
		.queue_data = given.lock_queue ? given.queue_data : &vk->queue_lock,
		.queue_lock = PTHREAD_MUTEX_INITIALIZER,
		.marker_lock = PTHREAD_MUTEX_INITIALIZER,
		.queue_family = given.queue_family,
		.timeout_ms = given.timeout_ms ? given.timeout_ms : DEFAULT_TIMEOUT_MS,
	};
	result = init(vk, &given);
	if (result == DXS_OK)
		*vulkan = vk;
	else
		dxs_vulkan_destroy(vk);
	return result;
}

void dxs_vulkan_destroy(struct dxs_vulkan *vulkan)
{
	if (!vulkan)
		return;
	queue_finish(vulkan);
	pthread_mutex_destroy(&vulkan->marker_lock);
	pthread_mutex_destroy(&vulkan->queue_lock);
	free(vulkan);
}

dxs_result dxs_vulkan_get_info(struct dxs_vulkan *vulkan, struct dxs_vulkan_info *info)
{
	if (!vulkan)
		return report_null();
	const struct dxs_vulkan_info ours = {
		.features = vulkan->features,
		.path = vulkan->render_node ? vulkan->path : NULL,
	};
	return struct_write(info, &ours, sizeof(ours), "dxs_vulkan_info");
}
