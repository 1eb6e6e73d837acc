/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/resource.h"
#include "interop/direct3d/d3d9.h"

/* A resource, or a surface or volume that is one subresource of a texture. */
struct com_d3d9 {
	struct com_resource base;
	struct dxs_d3d9_desc desc;
	uint32_t subresource;
	void *memory; /* the program's own, in which a SYSTEMMEM image may keep its texels */
	uint32_t fvf; /* of a vertex buffer */
	/* Under the object's lock. A buffer's locks nest, and share one mapping. */
	uint32_t locks;
	char *mapped;
};

static inline struct com_d3d9 *com_d3d9(struct com_object *object)
{
	return (struct com_d3d9 *)object;
}

/* Takes and gives what the creating calls do. */
dxs_result com_d3d9_create(struct com_face *device, struct dxs_d3d9_desc desc, void **out,
			   void **shared);

/* One level of a texture. face is 0 unless it is a cube. */
dxs_result com_d3d9_find_level(struct com_face *texture, uint32_t face, uint32_t level,
			       struct com_d3d9 **out);

/* The part of an image that a rectangle covers, or all of it. */
dxs_result com_d3d9_find_region(const struct com_d3d9 *image, const struct com_rect *rect,
				struct com_region *region);
