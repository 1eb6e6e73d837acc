/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/resource.h"
#include "interop/direct3d/d3d9.h"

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
