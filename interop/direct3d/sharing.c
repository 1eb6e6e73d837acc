/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/sharing.h"
#include "interop/direct3d/handle.h"
#include "interop/direct3d/report.h"

/* The first byte of a Windows descriptor. No struct_size of ours starts with it. */
#define SECURITY_DESCRIPTOR_REVISION 1

dxs_result d3d_get_shared_handle(struct dxs_resource *resource, void **out)
{
	dxs_handle handle = 0;

	NEED(out, DXS_E_INVALIDARG, "the handle output");
	if (resource)
		TRY(dxs_resource_get_legacy_handle(resource, &handle));
	*out = d3d_handle(handle);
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

/* At most one of resource and fence is given. */
static dxs_result share(struct dxs_resource *resource, struct dxs_fence *fence,
			const struct com_security_attributes *attributes, uint32_t access,
			const wchar_t *name, void **out)
{
	struct dxs_security_attributes security;
	char utf8[DXS_NAME_SIZE] = "";
	dxs_handle handle;

	NEED(out, DXS_ERROR_INVALID_CALL, "the handle output");
	*out = NULL;
	if (!resource && !fence)
		return refuse(DXS_E_INVALIDARG, "the object was not created as shared");
	TRY(read_attributes(attributes, &security));
	if (name && dxs_name_from_wide(name, utf8) != DXS_OK)
		return refuse(DXS_ERROR_INVALID_CALL, "%s", dxs_last_error());

	if (fence)
		TRY(dxs_fence_create_shared_handle(fence, &security, access, utf8, &handle));
	else
		TRY(dxs_resource_create_shared_handle(resource, &security, access, utf8, &handle));
	*out = d3d_handle(handle);
	return DXS_OK;
}

dxs_result d3d_share_resource(struct dxs_resource *resource,
			      const struct com_security_attributes *attributes, uint32_t access,
			      const wchar_t *name, void **out)
{
	return share(resource, NULL, attributes, access, name, out);
}

dxs_result d3d_share_fence(struct dxs_fence *fence,
			   const struct com_security_attributes *attributes, uint32_t access,
			   const wchar_t *name, void **out)
{
	return share(NULL, fence, attributes, access, name, out);
}

dxs_result d3d_open_legacy(struct dxs_device *device, void *handle, struct dxs_resource **out)
{
	dxs_handle number;

	TRY(d3d_handle_read(handle, DXS_E_INVALIDARG, &number));
	return dxs_resource_open_legacy(device, number, DXS_INTERFACE_RESOURCE, out);
}

dxs_result d3d_open_handle(struct dxs_device *device, void *handle, struct dxs_resource **out)
{
	dxs_handle number;

	TRY(d3d_handle_read(handle, DXS_E_INVALIDARG, &number));
	return dxs_resource_open(device, number, DXS_INTERFACE_RESOURCE, out);
}

dxs_result d3d_open_name(struct dxs_device *device, const wchar_t *name, uint32_t access,
			 struct dxs_resource **out)
{
	char utf8[DXS_NAME_SIZE];

	NEED(name, DXS_E_INVALIDARG, "the name");
	TRY(dxs_name_from_wide(name, utf8));
	return dxs_resource_open_by_name(device, utf8, access, DXS_INTERFACE_RESOURCE, NULL, out);
}

dxs_result d3d_open_fence(struct dxs_device *device, void *handle, struct dxs_fence **out)
{
	dxs_handle number;

	TRY(d3d_handle_read(handle, DXS_E_INVALIDARG, &number));
	return dxs_fence_open(device, number, out);
}
