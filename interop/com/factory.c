/* SPDX-License-Identifier: MIT */
/* Making a factory, and DXGI's methods of one. */
#include "interop/com/factory.h"
#include "interop/direct3d/handle.h"

#include <dxshare/com.h>
#include <stdlib.h>

static void destroy(struct com_object *object)
{
	dxs_device_destroy(com_factory(object)->core);
	free(object);
}

dxs_result com_factory_create(const struct dxs_device_options *options,
			      enum com_interface interface, struct com_factory **out)
{
	struct dxs_device *core;

	TRY(dxs_device_create(options, &core));

	struct com_factory *factory = malloc(sizeof(*factory));
	if (!factory) {
		dxs_device_destroy(core);
		return no_memory();
	}
	*factory = (struct com_factory){
		.core = core,
		.info.struct_size = sizeof(factory->info),
		.backend = options ? options->backend : DXS_BACKEND_AUTO,
	};
	dxs_device_get_info(core, &factory->info);
	factory->gpu_count = com_gpus_list(factory->info.drm_device, factory->gpus);
	com_object_init(&factory->object, NULL, destroy);
	com_object_add_face(&factory->object, interface);
	*out = factory;
	return DXS_OK;
}

struct dxs_device_options com_options_like(const struct dxs_device_info *info)
{
	return (struct dxs_device_options){
		.struct_size = sizeof(struct dxs_device_options),
		.flags = info->flags,
		.backend = info->backend,
		.timeout_ms = info->timeout_ms,
		.path = info->drm_device ? info->path : NULL,
		.runtime_dir = info->runtime_dir,
	};
}

dxs_result dxs_com_create_factory(const struct dxs_device_options *options, const void *iid,
				  void **factory)
{
	const bool d3d9 = com_interface_extends(com_interface_find(iid), COM_IDirect3D9);
	struct com_factory *made;

	com_clear(factory);
	NEED(iid, DXS_E_INVALIDARG, "the IID");
	TRY(com_factory_create(options, d3d9 ? COM_IDirect3D9Ex : COM_IDXGIFactory4, &made));
	return com_object_deliver(&made->object, iid, factory);
}

static dxs_result find_adapter(struct com_face *self, uint32_t index, const struct com_guid *iid,
			       void **out)
{
	struct com_factory *factory = com_factory(self->object);

	NEED(out, DXS_ERROR_INVALID_CALL, "the adapter output");
	*out = NULL;
	if (index >= factory->gpu_count)
		return refuse(DXS_ERROR_NOT_FOUND,
			      "there is no such adapter among the factory's %u",
			      factory->gpu_count);
	return com_adapter_deliver(factory, index, iid, out);
}

dxs_result com_enum_adapters(struct com_face *self, uint32_t index, void **out)
{
	return find_adapter(self, index, com_interface_iid(COM_IDXGIAdapter), out);
}

dxs_result com_enum_adapter_by_luid(struct com_face *self, struct com_luid luid,
				    const struct com_guid *iid, void **out)
{
	const struct com_factory *factory = com_factory(self->object);
	uint32_t index = 0;

	for (; index < factory->gpu_count; index++) {
		const struct com_luid ours = com_gpu_luid(factory->gpus[index].node);

		if (ours.low == luid.low && ours.high == luid.high)
			break;
	}
	return find_adapter(self, index, iid, out);
}

dxs_result com_enum_warp_adapter(struct com_face *self, const struct com_guid *iid, void **out)
{
	return com_enum_adapter_by_luid(self, com_gpu_luid(0), iid, out);
}

uint32_t com_factory_is_current(struct com_face *self)
{
	const struct com_factory *factory = com_factory(self->object);
	struct com_gpu now[COM_MAX_GPUS];
	bool same = com_gpus_list(factory->info.drm_device, now) == factory->gpu_count;

	for (unsigned i = 0; same && i < factory->gpu_count; i++)
		same = now[i].node == factory->gpus[i].node;
	return same;
}

dxs_result com_get_shared_luid(struct com_face *self, void *handle, struct com_luid *out)
{
	const struct com_factory *factory = com_factory(self->object);
	struct dxs_handle_info info = { .struct_size = sizeof(info) };
	dxs_handle number;

	NEED(out, DXS_ERROR_INVALID_CALL, "the LUID output");
	TRY(d3d_handle_read(handle, DXS_E_INVALIDARG, &number));

	const dxs_result result = dxs_handle_get_info(factory->core, number, &info);
	if (result != DXS_OK)
		return result == DXS_E_HANDLE ? DXS_E_INVALIDARG : result;
	/* A GPU's device falls back on system memory for some resources, and any adapter opens
	 * those. */
	*out = com_gpu_luid(info.drm_device ? info.drm_device : factory->gpus[0].node);
	return DXS_OK;
}
