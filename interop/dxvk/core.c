/* SPDX-License-Identifier: MIT */
/* The calls that lead from Direct3D's objects and handles to the core's. */
#include "interop/direct3d/handle.h"
#include "interop/dxvk/fence.h"
#include "interop/dxvk/texture.h"

#include <dxshare/dxvk.h>

int dxs_dxvk_close_handle(void *handle)
{
	return d3d_close_handle(handle);
}

int dxs_dxvk_duplicate_handle(void *source_process, void *source, void *target_process,
			      void **duplicate, uint32_t access, int inherit, uint32_t options)
{
	/* Windows takes no target process for a call that only closes. */
	if (source_process == DXS_DXVK_CURRENT_PROCESS &&
	    (target_process == DXS_DXVK_CURRENT_PROCESS || (!target_process && !duplicate)))
		return d3d_duplicate_handle(source, duplicate, access, inherit, options);
	if (duplicate)
		*duplicate = NULL;
	if (source_process == DXS_DXVK_CURRENT_PROCESS && (options & DXS_DUPLICATE_CLOSE_SOURCE))
		d3d_close_handle(source);
	dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
		   "DuplicateHandle works only within this process: use a name, inheritance or "
		   "dxs_handle_send()");
	return 0;
}

struct dxs_device *dxs_dxvk_get_device(void *device)
{
	struct device *ours;

	return device_start(device, &ours) == DXS_OK ? ours->core : NULL;
}

struct dxs_resource *dxs_dxvk_get_resource(void *texture)
{
	const struct texture *ours = texture_find(texture);

	if (!ours)
		dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
			   "the object is not a shared texture of a DXVK device");
	return ours ? ours->resource : NULL;
}

struct dxs_fence *dxs_dxvk_get_fence(void *fence)
{
	const struct fence *ours = fence_find(fence);

	if (!ours)
		dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
			   "the object is not a shared fence of a DXVK device");
	return ours ? ours->core : NULL;
}
