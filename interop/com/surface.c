/* SPDX-License-Identifier: MIT */
/* IDXGISurface: a view of a resource that has one subresource, or an object for one of several. */
#include "interop/com/resource.h"

#include <stdlib.h>

/* Its parent is the resource. */
struct subresource_surface {
	struct com_object object;
	uint32_t subresource;
};

static void destroy(struct com_object *object)
{
	free(object);
}

struct com_surface com_surface(const struct com_face *face)
{
	struct com_object *object = face->object;

	if (object->destroy != destroy)
		return (struct com_surface){ com_resource(object), 0 };
	return (struct com_surface){ com_resource(object->parent),
				     ((struct subresource_surface *)object)->subresource };
}

dxs_result com_create_subresource_surface(struct com_face *self, uint32_t subresource, void **out)
{
	const struct com_resource *resource = com_resource(self->object);
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	NEED(out, DXS_E_INVALIDARG, "the surface output");
	*out = NULL;
	TRY(dxs_resource_get_layout(resource->core, subresource, &layout));
	if (layout.depth > 1)
		return refuse(DXS_E_INVALIDARG, "a subresource of %u slices is not a surface",
			      layout.depth);

	struct subresource_surface *surface = malloc(sizeof(*surface));
	if (!surface)
		return no_memory();
	surface->subresource = subresource;
	com_object_init(&surface->object, self->object, destroy);
	com_object_add_face(&surface->object, COM_IDXGISurface2);
	*out = com_object_get(&surface->object, COM_IDXGISurface2);
	return DXS_OK;
}

dxs_result com_surface_get_desc(struct com_face *self, struct com_surface_desc *out)
{
	const struct com_surface surface = com_surface(self);
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	NEED(out, DXS_E_INVALIDARG, "the description output");
	TRY(dxs_resource_get_layout(surface.resource->core, surface.subresource, &layout));
	*out = (struct com_surface_desc){ layout.width, layout.height,
					  surface.resource->desc.format, 1, 0 };
	return DXS_OK;
}

dxs_result com_surface_get_resource(struct com_face *self, const struct com_guid *iid, void **out,
				    uint32_t *subresource)
{
	const struct com_surface surface = com_surface(self);

	TRY(com_query_interface(surface.resource->object.faces, iid, out));
	if (subresource)
		*subresource = surface.subresource;
	return DXS_OK;
}
