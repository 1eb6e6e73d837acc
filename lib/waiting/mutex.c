/* SPDX-License-Identifier: MIT */
/* The keyed mutex of a resource object: which object holds the word, and its GPU work. */
#include "lib/waiting/mutex.h"
#include "drm/sync.h"
#include "lib/arguments.h"
#include "lib/storage/hand-over.h"
#include "util/clock.h"
#include "util/fd.h"

#include <dxshare/mutex.h>
#include <poll.h>

static dxs_result refuse(const struct dxs_resource *resource)
{
	REQUIRE(resource);
	if (!resource->mutex)
		return fail(DXS_E_NOINTERFACE, "the resource was made without SHARED_KEYEDMUTEX");
	return fail(DXS_ERROR_INVALID_CALL, "this resource object does not hold the keyed mutex");
}

static inline bool holds(const struct dxs_resource *resource)
{
	return atomic_load_explicit(&resource->mutex->holder, memory_order_relaxed) == resource;
}

static inline bool take(struct dxs_resource *resource, uint64_t state, uint64_t clear)
{
	if (!mutex_take(resource->mutex, state, clear))
		return false;
	atomic_store_explicit(&resource->mutex->holder, resource, memory_order_release);
	return true;
}

/* The whole of an acquire with no fence and nobody in line. */
static inline bool take_at_once(struct dxs_resource *resource, uint64_t key)
{
	if (!resource || !resource->mutex)
		return false;

	const struct page *page = resource->mutex;
	const uint64_t state = mutex_state(page);
	return !(state & STATE_FENCED) && mutex_is_free_with(page, state, key) &&
	       line_is_empty(page) && take(resource, state, 0);
}

dxs_result acquire_init(struct acquire *acquire, struct dxs_resource *resource, uint64_t key,
			bool fenced)
{
	*acquire = (struct acquire){ resource, { .key = key }, fenced, .sync_file = -1 };
	return resource && resource->mutex ? page_join(resource->mutex) : failure(refuse(resource));
}

void acquire_finish(struct acquire *acquire)
{
	line_leave(acquire->resource->mutex, &acquire->place);
	fd_close(&acquire->sync_file);
}

/* Leaves sync_file at -1 if the GPU is done with what was released as state. */
static dxs_result look_at_gpu(struct acquire *acquire, uint64_t state)
{
	const struct object *object = acquire->resource->object;
	enum sync_status status;

	if (acquire->fenced_state != state)
		fd_close(&acquire->sync_file);
	acquire->fenced_state = state;
	if (!(state & STATE_FENCED) || !object->is_dmabuf)
		return DXS_OK;

	if (acquire->sync_file < 0)
		TRY(dmabuf_get_fence(object->buffers[0], &acquire->sync_file));
	TRY(sync_file_status(acquire->sync_file, &status));
	/* The frame is lost, but the next one need not be, so the mutex goes on working. */
	if (status == SYNC_FAILED)
		dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_DEVICE_REMOVED,
			   "the GPU work of the keyed mutex's last owner ended in an error");
	if (status != SYNC_PENDING)
		fd_close(&acquire->sync_file);
	return DXS_OK;
}

static dxs_result attempt(struct acquire *acquire)
{
	struct page *page = acquire->resource->mutex;
	const uint64_t state = mutex_state(page);

	if (state_is_abandoned(state)) {
		report_unlogged("the keyed mutex is abandoned: its owner died or was destroyed");
		return DXS_WAIT_ABANDONED;
	}
	if (holds(acquire->resource))
		return fail(DXS_ERROR_INVALID_CALL,
			    "this resource object already holds the keyed mutex");

	const bool offered = mutex_is_free_with(page, state, acquire->place.key);
	acquire->place.yielded_to = 0;
	acquire->retry_at = offered ? line_yield(page, &acquire->place) : NEVER;
	if (!acquire->retry_at) {
		TRY(look_at_gpu(acquire, state));
		if (acquire->sync_file >= 0 && !acquire->fenced) {
			/* To keep our place for as long as the GPU takes. */
			acquire->retry_at = clock_now() + LINE_GRACE_NS / 2;
			return PENDING;
		}
		/* A holder that is handed the fence may release without having waited for it. */
		if (take(acquire->resource, state, acquire->sync_file >= 0 ? 0 : STATE_FENCED))
			return DXS_OK;
	}
	fd_close(&acquire->sync_file);
	return PENDING;
}

static const char *timeout_cause(const struct acquire *acquire)
{
	if (acquire->sync_file >= 0)
		return "timed out waiting for the last owner's GPU work";
	return acquire->place.yielded_to ? "timed out behind an earlier waiter for that key"
					 : "timed out waiting for a release with that key";
}

dxs_result acquire_attempt(struct acquire *acquire, bool last)
{
	struct page *page = acquire->resource->mutex;
	dxs_result result = attempt(acquire);

	if (result == PENDING && last) {
		page_notice_deaths(page);
		result = attempt(acquire);
	}
	if (result == PENDING && last) {
		report_unlogged(timeout_cause(acquire));
		result = DXS_WAIT_TIMEOUT;
	}
	if (result == PENDING)
		line_join(page, &acquire->place);
	else if (result != DXS_OK)
		fd_close(&acquire->sync_file);
	return result;
}

