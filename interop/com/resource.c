/* SPDX-License-Identifier: MIT */
/* Resources of Direct3D 10 and 11: which interfaces each has. */
#include "interop/com/resource.h"

#include <dxshare/com.h>
#include <stdlib.h>

void com_resource_init(struct com_resource *resource, struct com_object *parent,
		       struct dxs_resource *core, void (*destroy)(struct com_object *object))
{
	*resource =
		(struct com_resource){ .core = core, .desc.struct_size = sizeof(resource->desc) };
	com_object_init(&resource->object, parent, destroy);
	dxs_resource_get_desc(core, &resource->desc);
}

static void destroy(struct com_object *object)
{
	struct com_resource *resource = com_resource(object);

	if (resource->legacy)
		com_deferred_keep(&object->device->deferred, object->device->core,
				  resource->legacy);
	com_shadows_clear(resource);
	dxs_resource_destroy(resource->core);
	free(object);
}

static void add_faces(struct com_object *object, const struct dxs_resource_desc *desc)
{
	static const enum com_interface by_dimension[][2] = {
		[DXS_DIMENSION_BUFFER] = { COM_ID3D11Buffer, COM_ID3D10Buffer },
		[DXS_DIMENSION_TEXTURE1D] = { COM_ID3D11Texture1D, COM_ID3D10Texture1D },
		[DXS_DIMENSION_TEXTURE2D] = { COM_ID3D11Texture2D1, COM_ID3D10Texture2D },
		[DXS_DIMENSION_TEXTURE3D] = { COM_ID3D11Texture3D1, COM_ID3D10Texture3D },
	};
	const bool flat = desc->dimension == DXS_DIMENSION_TEXTURE1D ||
			  desc->dimension == DXS_DIMENSION_TEXTURE2D;

	com_object_add_face(object, by_dimension[desc->dimension][0]);
	com_object_add_face(object, by_dimension[desc->dimension][1]);
	com_object_add_face(object, COM_IDXGIResource1);
	if (flat && desc->mip_levels == 1 && desc->array_size == 1)
		com_object_add_face(object, COM_IDXGISurface2);
	if (desc->misc_flags & DXS_MISC_SHARED_KEYEDMUTEX)
		com_object_add_face(object, COM_IDXGIKeyedMutex);
}

dxs_result com_resource_deliver(struct com_device *device, struct dxs_resource *core,
				const struct com_guid *iid, void **out)
{
	struct com_resource *resource = malloc(sizeof(*resource));

	if (!resource) {
		dxs_resource_destroy(core);
		return no_memory();
	}
	com_resource_init(resource, &device->object, core, destroy);
	add_faces(&resource->object, &resource->desc);
	return com_object_deliver(&resource->object, iid, out);
}

struct dxs_resource *dxs_com_get_resource(void *object)
{
	struct com_object *ours;

	if (com_object_from(object, COM_IUnknown, NULL, &ours) != DXS_OK)
		return NULL;
	if (com_object_find(ours, COM_IDXGISurface))
		return com_surface(ours->faces).resource->core;
	if (!com_object_find(ours, COM_IDirect3DResource9) &&
	    !com_object_find(ours, COM_IDirect3DVolume9) &&
	    com_object_from(object, COM_ID3D11Resource, NULL, &ours) != DXS_OK)
		return NULL;
	return com_resource(ours)->core;
}

void com_get_dimension(struct com_face *self, uint32_t *out)
{
	if (out)
		*out = com_resource(self->object)->desc.dimension;
}

void com_set_priority(struct com_face *self, uint32_t priority)
{
	atomic_store(&com_resource(self->object)->priority, priority);
}

uint32_t com_get_priority(struct com_face *self)
{
	return atomic_load(&com_resource(self->object)->priority);
}
