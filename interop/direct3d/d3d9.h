/* SPDX-License-Identifier: MIT */
/* Direct3D 9's creating calls as descriptions, and their pSharedHandle. */
#pragma once

#include "interop/direct3d/abi.h"

#include <stdbool.h>

/* type is that of a 2D, cube or volume texture. */
struct dxs_d3d9_desc d3d9_texture_desc(uint32_t type, uint32_t width, uint32_t height,
				       uint32_t depth, uint32_t levels, uint32_t usage,
				       uint32_t format, uint32_t pool);
/* type is that of a vertex or an index buffer. */
struct dxs_d3d9_desc d3d9_buffer_desc(uint32_t type, uint32_t length, uint32_t usage,
				      uint32_t format, uint32_t pool);
struct dxs_d3d9_desc d3d9_target_desc(uint32_t width, uint32_t height, uint32_t format,
				      uint32_t multisample, bool lockable, uint32_t usage);
struct dxs_d3d9_desc d3d9_depth_desc(uint32_t width, uint32_t height, uint32_t format,
				     uint32_t multisample, uint32_t usage);
struct dxs_d3d9_desc d3d9_plain_desc(uint32_t width, uint32_t height, uint32_t format,
				     uint32_t pool, uint32_t usage);

/*
 * Creates or opens, as shared, the call's pSharedHandle, says. It is only read: once nothing more
 * can fail, the caller passes it to d3d9_store_handle(). layout may be NULL.
 */
dxs_result d3d9_create(struct dxs_device *device, const struct dxs_d3d9_desc *desc,
		       const struct dxs_layout_options *layout, void *const *shared,
		       struct dxs_resource **out);
void d3d9_store_handle(struct dxs_resource *resource, void **shared);

/* Direct3D 9 has one result for nearly every mistake. */
static inline dxs_result d3d9_result(dxs_result result)
{
	if (result == DXS_E_INVALIDARG || result == DXS_ERROR_INVALID_CALL)
		return DXS_D3D9_INVALIDCALL;
	return result == DXS_ERROR_WAS_STILL_DRAWING ? DXS_D3D9_WASSTILLDRAWING : result;
}
