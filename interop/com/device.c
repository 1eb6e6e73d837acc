/* SPDX-License-Identifier: MIT */
/* A device is Direct3D 9's, or else Direct3D 11's, 10's and DXGI's at once. */
#include "interop/com/device.h"

#include <dxshare/com.h>
#include <stdlib.h>

static void destroy(struct com_object *object)
{
	struct com_device *device = object->device;

	com_private_data_clear(&device->context);
	com_stream_finish(&device->stream);
	com_deferred_flush(&device->deferred);
	if (device->adapter)
		com_release(device->adapter->faces);
	dxs_device_destroy(device->core);
	free(device);
}

static void add_faces(struct com_device *device, const struct com_guid *iid)
{
	if (com_interface_extends(com_interface_find(iid), COM_IDirect3DDevice9)) {
		com_object_add_face(&device->object, COM_IDirect3DDevice9Ex);
		return;
	}
	com_object_add_face(&device->object, COM_ID3D11Device5);
	com_object_add_face(&device->object, COM_ID3D10Device1);
	com_object_add_face(&device->object, COM_IDXGIDevice3);
	com_object_add_face(&device->object, COM_ID3D10Multithread);
	com_object_add_face(&device->context, COM_ID3D11DeviceContext4);
	com_object_add_face(&device->context, COM_ID3D10Multithread);
}

dxs_result com_device_create(const struct dxs_device_options *options, struct com_object *adapter,
			     const struct com_guid *iid, void **out)
{
	struct dxs_device *core;

	com_clear(out);
	NEED(iid, DXS_E_INVALIDARG, "the IID");
	TRY(dxs_device_create(options, &core));

	struct com_device *made = malloc(sizeof(*made));
	if (!made) {
		dxs_device_destroy(core);
		return no_memory();
	}
	*made = (struct com_device){ .core = core, .info.struct_size = sizeof(made->info) };
	dxs_device_peek_info(core, &made->info);

	pthread_mutexattr_t recursive;
	pthread_mutexattr_init(&recursive);
	pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&made->section, &recursive);
	pthread_mutexattr_destroy(&recursive);

	com_stream_init(&made->stream, made->info.timeout_ms);
	com_deferred_init(&made->deferred);
	com_object_init(&made->object, NULL, destroy);
	made->object.device = made;
	com_object_init(&made->context, &made->object, NULL);
	add_faces(made, iid);
	made->adapter = adapter;
	if (adapter)
		com_add_ref(adapter->faces);
	return com_object_deliver(&made->object, iid, out);
}

dxs_result dxs_com_create_device_with_options(const struct dxs_device_options *options,
					      const void *iid, void **device)
{
	return com_device_create(options, NULL, iid, device);
}

dxs_result dxs_com_create_device(uint32_t device_flags, const void *iid, void **device)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = device_flags,
	};

	return dxs_com_create_device_with_options(&options, iid, device);
}

struct dxs_device *dxs_com_get_device(void *object)
{
	struct com_object *ours;

	if (com_object_from(object, COM_IUnknown, NULL, &ours) != DXS_OK)
		return NULL;
	if (ours->device)
		return ours->device->core;
	dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "a factory or an adapter has no device");
	return NULL;
}

void com_get_context(struct com_face *self, void **out)
{
	if (out)
		*out = com_object_get(&self->object->device->context, COM_ID3D11DeviceContext);
}

uint32_t com_get_feature_level(struct com_face *self)
{
	return com_is_d3d10(self) ? COM_FEATURE_LEVEL_10_1 : COM_FEATURE_LEVEL_11_1;
}

/* No creation flags, no context flags, and the type of an immediate context. */
uint32_t com_get_zero(struct com_face *self)
{
	(void)self;
	return 0;
}

/* With no rendering, there is no device to lose. */
dxs_result com_get_ok(struct com_face *self)
{
	(void)self;
	return DXS_OK;
}

void com_enter(struct com_face *self)
{
	pthread_mutex_lock(&self->object->device->section);
}

void com_leave(struct com_face *self)
{
	pthread_mutex_unlock(&self->object->device->section);
}

/* Only remembered: each call is thread-safe either way. */
uint32_t com_set_protected(struct com_face *self, uint32_t protect)
{
	return atomic_exchange(&self->object->device->protect, protect != 0);
}

uint32_t com_get_protected(struct com_face *self)
{
	return atomic_load(&self->object->device->protect);
}
