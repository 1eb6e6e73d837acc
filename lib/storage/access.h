/* SPDX-License-Identifier: MIT */
/* One period of the CPU's access to a subresource: through mmap() if it can be, else the driver. */
#pragma once

#include "gbm/buffer.h"
#include "lib/resource.h"

struct cpu_access {
	struct dxs_resource *resource;
	uint32_t subresource;
	bool write;
	struct dxs_subresource_layout layout;
	struct dxs_mapping view;
	struct gpu *gpu; /* NULL if the mapping is direct */
	struct gpu_mapping staged;
};

/* Checks the arguments, and fills in the members up to layout. */
dxs_result cpu_access_init(struct cpu_access *access, struct dxs_resource *resource,
			   uint32_t subresource, uint32_t mask);

/*
 * overwritten is NULL for the whole subresource with its contents. Otherwise the caller is to write
 * every texel of that box and no other, and the view starts at its corner.
 */
dxs_result cpu_access_begin(struct cpu_access *access, const struct dxs_box *overwritten,
			    uint32_t timeout_ms);
dxs_result cpu_access_end(struct cpu_access *access);

/* Writes back the CPU's caches of an object that is mapped directly, for writing. */
dxs_result cpu_access_flush(const struct object *object, uint64_t deadline);

/* Removes the mappings that the resource keeps between accesses. */
void cpu_access_drop_views(struct dxs_resource *resource);
