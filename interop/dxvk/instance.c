/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/instance.h"
#include "interop/dxvk/device.h"

#include <stdlib.h>

/* The versions whose way of creating, zeroing and flushing an image this library follows. */
#define OLDEST_DXVK VK_MAKE_API_VERSION(0, 2, 6, 0)
#define NEWEST_DXVK_MAJOR 3

#define INSTANCE_FUNCTIONS(X)                                                                      \
	X(CreateDevice)                                                                            \
	X(DestroyInstance)                                                                         \
	X(EnumerateDeviceExtensionProperties)                                                      \
	X(GetDeviceProcAddr)                                                                       \
	X(GetPhysicalDeviceImageFormatProperties2)

struct instance {
	struct instance *next;
	VkInstance handle;
	void *key;
	PFN_vkGetInstanceProcAddr loader;
#define DECLARE(name) PFN_vk##name name;
	INSTANCE_FUNCTIONS(DECLARE)
};

pthread_rwlock_t registry_lock = PTHREAD_RWLOCK_INITIALIZER;

static struct instance *instances;
static _Atomic(PFN_vkGetInstanceProcAddr) latest_loader;
static atomic_uint refused_version;

static struct instance *find_instance(const void *handle)
{
	pthread_rwlock_rdlock(&registry_lock);
	struct instance *instance = instances;
	while (instance && instance->key != dispatch_key(handle))
		instance = instance->next;
	pthread_rwlock_unlock(&registry_lock);
	return instance;
}

void instance_explain_stranger(void)
{
	const uint32_t version = refused_version;

	if (version)
		dxs_report(DXS_FAULT_LIBRARY, DXS_ERROR_UNSUPPORTED,
			   "libdxshare-dxvk cannot share from DXVK %u.%u: it knows versions "
			   "%u.%u to %u.x",
			   VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
			   VK_API_VERSION_MAJOR(OLDEST_DXVK), VK_API_VERSION_MINOR(OLDEST_DXVK),
			   NEWEST_DXVK_MAJOR);
	else
		dxs_report(
			DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
			"this device cannot share: either it is not DXVK's, or DXVK started before "
			"libdxshare-dxvk, which must be linked first or preloaded");
}

static bool is_known_dxvk(const VkApplicationInfo *info)
{
	if (!info || !info->pEngineName || strcmp(info->pEngineName, "DXVK") != 0)
		return false;
	if (info->engineVersion >= OLDEST_DXVK &&
	    VK_API_VERSION_MAJOR(info->engineVersion) <= NEWEST_DXVK_MAJOR)
		return true;
	refused_version = info->engineVersion;
	return false;
}

static VkResult create_instance(const VkInstanceCreateInfo *info,
				const VkAllocationCallbacks *allocator, VkInstance *out)
{
	const PFN_vkGetInstanceProcAddr loader = latest_loader;
	const PFN_vkCreateInstance create = (PFN_vkCreateInstance)loader(NULL, "vkCreateInstance");

	if (!is_known_dxvk(info->pApplicationInfo))
		return create(info, allocator, out);

	struct instance *instance = malloc(sizeof(*instance));
	const VkResult status =
		instance ? create(info, allocator, out) : VK_ERROR_OUT_OF_HOST_MEMORY;
	if (status != VK_SUCCESS) {
		free(instance);
		return status;
	}
	*instance =
		(struct instance){ .handle = *out, .key = dispatch_key(*out), .loader = loader };
#define LOAD(name) instance->name = (PFN_vk##name)loader(*out, "vk" #name);
	INSTANCE_FUNCTIONS(LOAD)

	pthread_rwlock_wrlock(&registry_lock);
	instance->next = instances;
	instances = instance;
	pthread_rwlock_unlock(&registry_lock);
	return VK_SUCCESS;
}

static void destroy_instance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
	if (!handle)
		return;
	struct instance *instance = find_instance(handle), **link = &instances;

	pthread_rwlock_wrlock(&registry_lock);
	while (*link != instance)
		link = &(*link)->next;
	*link = instance->next;
	pthread_rwlock_unlock(&registry_lock);
	instance->DestroyInstance(handle, allocator);
	free(instance);
}

static VkResult enumerate_extensions(VkPhysicalDevice gpu, const char *layer, uint32_t *count,
				     VkExtensionProperties *list)
{
	const uint32_t room = list ? *count : UINT32_MAX;
	const VkResult status =
		find_instance(gpu)->EnumerateDeviceExtensionProperties(gpu, layer, count, list);

	if (status != VK_SUCCESS || layer)
		return status;
	if (*count == room)
		return VK_INCOMPLETE;
	if (list)
		list[*count] = (VkExtensionProperties){ WIN32_MEMORY_EXTENSION, 1 };
	++*count;
	return VK_SUCCESS;
}

