/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/resource.h"

/* A texture, a surface of its own, or a surface that is one level of a texture. */
struct com_d3d9 {
	struct com_resource base;
	struct dxs_d3d9_desc desc;
	uint32_t level;
};

static inline struct com_d3d9 *com_d3d9(struct com_object *object)
{
	return (struct com_d3d9 *)object;
}

/* Direct3D 9 has one result for nearly every mistake. */
static inline dxs_result com_d3d9_result(dxs_result result)
{
	if (result == DXS_E_INVALIDARG || result == DXS_ERROR_INVALID_CALL)
		return DXS_D3D9_INVALIDCALL;
	return result == DXS_ERROR_WAS_STILL_DRAWING ? DXS_D3D9_WASSTILLDRAWING : result;
}
