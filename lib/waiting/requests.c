/* SPDX-License-Identifier: MIT */
/* Acquires and fence waits as requests of a queue. */
#include "lib/arguments.h"
#include "lib/waiting/fence.h"
#include "lib/waiting/mutex.h"
#include "lib/waiting/queue.h"
#include "util/clock.h"
#include "util/fd.h"

struct acquire_request {
	struct request base;
	struct acquire acquire;
	uint64_t deadline;
};

static dxs_result attempt_unless_destroyed(struct acquire *acquire, bool last)
{
	return atomic_load(&acquire->resource->destroyed) ? DXS_WAIT_ABANDONED
							  : acquire_attempt(acquire, last);
}

static dxs_result step_acquire(struct request *base, struct dxs_event *event)
{
	struct acquire_request *request = container_of(base, struct acquire_request, base);
	struct acquire *acquire = &request->acquire;
	struct dxs_resource *resource = acquire->resource;

	const bool last = deadline_passed(request->deadline);
	dxs_result result = attempt_unless_destroyed(acquire, last);
	if (result == PENDING) {
		request_watch_page(base, resource->mutex, key_class(acquire->place.key));
		result = attempt_unless_destroyed(acquire, last);
	}
	if (result == PENDING) {
		base->fd = acquire->sync_file;
		base->wake_at = earlier(request->deadline, acquire->retry_at);
		return PENDING;
	}
	/* Another thread's destroy may have missed what we have just taken. The write orders us. */
	if (atomic_fetch_or(&resource->destroyed, 0)) {
		mutex_leave(resource);
		report_unlogged("the resource was destroyed during the wait");
		return DXS_WAIT_ABANDONED;
	}
	event->resource = resource;
	event->sync_file = fd_take(&acquire->sync_file);
	return result;
}

static void finish_acquire(struct request *base)
{
	struct acquire *acquire = &container_of(base, struct acquire_request, base)->acquire;

	acquire_finish(acquire);
	resource_unref(acquire->resource);
}

dxs_result dxs_queue_acquire(struct dxs_queue *queue, struct dxs_resource *resource, uint64_t key,
			     uint32_t flags, uint32_t timeout_ms, void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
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
	/* The wait begins now, and not at the first step. */
	if (timeout_ms && !mutex_is_free_with(resource->mutex, mutex_state(resource->mutex), key))
		line_join(resource->mutex, &created->acquire.place);
	return request_submit(base, DXS_OK, request);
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
		request_watch_page(base, fence->page, FENCE_CLASS);
		result = fence_wait_attempt(&request->wait, last);
	}
	base->wake_at = earlier(request->deadline, request->wait.retry_at);
	event->fence = atomic_load(&fence->destroyed) ? NULL : fence;
	return result == PENDING || event->fence ? result : DXS_WAIT_ABANDONED;
}

static void finish_fence(struct request *base)
{
	fence_unref(container_of(base, struct fence_request, base)->wait.fence);
}

dxs_result dxs_queue_wait_fence(struct dxs_queue *queue, struct dxs_fence *fence, uint64_t value,
				uint32_t timeout_ms, void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
	static const struct request_type type = { step_fence, finish_fence, DXS_EVENT_FENCE_WAIT };
	struct request *base;

	CLEAR(request);
	REQUIRE(fence);
	TRY(request_create(queue, &type, sizeof(struct fence_request), data, &base));

	struct fence_request *created = container_of(base, struct fence_request, base);
	fence_wait_init(&created->wait, fence, value);
	created->deadline = deadline_in(timeout_ms);
	return request_submit(base, DXS_OK, request);
}
