/* SPDX-License-Identifier: MIT */
/* Map and Unmap, in the forms of Direct3D 11, Direct3D 10 and DXGI. */
#include "interop/com/resource.h"

#include <stdlib.h>

/*
 * Direct3D finds chroma straight after the last row of luma. Where a buffer has spare rows between
 * them, or a plane in each of two buffers, the program gets a copy that is laid out its way.
 */
struct com_shadow {
	struct com_shadow *next;
	uint32_t subresource;
	bool write;
	struct com_mapped copy;
};

static void shadow_free(struct com_shadow *shadow)
{
	free(shadow->copy.data);
	free(shadow);
}

void com_shadows_clear(struct com_resource *resource)
{
	while (resource->shadows) {
		struct com_shadow *shadow = resource->shadows;

		resource->shadows = shadow->next;
		shadow_free(shadow);
	}
}

static dxs_result present_planes(struct com_resource *resource, uint32_t subresource, bool write,
				 const struct dxs_mapping *mapping, struct com_mapped *out)
{
	struct com_region whole;

	TRY(com_region_init(&whole, resource->core, subresource, NULL));

	const struct dxs_plane_layout *planes = whole.layout.planes;
	const size_t luma = (size_t)mapping->row_pitch * planes[0].rows;
	if (mapping->chroma == (char *)mapping->data + luma &&
	    mapping->chroma_pitch ==
		    mapping->row_pitch / (planes[0].row_bytes / planes[1].row_bytes)) {
		*out = (struct com_mapped){ mapping->data, mapping->row_pitch,
					    luma + mapping->chroma_pitch * planes[1].rows };
		return DXS_OK;
	}

	struct com_shadow *shadow = malloc(sizeof(*shadow));
	if (!shadow)
		return no_memory();
	*shadow = (struct com_shadow){ .subresource = subresource, .write = write };

	const dxs_result result = com_region_pack(&whole, mapping, &shadow->copy);
	if (result != DXS_OK) {
		free(shadow);
		return result;
	}
	*out = shadow->copy;
	pthread_mutex_lock(&resource->object.lock);
	shadow->next = resource->shadows;
	resource->shadows = shadow;
	pthread_mutex_unlock(&resource->object.lock);
	return DXS_OK;
}

static dxs_result access_for(const struct dxs_resource_desc *desc, uint32_t type, uint32_t *access)
{
	const bool read = type == COM_MAP_READ || type == COM_MAP_READ_WRITE;
	const bool write = type != COM_MAP_READ;

	if (type < COM_MAP_READ || type > COM_MAP_WRITE_NO_OVERWRITE)
		return refuse(DXS_E_INVALIDARG, "%u is not a map type", type);
	if ((read && !(desc->cpu_access_flags & DXS_CPU_ACCESS_READ)) ||
	    (write && !(desc->cpu_access_flags & DXS_CPU_ACCESS_WRITE)))
		return refuse(DXS_E_INVALIDARG,
			      "the resource's CPU access flags do not allow that map type: copy "
			      "through a staging resource");
	if ((type >= COM_MAP_WRITE_DISCARD) != (desc->usage == DXS_USAGE_DYNAMIC))
		return refuse(DXS_E_INVALIDARG, "WRITE_DISCARD and WRITE_NO_OVERWRITE are the map "
						"types of a dynamic resource, and of no other");
	*access = (read ? DXS_ACCESS_READ : 0) | (write ? DXS_ACCESS_WRITE : 0);
	return DXS_OK;
}

static dxs_result map(struct com_object *object, uint32_t subresource, uint32_t type,
		      uint32_t flags, struct com_mapped *out)
{
	struct com_resource *resource = com_resource(object);
	struct com_stream *stream = &object->device->stream;
	const uint32_t timeout_ms = flags & COM_MAP_DO_NOT_WAIT ? 0 : stream->timeout_ms;
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	uint32_t access;

	NEED(out, DXS_E_INVALIDARG, "the mapping output");
	*out = (struct com_mapped){ 0 };
	if (flags & ~COM_MAP_DO_NOT_WAIT)
		return refuse(DXS_E_INVALIDARG, "the map flags %#x are unknown", flags);
	TRY(access_for(&resource->desc, type, &access));
	TRY(com_stream_settle(stream, object, timeout_ms));
	TRY(dxs_resource_map(resource->core, subresource, access, timeout_ms, &mapping));
	if (!mapping.chroma) {
		*out = (struct com_mapped){ mapping.data, mapping.row_pitch, mapping.depth_pitch };
		return DXS_OK;
	}

	const dxs_result result =
		present_planes(resource, subresource, access & DXS_ACCESS_WRITE, &mapping, out);
	if (result != DXS_OK)
		dxs_resource_unmap(resource->core, subresource);
	return result;
}

