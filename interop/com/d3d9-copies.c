/* SPDX-License-Identifier: MIT */
/* Direct3D 9's copies. It has no fences, so nothing here is ever queued. */
#include "interop/com/d3d9.h"

#include <string.h>

#define invalid(...) refuse(DXS_D3D9_INVALIDCALL, __VA_ARGS__)

/* One end of a copy. */
struct end {
	void *pointer;
	enum dxs_d3d9_pool pool; /* in which the call wants it */
	const struct com_d3d9 *resource;
	struct com_region region;
};

static dxs_result find_end(struct com_face *self, enum com_interface interface, struct end *end,
			   const struct com_rect *rect, const char *which)
{
	struct com_object *object;

	if (com_object_from(end->pointer, interface, self->object->device, &object) != DXS_OK)
		return DXS_D3D9_INVALIDCALL;
	end->resource = com_d3d9(object);
	if (end->resource->desc.pool != end->pool)
		return invalid("the %s must be in the %s pool", which,
			       end->pool == DXS_D3D9_POOL_DEFAULT ? "DEFAULT" : "SYSTEMMEM");
	return com_d3d9_find_region(end->resource, rect, &end->region);
}

static bool same_size(const struct end *a, const struct end *b)
{
	const struct dxs_box *x = &a->region.box, *y = &b->region.box;

	return x->right - x->left == y->right - y->left &&
	       x->bottom - x->top == y->bottom - y->top && x->back - x->front == y->back - y->front;
}

/* The program's memory has the texels, row after row, and the core resource only carries them. */
static dxs_result load_memory(const struct end *from)
{
	const struct dxs_subresource_data data = { from->resource->memory,
						   from->region.layout.planes[0].row_bytes, 0 };

	return dxs_resource_update(from->region.resource, 0, NULL, &data);
}

/* Only GetRenderTargetData writes to such memory, and it writes all of it. */
static dxs_result store_memory(const struct end *to, uint32_t timeout_ms)
{
	const struct dxs_plane_layout *plane = &to->region.layout.planes[0];
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };

	TRY(dxs_resource_map(to->region.resource, 0, DXS_ACCESS_READ, timeout_ms, &mapping));
	for (size_t y = 0; y < plane->rows; y++)
		memcpy((char *)to->resource->memory + y * plane->row_bytes,
		       (char *)mapping.data + y * mapping.row_pitch, plane->row_bytes);
	return dxs_resource_unmap(to->region.resource, 0);
}

static dxs_result copy(struct com_face *self, const struct end *to, const struct end *from)
{
	const uint32_t timeout_ms = self->object->device->info.timeout_ms;

	if (to->resource->desc.format != from->resource->desc.format || !same_size(to, from))
		return invalid("the source and the destination differ in format or size");
	if (from->resource->memory)
		TRY(d3d9_result(load_memory(from)));
	TRY(d3d9_result(com_region_copy(&to->region, &from->region, timeout_ms)));
	return to->resource->memory ? d3d9_result(store_memory(to, timeout_ms)) : DXS_OK;
}

dxs_result com_d3d9_update_surface(struct com_face *self, void *from, const struct com_rect *rect,
				   void *to, const struct com_point *point)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_SYSTEMMEM };
	struct end target = { to, .pool = DXS_D3D9_POOL_DEFAULT };

	TRY(find_end(self, COM_IDirect3DSurface9, &source, rect, "source"));
	TRY(find_end(self, COM_IDirect3DSurface9, &target, NULL, "destination"));
	TRY(d3d9_result(com_region_init_at(&target.region, target.resource->base.core,
					   target.resource->subresource, &source.region,
					   point ? point->x : 0, point ? point->y : 0, 0)));
	return copy(self, &target, &source);
}

static dxs_result choose_level(struct end *end, uint32_t face, uint32_t level)
{
	const struct com_resource *texture = &end->resource->base;

	return com_region_init(&end->region, texture->core, face * texture->desc.mip_levels + level,
			       NULL);
}

dxs_result com_d3d9_update_texture(struct com_face *self, void *from, void *to)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_SYSTEMMEM };
	struct end target = { to, .pool = DXS_D3D9_POOL_DEFAULT };

	TRY(find_end(self, COM_IDirect3DBaseTexture9, &source, NULL, "source"));
	TRY(find_end(self, COM_IDirect3DBaseTexture9, &target, NULL, "destination"));
	if (source.resource->desc.type != target.resource->desc.type)
		return invalid("the source and the destination are different types of texture");

	/* The source's levels that are larger than the destination are left out. */
	uint32_t skipped = 0;
	while (!same_size(&source, &target) && ++skipped < source.resource->base.desc.mip_levels)
		TRY(choose_level(&source, 0, skipped));
	const uint32_t levels = target.resource->base.desc.mip_levels;
	if (skipped + levels > source.resource->base.desc.mip_levels)
		return invalid("the source lacks a level of the destination's size");

	for (uint32_t face = 0; face < target.resource->base.desc.array_size; face++) {
		for (uint32_t level = 0; level < levels; level++) {
			TRY(choose_level(&source, face, skipped + level));
			TRY(choose_level(&target, face, level));
			TRY(copy(self, &target, &source));
		}
	}
	return DXS_OK;
}

dxs_result com_d3d9_read_target(struct com_face *self, void *from, void *to)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_DEFAULT };
	struct end target = { to, .pool = DXS_D3D9_POOL_SYSTEMMEM };

	TRY(find_end(self, COM_IDirect3DSurface9, &source, NULL, "render target"));
	TRY(find_end(self, COM_IDirect3DSurface9, &target, NULL, "destination"));
	return copy(self, &target, &source);
}

dxs_result com_d3d9_stretch_rect(struct com_face *self, void *from,
				 const struct com_rect *from_rect, void *to,
				 const struct com_rect *to_rect, uint32_t filter)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_DEFAULT };
	struct end target = { to, .pool = DXS_D3D9_POOL_DEFAULT };

	(void)filter;
	TRY(find_end(self, COM_IDirect3DSurface9, &source, from_rect, "source"));
	TRY(find_end(self, COM_IDirect3DSurface9, &target, to_rect, "destination"));
	if (source.resource->desc.format != target.resource->desc.format ||
	    !same_size(&source, &target))
		return dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL,
				  "IDirect3DDevice9Ex::StretchRect is not implemented for scaling "
				  "or format conversion");
	return copy(self, &target, &source);
}
