/* SPDX-License-Identifier: MIT */
/* Making handles, opening resources, and the keyed mutex. */
#include "interop/com/fence.h"
#include "interop/com/handle.h"
#include "interop/com/resource.h"

/* The first byte of a Windows descriptor. No struct_size of ours starts with it. */
#define SECURITY_DESCRIPTOR_REVISION 1

dxs_result com_get_shared_handle(struct com_face *self, void **out)
{
	dxs_handle handle;

	NEED(out, DXS_E_INVALIDARG, "the handle output");
	TRY(dxs_resource_get_legacy_handle(com_resource(self->object)->core, &handle));
	*out = com_handle(handle);
	return DXS_OK;
}

static dxs_result read_attributes(const struct com_security_attributes *theirs,
				  struct dxs_security_attributes *ours)
{
	*ours = (struct dxs_security_attributes){ .struct_size = sizeof(*ours) };
	if (theirs && theirs->descriptor) {
		const struct dxs_security_attributes *given = theirs->descriptor;

		if (*(const uint8_t *)theirs->descriptor == SECURITY_DESCRIPTOR_REVISION ||
		    given->struct_size != sizeof(*given))
			return refuse(DXS_ERROR_INVALID_CALL,
				      "lpSecurityDescriptor must be NULL or a struct "
				      "dxs_security_attributes with its struct_size set: Windows' "
				      "SIDs name nobody here");
		*ours = *given;
	}
	ours->inherit = theirs && theirs->inherit;
	return DXS_OK;
}

dxs_result com_create_shared_handle(struct com_face *self,
				    const struct com_security_attributes *attributes,
				    uint32_t access, const wchar_t *name, void **out)
{
	struct dxs_security_attributes security;
	char utf8[DXS_NAME_SIZE] = "";
	dxs_handle handle;

	NEED(out, DXS_ERROR_INVALID_CALL, "the handle output");
	*out = NULL;
	TRY(read_attributes(attributes, &security));
	if (name && dxs_name_from_wide(name, utf8) != DXS_OK)
		return refuse(DXS_ERROR_INVALID_CALL, "%s", dxs_last_error());

	if (self->interface == COM_ID3D11Fence)
		TRY(dxs_fence_create_shared_handle(com_fence_core(self->object), &security, access,
						   utf8, &handle));
	else
		TRY(dxs_resource_create_shared_handle(com_resource(self->object)->core, &security,
						      access, utf8, &handle));
	*out = com_handle(handle);
	return DXS_OK;
}

static dxs_result open_with(dxs_result (*open)(struct dxs_device *, dxs_handle, enum dxs_interface,
					       struct dxs_resource **),
			    struct com_device *device, void *handle, const struct com_guid *iid,
			    void **out)
{
	struct dxs_resource *core;
	dxs_handle number;

	com_clear(out);
	TRY(com_handle_read(handle, DXS_E_INVALIDARG, &number));
	TRY(open(device->core, number, DXS_INTERFACE_RESOURCE, &core));
	return com_resource_deliver(device, core, iid, out);
}

dxs_result com_open_legacy(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out)
{
	return open_with(dxs_resource_open_legacy, self->object->device, handle, iid, out);
}

dxs_result com_open_handle(struct com_face *self, void *handle, const struct com_guid *iid,
			   void **out)
{
	return open_with(dxs_resource_open, self->object->device, handle, iid, out);
}

dxs_result com_open_name(struct com_face *self, const wchar_t *name, uint32_t access,
			 const struct com_guid *iid, void **out)
{
	struct com_device *device = self->object->device;
	struct dxs_resource *core;
	char utf8[DXS_NAME_SIZE];

	com_clear(out);
	NEED(name, DXS_E_INVALIDARG, "the name");
	TRY(dxs_name_from_wide(name, utf8));
	TRY(dxs_resource_open_by_name(device->core, utf8, access, DXS_INTERFACE_RESOURCE, NULL,
				      &core));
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
