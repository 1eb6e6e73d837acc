/* SPDX-License-Identifier: MIT */
#include "lib/waiting/fence.h"
#include "lib/arguments.h"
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
	list_init(&fence->signals);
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
	if (atomic_load(&fence->refs) > 1) {
		page_wake_all(fence->page);
		page_tell_listeners(fence->page);
	}
	fence_unref(fence);
}

dxs_result dxs_fence_get_info(struct dxs_fence *fence, struct dxs_fence_info *info)
{
	REQUIRE(fence);

	const struct dxs_fence_info ours = { .access = fence->rights, .owner = fence->owner };
	return SIZED_WRITE(dxs_fence_info, info, &ours);
}

uint64_t dxs_fence_get_value(struct dxs_fence *fence)
{
	if (!fence)
		return 0;
	if (page_has_promisers(fence->page))
		page_bury_dead(fence->page);
	return atomic_load(&fence->page->shared->value);
}

dxs_result fence_check_writable(struct dxs_fence *fence)
{
	REQUIRE(fence);
	if (!(fence->rights & DXS_ACCESS_WRITE))
		return fail(DXS_E_ACCESSDENIED, "the fence was opened without write access");
	/* Even to signal, so that waiters hear of it if we die before we have woken them. */
	return page_join(fence->page);
}

/* A waiter that the value satisfied may not have looked yet. Leave it the evidence. */
static void record_peak(struct shared_page *shared, uint64_t peak)
{
	atomic_store(&shared->peaks[atomic_load(&shared->rewinds) % PEAKS], peak);
	atomic_fetch_add(&shared->rewinds, 1);
}

void fence_set(struct dxs_fence *fence, uint64_t value)
{
	struct shared_page *shared = fence->page->shared;
	const uint64_t before = atomic_load(&shared->value);

	if (value < before)
		record_peak(shared, before);
	/* Not a compare-and-swap loop, which a peer could keep going. */
	const uint64_t replaced = atomic_exchange(&shared->value, value);
	if (value < replaced && before < replaced)
		record_peak(shared, replaced);
	page_ring(fence->page, FENCE_CLASS);
}

dxs_result dxs_fence_signal(struct dxs_fence *fence, uint64_t value)
{
	TRY(fence_check_writable(fence));
	fence_set(fence, value);
	return DXS_OK;
}

void fence_wait_init(struct fence_wait *wait, struct dxs_fence *fence, uint64_t target)
{
	*wait = (struct fence_wait){ fence, target, atomic_load(&fence->page->shared->rewinds) };
	ref_get(&fence->refs);
}

static bool has_reached(const struct fence_wait *wait)
{
	const struct shared_page *shared = wait->fence->page->shared;

	if (atomic_load(&shared->value) >= wait->target)
		return true;

	const uint32_t rewinds = atomic_load(&shared->rewinds);
	for (uint32_t back = 1; back <= earlier(rewinds - wait->rewinds, PEAKS); back++) {
		if (atomic_load(&shared->peaks[(rewinds - back) % PEAKS]) >= wait->target)
			return true;
	}
	return false;
}

dxs_result fence_wait_attempt(const struct fence_wait *wait, bool last)
{
	if (last && !has_reached(wait))
		page_bury_dead(wait->fence->page);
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

static bool is_over(void *data)
{
	const struct fence_wait *wait = data;

	return has_reached(wait) || atomic_load(&wait->fence->destroyed);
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
		page_wait(fence->page, FENCE_CLASS, deadline, is_over, &wait);
	fence_unref(fence);
	return result;
}
