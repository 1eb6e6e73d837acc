/* SPDX-License-Identifier: MIT */
/* Boxes of texels, and copying them between core resources. */
#pragma once

#include "interop/com/object.h"

/* A box that is known to lie within its subresource. */
struct com_region {
	struct dxs_resource *resource;
	uint32_t subresource;
	struct dxs_box box;
	struct dxs_subresource_layout layout;
	uint32_t block; /* texels along each side of a compressed block, or 1 */
};

/* A NULL box is the whole subresource. DXS_FALSE if it is empty, which Direct3D ignores. */
dxs_result com_region_init(struct com_region *region, struct dxs_resource *resource,
			   uint32_t subresource, const struct dxs_box *box);

/* Whether they have the same size, counting a compressed block as one texel. */
bool com_regions_match(const struct com_region *a, const struct com_region *b);

/* A region that matches like, with its corner at x, y, z. */
dxs_result com_region_init_at(struct com_region *region, struct dxs_resource *resource,
			      uint32_t subresource, const struct com_region *like, uint32_t x,
			      uint32_t y, uint32_t z);

/* How many bytes from data->data on hold the region's texels. */
dxs_result com_region_span(const struct com_region *region, const struct dxs_subresource_data *data,
			   size_t *bytes);

/* The region's first texel in a mapping of its subresource. */
char *com_region_start(const struct com_region *region, const struct dxs_mapping *mapping);

/* A copy in new memory, with any chroma straight after the luma. The caller frees packed->data. */
dxs_result com_region_pack(const struct com_region *region, const struct dxs_mapping *mapping,
			   struct com_mapped *packed);

dxs_result com_region_copy(const struct com_region *to, const struct com_region *from,
			   uint32_t timeout_ms);
