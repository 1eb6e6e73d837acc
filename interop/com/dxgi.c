/* SPDX-License-Identifier: MIT */
/* DXGI's view of a device and of a resource. */
#include "interop/com/resource.h"
#include "interop/direct3d/descriptions.h"

#define OFFER_PRIORITY_LOW 1
#define OFFER_PRIORITY_HIGH 3

static dxs_result create_surface(struct com_device *device, const struct com_surface_desc *desc,
				 uint32_t usage, void **out)
{
	const struct dxs_resource_desc binding = {
		.array_size = 1,
		.format = desc->format,
		.sample_count = 1,
		.bind_flags =
			(usage & DXS_DXGI_USAGE_SHADER_INPUT ? DXS_BIND_SHADER_RESOURCE : 0) |
			(usage & DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT ? DXS_BIND_RENDER_TARGET : 0) |
			(usage & DXS_DXGI_USAGE_UNORDERED_ACCESS ? DXS_BIND_UNORDERED_ACCESS : 0),
	};
	struct dxs_resource *core;

	TRY(d3d_check_desc(&binding, false));
	TRY(dxs_dxgi_create_surface(device->core, desc->width, desc->height, desc->format, usage,
				    &core));
	return com_resource_deliver(device, core, com_interface_iid(COM_IDXGISurface), out);
}

/* shared is a DXGI_SHARED_RESOURCE, whose one member is a handle to open. */
dxs_result com_create_surfaces(struct com_face *self, const struct com_surface_desc *desc,
			       uint32_t count, uint32_t usage, void *const *shared, void **out)
{
	dxs_result result = DXS_OK;

	NEED(out, DXS_E_INVALIDARG, "the surface output");
	for (uint32_t i = 0; i < count; i++)
		out[i] = NULL;
	NEED(desc, DXS_E_INVALIDARG, "the description");
	if (desc->sample_count != 1)
		return refuse(DXS_E_INVALIDARG, "a surface's sample count must be 1");
	if (shared && *shared && count != 1)
		return refuse(DXS_E_INVALIDARG, "a shared handle opens one surface, not %u", count);
	if (shared && *shared)
		return com_open_legacy(self, *shared, com_interface_iid(COM_IDXGISurface), out);

	for (uint32_t i = 0; i < count && result == DXS_OK; i++)
		result = create_surface(self->object->device, desc, usage, &out[i]);
	for (uint32_t i = 0; i < count && result != DXS_OK && out[i]; i++) {
		com_release(out[i]);
		out[i] = NULL;
	}
	return result;
}

dxs_result com_dxgi_get_usage(struct com_face *self, uint32_t *out)
{
	const struct dxs_resource_desc *desc = &com_resource(self->object)->desc;

	NEED(out, DXS_E_INVALIDARG, "the usage output");
	*out = 0;
	if (desc->bind_flags & DXS_BIND_SHADER_RESOURCE)
		*out |= DXS_DXGI_USAGE_SHADER_INPUT;
	if (desc->bind_flags & DXS_BIND_RENDER_TARGET)
		*out |= DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT;
	if (desc->bind_flags & DXS_BIND_UNORDERED_ACCESS)
		*out |= DXS_DXGI_USAGE_UNORDERED_ACCESS;
	if (desc->misc_flags & (DXS_MISC_SHARED | DXS_MISC_SHARED_KEYEDMUTEX))
		*out |= DXS_DXGI_USAGE_SHARED;
	return DXS_OK;
}

dxs_result com_dxgi_set_priority(struct com_face *self, uint32_t priority)
{
	com_set_priority(self, priority);
	return DXS_OK;
}

dxs_result com_dxgi_get_priority(struct com_face *self, uint32_t *out)
{
	NEED(out, DXS_E_INVALIDARG, "the priority output");
	*out = com_get_priority(self);
	return DXS_OK;
}

/* Offered memory is never discarded here. */
dxs_result com_offer_resources(struct com_face *self, uint32_t count, void *const *resources,
			       uint32_t priority)
{
	if (priority < OFFER_PRIORITY_LOW || priority > OFFER_PRIORITY_HIGH)
		return refuse(DXS_E_INVALIDARG, "%u is not an offer priority", priority);
	return com_reclaim_resources(self, count, resources, NULL);
}

dxs_result com_reclaim_resources(struct com_face *self, uint32_t count, void *const *resources,
				 uint32_t *discarded)
{
	struct com_object *object;

	if (count)
		NEED(resources, DXS_E_INVALIDARG, "the list of resources");
	for (uint32_t i = 0; i < count; i++)
		TRY(com_object_from(resources[i], COM_IDXGIResource, self->object->device,
				    &object));
	for (uint32_t i = 0; discarded && i < count; i++)
		discarded[i] = 0;
	return DXS_OK;
}
