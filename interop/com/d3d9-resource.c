/* SPDX-License-Identifier: MIT */
/* Direct3D 9's resources as objects. A texture's subresources follow it in one allocation. */
#include "interop/com/d3d9.h"

#include <stdlib.h>

#define invalid(...) refuse(DXS_D3D9_INVALIDCALL, __VA_ARGS__)

static const enum com_interface interfaces[] = {
	[DXS_D3D9_TYPE_SURFACE] = COM_IDirect3DSurface9,
	[COM_D3D9_TYPE_VOLUME] = COM_IDirect3DVolume9,
	[DXS_D3D9_TYPE_TEXTURE] = COM_IDirect3DTexture9,
	[DXS_D3D9_TYPE_VOLUME_TEXTURE] = COM_IDirect3DVolumeTexture9,
	[DXS_D3D9_TYPE_CUBE_TEXTURE] = COM_IDirect3DCubeTexture9,
	[DXS_D3D9_TYPE_VERTEX_BUFFER] = COM_IDirect3DVertexBuffer9,
	[DXS_D3D9_TYPE_INDEX_BUFFER] = COM_IDirect3DIndexBuffer9,
};

static uint32_t count_children(const struct com_d3d9 *resource)
{
	if (!com_interface_extends(interfaces[resource->desc.type], COM_IDirect3DBaseTexture9))
		return 0;
	return resource->base.desc.mip_levels * resource->base.desc.array_size;
}

static void destroy(struct com_object *object)
{
	struct com_d3d9 *resource = com_d3d9(object);

	for (uint32_t i = 1; i <= count_children(resource); i++)
		com_private_data_clear(&resource[i].base.object);
	dxs_resource_destroy(resource->base.core);
	free(resource);
}

static dxs_result wrap(struct com_object *device, struct dxs_resource *core,
		       const struct dxs_d3d9_desc *desc, void *memory, void **out)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	const bool volume = desc->type == DXS_D3D9_TYPE_VOLUME_TEXTURE;

	dxs_resource_get_info(core, &info);
	struct com_d3d9 *resource = calloc(1 + info.subresource_count, sizeof(*resource));
	if (!resource) {
		dxs_resource_destroy(core);
		return no_memory();
	}
	struct com_object *object = &resource->base.object;
	com_resource_init(&resource->base, device, core, destroy);
	com_object_add_face(object, interfaces[desc->type]);
	resource->desc = *desc;
	resource->memory = memory;

	for (uint32_t i = 0; i < count_children(resource); i++) {
		struct com_d3d9 *child = &resource[1 + i];

		com_resource_init(&child->base, object, core, NULL);
		child->base.object.shares_count = true;
		child->desc = *desc;
		child->desc.type = volume ? COM_D3D9_TYPE_VOLUME : DXS_D3D9_TYPE_SURFACE;
		child->subresource = i;
		child->memory = memory;
		com_object_add_face(&child->base.object, interfaces[child->desc.type]);
	}
	*out = com_object_get(object, COM_IUnknown);
	return DXS_OK;
}

/* In the SYSTEMMEM pool, pSharedHandle points to the address of an image's texels. */
static bool is_on_program_memory(const struct dxs_d3d9_desc *desc, void **shared)
{
	return shared && desc->pool == DXS_D3D9_POOL_SYSTEMMEM &&
	       (desc->type == DXS_D3D9_TYPE_SURFACE || desc->type == DXS_D3D9_TYPE_TEXTURE);
}

dxs_result com_d3d9_create(struct com_face *device, struct dxs_d3d9_desc desc, void **out,
			   void **shared)
{
	struct dxs_resource *core;
	void *memory = NULL;

	NEED(out, DXS_D3D9_INVALIDCALL, "the resource output");
	*out = NULL;
	if (is_on_program_memory(&desc, shared)) {
		if (desc.type == DXS_D3D9_TYPE_TEXTURE && desc.levels != 1)
			return invalid("a texture on the caller's memory must have one level");
		memory = *shared;
		shared = NULL;
	}
	TRY(d3d9_create(device->object->device->core, &desc, NULL, shared, &core));
	TRY(wrap(device->object, core, &desc, memory, out));
	d3d9_store_handle(core, shared);
	return DXS_OK;
}

