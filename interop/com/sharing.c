/* SPDX-License-Identifier: MIT */
/* Making handles, opening resources, and the keyed mutex. */
#include "interop/direct3d/sharing.h"
#include "interop/com/fence.h"
#include "interop/com/resource.h"

dxs_result com_get_shared_handle(struct com_face *self, void **out)
{
	TRY(d3d_get_shared_handle(com_resource(self->object)->core, out));
	com_resource(self->object)->legacy = (uintptr_t)*out;
	return DXS_OK;
}

dxs_result com_create_shared_handle(struct com_face *self,
				    const struct com_security_attributes *attributes,
				    uint32_t access, const wchar_t *name, void **out)
{
	if (self->interface == COM_ID3D11Fence)
		return d3d_share_fence(com_fence_core(self->object), attributes, access, name, out);
	return d3d_share_resource(com_resource(self->object)->core, attributes, access, name, out);
}

dxs_result com_open_legacy(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out)
{
	struct com_device *device = self->object->device;
	struct dxs_resource *core;

	com_clear(out);
	TRY(d3d_open_legacy(device->core, handle, &core));
	TRY(com_resource_deliver(device, core, iid, out));
	com_resource(((struct com_face *)*out)->object)->legacy = (uintptr_t)handle;
	return DXS_OK;
}

dxs_result com_open_handle(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out)
{
	struct com_device *device = self->object->device;
	struct dxs_resource *core;

	com_clear(out);
	TRY(d3d_open_handle(device->core, handle, &core));
	return com_resource_deliver(device, core, iid, out);
}

dxs_result com_open_name(struct com_face *self, const wchar_t *name, uint32_t access,
			 const struct com_guid *iid, void **out)
{
	struct com_device *device = self->object->device;
	struct dxs_resource *core;

	com_clear(out);
	TRY(d3d_open_name(device->core, name, access, &core));
	return com_resource_deliver(device, core, iid, out);
}

dxs_result com_acquire_sync(struct com_face *self, uint64_t key, uint32_t timeout_ms)
{
	return dxs_mutex_acquire(com_resource(self->object)->core, key, timeout_ms);
}

dxs_result com_release_sync(struct com_face *self, uint64_t key)
{
	struct com_stream *stream = &self->object->device->stream;

	TRY(com_stream_settle(stream, self->object, stream->timeout_ms));
	return dxs_mutex_release(com_resource(self->object)->core, key);
}
