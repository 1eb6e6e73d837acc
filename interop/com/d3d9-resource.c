/* SPDX-License-Identifier: MIT */
/* Direct3D 9's textures and surfaces. A texture's levels follow it in one allocation. */
#include "interop/com/d3d9.h"

#include <stdlib.h>

static uint32_t count_surfaces(const struct com_d3d9 *resource)
{
	return resource->desc.type == DXS_D3D9_TYPE_TEXTURE ? resource->base.desc.mip_levels : 0;
}

static void destroy(struct com_object *object)
{
	struct com_d3d9 *resource = com_d3d9(object);

	for (uint32_t i = 1; i <= count_surfaces(resource); i++)
		com_private_data_clear(&resource[i].base.object);
	dxs_resource_destroy(resource->base.core);
	free(resource);
}

static dxs_result wrap(struct com_object *device, struct dxs_resource *core,
		       const struct dxs_d3d9_desc *desc, void **out)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	const bool texture = desc->type == DXS_D3D9_TYPE_TEXTURE;

	dxs_resource_get_info(core, &info);
	struct com_d3d9 *resource = calloc(1 + info.subresource_count, sizeof(*resource));
	if (!resource) {
		dxs_resource_destroy(core);
		return no_memory();
	}
	struct com_object *object = &resource->base.object;
	com_resource_init(&resource->base, device, core, destroy);
	com_object_add_face(object, texture ? COM_IDirect3DTexture9 : COM_IDirect3DSurface9);
	resource->desc = *desc;

	for (uint32_t level = 0; level < count_surfaces(resource); level++) {
		struct com_d3d9 *surface = &resource[1 + level];

		com_resource_init(&surface->base, object, core, NULL);
		com_object_add_face(&surface->base.object, COM_IDirect3DSurface9);
		surface->base.object.shares_count = true;
		surface->desc = *desc;
		surface->desc.type = DXS_D3D9_TYPE_SURFACE;
		surface->level = level;
	}
	*out = com_object_get(object, COM_IUnknown);
	return DXS_OK;
}

static dxs_result create(struct com_face *self, struct dxs_d3d9_desc desc, void **out,
			 void **shared)
{
	struct dxs_resource *core;

	NEED(out, DXS_D3D9_INVALIDCALL, "the resource output");
	*out = NULL;
	TRY(d3d9_create(self->object->device->core, &desc, NULL, shared, &core));
	TRY(wrap(self->object, core, &desc, out));
	d3d9_store_handle(core, shared);
	return DXS_OK;
}

dxs_result com_d3d9_create_texture(struct com_face *self, uint32_t width, uint32_t height,
				   uint32_t levels, uint32_t usage, uint32_t format, uint32_t pool,
				   void **out, void **shared)
{
	return create(self,
		      d3d9_texture_desc(DXS_D3D9_TYPE_TEXTURE, width, height, 1, levels, usage,
					format, pool),
		      out, shared);
}

dxs_result com_d3d9_create_target_ex(struct com_face *self, uint32_t width, uint32_t height,
				     uint32_t format, uint32_t multisample, uint32_t quality,
				     uint32_t lockable, void **out, void **shared, uint32_t usage)
{
	(void)quality;
	return create(self, d3d9_target_desc(width, height, format, multisample, lockable, usage),
		      out, shared);
}

dxs_result com_d3d9_create_target(struct com_face *self, uint32_t width, uint32_t height,
				  uint32_t format, uint32_t multisample, uint32_t quality,
				  uint32_t lockable, void **out, void **shared)
{
	return com_d3d9_create_target_ex(self, width, height, format, multisample, quality,
					 lockable, out, shared, 0);
}

dxs_result com_d3d9_create_plain_ex(struct com_face *self, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t pool, void **out, void **shared,
				    uint32_t usage)
{
	return create(self, d3d9_plain_desc(width, height, format, pool, usage), out, shared);
}

dxs_result com_d3d9_create_plain(struct com_face *self, uint32_t width, uint32_t height,
				 uint32_t format, uint32_t pool, void **out, void **shared)
{
	return com_d3d9_create_plain_ex(self, width, height, format, pool, out, shared, 0);
}

dxs_result com_d3d9_get_device(struct com_face *self, void **out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the device output");
	*out = com_object_get(&self->object->device->object, COM_IDirect3DDevice9);
	return DXS_OK;
}

dxs_result com_d3d9_get_container(struct com_face *self, const struct com_guid *iid, void **out)
{
	return com_query_interface(self->object->parent->faces, iid, out);
}

uint32_t com_d3d9_get_type(struct com_face *self)
{
	return com_d3d9(self->object)->desc.type;
}

uint32_t com_d3d9_get_level_count(struct com_face *self)
{
	return count_surfaces(com_d3d9(self->object));
}

dxs_result com_d3d9_get_level(struct com_face *self, uint32_t level, void **out)
{
	struct com_d3d9 *texture = com_d3d9(self->object);

	NEED(out, DXS_D3D9_INVALIDCALL, "the surface output");
	*out = NULL;
	if (level >= count_surfaces(texture))
		return refuse(DXS_D3D9_INVALIDCALL, "there is no level %u: the texture has %u",
			      level, count_surfaces(texture));
	*out = com_object_get(&texture[1 + level].base.object, COM_IDirect3DSurface9);
	return DXS_OK;
}

dxs_result com_d3d9_get_level_desc(struct com_face *self, uint32_t level,
				   struct com_d3d9_surface_desc *out)
{
	const struct com_d3d9 *resource = com_d3d9(self->object);
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	NEED(out, DXS_D3D9_INVALIDCALL, "the description output");
	TRY(d3d9_result(dxs_resource_get_layout(resource->base.core, level, &layout)));
	*out = (struct com_d3d9_surface_desc){
		.format = resource->desc.format,
		.type = DXS_D3D9_TYPE_SURFACE,
		.usage = resource->desc.usage,
		.pool = resource->desc.pool,
		.width = layout.width,
		.height = layout.height,
	};
	return DXS_OK;
}

dxs_result com_d3d9_get_desc(struct com_face *self, struct com_d3d9_surface_desc *out)
{
	return com_d3d9_get_level_desc(self, com_d3d9(self->object)->level, out);
}
