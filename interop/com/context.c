/* SPDX-License-Identifier: MIT */
/*
 * The commands of the immediate context, which a Direct3D 10 device has as its own. They return
 * nothing, so one that is wrong is logged and dropped, as Windows' debug layer would have it.
 */
#include "interop/com/resource.h"

static dxs_result find_target(struct com_device *device, void *pointer, struct com_object **object)
{
	TRY(com_object_from(pointer, COM_ID3D11Resource, device, object));
	if (com_resource(*object)->desc.usage == DXS_USAGE_IMMUTABLE)
		return refuse(DXS_E_INVALIDARG, "an immutable resource cannot be written");
	return DXS_OK;
}

/* Direct3D copies a compressed block to and from a texel of the same size. */
static bool holds_blocks(uint32_t family, uint32_t compressed)
{
	if (compressed == DXS_FORMAT_BC1_TYPELESS)
		return family == DXS_FORMAT_R16G16B16A16_TYPELESS ||
		       family == DXS_FORMAT_R32G32_TYPELESS;
	return (compressed == DXS_FORMAT_BC2_TYPELESS || compressed == DXS_FORMAT_BC3_TYPELESS) &&
	       family == DXS_FORMAT_R32G32B32A32_TYPELESS;
}

static dxs_result check_formats(uint32_t to, uint32_t from)
{
	struct dxs_format_info a = { .struct_size = sizeof(a) }, b = a;

	if (to == from)
		return DXS_OK;
	TRY(dxs_format_get_info(to, &a));
	TRY(dxs_format_get_info(from, &b));
	if (a.family == b.family || holds_blocks(a.family, b.family) ||
	    holds_blocks(b.family, a.family))
		return DXS_OK;
	return refuse(DXS_E_INVALIDARG, "a copy does not convert %s to %s", dxs_format_name(from),
		      dxs_format_name(to));
}

static dxs_result run_copy(const struct com_command *command)
{
	return com_region_copy(&command->to_region, &command->from_region,
			       command->to->device->info.timeout_ms);
}

static dxs_result prepare_copy(struct com_device *device, void *to, void *from,
			       struct com_command *command)
{
	*command = (struct com_command){ .run = run_copy };
	TRY(find_target(device, to, &command->to));
	TRY(com_object_from(from, COM_ID3D11Resource, device, &command->from));

	const struct dxs_resource_desc *a = &com_resource(command->to)->desc;
	const struct dxs_resource_desc *b = &com_resource(command->from)->desc;

	if ((a->dimension == DXS_DIMENSION_BUFFER) != (b->dimension == DXS_DIMENSION_BUFFER))
		return refuse(DXS_E_INVALIDARG, "there is no copy between a buffer and a texture");
	return check_formats(a->format, b->format);
}

static dxs_result copy_resource(struct com_device *device, void *to, void *from)
{
	struct com_command command;

	TRY(prepare_copy(device, to, from, &command));

	const struct com_resource *a = com_resource(command.to), *b = com_resource(command.from);
	if (a == b)
		return refuse(DXS_E_INVALIDARG, "CopyResource needs two different resources");
	if (a->desc.dimension != b->desc.dimension)
		return refuse(DXS_E_INVALIDARG, "CopyResource needs two resources of one "
						"dimension: use CopySubresourceRegion");
	TRY(com_region_init(&command.to_region, a->core, 0, NULL));
	TRY(com_region_init(&command.from_region, b->core, 0, NULL));
	if (!com_regions_match(&command.to_region, &command.from_region) ||
	    a->desc.mip_levels != b->desc.mip_levels || a->desc.array_size != b->desc.array_size)
		return refuse(DXS_E_INVALIDARG,
			      "CopyResource needs the same size, mip levels and array size");

	for (uint32_t i = 0; i < a->desc.mip_levels * a->desc.array_size; i++) {
		TRY(com_region_init(&command.from_region, b->core, i, NULL));
		TRY(com_region_init_at(&command.to_region, a->core, i, &command.from_region, 0, 0,
				       0));
		TRY(com_stream_submit(&device->stream, &command));
	}
	return DXS_OK;
}

void com_copy_resource(struct com_face *self, void *to, void *from)
{
	copy_resource(self->object->device, to, from);
}

void com_copy_region(struct com_face *self, void *to, uint32_t to_subresource, uint32_t x,
		     uint32_t y, uint32_t z, void *from, uint32_t from_subresource,
		     const struct dxs_box *box)
{
	struct com_device *device = self->object->device;
	struct com_command command;

	if (prepare_copy(device, to, from, &command) == DXS_OK &&
	    com_region_init(&command.from_region, com_resource(command.from)->core,
			    from_subresource, box) == DXS_OK &&
	    com_region_init_at(&command.to_region, com_resource(command.to)->core, to_subresource,
			       &command.from_region, x, y, z) == DXS_OK)
		com_stream_submit(&device->stream, &command);
}

void com_copy_region1(struct com_face *self, void *to, uint32_t to_subresource, uint32_t x,
		      uint32_t y, uint32_t z, void *from, uint32_t from_subresource,
		      const struct dxs_box *box, uint32_t hints)
{
	(void)hints;
	com_copy_region(self, to, to_subresource, x, y, z, from, from_subresource, box);
}

static dxs_result run_update(const struct com_command *command)
{
	const struct com_region *to = &command->to_region;

	return dxs_resource_update(to->resource, to->subresource, &to->box, &command->data);
}

static dxs_result update(struct com_device *device, void *to, uint32_t subresource,
			 const struct dxs_box *box, struct dxs_subresource_data data)
{
	struct com_command command = { .run = run_update, .data = data };

	TRY(find_target(device, to, &command.to));
	TRY(com_region_init(&command.to_region, com_resource(command.to)->core, subresource, box));
	NEED(data.data, DXS_E_INVALIDARG, "the source data");
	TRY(com_region_span(&command.to_region, &data, &command.data_size));
	return com_stream_submit(&device->stream, &command);
}

void com_update(struct com_face *self, void *to, uint32_t subresource, const struct dxs_box *box,
		const void *data, uint32_t row_pitch, uint32_t depth_pitch)
{
	update(self->object->device, to, subresource, box,
	       (struct dxs_subresource_data){ data, row_pitch, depth_pitch });
}

void com_update1(struct com_face *self, void *to, uint32_t subresource, const struct dxs_box *box,
		 const void *data, uint32_t row_pitch, uint32_t depth_pitch, uint32_t hints)
{
	(void)hints;
	com_update(self, to, subresource, box, data, row_pitch, depth_pitch);
}

/* Commands need no push to start. What is left is open mappings and released resources. */
void com_flush(struct com_face *self)
{
	dxs_device_flush(self->object->device->core);
	com_deferred_flush(&self->object->device->deferred);
}

dxs_result com_enqueue_event(struct com_face *self, void *event)
{
	NEED(event, DXS_E_INVALIDARG, "the event");
	com_flush(self);
	return com_stream_submit(&self->object->device->stream,
				 &(struct com_command){ .event = event });
}

void com_flush1(struct com_face *self, uint32_t type, void *event)
{
	(void)type;
	if (event)
		com_enqueue_event(self, event);
	else
		com_flush(self);
}
