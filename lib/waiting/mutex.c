/* SPDX-License-Identifier: MIT */
/*
 * One atomic operation takes the mutex and one gives it back, so it is whole wherever a process
 * dies. The word names the holding process; which of its objects holds it is known only there.
 */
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

static inline bool take(struct dxs_resource *resource, uint64_t state, uint64_t keep)
{
	struct page *page = resource->mutex;
	const uint32_t id = atomic_load_explicit(&page->id, memory_order_relaxed);

	if (!id || !atomic_compare_exchange_strong(&page->shared->state, &state, keep | id))
		return false;
	atomic_store_explicit(&page->holder, resource, memory_order_release);
	return true;
}

/* The whole of an acquire with no contention and no fence. */
static inline bool take_at_once(struct dxs_resource *resource, uint64_t key)
{
	if (!resource || !resource->mutex)
		return false;

	const struct shared_page *shared = resource->mutex->shared;
	const uint64_t state = atomic_load(&shared->state);
	return !(state & (STATE_OWNER | STATE_FENCED)) && atomic_load(&shared->value) == key &&
	       take(resource, state, state);
}

dxs_result acquire_init(struct acquire *acquire, struct dxs_resource *resource, uint64_t key,
			bool fenced)
{
	*acquire = (struct acquire){ resource, key, fenced, -1, 0 };
	return resource && resource->mutex ? page_join(resource->mutex) : failure(refuse(resource));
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
			   "the GPU work of the keyed mutex's last holder ended in an error");
	if (status != SYNC_PENDING)
		fd_close(&acquire->sync_file);
	return DXS_OK;
}

static dxs_result attempt(struct acquire *acquire)
{
	const struct shared_page *shared = acquire->resource->mutex->shared;
	const uint64_t state = atomic_load(&shared->state);

	if ((state & STATE_OWNER) == OWNER_ABANDONED) {
		report_unlogged("the keyed mutex is abandoned: its holder died or was destroyed");
		return DXS_WAIT_ABANDONED;
	}
	if (holds(acquire->resource))
		return fail(DXS_ERROR_INVALID_CALL,
			    "this resource object already holds the keyed mutex");

	if (!(state & STATE_OWNER) && atomic_load(&shared->value) == acquire->key) {
		TRY(look_at_gpu(acquire, state));
		if (acquire->sync_file >= 0 && !acquire->fenced)
			return PENDING;
		/* A holder that is handed the fence may release without having waited for it. */
		if (take(acquire->resource, state,
			 acquire->sync_file >= 0 ? state : state & ~STATE_FENCED))
			return DXS_OK;
	}
	fd_close(&acquire->sync_file);
	return PENDING;
}

dxs_result acquire_attempt(struct acquire *acquire, bool last)
{
	dxs_result result = attempt(acquire);

	if (result == PENDING && last) {
		page_bury_dead(acquire->resource->mutex);
		result = attempt(acquire);
	}
	if (result == PENDING && last) {
		report_unlogged(acquire->sync_file >= 0
					? "timed out waiting for the last holder's GPU work"
					: "timed out waiting for a release with that key");
		result = DXS_WAIT_TIMEOUT;
	}
	if (result != DXS_OK && result != PENDING)
		fd_close(&acquire->sync_file);
	return result;
}

static bool is_worth_attempting(void *data)
{
	const struct acquire *acquire = data;
	const struct shared_page *shared = acquire->resource->mutex->shared;
	const uint32_t owner = atomic_load(&shared->state) & STATE_OWNER;

	return owner == OWNER_ABANDONED || (!owner && atomic_load(&shared->value) == acquire->key);
}

/* sync_file is NULL to wait for the GPU. Out of line, to keep the fast path free of its frame. */
__attribute__((noinline)) static dxs_result
acquire_slowly(struct dxs_resource *resource, uint64_t key, uint32_t timeout_ms, int *sync_file)
{
	const uint64_t deadline = deadline_in(timeout_ms);
	struct acquire acquire;
	dxs_result result;
	bool last = timeout_ms == 0;

	TRY(acquire_init(&acquire, resource, key, sync_file));
	while ((result = acquire_attempt(&acquire, last)) == PENDING) {
		if (acquire.sync_file >= 0)
			poll_until(acquire.sync_file, POLLIN, deadline);
		else
			page_wait(resource->mutex, key_class(key), deadline, is_worth_attempting,
				  &acquire);
		if (acquire.sync_file < 0 && take_at_once(resource, key))
			return DXS_OK;
		last = deadline_passed(deadline);
	}
	if (sync_file)
		*sync_file = acquire.sync_file;
	return result;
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

	struct shared_page *shared = resource->mutex->shared;
	const uint64_t state = atomic_load_explicit(&shared->state, memory_order_relaxed);

	atomic_store_explicit(&shared->value, key, memory_order_release);
	atomic_store(&shared->state, ((state & ~STATE_OWNER) + STATE_TURN) | fenced);
	page_ring(resource->mutex, key_class(key));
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
	if (let_go(resource)) {
		atomic_fetch_or(&page->shared->state, OWNER_ABANDONED);
		page_ring(page, ALL_CLASSES);
	}
	if (atomic_load(&resource->refs) > 1)
		page_tell_listeners(page);
}

enum dxs_mutex_state dxs_mutex_get_state(struct dxs_resource *resource, uint64_t *key)
{
	if (key)
		*key = 0;
	if (!resource || !resource->mutex)
		return DXS_MUTEX_NONE;

	const struct shared_page *shared = resource->mutex->shared;
	page_bury_dead(resource->mutex);
	const uint32_t owner = atomic_load(&shared->state) & STATE_OWNER;
	if (key)
		*key = atomic_load(&shared->value);
	if (owner == OWNER_ABANDONED)
		return DXS_MUTEX_ABANDONED;
	return holds(resource) ? DXS_MUTEX_HELD : owner ? DXS_MUTEX_HELD_ELSEWHERE : DXS_MUTEX_FREE;
}
