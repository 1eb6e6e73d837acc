/* SPDX-License-Identifier: MIT */
/* From NT handles and names to resource and fence objects. */
#include "lib/sharing/open.h"
#include "lib/arguments.h"
#include "lib/resource.h"
#include "lib/sharing/handle-table.h"
#include "lib/sharing/name.h"
#include "lib/waiting/fence.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

dxs_result dxs_resource_open(struct dxs_device *device, dxs_handle handle,
			     enum dxs_interface expected, struct dxs_resource **resource)
{
	NOT_CANCELLABLE;
	struct handle_target target;

	CLEAR(resource);
	REQUIRE(device);
	TRY(handle_table_get(handle, false, DXS_E_INVALIDARG, &target));
	const dxs_result result = resource_open(device, target.object, target.rights,
						target.object->creator, expected, resource);
	handle_target_finish(&target);
	return result;
}

dxs_result dxs_fence_open(struct dxs_device *device, dxs_handle handle, struct dxs_fence **fence)
{
	NOT_CANCELLABLE;
	struct handle_target target;

	CLEAR(fence);
	REQUIRE(device);
	TRY(handle_table_get(handle, false, DXS_E_INVALIDARG, &target));
	const dxs_result result =
		fence_open(device, target.object, target.rights, target.object->creator, fence);
	handle_target_finish(&target);
	return result;
}

static bool is_swapchain(const struct share *share)
{
	uint32_t type;

	memcpy(&type, share->payload, sizeof(type));
	return type == DXS_OBJECT_SWAPCHAIN;
}

static dxs_result open_named_resource(struct opening *opening, struct object *object)
{
	const struct lookup *lookup = &opening->lookup;

	object->opened_by = malloc(sizeof(*object->opened_by));
	if (!object->opened_by)
		return fail_memory();
	*object->opened_by = (struct name_mark){ lookup->key, lookup->instance };
	return resource_open(opening->device, object, opening->rights, lookup->publisher,
			     opening->expected, opening->resource);
}

static dxs_result complete_named(struct opening *opening, dxs_result outcome, struct share *share,
				 enum dxs_object_type type)
{
	const struct lookup *lookup = &opening->lookup;
	struct handle_target target;
	dxs_result result;

	if (outcome == ABSENT)
		return fail(DXS_E_INVALIDARG, "the name \"%s\" was not found", lookup->name);
	TRY(outcome);
	if (is_swapchain(share)) {
		share_finish(share);
		return fail(DXS_E_NOINTERFACE, "\"%s\" is a swap chain, not a %s", lookup->name,
			    type == DXS_OBJECT_FENCE ? "fence" : "resource");
	}
	TRY(handle_target_from_share(share, &target));

	if (opening->rights & ~target.rights)
		result = fail(DXS_E_ACCESSDENIED, "\"%s\" gives this user no write access",
			      lookup->name);
	else if (type == DXS_OBJECT_FENCE)
		result = fence_open(opening->device, target.object, opening->rights,
				    lookup->publisher, opening->fence);
	else
		result = open_named_resource(opening, target.object);
	handle_target_finish(&target);
	return result;
}

static dxs_result complete_resource(struct opening *opening, dxs_result outcome,
				    struct share *share)
{
	return complete_named(opening, outcome, share, DXS_OBJECT_RESOURCE);
}

static dxs_result complete_fence(struct opening *opening, dxs_result outcome, struct share *share)
{
	return complete_named(opening, outcome, share, DXS_OBJECT_FENCE);
}

static dxs_result init_named(struct opening *opening, struct dxs_device *device, const char *name,
			     uint32_t access, const struct dxs_open_options *options)
{
	struct lookup *lookup = &opening->lookup;
	struct dxs_open_options ours;

	REQUIRE(device);
	TRY(SIZED_READ(dxs_open_options, &ours, options));
	if (ours.flags & ~(DXS_OPEN_REQUIRE_PUBLISHER | DXS_OPEN_WAIT))
		return fail(DXS_E_INVALIDARG, "the open flags %#x are unknown", ours.flags);

	opening->device = device;
	lookup_init(lookup, &device->table, ours.timeout_ms ? ours.timeout_ms : device->timeout_ms);
	lookup->require_publisher = ours.flags & DXS_OPEN_REQUIRE_PUBLISHER;
	lookup->wait_for_name = ours.flags & DXS_OPEN_WAIT;
	lookup->publisher = ours.publisher;
	TRY(name_to_key(name, DXS_E_INVALIDARG, &lookup->key));
	snprintf(lookup->name, sizeof(lookup->name), "%s", name);
	return rights_from_mask(access, DXS_E_INVALIDARG, &opening->rights);
}

dxs_result opening_init_resource(struct opening *opening, struct dxs_device *device,
				 const char *name, uint32_t access, enum dxs_interface expected,
				 const struct dxs_open_options *options)
{
	opening->complete = complete_resource;
	opening->expected = expected;
	return init_named(opening, device, name, access, options);
}

dxs_result opening_init_fence(struct opening *opening, struct dxs_device *device, const char *name,
			      uint32_t access, const struct dxs_open_options *options)
{
	opening->complete = complete_fence;
	TRY(init_named(opening, device, name, access, options));
	opening->lookup.want_optional_fds = true;
	return DXS_OK;
}

dxs_result opening_run(struct opening *opening, bool cancellable)
{
	struct share share;

	opening->lookup.cancellable = cancellable;
	return opening->complete(opening, lookup_run(&opening->lookup, &share), &share);
}

dxs_result dxs_resource_open_by_name(struct dxs_device *device, const char *name, uint32_t access,
				     enum dxs_interface expected,
				     const struct dxs_open_options *options,
				     struct dxs_resource **resource)
{
	CANCELLATION_POINT;
	struct opening opening = { .resource = resource };

	CLEAR(resource);
	TRY(opening_init_resource(&opening, device, name, access, expected, options));
	return opening_run(&opening, CALLER_IS_CANCELLABLE);
}

dxs_result dxs_fence_open_by_name(struct dxs_device *device, const char *name, uint32_t access,
				  const struct dxs_open_options *options, struct dxs_fence **fence)
{
	CANCELLATION_POINT;
	struct opening opening = { .fence = fence };

	CLEAR(fence);
	TRY(opening_init_fence(&opening, device, name, access, options));
	return opening_run(&opening, CALLER_IS_CANCELLABLE);
}
