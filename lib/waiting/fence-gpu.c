/* SPDX-License-Identifier: MIT */
/* Signals that wait for the GPU, and the bridge to timeline syncobjs, on the helper thread. */
#include "drm/sync.h"
#include "drm/syncobj.h"
#include "lib/arguments.h"
#include "lib/waiting/fence.h"
#include "util/fd.h"
#include "util/process.h"

#include <stdlib.h>

struct queued_signal {
	struct dxs_fence *fence;
	uint64_t value;
	struct helper_source source; /* a sync_file; an eventfd while there is a point; or -1 */
	struct timeline_point point; /* has a handle until its work has been submitted */
	struct list link;
};

static struct list promising = LIST_OF_NONE(promising);

static void signal_free(struct queued_signal *signal)
{
	helper_remove(&signal->source);
	fd_close(&signal->source.fd);
	timeline_point_finish(&signal->point);
	free(signal);
}

/* Trades the point for its sync_file if there is one yet. ABSENT if not. */
static dxs_result resolve_point(struct queued_signal *signal)
{
	int sync_file;

	TRY(timeline_point_get_fence(&signal->point, &sync_file));
	helper_remove(&signal->source);
	fd_close(&signal->source.fd);
	signal->source.fd = sync_file;
	timeline_point_finish(&signal->point);
	return DXS_OK;
}

/* SYNC_PENDING once the helper is waiting for it. What cannot be waited for has failed. */
static enum sync_status follow(struct queued_signal *signal)
{
	enum sync_status status = signal->source.fd < 0 ? SYNC_SIGNALLED : SYNC_PENDING;

	if (signal->point.handle && resolve_point(signal) < 0)
		return SYNC_FAILED;
	if (!signal->point.handle && signal->source.fd >= 0 &&
	    sync_file_status(signal->source.fd, &status) != DXS_OK)
		return SYNC_FAILED;
	if (status == SYNC_PENDING && !signal->source.run && helper_add(&signal->source) != DXS_OK)
		return SYNC_FAILED;
	return status;
}

/* So that the fence is lost, and nobody hangs, should we die with signals queued. */
static dxs_result promise(struct dxs_fence *fence)
{
	page_bury_dead(fence->page);
	for (fence->promiser = 0; fence->promiser < PROMISERS; fence->promiser++) {
		uint32_t vacant = 0;

		if (atomic_compare_exchange_strong(&fence->page->shared->promisers[fence->promiser],
						   &vacant, atomic_load(&fence->page->id))) {
			list_append(&promising, &fence->promising);
			ref_get(&fence->refs);
			return DXS_OK;
		}
	}
	return fail(DXS_E_OUTOFMEMORY, "%d fence objects already have signals queued on this fence",
		    PROMISERS);
}

/* Makes the signals that are due. True if that ended the promise, whose reference is to drop. */
static bool advance(struct dxs_fence *fence)
{
	struct queued_signal *signal;
	bool lost = false;

	while ((signal = list_first(struct queued_signal, &fence->signals, link))) {
		const enum sync_status status = lost ? SYNC_FAILED : follow(signal);

		if (status == SYNC_PENDING)
			return false;
		if (status == SYNC_FAILED && !lost)
			dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_DEVICE_REMOVED,
				   "the GPU work behind a queued signal failed: the fence is lost");
		lost = status == SYNC_FAILED;
		fence_set(fence, lost ? DXS_FENCE_LOST : signal->value);
		list_remove(&signal->link);
		signal_free(signal);
	}
	atomic_store(&fence->page->shared->promisers[fence->promiser], 0);
	list_remove(&fence->promising);
	return true;
}

static void on_ready(struct helper_source *source, uint32_t events)
{
	struct dxs_fence *fence = container_of(source, struct queued_signal, source)->fence;

	(void)events;
	if (advance(fence))
		fence_unref(fence);
}

/* The signals are the parent's to make. So are its syncobj handles, on a file that we share. */
FORK_HOOK(forget_signals)
{
	list_for_each(struct dxs_fence, fence, &promising, promising) {
		list_for_each(struct queued_signal, signal, &fence->signals, link) {
			list_remove(&signal->link);
			fd_close(&signal->source.fd);
			free(signal);
		}
		list_remove(&fence->promising);
		ref_put(&fence->refs);
	}
}