static dxs_result unmap(struct com_object *object, uint32_t subresource)
{
	struct com_resource *resource = com_resource(object);
	struct com_shadow **link = &resource->shadows;
	dxs_result written = DXS_OK;

	pthread_mutex_lock(&object->lock);
	while (*link && (*link)->subresource != subresource)
		link = &(*link)->next;
	struct com_shadow *shadow = *link;
	if (shadow)
		*link = shadow->next;
	pthread_mutex_unlock(&object->lock);

	if (shadow) {
		const struct dxs_subresource_data data = { shadow->copy.data,
							   shadow->copy.row_pitch, 0 };

		if (shadow->write)
			written = dxs_resource_update(resource->core, subresource, NULL, &data);
		shadow_free(shadow);
	}
	TRY(dxs_resource_unmap(resource->core, subresource));
	return written;
}

dxs_result com_context_map(struct com_face *self, void *resource, uint32_t subresource,
			   uint32_t type, uint32_t flags, struct com_mapped *out)
{
	struct com_object *object;

	if (out)
		*out = (struct com_mapped){ 0 };
	TRY(com_object_from(resource, COM_ID3D11Resource, self->object->device, &object));
	return map(object, subresource, type, flags, out);
}

void com_context_unmap(struct com_face *self, void *resource, uint32_t subresource)
{
	struct com_object *object;

	if (com_object_from(resource, COM_ID3D11Resource, self->object->device, &object) == DXS_OK)
		unmap(object, subresource);
}

dxs_result com_texture3d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, struct com_mapped *out)
{
	return map(self->object, subresource, type, flags, out);
}

dxs_result com_texture2d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, struct com_mapped_2d *out)
{
	struct com_mapped mapped;

	NEED(out, DXS_E_INVALIDARG, "the mapping output");
	const dxs_result result = map(self->object, subresource, type, flags, &mapped);
	*out = (struct com_mapped_2d){ mapped.data, mapped.row_pitch };
	return result;
}

dxs_result com_texture1d_map(struct com_face *self, uint32_t subresource, uint32_t type,
			     uint32_t flags, void **out)
{
	struct com_mapped mapped;

	NEED(out, DXS_E_INVALIDARG, "the mapping output");
	const dxs_result result = map(self->object, subresource, type, flags, &mapped);
	*out = mapped.data;
	return result;
}

void com_texture_unmap(struct com_face *self, uint32_t subresource)
{
	unmap(self->object, subresource);
}

dxs_result com_buffer_map(struct com_face *self, uint32_t type, uint32_t flags, void **out)
{
	return com_texture1d_map(self, 0, type, flags, out);
}

void com_buffer_unmap(struct com_face *self)
{
	unmap(self->object, 0);
}

dxs_result com_surface_map(struct com_face *self, struct com_mapped_rect *out, uint32_t flags)
{
	/* The other valid flags have the numbers of the map types that mean the same. */
	const bool discard = flags == (COM_DXGI_MAP_WRITE | COM_DXGI_MAP_DISCARD);
	const struct com_surface surface = com_surface(self);
	struct com_mapped mapped;

	NEED(out, DXS_E_INVALIDARG, "the mapping output");
	*out = (struct com_mapped_rect){ 0 };
	if (!discard && (flags & ~(COM_DXGI_MAP_READ | COM_DXGI_MAP_WRITE)))
		return refuse(DXS_E_INVALIDARG, "the map flags %#x do not go together", flags);
	TRY(map(&surface.resource->object, surface.subresource,
		discard ? COM_MAP_WRITE_DISCARD : flags, 0, &mapped));
	*out = (struct com_mapped_rect){ (int32_t)mapped.row_pitch, mapped.data };
	return DXS_OK;
}

dxs_result com_surface_unmap(struct com_face *self)
{
	const struct com_surface surface = com_surface(self);

	return unmap(&surface.resource->object, surface.subresource);
}
