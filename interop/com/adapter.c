/* SPDX-License-Identifier: MIT */
/* Adapters, and the way from a device to its adapter and back. */
#include "interop/com/factory.h"

#include <dxshare/com.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Its parent is the factory. One of Direct3D 9 is never given to the program. */
struct adapter {
	struct com_object object;
	const struct com_gpu *gpu;
};

static void destroy(struct com_object *object)
{
	free(object);
}

dxs_result com_adapter_deliver(struct com_factory *factory, uint32_t index,
			       const struct com_guid *iid, void **out)
{
	struct adapter *adapter = malloc(sizeof(*adapter));

	if (!adapter)
		return no_memory();
	adapter->gpu = &factory->gpus[index];
	com_object_init(&adapter->object, &factory->object, destroy);
	com_object_add_face(&adapter->object, COM_IDXGIAdapter2);
	return com_object_deliver(&adapter->object, iid, out);
}

dxs_result dxs_com_create_device_on_adapter(void *adapter, uint32_t device_flags, const void *iid,
					    void **device)
{
	struct com_object *object;

	com_clear(device);
	TRY(com_object_from(adapter, COM_IDXGIAdapter, NULL, &object));

	const struct com_factory *factory = com_factory(object->parent);
	const struct com_gpu *gpu = ((struct adapter *)object)->gpu;
	struct dxs_device_options options = com_options_like(&factory->info);

	options.flags |= device_flags;
	if (gpu == &factory->gpus[0]) {
		options.backend = factory->backend;
	} else if (gpu->node) {
		options.path = gpu->path;
		options.backend = DXS_BACKEND_AUTO;
	} else {
		options.path = NULL;
		options.backend = options.flags & DXS_DEVICE_REQUIRE_DMABUF ? DXS_BACKEND_UDMABUF
									    : DXS_BACKEND_MEMFD;
	}
	return com_device_create(&options, object, iid, device);
}

static dxs_result make_adapter(struct com_device *device)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct com_factory *factory;
	void *face;

	TRY(dxs_device_get_info(device->core, &info));

	struct dxs_device_options options = com_options_like(&info);
	/* A device that insisted on GBM could not fall back for a resource that GBM cannot hold. */
	if (options.backend == DXS_BACKEND_GBM)
		options.backend = DXS_BACKEND_AUTO;
	TRY(com_factory_create(&options,
			       com_device_is_d3d9(device) ? COM_IDirect3D9Ex : COM_IDXGIFactory4,
			       &factory));
	com_add_ref(factory->object.faces);

	const dxs_result result =
		com_adapter_deliver(factory, 0, com_interface_iid(COM_IUnknown), &face);
	if (result == DXS_OK)
		device->adapter = ((struct com_face *)face)->object;
	com_release(factory->object.faces);
	return result;
}

/* A device that was not created on an adapter gets one, with a factory, when it is first asked. */
static dxs_result need_adapter(struct com_device *device)
{
	pthread_mutex_lock(&device->object.lock);
	const dxs_result result = device->adapter ? DXS_OK : make_adapter(device);
	pthread_mutex_unlock(&device->object.lock);
	return result;
}

dxs_result com_query_adapter(struct com_face *self, const struct com_guid *iid, void **out)
{
	NEED(out, DXS_E_INVALIDARG, "the adapter output");
	*out = NULL;
	TRY(need_adapter(self->object->device));
	return com_query_interface(self->object->device->adapter->faces, iid, out);
}

dxs_result com_get_adapter(struct com_face *self, void **out)
{
	return com_query_adapter(self, com_interface_iid(COM_IDXGIAdapter), out);
}

dxs_result com_d3d9_get_direct3d(struct com_face *self, void **out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the Direct3D output");
	*out = NULL;
	TRY(need_adapter(self->object->device));
	return com_query_parent(self->object->device->adapter->faces,
				com_interface_iid(COM_IDirect3D9), out);
}

static dxs_result get_desc(struct com_face *self, void *out, size_t size)
{
	const struct com_gpu *gpu = ((struct adapter *)self->object)->gpu;
	/* As on Windows, an adapter may use half of the machine's memory. */
	const uint64_t shared = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2;
	struct com_adapter_desc desc = {
		.ids = gpu->ids,
		.shared_memory = shared < SIZE_MAX ? shared : SIZE_MAX,
		.luid = com_gpu_luid(gpu->node),
		.flags = gpu->node ? 0 : COM_ADAPTER_FLAG_SOFTWARE,
	};

	NEED(out, DXS_E_INVALIDARG, "the description output");
	for (size_t i = 0; gpu->description[i]; i++)
		desc.description[i] = (unsigned char)gpu->description[i];
	memcpy(out, &desc, size);
	return DXS_OK;
}

dxs_result com_adapter_get_desc(struct com_face *self, void *out)
{
	return get_desc(self, out, offsetof(struct com_adapter_desc, flags));
}

dxs_result com_adapter_get_desc1(struct com_face *self, void *out)
{
	return get_desc(self, out, offsetof(struct com_adapter_desc, graphics_preemption));
}

dxs_result com_adapter_get_desc2(struct com_face *self, void *out)
{
	return get_desc(self, out, sizeof(struct com_adapter_desc));
}

dxs_result com_adapter_enum_outputs(struct com_face *self, uint32_t index, void **out)
{
	(void)self;
	NEED(out, DXS_E_INVALIDARG, "the output");
	*out = NULL;
	return refuse(DXS_ERROR_NOT_FOUND, "there is no output %u: an adapter here has none",
		      index);
}

/* Windows answers for Direct3D 10 and DXGI only, even where it has Direct3D 11. */
dxs_result com_adapter_check_interface(struct com_face *self, const struct com_guid *iid,
				       int64_t *version)
{
	const enum com_interface asked = com_interface_find(iid);

	(void)self;
	if (asked != COM_IDXGIDevice && !com_interface_extends(asked, COM_ID3D10Device))
		return refuse(
			DXS_ERROR_UNSUPPORTED,
			"CheckInterfaceSupport knows only IDXGIDevice and Direct3D 10's devices");
	if (version)
		*version = 0;
	return DXS_OK;
}