static dxs_result signal_create(struct dxs_fence *fence, uint64_t value, struct queued_signal **out)
{
	TRY(fence_check_writable(fence));
	*out = malloc(sizeof(**out));
	if (!*out)
		return fail_memory();
	**out = (struct queued_signal){ fence, value, .source = { .fd = -1, .ready = on_ready } };
	return DXS_OK;
}

/* Consumes the signal. prepared is how setting it up went. */
static dxs_result enqueue(struct queued_signal *signal, dxs_result prepared)
{
	struct dxs_fence *fence = signal->fence;
	dxs_result result = prepared;
	bool ended = false;

	process_lock();
	const bool first = list_is_empty(&fence->signals);
	/* Here, so that a lack of descriptors is the caller's error, not a lost fence. */
	if (result == DXS_OK && first && signal->source.fd >= 0)
		result = helper_add(&signal->source);
	if (result == DXS_OK && first)
		result = promise(fence);
	if (result == DXS_OK) {
		list_append(&fence->signals, &signal->link);
		ended = first && advance(fence);
	} else {
		signal_free(signal);
	}
	process_unlock();

	if (ended)
		fence_unref(fence);
	return result;
}

dxs_result dxs_fence_signal_after(struct dxs_fence *fence, uint64_t value, int sync_file)
{
	NOT_CANCELLABLE;
	struct queued_signal *signal;
	enum sync_status status;

	if (sync_file != -1)
		TRY(sync_file_status(sync_file, &status));
	TRY(signal_create(fence, value, &signal));
	return enqueue(signal,
		       sync_file < 0 ? DXS_OK : fd_duplicate(sync_file, &signal->source.fd));
}

dxs_result dxs_fence_signal_after_syncobj(struct dxs_fence *fence, uint64_t value, int syncobj_fd,
					  uint64_t point)
{
	NOT_CANCELLABLE;
	struct queued_signal *signal;

	TRY(signal_create(fence, value, &signal));
	dxs_result result =
		timeline_point_init(&signal->point, fence->device->gpu.node.fd, syncobj_fd, point);
	if (result == DXS_OK)
		result = resolve_point(signal);
	if (result == ABSENT)
		result = timeline_point_watch(&signal->point, &signal->source.fd);
	return enqueue(signal, result);
}

struct forward {
	struct page_listener listener;
	struct fence_wait wait;
	struct timeline_point point;
};

static void forward_free(struct forward *forward)
{
	page_unlisten(forward->wait.fence->page, &forward->listener);
	timeline_point_finish(&forward->point);
	/* Never the last reference: destroying the fence ends its forwards first. */
	ref_put(&forward->wait.fence->refs);
	free(forward);
}

static void forward_if_due(struct page_listener *listener)
{
	struct forward *forward = container_of(listener, struct forward, listener);

	page_request_ring(forward->wait.fence->page, FENCE_CLASS);
	if (fence_wait_attempt(&forward->wait, false) == PENDING)
		return;
	timeline_point_signal(&forward->point);
	forward_free(forward);
}

dxs_result dxs_fence_forward_to_syncobj(struct dxs_fence *fence, uint64_t value, int syncobj_fd,
					uint64_t point)
{
	NOT_CANCELLABLE;
	REQUIRE(fence);

	struct forward *forward = calloc(1, sizeof(*forward));
	if (!forward)
		return fail_memory();
	forward->listener.changed = forward_if_due;
	fence_wait_init(&forward->wait, fence, value);

	dxs_result result =
		timeline_point_init(&forward->point, fence->device->gpu.node.fd, syncobj_fd, point);
	process_lock();
	if (result == DXS_OK)
		result = page_listen(fence->page, &forward->listener);
	if (result == DXS_OK)
		page_tell_listeners(fence->page); /* all, so that points are signalled in order */
	else
		forward_free(forward);
	process_unlock();
	return result;
}
