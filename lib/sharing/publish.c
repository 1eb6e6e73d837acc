/* SPDX-License-Identifier: MIT */
#include "lib/sharing/publish.h"
#include "lib/arguments.h"
#include "lib/resource.h"
#include "lib/sharing/handle-table.h"
#include "lib/sharing/name.h"
#include "lib/sharing/security.h"
#include "lib/waiting/fence.h"
#include "util/clock.h"

dxs_result publish(struct dxs_device *device, struct object *object,
		   const struct dxs_security_attributes *attributes, uint32_t rights,
		   const char *name, dxs_handle *handle)
{
	struct handle_target target = { .rights = rights };
	struct access_list access;
	bool inherit;

	/* A name that nobody may read would be useless, and Windows opens such a one. */
	TRY(security_read(attributes, rights | DXS_ACCESS_READ, DXS_ERROR_INVALID_CALL, &access,
			  &inherit));
	if (name && *name) {
		struct table_key key;
		struct share share;
		const struct publication_terms terms = { &share, &access, .openers_hold = false };
		const struct claim_request request = {
			.key = &key,
			.name = name,
			.tag = object->description.type,
			.deadline = deadline_in(device->timeout_ms),
		};

		TRY(name_to_key(name, DXS_ERROR_INVALID_CALL, &key));
		object_get_share(object, &share);
		TRY(publication_create(&device->table, request, &terms, &target.publication));
	}
	target.object = object_ref(object);
	return handle_table_insert(&target, inherit, handle);
}

dxs_result dxs_resource_create_shared_handle(struct dxs_resource *resource,
					     const struct dxs_security_attributes *attributes,
					     uint32_t access, const char *name, dxs_handle *handle)
{
	CANCELLATION_POINT;
	uint32_t rights;

	REQUIRE_OR(handle, DXS_ERROR_INVALID_CALL);
	*handle = 0;
	REQUIRE_OR(resource, DXS_ERROR_INVALID_CALL);

	struct object *object = resource->object;
	if (!(object->description.shape.misc_flags & DXS_MISC_SHARED_NTHANDLE))
		return fail(DXS_E_INVALIDARG, "the resource was made without SHARED_NTHANDLE");
	TRY(rights_from_mask(access, DXS_ERROR_INVALID_CALL, &rights));
	if (!rights)
		return fail(DXS_ERROR_INVALID_CALL, "the access mask %#x grants nothing", access);

	pthread_mutex_lock(&resource->lock);
	const dxs_result result =
		atomic_load(&object->handle_made)
			? fail(DXS_ERROR_INVALID_CALL,
			       "a resource's handle can be created only once: duplicate it")
			: publish(resource->device, object, attributes, rights, name, handle);
	if (result == DXS_OK)
		atomic_store(&object->handle_made, true);
	pthread_mutex_unlock(&resource->lock);
	return result;
}

dxs_result dxs_fence_create_shared_handle(struct dxs_fence *fence,
					  const struct dxs_security_attributes *attributes,
					  uint32_t access, const char *name, dxs_handle *handle)
{
	CANCELLATION_POINT;
	REQUIRE_OR(handle, DXS_ERROR_INVALID_CALL);
	*handle = 0;
	REQUIRE_OR(fence, DXS_ERROR_INVALID_CALL);
	if (!fence->shareable)
		return fail(DXS_E_INVALIDARG, "the fence was made without DXS_FENCE_SHARED");
	if (access != DXS_GENERIC_ALL)
		return fail(DXS_ERROR_INVALID_CALL, "a fence's access mask must be GENERIC_ALL");
	TRY(fence_check_writable(fence));
	return publish(fence->device, fence->object, attributes, fence->rights, name, handle);
}
