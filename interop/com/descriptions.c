/* SPDX-License-Identifier: MIT */
/* Direct3D 10's and 11's calls that take a description, and those that give it back. */
#include "interop/direct3d/descriptions.h"
#include "interop/com/resource.h"

static dxs_result create(struct com_face *self, const struct dxs_resource_desc *desc,
			 const struct dxs_subresource_data *data, void **out)
{
	/* The vtable that answers for this is that of the resource's own dimension. */
	const enum com_interface wanted =
		com_is_d3d10(self) ? COM_ID3D10Resource : COM_ID3D11Resource;
	struct dxs_resource *core;

	TRY(d3d_check_desc(desc, data));
	TRY(dxs_resource_create(self->object->device->core, desc, data, &core));
	return com_resource_deliver(self->object->device, core, com_interface_iid(wanted), out);
}

dxs_result com_create_buffer(struct com_face *self, const struct com_buffer_desc *desc,
			     const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_buffer(desc, com_is_d3d10(self), &ours));
	return create(self, &ours, data, out);
}

dxs_result com_create_buffer10(struct com_face *self, const struct com_buffer_desc10 *desc,
			       const struct dxs_subresource_data *data, void **out)
{
	return com_create_buffer(self, desc ? &(struct com_buffer_desc){ *desc, 0 } : NULL, data,
				 out);
}

dxs_result com_create_texture1d(struct com_face *self, const struct com_texture1d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_texture1d(desc, com_is_d3d10(self), &ours));
	return create(self, &ours, data, out);
}

dxs_result com_create_texture2d(struct com_face *self, const struct com_texture2d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_texture2d(desc, com_is_d3d10(self), &ours));
	return create(self, &ours, data, out);
}

dxs_result com_create_texture3d(struct com_face *self, const struct com_texture3d_desc *desc,
				const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_texture3d(desc, com_is_d3d10(self), &ours));
	return create(self, &ours, data, out);
}

dxs_result com_create_texture2d1(struct com_face *self, const struct com_texture2d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_texture2d1(desc, &ours));
	return create(self, &ours, data, out);
}

dxs_result com_create_texture3d1(struct com_face *self, const struct com_texture3d_desc1 *desc,
				 const struct dxs_subresource_data *data, void **out)
{
	struct dxs_resource_desc ours;

	com_clear(out);
	TRY(d3d_read_texture3d1(desc, &ours));
	return create(self, &ours, data, out);
}

static const struct dxs_resource_desc *desc_of(struct com_face *self)
{
	return &com_resource(self->object)->desc;
}

void com_get_buffer_desc(struct com_face *self, struct com_buffer_desc *out)
{
	if (out)
		*out = d3d_write_buffer(desc_of(self), com_is_d3d10(self));
}

void com_get_buffer_desc10(struct com_face *self, struct com_buffer_desc10 *out)
{
	if (out)
		*out = d3d_write_buffer(desc_of(self), com_is_d3d10(self)).base;
}

void com_get_texture1d_desc(struct com_face *self, struct com_texture1d_desc *out)
{
	if (out)
		*out = d3d_write_texture1d(desc_of(self), com_is_d3d10(self));
}

void com_get_texture2d_desc(struct com_face *self, struct com_texture2d_desc *out)
{
	if (out)
		*out = d3d_write_texture2d(desc_of(self), com_is_d3d10(self));
}

void com_get_texture3d_desc(struct com_face *self, struct com_texture3d_desc *out)
{
	if (out)
		*out = d3d_write_texture3d(desc_of(self), com_is_d3d10(self));
}

void com_get_texture2d_desc1(struct com_face *self, struct com_texture2d_desc1 *out)
{
	if (out)
		*out = (struct com_texture2d_desc1){ d3d_write_texture2d(desc_of(self), false), 0 };
}

void com_get_texture3d_desc1(struct com_face *self, struct com_texture3d_desc1 *out)
{
	if (out)
		*out = (struct com_texture3d_desc1){ d3d_write_texture3d(desc_of(self), false), 0 };
}
