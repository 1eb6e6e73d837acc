/* SPDX-License-Identifier: MIT */
/* Each blocking wait as a request. */
#include "lib/arguments.h"
#include "lib/fence.h"
#include "lib/mutex.h"
#include "lib/name.h"
#include "lib/open.h"
#include "lib/queue.h"
#include "naming/monitor.h"
#include "util/clock.h"
#include "util/fd.h"

struct acquire_request {
	struct request base;
	struct acquire acquire;
	uint64_t deadline;
};

static dxs_result step_acquire(struct request *base, struct dxs_event *event)
{
	struct acquire_request *request = container_of(base, struct acquire_request, base);
	struct acquire *acquire = &request->acquire;
	struct dxs_resource *resource = acquire->resource;

	if (atomic_load(&resource->destroyed)) {
		report_unlogged("the resource was destroyed during the wait");
		return DXS_WAIT_ABANDONED;
	}
	const bool last = deadline_passed(request->deadline);
	dxs_result result = acquire_attempt(acquire, last);
	if (result == PENDING) {
		page_request_ring(resource->mutex, key_class(acquire->key));
		result = acquire_attempt(acquire, last);
	}
	if (result == PENDING) {
		base->fd = acquire->sync_file;
		base->wake_at = request->deadline;
		return PENDING;
	}
	/* Another thread's destroy may have missed what we have just taken. The write orders us. */
	if (atomic_fetch_or(&resource->destroyed, 0)) {
		mutex_leave(resource);
		return DXS_WAIT_ABANDONED;
	}
	event->resource = resource;
	event->sync_file = fd_take(&acquire->sync_file);
	return result;
}

static void finish_acquire(struct request *base)
{
	struct acquire *acquire = &container_of(base, struct acquire_request, base)->acquire;

	page_unlisten(acquire->resource->mutex, &base->listener);
	fd_close(&acquire->sync_file);
	resource_unref(acquire->resource);
}

dxs_result dxs_queue_acquire(struct dxs_queue *queue, struct dxs_resource *resource, uint64_t key,
			     uint32_t flags, uint32_t timeout_ms, void *data, dxs_request *request)
{
	static const struct request_type type = { step_acquire, finish_acquire, DXS_EVENT_ACQUIRE };
	struct acquire acquire;
	struct request *base;

	CLEAR(request);
	if (flags & ~DXS_ACQUIRE_FENCED)
		return fail(DXS_E_INVALIDARG, "the acquire flags %#x are unknown", flags);
	TRY(acquire_init(&acquire, resource, key, flags & DXS_ACQUIRE_FENCED));
	TRY(request_create(queue, &type, sizeof(struct acquire_request), data, &base));

	struct acquire_request *created = container_of(base, struct acquire_request, base);
	created->acquire = acquire;
	created->deadline = deadline_in(timeout_ms);
	ref_get(&resource->refs);
	return request_submit(base, page_listen(resource->mutex, &base->listener), request);
}

struct fence_request {
	struct request base;
	struct fence_wait wait;
	uint64_t deadline;
};

static dxs_result step_fence(struct request *base, struct dxs_event *event)
{
	struct fence_request *request = container_of(base, struct fence_request, base);
	struct dxs_fence *fence = request->wait.fence;
	const bool last = deadline_passed(request->deadline);
	dxs_result result = fence_wait_attempt(&request->wait, last);

	if (result == PENDING) {
		page_request_ring(fence->page, FENCE_CLASS);
		result = fence_wait_attempt(&request->wait, last);
	}
	base->wake_at = request->deadline;
	event->fence = atomic_load(&fence->destroyed) ? NULL : fence;
	return result == PENDING || event->fence ? result : DXS_WAIT_ABANDONED;
}

static void finish_fence(struct request *base)
{
	struct dxs_fence *fence = container_of(base, struct fence_request, base)->wait.fence;

	page_unlisten(fence->page, &base->listener);
	fence_unref(fence);
}

dxs_result dxs_queue_wait_fence(struct dxs_queue *queue, struct dxs_fence *fence, uint64_t value,
				uint32_t timeout_ms, void *data, dxs_request *request)
{
	static const struct request_type type = { step_fence, finish_fence, DXS_EVENT_FENCE_WAIT };
	struct request *base;

	CLEAR(request);
	REQUIRE(fence);
	TRY(request_create(queue, &type, sizeof(struct fence_request), data, &base));

	struct fence_request *created = container_of(base, struct fence_request, base);
	fence_wait_init(&created->wait, fence, value);
	created->deadline = deadline_in(timeout_ms);
	return request_submit(base, page_listen(fence->page, &base->listener), request);
}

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
		base->fd = opening->lookup.socket;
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
	struct opening opening = { 0 };

	return submit_open(queue, &opening,
			   opening_init_fence(&opening, device, name, access, options), data,
			   request);
}

dxs_result dxs_queue_open_legacy(struct dxs_queue *queue, struct dxs_device *device,
				 dxs_handle handle, enum dxs_interface expected, void *data,
				 dxs_request *request)
{
	struct opening opening = { 0 };

	return submit_open(queue, &opening, opening_init_legacy(&opening, device, handle, expected),
			   data, request);
}

dxs_result dxs_queue_open_namespace(struct dxs_queue *queue, struct dxs_device *device,
				    const struct dxs_boundary *boundary, const char *alias,
				    void *data, dxs_request *request)
{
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
