/* SPDX-License-Identifier: MIT */
/* The mappings that the caller has open. */
#include "lib/arguments.h"
#include "lib/storage/access.h"
#include "util/clock.h"

#include <stdlib.h>

struct open_mapping {
	struct cpu_access access;
	struct list link;
};

#define ANY_SUBRESOURCE UINT32_MAX

/* Needs the device's lock. */
static struct open_mapping *find(struct dxs_resource *resource, uint32_t subresource)
{
	list_for_each(struct open_mapping, mapping, &resource->device->mappings, link) {
		if (mapping->access.resource == resource &&
		    (subresource == ANY_SUBRESOURCE || mapping->access.subresource == subresource))
			return mapping;
	}
	return NULL;
}

static dxs_result keep(const struct cpu_access *begun)
{
	struct dxs_device *device = begun->resource->device;
	struct open_mapping *mapping = malloc(sizeof(*mapping));

	if (!mapping)
		return fail_memory();
	mapping->access = *begun;

	pthread_mutex_lock(&device->lock);
	const bool mapped = find(begun->resource, begun->subresource);
	if (!mapped)
		list_append(&device->mappings, &mapping->link);
	pthread_mutex_unlock(&device->lock);

	if (!mapped)
		return DXS_OK;
	free(mapping);
	return fail(DXS_ERROR_INVALID_CALL, "subresource %u is already mapped", begun->subresource);
}

dxs_result dxs_resource_map(struct dxs_resource *resource, uint32_t subresource, uint32_t access,
			    uint32_t timeout_ms, struct dxs_mapping *mapping)
{
	NOT_CANCELLABLE;
	struct cpu_access opened;

	REQUIRE(resource);
	TRY(SIZED_WRITE(dxs_mapping, mapping, &(struct dxs_mapping){ 0 }));
	TRY(cpu_access_init(&opened, resource, subresource, access));
	TRY(cpu_access_begin(&opened, NULL, timeout_ms));

	const dxs_result result = keep(&opened);
	if (result != DXS_OK) {
		cpu_access_end(&opened);
		return result;
	}
	return SIZED_WRITE(dxs_mapping, mapping, &opened.view);
}

/* ABSENT if it is not mapped. */
static dxs_result unmap(struct dxs_resource *resource, uint32_t subresource)
{
	pthread_mutex_lock(&resource->device->lock);
	struct open_mapping *mapping = find(resource, subresource);
	if (mapping)
		list_remove(&mapping->link);
	pthread_mutex_unlock(&resource->device->lock);

	const dxs_result result = mapping ? cpu_access_end(&mapping->access) : ABSENT;
	free(mapping);
	return result;
}

dxs_result dxs_resource_unmap(struct dxs_resource *resource, uint32_t subresource)
{
	NOT_CANCELLABLE;
	REQUIRE(resource);
	TRY(resource_check_subresource(resource, subresource));

	const dxs_result result = unmap(resource, subresource);
	if (result == ABSENT)
		return fail(DXS_ERROR_INVALID_CALL, "subresource %u is not mapped", subresource);
	return result;
}

bool resource_is_mapped(struct dxs_resource *resource)
{
	pthread_mutex_lock(&resource->device->lock);
	const bool mapped = find(resource, ANY_SUBRESOURCE);
	pthread_mutex_unlock(&resource->device->lock);
	return mapped;
}

void resource_end_mappings(struct dxs_resource *resource)
{
	while (unmap(resource, ANY_SUBRESOURCE) != ABSENT)
		continue;
}

void resource_unmap_all(struct dxs_resource *resource)
{
	resource_end_mappings(resource);
	cpu_access_drop_views(resource);
}

static bool needs_flush(const struct cpu_access *access)
{
	return access->write && !access->gpu && access->resource->object->is_dmabuf;
}

/* Needs the device's lock. Takes a reference to each object, which another thread may unmap. */
static dxs_result list_written(struct dxs_device *device, struct object ***objects, size_t *count)
{
	size_t room = 0;

	list_for_each(struct open_mapping, mapping, &device->mappings, link)
		room += needs_flush(&mapping->access);
	if (!room)
		return DXS_OK;
	*objects = calloc(room, sizeof(struct object *));
	if (!*objects)
		return fail_memory();
	list_for_each(struct open_mapping, mapping, &device->mappings, link) {
		if (needs_flush(&mapping->access))
			(*objects)[(*count)++] = object_ref(mapping->access.resource->object);
	}
	return DXS_OK;
}

dxs_result dxs_device_flush(struct dxs_device *device)
{
	NOT_CANCELLABLE;
	struct object **objects = NULL;
	size_t count = 0;

	REQUIRE(device);
	pthread_mutex_lock(&device->lock);
	dxs_result result = list_written(device, &objects, &count);
	pthread_mutex_unlock(&device->lock);

	/* One busy buffer does not keep the others from being flushed. */
	const uint64_t deadline = deadline_in(device->timeout_ms);
	for (size_t i = 0; i < count; i++) {
		const dxs_result flushed = cpu_access_flush(objects[i], deadline);

		if (flushed != DXS_OK)
			result = flushed;
		object_unref(objects[i]);
	}
	free(objects);
	return result;
}