static bool is_worth_attempting(void *data)
{
	const struct acquire *acquire = data;
	const struct page *page = acquire->resource->mutex;
	const uint64_t state = mutex_state(page);

	return state_is_abandoned(state) || (mutex_is_free_with(page, state, acquire->place.key) &&
					     line_has_moved(page, &acquire->place));
}

/* sync_file is NULL to wait for the GPU. A deadline of 0 is for an acquire that does not wait. */
static dxs_result wait_in_line(struct acquire *acquire, uint64_t deadline, int *sync_file)
{
	NOT_CANCELLABLE;
	dxs_result result;
	bool last = deadline == 0;

	while ((result = acquire_attempt(acquire, last)) == PENDING) {
		const uint64_t until = earlier(deadline, acquire->retry_at);

		if (acquire->sync_file >= 0)
			poll_until(acquire->sync_file, POLLIN, until);
		else
			page_sleep(acquire->resource->mutex, key_class(acquire->place.key), until,
				   is_worth_attempting, acquire);
		last = deadline_passed(deadline);
	}
	if (sync_file)
		*sync_file = fd_take(&acquire->sync_file);
	acquire_finish(acquire);
	return result;
}

/* Out of line, to keep the fast path free of its frame. */
__attribute__((noinline)) static dxs_result
acquire_slowly(struct dxs_resource *resource, uint64_t key, uint32_t timeout_ms, int *sync_file)
{
	const uint64_t deadline = deadline_in(timeout_ms);
	struct acquire acquire;

	TRY(acquire_init(&acquire, resource, key, sync_file));
	/* Before joining the line, which would move its cache line back and forth at each turn. */
	if (timeout_ms && !is_worth_attempting(&acquire) &&
	    page_spin(resource->mutex, deadline, is_worth_attempting, &acquire) &&
	    take_at_once(resource, key))
		return DXS_OK;
	return wait_in_line(&acquire, deadline, sync_file);
}

dxs_result dxs_mutex_acquire(struct dxs_resource *resource, uint64_t key, uint32_t timeout_ms)
{
	return take_at_once(resource, key) ? DXS_OK
					   : acquire_slowly(resource, key, timeout_ms, NULL);
}

dxs_result dxs_mutex_acquire_fenced(struct dxs_resource *resource, uint64_t key,
				    uint32_t timeout_ms, int *sync_file)
{
	REQUIRE(sync_file);
	*sync_file = -1;
	return take_at_once(resource, key) ? DXS_OK
					   : acquire_slowly(resource, key, timeout_ms, sync_file);
}

/* Of two threads that release or destroy one object at once, one gets true. */
static inline bool let_go(struct dxs_resource *resource)
{
	void *holder = resource;

	return atomic_compare_exchange_strong(&resource->mutex->holder, &holder, NULL);
}

static inline dxs_result release(struct dxs_resource *resource, uint64_t key, uint64_t fenced)
{
	if (!resource || !resource->mutex || !let_go(resource))
		return refuse(resource);
	mutex_give(resource->mutex, key, fenced);
	return DXS_OK;
}

dxs_result dxs_mutex_release(struct dxs_resource *resource, uint64_t key)
{
	if (resource && atomic_load_explicit(&resource->uploading, memory_order_relaxed))
		return dxs_mutex_release_fenced(resource, key, -1);
	return release(resource, key, 0);
}

dxs_result dxs_mutex_release_fenced(struct dxs_resource *resource, uint64_t key, int sync_file)
{
	bool fenced;

	if (!resource || !resource->mutex || !holds(resource))
		return refuse(resource);
	TRY(resource_hand_over(resource, sync_file, &fenced));
	return release(resource, key, fenced ? STATE_FENCED : 0);
}

void mutex_leave(struct dxs_resource *resource)
{
	struct page *page = resource->mutex;

	atomic_store(&resource->destroyed, true);
	if (let_go(resource))
		mutex_abandon(page);
	if (atomic_load(&resource->refs) > 1)
		page_wake_here(page);
}

enum dxs_mutex_state dxs_mutex_get_state(struct dxs_resource *resource, uint64_t *key)
{
	if (key)
		*key = 0;
	if (!resource || !resource->mutex)
		return DXS_MUTEX_NONE;

	const struct shared_page *shared = resource->mutex->shared;
	page_notice_deaths(resource->mutex);
	const uint32_t owner = atomic_load(&shared->state) & STATE_OWNER;
	if (key)
		*key = atomic_load(&shared->value);
	if (owner == OWNER_ABANDONED)
		return DXS_MUTEX_ABANDONED;
	return holds(resource) ? DXS_MUTEX_HELD : owner ? DXS_MUTEX_HELD_ELSEWHERE : DXS_MUTEX_FREE;
}
