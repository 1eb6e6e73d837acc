/* SPDX-License-Identifier: MIT */
/* A legacy handle is a name in the user's table, held by every resource object that it opens. */
#include "lib/sharing/legacy.h"
#include "lib/arguments.h"
#include "lib/resource.h"
#include "lib/sharing/handle-table.h"
#include "lib/sharing/name.h"
#include "lib/sharing/open.h"
#include "util/clock.h"

#include <dxshare/legacy.h>
#include <stdio.h>

/* A number is taken only when the count has come round to one that is still in use. */
#define NUMBERING_ATTEMPTS 16

/* Windows' pattern: bit 30 or 31 set, and 2 in the low six bits. That leaves 3 * 2^24 numbers. */
static dxs_handle number(uint32_t serial)
{
	return (1 + (serial >> 24) % 3) << 30 | (serial & 0xffffff) << 6 | 2;
}

static dxs_result try_next_number(struct dxs_device *device, struct object *object)
{
	struct access_list access;
	struct table_key key;
	struct share share;
	uint32_t serial;

	TRY(table_next_serial(&device->table, &serial));
	object->description.legacy_handle = number(serial);
	legacy_handle_to_key(number(serial), &key);
	access_list_init(&access, DXS_ACCESS_READ_WRITE);
	object_get_share(object, &share);

	const struct publication_terms terms = { &share, &access, .openers_hold = true };
	const struct claim_request request = {
		.key = &key,
		.name = key.text,
		.tag = DXS_OBJECT_RESOURCE,
		.deadline = deadline_in(device->timeout_ms),
	};
	return publication_create(&device->table, request, &terms, &object->legacy);
}

dxs_result dxs_resource_get_legacy_handle(struct dxs_resource *resource, dxs_handle *handle)
{
	NOT_CANCELLABLE;
	dxs_result result = DXS_OK;

	REQUIRE(resource);
	REQUIRE(handle);

	struct object *object = resource->object;
	const uint32_t misc = object->description.shape.misc_flags;
	/* Windows leaves the output untouched here. */
	if (misc & DXS_MISC_SHARED_NTHANDLE)
		return fail(DXS_E_INVALIDARG,
			    "a resource with SHARED_NTHANDLE has no legacy handle");

	pthread_mutex_lock(&resource->lock);
	for (int i = 0; i < NUMBERING_ATTEMPTS && (misc & MISC_SHARING) && !object->legacy; i++) {
		result = try_next_number(resource->device, object);
		if (result != DXS_ERROR_NAME_ALREADY_EXISTS)
			break;
	}
	*handle = object->legacy ? object->description.legacy_handle : 0;
	pthread_mutex_unlock(&resource->lock);
	return result;
}

static dxs_result receive(dxs_handle handle, dxs_result outcome, struct share *share,
			  struct object **object)
{
	if (outcome == ABSENT)
		return fail(DXS_E_INVALIDARG,
			    "the legacy handle %#x is stale: its resource is gone", handle);
	TRY(outcome);
	TRY(object_from_share(share, object));
	(*object)->legacy = share->publication;

	const struct description *description = &(*object)->description;
	if (description->type == DXS_OBJECT_RESOURCE && description->legacy_handle == handle &&
	    !(description->shape.misc_flags & DXS_MISC_SHARED_NTHANDLE))
		return DXS_OK;
	object_unref(*object);
	return fail_peer(DXS_E_INVALIDARG, "the peer sent another object than %#x", handle);
}

static dxs_result complete(struct opening *opening, dxs_result outcome, struct share *share)
{
	struct object *object;

	TRY(receive(opening->legacy, outcome, share, &object));
	const dxs_result result =
		resource_open(opening->device, object, DXS_ACCESS_READ_WRITE, object->creator,
			      opening->expected, opening->resource);
	object_unref(object);
	return result;
}

dxs_result opening_init_legacy(struct opening *opening, struct dxs_device *device,
			       dxs_handle handle, enum dxs_interface expected)
{
	struct lookup *lookup = &opening->lookup;

	REQUIRE(device);
	if (!handle_is_legacy(handle))
		return fail(DXS_E_INVALIDARG, "%#x is not a legacy handle%s", handle,
			    handle && !(handle >> 30) ? ", though it may be an NT handle" : "");
	opening->device = device;
	opening->complete = complete;
	opening->expected = expected;
	opening->legacy = handle;
	lookup_init(lookup, &device->table, device->timeout_ms);
	legacy_handle_to_key(handle, &lookup->key);
	snprintf(lookup->name, sizeof(lookup->name), "%#x", handle);
	lookup->hold_name = true;
	return DXS_OK;
}

dxs_result legacy_fetch(struct dxs_device *device, dxs_handle handle, struct object **object)
{
	struct opening opening;
	struct share share;

	TRY(opening_init_legacy(&opening, device, handle, DXS_INTERFACE_RESOURCE));
	return receive(handle, lookup_run(&opening.lookup, &share), &share, object);
}

dxs_result dxs_resource_open_legacy(struct dxs_device *device, dxs_handle handle,
				    enum dxs_interface expected, struct dxs_resource **resource)
{
	CANCELLATION_POINT;
	struct opening opening = { .resource = resource };

	CLEAR(resource);
	TRY(opening_init_legacy(&opening, device, handle, expected));
	return opening_run(&opening, CALLER_IS_CANCELLABLE);
}
