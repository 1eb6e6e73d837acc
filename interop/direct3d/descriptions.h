/* SPDX-License-Identifier: MIT */
/* Direct3D's descriptions to the core's and back, and the ones that Direct3D refuses. */
#pragma once

#include "interop/direct3d/abi.h"

#include <stdbool.h>

/* d3d10 says that the caller speaks Direct3D 10, whose misc flags differ from 11's. */
dxs_result d3d_read_buffer(const struct com_buffer_desc *theirs, bool d3d10,
			   struct dxs_resource_desc *ours);
dxs_result d3d_read_texture1d(const struct com_texture1d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours);
dxs_result d3d_read_texture2d(const struct com_texture2d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours);
dxs_result d3d_read_texture3d(const struct com_texture3d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours);
dxs_result d3d_read_texture2d1(const struct com_texture2d_desc1 *theirs,
			       struct dxs_resource_desc *ours);
dxs_result d3d_read_texture3d1(const struct com_texture3d_desc1 *theirs,
			       struct dxs_resource_desc *ours);

struct com_buffer_desc d3d_write_buffer(const struct dxs_resource_desc *ours, bool d3d10);
struct com_texture1d_desc d3d_write_texture1d(const struct dxs_resource_desc *ours, bool d3d10);
struct com_texture2d_desc d3d_write_texture2d(const struct dxs_resource_desc *ours, bool d3d10);
struct com_texture3d_desc d3d_write_texture3d(const struct dxs_resource_desc *ours, bool d3d10);

/* Refuses what Direct3D 10 and 11 refuse and dxs_resource_create() would accept. */
dxs_result d3d_check_desc(const struct dxs_resource_desc *desc, bool has_data);
