/* SPDX-License-Identifier: MIT */
/* A device is Direct3D 9's, or else Direct3D 11's, 10's and DXGI's at once. */
#include "interop/com/device.h"

#include <dxshare/com.h>
#include <stdlib.h>
#include <string.h>

static void destroy(struct com_object *object)
{
	struct com_device *device = object->device;

	com_private_data_clear(&device->context);
	com_stream_finish(&device->stream);
	dxs_device_destroy(device->core);
	free(device);
}

static bool is_iid(const void *iid, enum com_interface interface)
{
	return memcmp(iid, com_interface_iid(interface), sizeof(struct com_guid)) == 0;
}

static void add_faces(struct com_device *device, const void *iid)
{
	if (is_iid(iid, COM_IDirect3DDevice9) || is_iid(iid, COM_IDirect3DDevice9Ex)) {
		com_object_add_face(&device->object, COM_IDirect3DDevice9Ex);
		return;
	}
	com_object_add_face(&device->object, COM_ID3D11Device5);
	com_object_add_face(&device->object, COM_ID3D10Device1);
	com_object_add_face(&device->object, COM_IDXGIDevice1);
	com_object_add_face(&device->object, COM_ID3D10Multithread);
	com_object_add_face(&device->context, COM_ID3D11DeviceContext4);
	com_object_add_face(&device->context, COM_ID3D10Multithread);
}

dxs_result dxs_com_create_device_with_options(const struct dxs_device_options *options,
					      const void *iid, void **device)
{
	struct dxs_device *core;

	com_clear(device);
	NEED(iid, DXS_E_INVALIDARG, "the IID");
	TRY(dxs_device_create(options, &core));

	struct com_device *made = malloc(sizeof(*made));
	if (!made) {
		dxs_device_destroy(core);
		return no_memory();
	}
	*made = (struct com_device){ .core = core, .info.struct_size = sizeof(made->info) };
	dxs_device_get_info(core, &made->info);

	pthread_mutexattr_t recursive;
	pthread_mutexattr_init(&recursive);
	pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&made->section, &recursive);
	pthread_mutexattr_destroy(&recursive);

	com_stream_init(&made->stream, made->info.timeout_ms);
	com_object_init(&made->object, NULL, destroy);
	com_object_init(&made->context, &made->object, NULL);
	add_faces(made, iid);
	return com_object_deliver(&made->object, iid, device);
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
	return ours->device->core;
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

dxs_result com_check_feature(struct com_face *self, uint32_t feature, void *data, uint32_t size)
{
	const uint32_t flags = self->object->device->info.flags;
	const struct com_d3d11_options options = {
		.extended_resource_sharing = !!(flags & DXS_DEVICE_EXTENDED_SHARING),
	};

	NEED(data, DXS_E_INVALIDARG, "the feature data");
	if (feature != COM_FEATURE_D3D11_OPTIONS) {
		memset(data, 0, size);
		return dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL,
				  "ID3D11Device5::CheckFeatureSupport is not implemented for "
				  "feature %u",
				  feature);
	}
	if (size != sizeof(options))
		return refuse(DXS_E_INVALIDARG, "D3D11_OPTIONS has %zu bytes, not %u",
			      sizeof(options), size);
	memcpy(data, &options, size);
	return DXS_OK;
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
