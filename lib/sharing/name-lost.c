/* SPDX-License-Identifier: MIT */
/* Whether the name that a resource was opened by still means it, as a call and as a request. */
#include "lib/arguments.h"
#include "lib/device.h"
#include "lib/resource.h"
#include "lib/waiting/queue.h"

static dxs_result check_opened_by_name(const struct dxs_resource *resource)
{
	if (!resource->object->opened_by)
		return fail(DXS_ERROR_INVALID_CALL, "the resource was not opened by name");
	return DXS_OK;
}

dxs_result dxs_resource_check_name(struct dxs_resource *resource)
{
	NOT_CANCELLABLE;
	REQUIRE(resource);
	TRY(check_opened_by_name(resource));
	return name_mark_check(&resource->device->table, resource->object->opened_by);
}

struct name_request {
	struct request base;
	struct dxs_device *device;
	struct name_mark_wait wait;
};

static dxs_result step(struct request *base, struct dxs_event *event)
{
	struct name_request *request = container_of(base, struct name_request, base);

	(void)event;
	return name_mark_wait_step(&request->device->table, &request->wait, &base->fd,
				   &base->wake_at);
}

static void finish(struct request *base)
{
	struct name_request *request = container_of(base, struct name_request, base);

	name_mark_wait_finish(&request->wait);
	device_unref(request->device);
}

dxs_result dxs_queue_watch_resource_name(struct dxs_queue *queue, struct dxs_resource *resource,
					 void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
	static const struct request_type type = { step, finish, DXS_EVENT_NAME_LOST };
	struct request *base;

	CLEAR(request);
	REQUIRE(resource);
	TRY(check_opened_by_name(resource));
	TRY(request_create(queue, &type, sizeof(struct name_request), data, &base));

	struct name_request *created = container_of(base, struct name_request, base);
	created->device = device_ref(resource->device);
	created->wait.mark = *resource->object->opened_by;
	return request_submit(base, DXS_OK, request);
}