dxs_result com_d3d9_get_device(struct com_face *self, void **out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the device output");
	*out = com_object_get(&self->object->device->object, COM_IDirect3DDevice9);
	return DXS_OK;
}

uint32_t com_d3d9_get_type(struct com_face *self)
{
	return com_d3d9(self->object)->desc.type;
}

uint32_t com_d3d9_get_level_count(struct com_face *self)
{
	return com_resource(self->object)->desc.mip_levels;
}

dxs_result com_d3d9_find_level(struct com_face *texture, uint32_t face, uint32_t level,
			       struct com_d3d9 **out)
{
	const struct dxs_resource_desc *desc = &com_resource(texture->object)->desc;

	if (face >= desc->array_size)
		return invalid("%u is not a face of a cube", face);
	if (level >= desc->mip_levels)
		return invalid("there is no level %u: the texture has %u", level, desc->mip_levels);
	*out = &com_d3d9(texture->object)[1 + face * desc->mip_levels + level];
	return DXS_OK;
}

dxs_result com_d3d9_get_face(struct com_face *self, uint32_t face, uint32_t level, void **out)
{
	struct com_d3d9 *child;

	NEED(out, DXS_D3D9_INVALIDCALL, "the level output");
	*out = NULL;
	TRY(com_d3d9_find_level(self, face, level, &child));
	*out = com_object_get(&child->base.object, COM_IUnknown);
	return DXS_OK;
}

dxs_result com_d3d9_get_level(struct com_face *self, uint32_t level, void **out)
{
	return com_d3d9_get_face(self, 0, level, out);
}

dxs_result com_d3d9_get_volume_desc(struct com_face *self, struct com_d3d9_volume_desc *out)
{
	const struct com_d3d9 *image = com_d3d9(self->object);
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	NEED(out, DXS_D3D9_INVALIDCALL, "the description output");
	TRY(dxs_resource_get_layout(image->base.core, image->subresource, &layout));
	*out = (struct com_d3d9_volume_desc){
		.format = image->desc.format,
		.type = image->desc.type,
		.usage = image->desc.usage,
		.pool = image->desc.pool,
		.width = layout.width,
		.height = layout.height,
		.depth = layout.depth,
	};
	return DXS_OK;
}

dxs_result com_d3d9_get_desc(struct com_face *self, struct com_d3d9_surface_desc *out)
{
	struct com_d3d9_volume_desc d;

	NEED(out, DXS_D3D9_INVALIDCALL, "the description output");
	TRY(com_d3d9_get_volume_desc(self, &d));
	*out = (struct com_d3d9_surface_desc){ d.format, d.type, d.usage, d.pool,
					       0,	 0,	 d.width, d.height };
	return DXS_OK;
}

dxs_result com_d3d9_get_level_desc(struct com_face *self, uint32_t level,
				   struct com_d3d9_surface_desc *out)
{
	struct com_d3d9 *child;

	TRY(com_d3d9_find_level(self, 0, level, &child));
	return com_d3d9_get_desc(child->base.object.faces, out);
}

dxs_result com_d3d9_get_volume_level_desc(struct com_face *self, uint32_t level,
					  struct com_d3d9_volume_desc *out)
{
	struct com_d3d9 *child;

	TRY(com_d3d9_find_level(self, 0, level, &child));
	return com_d3d9_get_volume_desc(child->base.object.faces, out);
}

dxs_result com_d3d9_get_index_desc(struct com_face *self, struct com_d3d9_index_desc *out)
{
	const struct dxs_d3d9_desc *d = &com_d3d9(self->object)->desc;

	NEED(out, DXS_D3D9_INVALIDCALL, "the description output");
	*out = (struct com_d3d9_index_desc){ d->format, d->type, d->usage, d->pool, d->width };
	return DXS_OK;
}

dxs_result com_d3d9_get_vertex_desc(struct com_face *self, struct com_d3d9_vertex_desc *out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the description output");
	out->fvf = com_d3d9(self->object)->fvf;
	return com_d3d9_get_index_desc(self, &out->base);
}
