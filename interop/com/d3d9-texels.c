/* SPDX-License-Identifier: MIT */
/* Direct3D 9's locks and copies. It has no fences, so nothing here is ever queued. */
#include "interop/com/d3d9.h"

#define invalid(...) refuse(DXS_D3D9_INVALIDCALL, __VA_ARGS__)

static dxs_result find_region(const struct com_d3d9 *resource, uint32_t level,
			      const struct com_rect *rect, struct com_region *region)
{
	struct dxs_box box = { .back = 1 };

	if (rect) {
		if (rect->left < 0 || rect->top < 0 || rect->left >= rect->right ||
		    rect->top >= rect->bottom)
			return invalid("the rectangle is empty, or starts before the surface");
		box = (struct dxs_box){ rect->left, rect->top, 0, rect->right, rect->bottom, 1 };
	}
	return d3d9_result(com_region_init(region, resource->base.core, level, rect ? &box : NULL));
}

dxs_result com_d3d9_lock_level(struct com_face *self, uint32_t level, struct com_mapped_rect *out,
			       const struct com_rect *rect, uint32_t flags)
{
	const struct com_d3d9 *resource = com_d3d9(self->object);
	const uint32_t access =
		flags & COM_D3D9_LOCK_READONLY ? DXS_ACCESS_READ : DXS_ACCESS_READ_WRITE;
	const uint32_t timeout_ms =
		flags & COM_D3D9_LOCK_DONOTWAIT ? 0 : self->object->device->info.timeout_ms;
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	struct com_region region;

	NEED(out, DXS_D3D9_INVALIDCALL, "the locked rectangle output");
	*out = (struct com_mapped_rect){ 0 };
	if (!resource->desc.lockable && !(resource->desc.usage & DXS_D3D9_USAGE_DYNAMIC))
		return invalid("the resource is not lockable: copy through a SYSTEMMEM one");
	TRY(find_region(resource, level, rect, &region));
	TRY(d3d9_result(dxs_resource_map(region.resource, level, access, timeout_ms, &mapping)));
	*out = (struct com_mapped_rect){ (int32_t)mapping.row_pitch,
					 com_region_start(&region, &mapping) };
	return DXS_OK;
}

dxs_result com_d3d9_unlock_level(struct com_face *self, uint32_t level)
{
	return d3d9_result(dxs_resource_unmap(com_d3d9(self->object)->base.core, level));
}

dxs_result com_d3d9_lock(struct com_face *self, struct com_mapped_rect *out,
			 const struct com_rect *rect, uint32_t flags)
{
	return com_d3d9_lock_level(self, com_d3d9(self->object)->level, out, rect, flags);
}

dxs_result com_d3d9_unlock(struct com_face *self)
{
	return com_d3d9_unlock_level(self, com_d3d9(self->object)->level);
}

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
	return find_region(end->resource, end->resource->level, rect, &end->region);
}

static bool same_size(const struct end *a, const struct end *b)
{
	const struct dxs_box *x = &a->region.box, *y = &b->region.box;

	return x->right - x->left == y->right - y->left && x->bottom - x->top == y->bottom - y->top;
}

static dxs_result copy(struct com_face *self, const struct end *to, const struct end *from)
{
	if (to->resource->desc.format != from->resource->desc.format || !same_size(to, from))
		return invalid("the source and the destination differ in format or size");
	return d3d9_result(
		com_region_copy(&to->region, &from->region, self->object->device->info.timeout_ms));
}

dxs_result com_d3d9_update_surface(struct com_face *self, void *from, const struct com_rect *rect,
				   void *to, const struct com_point *point)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_SYSTEMMEM };
	struct end target = { to, .pool = DXS_D3D9_POOL_DEFAULT };

	TRY(find_end(self, COM_IDirect3DSurface9, &source, rect, "source"));
	TRY(find_end(self, COM_IDirect3DSurface9, &target, NULL, "destination"));
	TRY(d3d9_result(com_region_init_at(&target.region, target.resource->base.core,
					   target.resource->level, &source.region,
					   point ? point->x : 0, point ? point->y : 0, 0)));
	return copy(self, &target, &source);
}

dxs_result com_d3d9_update_texture(struct com_face *self, void *from, void *to)
{
	struct end source = { from, .pool = DXS_D3D9_POOL_SYSTEMMEM };
	struct end target = { to, .pool = DXS_D3D9_POOL_DEFAULT };

	TRY(find_end(self, COM_IDirect3DTexture9, &source, NULL, "source"));
	TRY(find_end(self, COM_IDirect3DTexture9, &target, NULL, "destination"));

	/* The source's levels that are larger than the destination are left out. */
	uint32_t skipped = 0;
	while (!same_size(&source, &target) && ++skipped < source.resource->base.desc.mip_levels)
		TRY(find_region(source.resource, skipped, NULL, &source.region));
	const uint32_t levels = target.resource->base.desc.mip_levels;
	if (skipped + levels > source.resource->base.desc.mip_levels)
		return invalid("the source lacks a level of the destination's size");

	for (uint32_t level = 0; level < levels; level++) {
		TRY(find_region(source.resource, skipped + level, NULL, &source.region));
		TRY(find_region(target.resource, level, NULL, &target.region));
		TRY(copy(self, &target, &source));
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