/* Says yes to every Win32 handle. Whether the image can be shared shows when it is created. */
static VkResult get_image_format_properties(VkPhysicalDevice gpu,
					    const VkPhysicalDeviceImageFormatInfo2 *info,
					    VkImageFormatProperties2 *properties)
{
	const struct instance *instance = find_instance(gpu);
	VkPhysicalDeviceExternalImageFormatInfo *external = find_in_chain(
		info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);

	if (!external || !(external->handleType & WIN32_HANDLE_TYPES))
		return instance->GetPhysicalDeviceImageFormatProperties2(gpu, info, properties);

	/* The chain is on DXVK's stack. With no handle type, a driver ignores this link. */
	const VkExternalMemoryHandleTypeFlagBits type = external->handleType;
	external->handleType = 0;
	const VkResult status =
		instance->GetPhysicalDeviceImageFormatProperties2(gpu, info, properties);
	external->handleType = type;

	VkExternalImageFormatProperties *answer = find_in_chain(
		properties->pNext, VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
	if (answer)
		answer->externalMemoryProperties = (VkExternalMemoryProperties){
			.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT |
						  VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT,
			.compatibleHandleTypes = type,
		};
	return status;
}

/* DXVK's extensions and ours, each once, without the one that the driver does not have. */
static uint32_t merge_extensions(const VkDeviceCreateInfo *info, const struct device *device,
				 const char **names)
{
	uint32_t count = device->extension_count;

	memcpy(names, device->extensions, count * sizeof(*names));
	for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
		const char *name = info->ppEnabledExtensionNames[i];

		if (strcmp(name, WIN32_MEMORY_EXTENSION) != 0 &&
		    !device_has_extension(device, name))
			names[count++] = name;
	}
	return count;
}

static VkResult create_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info,
			      const VkAllocationCallbacks *allocator, VkDevice *out)
{
	const struct instance *instance = find_instance(gpu);
	const char **names =
		calloc(info->enabledExtensionCount + DXS_VULKAN_MAX_EXTENSIONS, sizeof(*names));
	struct device *device = calloc(1, sizeof(*device));
	VkResult status = VK_ERROR_OUT_OF_HOST_MEMORY;

	if (names && device) {
		VkDeviceCreateInfo ours = *info;

		/* Without them the device still draws, and says why it cannot share when asked. */
		if (dxs_vulkan_get_extensions(instance->loader, instance->handle, gpu,
					      device->extensions,
					      &device->extension_count) != DXS_OK)
			device->extension_count = 0;
		ours.enabledExtensionCount = merge_extensions(info, device, names);
		ours.ppEnabledExtensionNames = names;
		status = instance->CreateDevice(gpu, &ours, allocator, out);
	}
	free(names);
	if (status != VK_SUCCESS) {
		free(device);
		return status;
	}
	device->loader = instance->loader;
	device->instance = instance->handle;
	device->gpu = gpu;
	device_register(device, *out, instance->GetDeviceProcAddr);
	return VK_SUCCESS;
}

static PFN_vkVoidFunction get_instance_proc_addr(VkInstance handle, const char *name)
{
	static const struct interception global[] = {
		INTERCEPT(CreateInstance, create_instance),
		INTERCEPT(GetInstanceProcAddr, get_instance_proc_addr),
		{ 0 },
	};
	static const struct interception of_instance[] = {
		INTERCEPT(CreateDevice, create_device),
		INTERCEPT(DestroyInstance, destroy_instance),
		INTERCEPT(EnumerateDeviceExtensionProperties, enumerate_extensions),
		INTERCEPT(GetDeviceProcAddr, device_get_proc_addr),
		INTERCEPT(GetPhysicalDeviceImageFormatProperties2, get_image_format_properties),
		{ 0 },
	};
	const struct instance *instance = handle ? find_instance(handle) : NULL;
	const PFN_vkGetInstanceProcAddr loader = instance ? instance->loader : latest_loader;

	return intercept(instance ? of_instance : global, name, loader(handle, name));
}

PFN_vkGetInstanceProcAddr instance_wrap_loader(PFN_vkGetInstanceProcAddr loader)
{
	latest_loader = loader;
	return get_instance_proc_addr;
}
