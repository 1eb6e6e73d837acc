/* SPDX-License-Identifier: MIT */
#include "lib/resource.h"
#include "lib/arguments.h"
#include "lib/direct3d/rules.h"
#include "lib/private-data.h"
#include "lib/storage/layout.h"
#include "lib/waiting/mutex.h"

#include <drm_fourcc.h>
#include <stdlib.h>

static dxs_result check_memory_kind(const struct dxs_device *device, const struct object *object)
{
	if ((device->flags & DXS_DEVICE_REQUIRE_DMABUF) && !object->is_dmabuf)
		return fail(
			DXS_ERROR_UNSUPPORTED,
			"the resource is a memfd, and the device has DXS_DEVICE_REQUIRE_DMABUF");
	return DXS_OK;
}

dxs_result resource_wrap(struct dxs_device *device, struct object *object, uint32_t rights,
			 uid_t owner, struct dxs_resource **out)
{
	const bool keyed = object->description.shape.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX;

	TRY(check_memory_kind(device, object));
	if (!out)
		return DXS_FALSE;
	if (keyed)
		TRY(page_join(&object->page));

	struct dxs_resource *resource = malloc(sizeof(*resource));
	if (!resource)
		return fail_memory();
	*resource = (struct dxs_resource){
		.mutex = keyed ? &object->page : NULL,
		.object = object_ref(object),
		.device = device_ref(device),
		.rights = rights,
		.owner = owner,
		.refs = 1,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	*out = resource;
	return DXS_OK;
}

static dxs_result check_interface(const struct shape *shape, enum dxs_interface expected)
{
	static const char *const names[] = {
		"a resource",	"a buffer",  "a 1D texture",  "a 2D texture",
		"a 3D texture", "a surface", "a keyed mutex",
	};
	bool offered = expected == DXS_INTERFACE_RESOURCE || expected == shape->dimension;

	if (expected == DXS_INTERFACE_SURFACE)
		offered = shape_subresources(shape) == 1 &&
			  (shape->dimension == DXS_DIMENSION_TEXTURE1D ||
			   shape->dimension == DXS_DIMENSION_TEXTURE2D);
	if (expected == DXS_INTERFACE_KEYED_MUTEX)
		offered = shape->misc_flags & DXS_MISC_SHARED_KEYEDMUTEX;
	if (offered)
		return DXS_OK;
	return fail(DXS_E_NOINTERFACE, "the resource is %s, without the interface of %s",
		    names[shape->dimension],
		    (unsigned)expected < ARRAY_SIZE(names) ? names[expected] : "that number");
}

dxs_result resource_open(struct dxs_device *device, struct object *object, uint32_t rights,
			 uid_t owner, enum dxs_interface expected, struct dxs_resource **resource)
{
	const struct description *description = &object->description;

	if (description->type != DXS_OBJECT_RESOURCE)
		return fail(DXS_E_NOINTERFACE, "that is a fence, not a resource");
	if (!(rights & DXS_ACCESS_READ))
		return fail(DXS_E_ACCESSDENIED, "a resource cannot be opened without read access");
	if (description->d3d9.type)
		TRY(shape_check_from_d3d9(&description->shape, device_is_extended(device)));
	else if (!device_is_extended(device))
		TRY(shape_check_basic(&description->shape));
	TRY(check_interface(&description->shape, expected));
	return resource_wrap(device, object, rights, owner, resource);
}

static dxs_result give_storage(struct dxs_device *device, struct object *object,
			       struct modifier_list list, const struct dxs_planes *planes)
{
	struct description *description = &object->description;
	struct allocation allocation;

	if (description->shape.misc_flags & MISC_SHARING)
		TRY(page_create_file(&object->page.fd));
	if (planes)
		return object_attach_planes(object, planes);

	const struct storage_request request = { &description->shape, list,
						 description->storage.planes[0].stride };
	TRY(backend_allocate(device, request, &allocation));
	description->storage.backend = allocation.backend;
	description->storage.flags = allocation.flags;
	const dxs_result result = object_attach_planes(object, &allocation.planes);
	dxs_planes_close(&allocation.planes);
	return result;
}

dxs_result resource_create(struct dxs_device *device, const struct description *description,
			   struct modifier_list list, const struct dxs_planes *planes,
			   struct dxs_resource **resource)
{
	struct object *object;

	TRY(shape_check(&description->shape, description->d3d9.type));
	if ((description->shape.misc_flags & MISC_SHARING) && !device_is_extended(device))
		TRY(shape_check_basic(&description->shape));

	TRY(object_create(DXS_OBJECT_RESOURCE, &object));
	object->description = *description;
	object->description.type = DXS_OBJECT_RESOURCE;
	dxs_result result = give_storage(device, object, list, planes);
	if (result == DXS_OK)
		result = resource_wrap(device, object, DXS_ACCESS_READ_WRITE, object->creator,
				       resource);
	object_unref(object);
	return result;
}

dxs_result dxs_resource_create_with_layout(struct dxs_device *device,
					   const struct dxs_resource_desc *desc,
					   const struct dxs_layout_options *layout,
					   const struct dxs_subresource_data *initial_data,
					   struct dxs_resource **resource)
{
	NOT_CANCELLABLE;
	struct description description = { 0 };
	struct dxs_resource_desc ours;
	struct dxs_layout_options options;
	struct dxs_resource *created;
	dxs_result result = DXS_OK;

	REQUIRE(resource);
	*resource = NULL;
	REQUIRE(device);
	REQUIRE(desc);
	TRY(SIZED_READ(dxs_layout_options, &options, layout));
	if (options.reserved)
		return fail(DXS_E_INVALIDARG, "dxs_layout_options.reserved must be 0");
	if (options.modifier_count && !options.modifiers)
		return fail(DXS_E_INVALIDARG, "modifiers is NULL, but modifier_count is not 0");
	TRY(SIZED_READ(dxs_resource_desc, &ours, desc));
	TRY(shape_from_desc(&ours, &description.shape));
	description.storage.planes[0].stride = options.row_pitch;
	TRY(resource_create(device, &description,
			    (struct modifier_list){ options.modifiers, options.modifier_count },
			    NULL, &created));

	const uint32_t count = initial_data ? shape_subresources(&description.shape) : 0;
	for (uint32_t i = 0; i < count && result == DXS_OK; i++)
		result = dxs_resource_update(created, i, NULL, &initial_data[i]);
	if (result == DXS_OK)
		*resource = created;
	else
		dxs_resource_destroy(created);
	return result;
}

dxs_result dxs_resource_create_with_modifiers(struct dxs_device *device,
					      const struct dxs_resource_desc *desc,
					      const uint64_t *modifiers, uint32_t modifier_count,
					      const struct dxs_subresource_data *initial_data,
					      struct dxs_resource **resource)
{
	const struct dxs_layout_options layout = {
		.struct_size = sizeof(layout),
		.modifier_count = modifier_count,
		.modifiers = modifiers,
	};

	return dxs_resource_create_with_layout(device, desc, &layout, initial_data, resource);
}

dxs_result dxs_resource_create(struct dxs_device *device, const struct dxs_resource_desc *desc,
			       const struct dxs_subresource_data *initial_data,
			       struct dxs_resource **resource)
{
	return dxs_resource_create_with_layout(device, desc, NULL, initial_data, resource);
}

void resource_unref(struct dxs_resource *resource)
{
	if (!ref_put(&resource->refs))
		return;
	object_unref(resource->object);
	device_unref(resource->device);
	free(resource);
}

void resource_destroy(struct dxs_resource *resource)
{
	private_data_clear(resource);
	resource_unmap_all(resource);
	if (resource->mutex)
		mutex_leave(resource);
	resource_unref(resource);
}

void dxs_resource_destroy(struct dxs_resource *resource)
{
	NOT_CANCELLABLE;
	if (resource && resource->is_frame)
		dxs_report(
			DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
			"a frame's resource belongs to its swap chain: release the frame instead");
	else if (resource)
		resource_destroy(resource);
}

dxs_result dxs_resource_get_desc(struct dxs_resource *resource, struct dxs_resource_desc *desc)
{
	REQUIRE(resource);

	const struct shape *shape = &resource->object->description.shape;
	const struct dxs_resource_desc ours = {
		.dimension = shape->dimension,
		.width = shape->width,
		.height = shape->height,
		.depth = shape->depth,
		.mip_levels = shape->mip_levels,
		.array_size = shape->array_size,
		.format = shape->format,
		.sample_count = 1,
		.usage = shape->usage,
		.bind_flags = shape->bind_flags,
		.cpu_access_flags = shape->cpu_access_flags,
		.misc_flags = shape->misc_flags,
		.structure_stride = shape->structure_stride,
	};
	return SIZED_WRITE(dxs_resource_desc, desc, &ours);
}

dxs_result dxs_resource_get_info(struct dxs_resource *resource, struct dxs_resource_info *info)
{
	REQUIRE(resource);

	const struct description *description = &resource->object->description;
	const struct dxs_resource_info ours = {
		.backend = description->storage.backend,
		.access = resource->rights,
		.owner = resource->owner,
		.subresource_count = shape_subresources(&description->shape),
		.is_dmabuf = resource->object->is_dmabuf,
		.is_linear = description->storage.modifier == DRM_FORMAT_MOD_LINEAR ||
			     (description->storage.flags & STORAGE_MAPPABLE),
		.modifier = description->storage.modifier,
		.drm_device = description->storage.drm_device,
	};
	return SIZED_WRITE(dxs_resource_info, info, &ours);
}

dxs_result resource_check_subresource(const struct dxs_resource *resource, uint32_t subresource)
{
	const uint32_t count = shape_subresources(&resource->object->description.shape);

	if (subresource >= count)
		return fail(DXS_E_INVALIDARG, "there is no subresource %u: the resource has %u",
			    subresource, count);
	return DXS_OK;
}

dxs_result dxs_resource_get_layout(struct dxs_resource *resource, uint32_t subresource,
				   struct dxs_subresource_layout *layout)
{
	struct dxs_subresource_layout ours;

	REQUIRE(resource);
	TRY(resource_check_subresource(resource, subresource));
	layout_get(&resource->object->description, subresource, &ours);
	return SIZED_WRITE(dxs_subresource_layout, layout, &ours);
}

dxs_result resource_check_access(const struct dxs_resource *resource, uint32_t access, bool *write)
{
	uint32_t rights;

	TRY(rights_from_mask(access, DXS_E_INVALIDARG, &rights));
	if (!rights)
		return fail(DXS_E_INVALIDARG, "the access mask asks neither to read nor to write");
	if (rights & ~resource->rights)
		return fail(DXS_E_ACCESSDENIED, "the resource was opened without write access");
	*write = rights & DXS_ACCESS_WRITE;
	return DXS_OK;
}
