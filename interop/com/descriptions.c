/* SPDX-License-Identifier: MIT */
/* Direct3D 10's and 11's descriptions to the core's, to create a resource, and back. */
#include "interop/com/resource.h"

/* What Direct3D refuses and the core, which reads 0 as a default and maps anything, would not. */
static dxs_result check(const struct dxs_resource_desc *desc, bool has_data)
{
	const char *rule = NULL;

	if (!desc->array_size || !desc->sample_count)
		rule = "the array size and the sample count must be at least 1";
	else if (desc->usage == DXS_USAGE_IMMUTABLE && (!has_data || desc->cpu_access_flags))
		rule = "an immutable resource needs initial data, and has no CPU access";
	else if (desc->usage == DXS_USAGE_DYNAMIC && desc->cpu_access_flags != DXS_CPU_ACCESS_WRITE)
		rule = "a dynamic resource has CPU write access, and no other";
	else if (desc->usage == DXS_USAGE_STAGING && (desc->bind_flags || !desc->cpu_access_flags))
		rule = "a staging resource needs CPU access, and has no bind flags";
	return rule ? refuse(DXS_E_INVALIDARG, "%s", rule) : DXS_OK;
}

/* shape has all but the members of use. */
static dxs_result create(struct com_face *self, struct dxs_resource_desc shape,
			 const struct com_use *use, const struct dxs_subresource_data *data,
			 void **out)
{
	const bool d3d10 = com_is_d3d10(self);
	struct dxs_resource *core;

	shape.struct_size = sizeof(shape);
	shape.bind_flags = use->bind_flags;
	shape.cpu_access_flags = use->cpu_access_flags;
	shape.misc_flags = d3d10 ? dxs_misc_flags_from_d3d10(use->misc_flags) : use->misc_flags;
	TRY(check(&shape, data));
	TRY(dxs_resource_create(self->object->device->core, &shape, data, &core));
	/* The vtable that answers for this is that of the resource's own dimension. */
	return com_resource_deliver(
		self->object->device, core,
		com_interface_iid(d3d10 ? COM_ID3D10Resource : COM_ID3D11Resource), out);
}

static dxs_result begin(const void *desc, void **out)
{
	com_clear(out);
	NEED(desc, DXS_E_INVALIDARG, "the description");
	return DXS_OK;
}

static dxs_result check_layout(uint32_t layout)
{
	return layout ? refuse(DXS_E_INVALIDARG, "the texture layout must be UNDEFINED") : DXS_OK;
}

dxs_result com_create_buffer(struct com_face *self, const struct com_buffer_desc *desc,
			     const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));

	const struct dxs_resource_desc shape = {
		.dimension = DXS_DIMENSION_BUFFER,
		.width = desc->base.width,
		.array_size = 1,
		.sample_count = 1,
		.usage = desc->base.usage,
		.structure_stride = desc->structure_stride,
	};
	return create(self, shape, &desc->base.use, data, out);
}

dxs_result com_create_buffer10(struct com_face *self, const struct com_buffer_desc10 *desc,
			       const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));
	return com_create_buffer(self, &(struct com_buffer_desc){ *desc, 0 }, data, out);
}

dxs_result com_create_texture1d(struct com_face *self, const struct com_texture1d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));

	const struct dxs_resource_desc shape = {
		.dimension = DXS_DIMENSION_TEXTURE1D,
		.width = desc->width,
		.mip_levels = desc->mip_levels,
		.array_size = desc->array_size,
		.format = desc->format,
		.sample_count = 1,
		.usage = desc->usage,
	};
	return create(self, shape, &desc->use, data, out);
}

dxs_result com_create_texture2d(struct com_face *self, const struct com_texture2d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));
	if (desc->sample_count == 1 && desc->sample_quality)
		return refuse(DXS_E_INVALIDARG, "with one sample, the quality must be 0");

	const struct dxs_resource_desc shape = {
		.dimension = DXS_DIMENSION_TEXTURE2D,
		.width = desc->width,
		.height = desc->height,
		.mip_levels = desc->mip_levels,
		.array_size = desc->array_size,
		.format = desc->format,
		.sample_count = desc->sample_count,
		.usage = desc->usage,
	};
	return create(self, shape, &desc->use, data, out);
}

dxs_result com_create_texture2d1(struct com_face *self, const struct com_texture2d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));
	TRY(check_layout(desc->layout));
	return com_create_texture2d(self, &desc->base, data, out);
}

dxs_result com_create_texture3d(struct com_face *self, const struct com_texture3d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));

	const struct dxs_resource_desc shape = {
		.dimension = DXS_DIMENSION_TEXTURE3D,
		.width = desc->width,
		.height = desc->height,
		.depth = desc->depth,
		.mip_levels = desc->mip_levels,
		.array_size = 1,
		.format = desc->format,
		.sample_count = 1,
		.usage = desc->usage,
	};
	return create(self, shape, &desc->use, data, out);
}

dxs_result com_create_texture3d1(struct com_face *self, const struct com_texture3d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out)
{
	TRY(begin(desc, out));
	TRY(check_layout(desc->layout));
	return com_create_texture3d(self, &desc->base, data, out);
}

static const struct dxs_resource_desc *desc_of(struct com_face *self)
{
	return &com_resource(self->object)->desc;
}

static struct com_use use_of(struct com_face *self)
{
	const struct dxs_resource_desc *d = desc_of(self);

	return (struct com_use){
		d->bind_flags,
		d->cpu_access_flags,
		com_is_d3d10(self) ? dxs_misc_flags_to_d3d10(d->misc_flags) : d->misc_flags,
	};
}

void com_get_buffer_desc10(struct com_face *self, struct com_buffer_desc10 *out)
{
	const struct dxs_resource_desc *d = desc_of(self);

	if (out)
		*out = (struct com_buffer_desc10){ d->width, d->usage, use_of(self) };
}

void com_get_buffer_desc(struct com_face *self, struct com_buffer_desc *out)
{
	if (!out)
		return;
	com_get_buffer_desc10(self, &out->base);
	out->structure_stride = desc_of(self)->structure_stride;
}

void com_get_texture1d_desc(struct com_face *self, struct com_texture1d_desc *out)
{
	const struct dxs_resource_desc *d = desc_of(self);

	if (out)
		*out = (struct com_texture1d_desc){ d->width,  d->mip_levels, d->array_size,
						    d->format, d->usage,      use_of(self) };
}

void com_get_texture2d_desc(struct com_face *self, struct com_texture2d_desc *out)
{
	const struct dxs_resource_desc *d = desc_of(self);

	if (out)
		*out = (struct com_texture2d_desc){
			.width = d->width,
			.height = d->height,
			.mip_levels = d->mip_levels,
			.array_size = d->array_size,
			.format = d->format,
			.sample_count = d->sample_count,
			.usage = d->usage,
			.use = use_of(self),
		};
}

void com_get_texture2d_desc1(struct com_face *self, struct com_texture2d_desc1 *out)
{
	if (!out)
		return;
	com_get_texture2d_desc(self, &out->base);
	out->layout = 0;
}

void com_get_texture3d_desc(struct com_face *self, struct com_texture3d_desc *out)
{
	const struct dxs_resource_desc *d = desc_of(self);

	if (out)
		*out = (struct com_texture3d_desc){ d->width,	   d->height, d->depth,
						    d->mip_levels, d->format, d->usage,
						    use_of(self) };
}

void com_get_texture3d_desc1(struct com_face *self, struct com_texture3d_desc1 *out)
{
	if (!out)
		return;
	com_get_texture3d_desc(self, &out->base);
	out->layout = 0;
}
