/* SPDX-License-Identifier: MIT */
/* Opens and name watches as requests of a queue. */
#include "lib/arguments.h"
#include "lib/sharing/name.h"
#include "lib/sharing/open.h"
#include "lib/waiting/queue.h"
#include "naming/monitor.h"

struct open_request {
	struct request base;
	struct opening opening;
};

static dxs_result step_open(struct request *base, struct dxs_event *event)
{
	struct opening *opening = &container_of(base, struct open_request, base)->opening;
	struct share share;
	const dxs_result outcome = lookup_step(&opening->lookup, &share);

	if (outcome == PENDING) {
		base->fd = opening->lookup.fd;
		base->wake_at = opening->lookup.wake_at;
		return PENDING;
	}
	opening->resource = &event->resource;
	opening->fence = &event->fence;
	opening->ns = &event->ns;
	return opening->complete(opening, outcome, &share);
}

static void finish_open(struct request *base)
{
	struct opening *opening = &container_of(base, struct open_request, base)->opening;

	lookup_finish(&opening->lookup);
	device_unref(opening->device);
}

/* prepared is how setting up the opening went. */
static dxs_result submit_open(struct dxs_queue *queue, const struct opening *opening,
			      dxs_result prepared, void *data, dxs_request *request)
{
	static const struct request_type type = { step_open, finish_open, DXS_EVENT_OPEN };
	struct request *base;

	CLEAR(request);
	TRY(prepared);
	TRY(request_create(queue, &type, sizeof(struct open_request), data, &base));
	container_of(base, struct open_request, base)->opening = *opening;
	device_ref(opening->device);
	return request_submit(base, DXS_OK, request);
}

dxs_result dxs_queue_open_resource(struct dxs_queue *queue, struct dxs_device *device,
				   const char *name, uint32_t access, enum dxs_interface expected,
				   const struct dxs_open_options *options, void *data,
				   dxs_request *request)
{
	NOT_CANCELLABLE;
	struct opening opening = { 0 };

	return submit_open(queue, &opening,
			   opening_init_resource(&opening, device, name, access, expected, options),
			   data, request);
}

dxs_result dxs_queue_open_fence(struct dxs_queue *queue, struct dxs_device *device,
				const char *name, uint32_t access,
				const struct dxs_open_options *options, void *data,
				dxs_request *request)
{
	NOT_CANCELLABLE;
	struct opening opening = { 0 };

	return submit_open(queue, &opening,
			   opening_init_fence(&opening, device, name, access, options), data,
			   request);
}

dxs_result dxs_queue_open_legacy(struct dxs_queue *queue, struct dxs_device *device,
				 dxs_handle handle, enum dxs_interface expected, void *data,
				 dxs_request *request)
{
	NOT_CANCELLABLE;
	struct opening opening = { 0 };

	return submit_open(queue, &opening, opening_init_legacy(&opening, device, handle, expected),
			   data, request);
}

dxs_result dxs_queue_open_namespace(struct dxs_queue *queue, struct dxs_device *device,
				    const struct dxs_boundary *boundary, const char *alias,
				    void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
	struct opening opening = { 0 };

	return submit_open(queue, &opening,
			   opening_init_namespace(&opening, device, boundary, alias), data,
			   request);
}

struct watch_request {
	struct request base;
	struct dxs_device *device;
	uint32_t scopes;
	struct monitor *monitor;
	struct monitor_change change;
	struct dxs_name_info info;
};

static dxs_result step_watch(struct request *base, struct dxs_event *event)
{
	struct watch_request *watch = container_of(base, struct watch_request, base);
	const struct monitor_change *change = &watch->change;
	const dxs_result result = monitor_next(watch->monitor, &watch->change, &base->wake_at);

	if (result == PENDING)
		base->fd = monitor_get_fd(watch->monitor);
	TRY(result);
	if (!(name_from_key(change->area, change->key, change->tag, change->owner, &watch->info) &
	      watch->scopes)) {
		base->wake_at = 0;
		return PENDING;
	}
	event->type = change->live ? DXS_EVENT_NAME_ADDED : DXS_EVENT_NAME_REMOVED;
	event->name = &watch->info;
	return DXS_OK;
}

static void finish_watch(struct request *base)
{
	struct watch_request *watch = container_of(base, struct watch_request, base);

	monitor_destroy(watch->monitor);
	device_unref(watch->device);
}

dxs_result dxs_queue_watch_names(struct dxs_queue *queue, struct dxs_device *device,
				 uint32_t scopes, void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
	static const struct request_type type = { step_watch, finish_watch,
						  DXS_EVENT_WATCH_FAILED };
	struct request *base;
	unsigned areas;

	CLEAR(request);
	REQUIRE(device);
	TRY(scopes_to_areas(scopes, &areas));
	TRY(request_create(queue, &type, sizeof(struct watch_request), data, &base));

	struct watch_request *watch = container_of(base, struct watch_request, base);
	base->endless = true;
	watch->device = device_ref(device);
	watch->scopes = scopes;
	return request_submit(base, monitor_create(&device->table, areas, &watch->monitor),
			      request);
}
