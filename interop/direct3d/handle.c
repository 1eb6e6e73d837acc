/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/handle.h"
#include "interop/direct3d/report.h"

dxs_result d3d_handle_read(void *handle, dxs_result invalid, dxs_handle *core)
{
	*core = (dxs_handle)(uintptr_t)handle;
	/* Programs keep handles in 32 bits, and LongToHandle() extends the sign on the way back. */
	if ((uintptr_t)handle == *core || (intptr_t)handle == (int32_t)*core)
		return DXS_OK;
	return refuse(invalid, "%p is not a handle: it does not fit in 32 bits", handle);
}

int d3d_close_handle(void *handle)
{
	dxs_handle core;

	return d3d_handle_read(handle, DXS_E_HANDLE, &core) == DXS_OK &&
	       dxs_handle_close(core) == DXS_OK;
}

int d3d_duplicate_handle(void *source, void **duplicate, uint32_t access, int inherit,
			 uint32_t options)
{
	dxs_handle core, made = 0;
	dxs_result result = d3d_handle_read(source, DXS_E_HANDLE, &core);

	if (inherit)
		options |= DXS_DUPLICATE_INHERIT;
	if (result == DXS_OK)
		result = dxs_handle_duplicate(core, access, options, duplicate ? &made : NULL);
	if (duplicate)
		*duplicate = d3d_handle(made);
	return result == DXS_OK;
}

int d3d_compare_handles(void *first, void *second)
{
	dxs_handle a, b;

	return d3d_handle_read(first, DXS_E_HANDLE, &a) == DXS_OK &&
	       d3d_handle_read(second, DXS_E_HANDLE, &b) == DXS_OK &&
	       dxs_handle_compare(a, b) == DXS_OK;
}
