/* SPDX-License-Identifier: MIT */
#include "lib/waiting/fence.h"
#include "drm/syncobj.h"
#include "lib/arguments.h"
#include "sync/signals.h"
#include "util/clock.h"

#include <stdlib.h>

#define SHARING_FLAGS (DXS_FENCE_SHARED | DXS_FENCE_SHARED_CROSS_ADAPTER)
/* D3D11_FENCE_FLAG_NONE is 0 in some headers and 1 in others. */
#define KNOWN_FLAGS (1U | SHARING_FLAGS | DXS_FENCE_NON_MONITORED)

dxs_result fence_open(struct dxs_device *device, struct object *object, uint32_t rights,
		      uid_t owner, struct dxs_fence **out)
{
	if (object->description.type != DXS_OBJECT_FENCE)
		return fail(DXS_E_NOINTERFACE, "that is a resource, not a fence");
	if (!(rights & DXS_ACCESS_READ))
		return fail(DXS_E_ACCESSDENIED, "a fence cannot be opened without read access");
	if (!out)
		return DXS_FALSE;
	TRY(page_join(&object->page));

	struct dxs_fence *fence = malloc(sizeof(*fence));
	if (!fence)
		return fail_memory();
	*fence = (struct dxs_fence){
		.page = &object->page,
		.object = object_ref(object),
		.device = device_ref(device),
		.rights = rights,
		.owner = owner,
		.shareable = true,
		.refs = 1,
	};
	forwarder_init(&fence->forwarder, fence->page);
	*out = fence;
	return DXS_OK;
}

dxs_result dxs_fence_create(struct dxs_device *device, uint64_t value, uint32_t flags,
			    struct dxs_fence **fence)
{
	NOT_CANCELLABLE;
	struct object *object;

	REQUIRE(fence);
	*fence = NULL;
	REQUIRE(device);
	if (flags & ~KNOWN_FLAGS)
		return fail(DXS_E_INVALIDARG, "the fence flags %#x are unknown", flags);

	TRY(object_create(DXS_OBJECT_FENCE, &object));
	if (flags & SHARING_FLAGS)
		object->timeline = timeline_create(device_syncobj_fd(device));
	dxs_result result = page_create_file(&object->page.fd);
	if (result == DXS_OK)
		result = fence_open(device, object, DXS_ACCESS_READ_WRITE, object->creator, fence);
	if (result == DXS_OK) {
		(*fence)->shareable = flags & SHARING_FLAGS;
		atomic_store(&object->page.shared->value, value);
	}
	object_unref(object);
	return result;
}

void fence_unref(struct dxs_fence *fence)
{
	if (!ref_put(&fence->refs))
		return;
	object_unref(fence->object);
	device_unref(fence->device);
	free(fence);
}

void dxs_fence_destroy(struct dxs_fence *fence)
{
	NOT_CANCELLABLE;
	if (!fence)
		return;
	atomic_store(&fence->destroyed, true);
	signals_release(fence->signals);
	forwarder_finish(&fence->forwarder);
	if (atomic_load(&fence->refs) > 1)
		page_wake_here(fence->page);
	fence_unref(fence);
}

dxs_result dxs_fence_get_info(struct dxs_fence *fence, struct dxs_fence_info *info)
{
	REQUIRE(fence);

	const struct dxs_fence_info ours = { .access = fence->rights, .owner = fence->owner };
	return SIZED_WRITE(dxs_fence_info, info, &ours);
}

/* This may open a DRM node and so wake a GPU: it is only for when GPU work is involved. */
static struct timeline timeline_of(const struct dxs_fence *fence)
{
	return (struct timeline){ device_syncobj_fd(fence->device), fence->object->timeline };
}

static bool has_posts(const struct dxs_fence *fence)
{
	return fence->object->timeline >= 0 && timeline_has_posts(fence->page);
}

static uint64_t deliver(const struct dxs_fence *fence)
{
	NOT_CANCELLABLE;
	return timeline_deliver(fence->page, timeline_of(fence));
}

uint64_t dxs_fence_get_value(struct dxs_fence *fence)
{
	if (!fence)
		return 0;
	if (fence_has_signallers(fence->page)) {
		fence_notice_deaths(fence->page);
		if (has_posts(fence))
			deliver(fence);
	}
	return fence_value(fence->page);
}

