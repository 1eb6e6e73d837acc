/* SPDX-License-Identifier: MIT */
#include "lib/publish.h"
#include "lib/arguments.h"
#include "lib/handles.h"
#include "lib/name.h"
#include "lib/resource.h"
#include "naming/identity.h"
#include "util/clock.h"

dxs_result security_read(const struct dxs_security_attributes *attributes, uint32_t limit,
			 dxs_result invalid, struct access_list *access, bool *inherit)
{
	struct dxs_security_attributes ours;

	access_list_init(access, limit);
	*inherit = false;
	if (SIZED_READ(dxs_security_attributes, &ours, attributes) != DXS_OK)
		return invalid;
	if (ours.reserved || (!ours.grants && ours.grant_count))
		return fail(invalid, "the security attributes count grants but have none, or set "
				     "the reserved member");
	if (ours.grant_count > DXS_MAX_GRANTS)
		return fail(invalid, "a security descriptor holds %u grants at most",
			    DXS_MAX_GRANTS);
	*inherit = ours.inherit;
	if (!ours.grants)
		return DXS_OK;

	*access = (struct access_list){
		identity_user_namespace(), limit, ours.grant_count, { { 0 } }
	};
	for (uint32_t i = 0; i < ours.grant_count; i++) {
		const struct dxs_grant *grant = &ours.grants[i];

		if (grant->trustee < DXS_TRUSTEE_OWNER || grant->trustee > DXS_TRUSTEE_EVERYONE)
			return fail(invalid, "grant %u has the unknown trustee %u", i,
				    grant->trustee);
		access->grants[i] = (struct access_grant){ grant->trustee, grant->id, 0 };
		TRY(rights_from_mask(grant->access, invalid, &access->grants[i].rights));
	}
	return DXS_OK;
}

dxs_result publish(struct dxs_device *device, struct object *object,
		   const struct dxs_security_attributes *attributes, uint32_t rights,
		   const char *name, dxs_handle *handle)
{
	struct handle_target target = { .rights = rights };
	struct access_list access;
	bool inherit;

	TRY(security_read(attributes, rights, DXS_ERROR_INVALID_CALL, &access, &inherit));
	if (name && *name) {
		struct table_key key;
		struct bundle bundle;
		const struct publication_terms terms = { &bundle, &access, false };
		const struct claim_request request = {
			.key = &key,
			.name = name,
			.tag = object->description.type,
			.deadline = deadline_in(device->timeout_ms),
		};

		TRY(name_to_key(name, DXS_ERROR_INVALID_CALL, &key));
		object_get_bundle(object, &bundle);
		TRY(publication_create(&device->table, request, &terms, &target.publication));
	}
	target.object = object_ref(object);
	return handles_insert(&target, inherit, handle);
}

dxs_result dxs_resource_create_shared_handle(struct dxs_resource *resource,
					     const struct dxs_security_attributes *attributes,
					     uint32_t access, const char *name, dxs_handle *handle)
{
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
