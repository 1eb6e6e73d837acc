/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/device.h"
#include "interop/dxvk/commands.h"
#include "interop/dxvk/image.h"
#include "interop/dxvk/instance.h"
#include "interop/dxvk/interop.h"
#include "interop/dxvk/queue.h"
#include "interop/dxvk/signals.h"
#include "interop/dxvk/waits.h"

#include <stdlib.h>

/* Direct3D has no timeout on the GPU's own work, so only a GPU that has hung may reach this. */
#define GPU_TIMEOUT_MS 60000

static struct device *devices;

struct device *device_first(void)
{
	return devices;
}

dxs_result device_check(VkResult status, const char *call)
{
	if (status == VK_SUCCESS)
		return DXS_OK;
	return dxs_report(DXS_FAULT_SYSTEM,
			  status == VK_ERROR_DEVICE_LOST ? DXS_ERROR_DEVICE_REMOVED
							 : DXS_E_OUTOFMEMORY,
			  "%s failed with VkResult %d", call, status);
}

bool device_has_extension(const struct device *device, const char *name)
{
	for (uint32_t i = 0; i < device->extension_count; i++) {
		if (!strcmp(device->extensions[i], name))
			return true;
	}
	return false;
}

void device_register(struct device *device, VkDevice handle, PFN_vkGetDeviceProcAddr load)
{
	device->handle = handle;
	device->key = dispatch_key(handle);
	device->GetDeviceProcAddr = load;
#define LOAD(name) device->name = (PFN_vk##name)load(handle, "vk" #name);
	DEVICE_FUNCTIONS(LOAD)
	pthread_mutex_init(&device->start_lock, NULL);

	pthread_rwlock_wrlock(&registry_lock);
	device->next = devices;
	devices = device;
	pthread_rwlock_unlock(&registry_lock);
}

struct device *device_of_handle(const void *handle)
{
	pthread_rwlock_rdlock(&registry_lock);
	struct device *device = devices;
	while (device && device->key != dispatch_key(handle))
		device = device->next;
	pthread_rwlock_unlock(&registry_lock);
	return device;
}

/* Undoes as much of start() as was done. */
static void stop(struct device *device)
{
	waits_destroy(device->waits);
	signals_destroy(device->signals);
	queue_finish(device);
	dxs_device_destroy(device->core);
	dxs_vulkan_destroy(device->vulkan);
	device->waits = NULL;
	device->signals = NULL;
	device->core = NULL;
	device->vulkan = NULL;
}

static void destroy_device(VkDevice handle, const VkAllocationCallbacks *allocator)
{
	if (!handle)
		return;
	struct device *device = device_of_handle(handle), **link = &devices;

	/* DXVK has stopped using the queue, and every fence has let its waits go. */
	if (device->core) {
		device->QueueWaitIdle(device->queue);
		images_collect(device, true);
		stop(device);
	}
	pthread_rwlock_wrlock(&registry_lock);
	while (*link != device)
		link = &(*link)->next;
	*link = device->next;
	pthread_rwlock_unlock(&registry_lock);

	device->DestroyDevice(handle, allocator);
	pthread_mutex_destroy(&device->start_lock);
	free(device);
}

PFN_vkVoidFunction device_get_proc_addr(VkDevice handle, const char *name)
{
	static const struct interception own[] = {
		INTERCEPT(DestroyDevice, destroy_device),
		INTERCEPT(GetDeviceProcAddr, device_get_proc_addr),
		{ 0 },
	};
	PFN_vkVoidFunction function = device_of_handle(handle)->GetDeviceProcAddr(handle, name);

	function = intercept(own, name, function);
	function = intercept(image_interceptions, name, function);
	return intercept(command_interceptions, name, function);
}

void device_adopt(void *direct3d, void *context)
{
	void *identity = object_as(direct3d, IUnknown);
	void *interop = interop_of_device(direct3d, !context);
	VkDevice handle = interop ? interop_get_device(interop) : NULL;
	struct device *device = handle ? device_of_handle(handle) : NULL;

	if (!device)
		return;
	pthread_rwlock_wrlock(&registry_lock);
	device->identity = identity;
	device->direct3d = direct3d;
	device->context = context;
	device->interop = interop;
	device->is_d3d9 = !context;
	pthread_rwlock_unlock(&registry_lock);
}

static struct device *find_pointer(const void *object)
{
	pthread_rwlock_rdlock(&registry_lock);
	struct device *device = devices;
	while (device && device->identity != object && device->direct3d != object &&
	       device->context != object)
		device = device->next;
	pthread_rwlock_unlock(&registry_lock);
	return device;
}

struct device *device_find(void *object)
{
	struct device *device = find_pointer(object);
	void *identity = device ? NULL : object_as(object, IUnknown);

	return identity ? find_pointer(identity) : device;
}

static dxs_result start(struct device *device)
{
	interop_get_queue(device, &device->queue, &device->queue_family);

	const struct dxs_vulkan_options vulkan = {
		.struct_size = sizeof(vulkan),
		.timeout_ms = GPU_TIMEOUT_MS,
		.get_instance_proc_addr = device->loader,
		.instance = device->instance,
		.physical_device = device->gpu,
		.device = device->handle,
		.queue = device->queue,
		.queue_family = device->queue_family,
		.extension_count = device->extension_count,
		.extensions = device->extensions,
		.lock_queue = interop_lock_queue,
		.unlock_queue = interop_unlock_queue,
		.queue_data = device,
	};
	struct dxs_vulkan_info info = { .struct_size = sizeof(info) };

	TRY(dxs_vulkan_create(&vulkan, &device->vulkan));
	TRY(dxs_vulkan_get_info(device->vulkan, &info));
	device->features = info.features;
	TRY(queue_init(device));
	TRY(waits_create(device, &device->waits));
	TRY(signals_create(device, &device->signals));

	const struct dxs_device_options core = {
		.struct_size = sizeof(core),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.path = info.path,
	};
	struct dxs_device_info core_info = { .struct_size = sizeof(core_info) };

	TRY(dxs_device_create(&core, &device->core));
	TRY(dxs_device_get_info(device->core, &core_info));
	device->timeout_ms = core_info.timeout_ms;
	return DXS_OK;
}

dxs_result device_start(void *object, struct device **out)
{
	NEED(object, DXS_E_INVALIDARG, "the device");

	struct device *device = device_find(object);
	if (!device) {
		instance_explain_stranger();
		return DXS_ERROR_UNSUPPORTED;
	}
	pthread_mutex_lock(&device->start_lock);
	const dxs_result result = device->core ? DXS_OK : start(device);
	if (result != DXS_OK)
		stop(device);
	pthread_mutex_unlock(&device->start_lock);
	*out = device;
	return result;
}
