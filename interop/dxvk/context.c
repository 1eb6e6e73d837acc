/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/context.h"
#include "interop/dxvk/queue.h"
#include "interop/dxvk/signals.h"
#include "interop/dxvk/waits.h"

/* ID3D11DeviceContext4 and ID3D11Query. */
enum {
	END = 28,
	FLUSH = 111,
	FLUSH1 = 144,
	SIGNAL = 147,
	WAIT,
	CONTEXT_SLOTS
};
enum {
	QUERY_GET_DESC = 8
};

#define QUERY_EVENT 0

void context_flush(void *self)
{
	queue_hand_over_updates(device_find(self), true);
	ORIGINAL(context_flush, self, FLUSH)(self);
}

static void flush1(void *self, uint32_t type, void *event)
{
	queue_hand_over_updates(device_find(self), true);
	ORIGINAL(flush1, self, FLUSH1)(self, type, event);
}

/* Each ID3D11Asynchronous of DXVK's is an ID3D11Query. */
static bool is_event(void *query)
{
	struct {
		uint32_t type, flags;
	} desc;

	METHOD(query, QUERY_GET_DESC, void, void *)(query, &desc);
	return desc.type == QUERY_EVENT;
}

/* A program that has seen an event query finish takes its drawing to be visible. */
static void end(void *self, void *query)
{
	if (query && is_event(query))
		queue_hand_over_updates(device_find(self), false);
	ORIGINAL(end, self, END)(self, query);
}

static dxs_result check_owner(const struct fence *fence, void *context)
{
	if (fence->device->context != context)
		return refuse(DXS_E_INVALIDARG, "the fence belongs to another device");
	return DXS_OK;
}

static dxs_result signal_fence(void *self, void *object, uint64_t value)
{
	struct fence *fence = fence_find(object);

	if (!fence) {
		queue_hand_over_updates(device_find(self), false);
		return ORIGINAL(signal_fence, self, SIGNAL)(self, object, value);
	}
	TRY(check_owner(fence, self));
	return signals_add(fence->device->signals, fence, value);
}

static dxs_result wait_for_fence(void *self, void *object, uint64_t value)
{
	const struct fence *fence = fence_find(object);

	if (!fence)
		return ORIGINAL(wait_for_fence, self, WAIT)(self, object, value);
	TRY(check_owner(fence, self));
	return waits_hold_queue(fence->device->waits, fence->core, value);
}

dxs_result context_hook(void *context)
{
	static const struct hook hooks[] = {
		HOOK(END, end),
		HOOK(FLUSH, context_flush),
		HOOK(FLUSH1, flush1),
		HOOK(SIGNAL, signal_fence),
		HOOK(WAIT, wait_for_fence),
	};

	return object_hook(context, CONTEXT_SLOTS, hooks, ARRAY_SIZE(hooks));
}