dxs_result fence_check_writable(struct dxs_fence *fence)
{
	REQUIRE(fence);
	if (!(fence->rights & DXS_ACCESS_WRITE))
		return fail(DXS_E_ACCESSDENIED, "the fence was opened without write access");
	/* Even to signal, so that waiters hear of it if we die before we have woken them. */
	return page_join(fence->page);
}

dxs_result dxs_fence_signal(struct dxs_fence *fence, uint64_t value)
{
	TRY(fence_check_writable(fence));
	fence_set(fence->page, value);
	return DXS_OK;
}

static struct signal_terms terms_of(const struct dxs_fence *fence)
{
	return (struct signal_terms){ fence->page->fd, timeline_of(fence),
				      fence->device->timeout_ms, fence->shareable };
}

dxs_result dxs_fence_signal_after(struct dxs_fence *fence, uint64_t value, int sync_file)
{
	NOT_CANCELLABLE;
	enum sync_status status;

	if (fence && sync_file == -1 && signals_are_made(&fence->signals))
		return dxs_fence_signal(fence, value);
	if (sync_file != -1)
		TRY(sync_file_status(sync_file, &status));
	TRY(fence_check_writable(fence));

	const struct signal_terms terms = terms_of(fence);
	return signals_add_sync_file(&fence->signals, &terms, value, sync_file);
}

dxs_result dxs_fence_signal_after_syncobj(struct dxs_fence *fence, uint64_t value, int syncobj_fd,
					  uint64_t point)
{
	NOT_CANCELLABLE;
	TRY(fence_check_writable(fence));

	const struct signal_terms terms = terms_of(fence);
	return signals_add_point(&fence->signals, &terms, value, syncobj_fd, point);
}

dxs_result dxs_fence_forward_to_syncobj(struct dxs_fence *fence, uint64_t value, int syncobj_fd,
					uint64_t point)
{
	NOT_CANCELLABLE;
	REQUIRE(fence);
	return forwarder_add(&fence->forwarder, timeline_of(fence), value, syncobj_fd, point);
}

void fence_wait_init(struct fence_wait *wait, struct dxs_fence *fence, uint64_t target)
{
	*wait = (struct fence_wait){ fence, fence_target(fence->page, target), .retry_at = NEVER };
	ref_get(&fence->refs);
}

static bool has_reached(const struct fence_wait *wait)
{
	return fence_has_reached(wait->fence->page, &wait->target);
}

dxs_result fence_wait_attempt(struct fence_wait *wait, bool last)
{
	if (has_reached(wait))
		return DXS_OK;
	if (last)
		page_notice_deaths(wait->fence->page);
	wait->saw_posts = has_posts(wait->fence);
	wait->retry_at = wait->saw_posts ? deliver(wait->fence) : NEVER;
	if (has_reached(wait))
		return DXS_OK;
	if (atomic_load(&wait->fence->destroyed)) {
		report_unlogged("the fence was destroyed during the wait");
		return DXS_WAIT_ABANDONED;
	}
	if (!last)
		return PENDING;
	report_unlogged("timed out waiting for the fence to reach that value");
	return DXS_WAIT_TIMEOUT;
}

static bool is_worth_attempting(void *data)
{
	const struct fence_wait *wait = data;
	const struct dxs_fence *fence = wait->fence;

	return has_reached(wait) || atomic_load(&fence->destroyed) ||
	       (!wait->saw_posts && has_posts(fence));
}

dxs_result dxs_fence_wait(struct dxs_fence *fence, uint64_t value, uint32_t timeout_ms)
{
	NOT_CANCELLABLE;
	const uint64_t deadline = deadline_in(timeout_ms);
	struct fence_wait wait;
	dxs_result result;

	REQUIRE(fence);
	fence_wait_init(&wait, fence, value);
	while ((result = fence_wait_attempt(&wait, deadline_passed(deadline))) == PENDING)
		page_wait(fence->page, FENCE_CLASS, earlier(deadline, wait.retry_at),
			  is_worth_attempting, &wait);
	fence_unref(fence);
	return result;
}
