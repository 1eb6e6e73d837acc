/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/descriptions.h"
#include "interop/direct3d/report.h"

static void read_use(const struct com_use *use, bool d3d10, struct dxs_resource_desc *ours)
{
	ours->bind_flags = use->bind_flags;
	ours->cpu_access_flags = use->cpu_access_flags;
	ours->misc_flags = d3d10 ? dxs_misc_flags_from_d3d10(use->misc_flags) : use->misc_flags;
}

dxs_result d3d_read_buffer(const struct com_buffer_desc *theirs, bool d3d10,
			   struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	*ours = (struct dxs_resource_desc){
		.struct_size = sizeof(*ours),
		.dimension = DXS_DIMENSION_BUFFER,
		.width = theirs->base.width,
		.array_size = 1,
		.sample_count = 1,
		.usage = theirs->base.usage,
		.structure_stride = theirs->structure_stride,
	};
	read_use(&theirs->base.use, d3d10, ours);
	return DXS_OK;
}

dxs_result d3d_read_texture1d(const struct com_texture1d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	*ours = (struct dxs_resource_desc){
		.struct_size = sizeof(*ours),
		.dimension = DXS_DIMENSION_TEXTURE1D,
		.width = theirs->width,
		.mip_levels = theirs->mip_levels,
		.array_size = theirs->array_size,
		.format = theirs->format,
		.sample_count = 1,
		.usage = theirs->usage,
	};
	read_use(&theirs->use, d3d10, ours);
	return DXS_OK;
}

dxs_result d3d_read_texture2d(const struct com_texture2d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	if (theirs->sample_count == 1 && theirs->sample_quality)
		return refuse(DXS_E_INVALIDARG, "with one sample, the quality must be 0");
	*ours = (struct dxs_resource_desc){
		.struct_size = sizeof(*ours),
		.dimension = DXS_DIMENSION_TEXTURE2D,
		.width = theirs->width,
		.height = theirs->height,
		.mip_levels = theirs->mip_levels,
		.array_size = theirs->array_size,
		.format = theirs->format,
		.sample_count = theirs->sample_count,
		.usage = theirs->usage,
	};
	read_use(&theirs->use, d3d10, ours);
	return DXS_OK;
}

dxs_result d3d_read_texture3d(const struct com_texture3d_desc *theirs, bool d3d10,
			      struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	*ours = (struct dxs_resource_desc){
		.struct_size = sizeof(*ours),
		.dimension = DXS_DIMENSION_TEXTURE3D,
		.width = theirs->width,
		.height = theirs->height,
		.depth = theirs->depth,
		.mip_levels = theirs->mip_levels,
		.array_size = 1,
		.format = theirs->format,
		.sample_count = 1,
		.usage = theirs->usage,
	};
	read_use(&theirs->use, d3d10, ours);
	return DXS_OK;
}

static dxs_result check_layout(uint32_t layout)
{
	return layout ? refuse(DXS_E_INVALIDARG, "the texture layout must be UNDEFINED") : DXS_OK;
}

dxs_result d3d_read_texture2d1(const struct com_texture2d_desc1 *theirs,
			       struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	TRY(check_layout(theirs->layout));
	return d3d_read_texture2d(&theirs->base, false, ours);
}

dxs_result d3d_read_texture3d1(const struct com_texture3d_desc1 *theirs,
			       struct dxs_resource_desc *ours)
{
	NEED(theirs, DXS_E_INVALIDARG, "the description");
	TRY(check_layout(theirs->layout));
	return d3d_read_texture3d(&theirs->base, false, ours);
}

static struct com_use write_use(const struct dxs_resource_desc *ours, bool d3d10)
{
	return (struct com_use){
		ours->bind_flags,
		ours->cpu_access_flags,
		d3d10 ? dxs_misc_flags_to_d3d10(ours->misc_flags) : ours->misc_flags,
	};
}

struct com_buffer_desc d3d_write_buffer(const struct dxs_resource_desc *ours, bool d3d10)
{
	return (struct com_buffer_desc){
		.base = { ours->width, ours->usage, write_use(ours, d3d10) },
		.structure_stride = ours->structure_stride,
	};
}

struct com_texture1d_desc d3d_write_texture1d(const struct dxs_resource_desc *ours, bool d3d10)
{
	return (struct com_texture1d_desc){
		.width = ours->width,
		.mip_levels = ours->mip_levels,
		.array_size = ours->array_size,
		.format = ours->format,
		.usage = ours->usage,
		.use = write_use(ours, d3d10),
	};
}

struct com_texture2d_desc d3d_write_texture2d(const struct dxs_resource_desc *ours, bool d3d10)
{
	return (struct com_texture2d_desc){
		.width = ours->width,
		.height = ours->height,
		.mip_levels = ours->mip_levels,
		.array_size = ours->array_size,
		.format = ours->format,
		.sample_count = ours->sample_count,
		.usage = ours->usage,
		.use = write_use(ours, d3d10),
	};
}

struct com_texture3d_desc d3d_write_texture3d(const struct dxs_resource_desc *ours, bool d3d10)
{
	return (struct com_texture3d_desc){
		.width = ours->width,
		.height = ours->height,
		.depth = ours->depth,
		.mip_levels = ours->mip_levels,
		.format = ours->format,
		.usage = ours->usage,
		.use = write_use(ours, d3d10),
	};
}
