/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/fence.h"
#include "interop/direct3d/sharing.h"
#include "interop/dxvk/waits.h"

#include <stdlib.h>

/* ID3D11Fence */
enum {
	CREATE_SHARED_HANDLE = 7,
	GET_COMPLETED_VALUE,
	SET_EVENT_ON_COMPLETION,
	FENCE_SLOTS
};

struct fence *fence_find(void *object)
{
	struct fence *fence = NULL;

	pthread_rwlock_rdlock(&registry_lock);
	for (struct device *device = device_first(); device && !fence; device = device->next) {
		fence = device->fences;
		while (fence && fence->object != object)
			fence = fence->next;
	}
	pthread_rwlock_unlock(&registry_lock);
	return fence;
}

void fence_unref(struct fence *fence)
{
	if (--fence->references)
		return;
	dxs_fence_destroy(fence->core);
	free(fence);
}

static void end_object(void *data)
{
	struct fence *fence = data, **link = &fence->device->fences;

	pthread_rwlock_wrlock(&registry_lock);
	while (*link != fence)
		link = &(*link)->next;
	*link = fence->next;
	pthread_rwlock_unlock(&registry_lock);
	/* As on Windows. It also keeps a held queue from blocking the device's destruction. */
	waits_let_go(fence->device->waits, fence->core);
	fence_unref(fence);
}

static dxs_result create_shared_handle(void *self, const struct com_security_attributes *attributes,
				       uint32_t access, const wchar_t *name, void **out)
{
	return d3d_share_fence(fence_find(self)->core, attributes, access, name, out);
}

static uint64_t get_completed_value(void *self)
{
	return dxs_fence_get_value(fence_find(self)->core);
}

static dxs_result set_event_on_completion(void *self, uint64_t value, void *event)
{
	const struct fence *fence = fence_find(self);

	if (event)
		return waits_set_event(fence->device->waits, fence->core, value, event);
	return dxs_fence_wait(fence->core, value, DXS_INFINITE);
}

dxs_result fence_attach(struct device *device, void *object, struct dxs_fence *core)
{
	static const struct hook hooks[] = {
		HOOK(CREATE_SHARED_HANDLE, create_shared_handle),
		HOOK(GET_COMPLETED_VALUE, get_completed_value),
		HOOK(SET_EVENT_ON_COMPLETION, set_event_on_completion),
	};
	struct fence *fence = malloc(sizeof(*fence));
	dxs_result result =
		fence ? object_hook(object, FENCE_SLOTS, hooks, ARRAY_SIZE(hooks)) : no_memory();

	if (result == DXS_OK)
		result = object_watch(object, false, end_object, fence);
	if (result != DXS_OK) {
		dxs_fence_destroy(core);
		free(fence);
		return result;
	}
	pthread_rwlock_wrlock(&registry_lock);
	*fence = (struct fence){ device->fences, device, 1, object, core };
	device->fences = fence;
	pthread_rwlock_unlock(&registry_lock);
	return DXS_OK;
}
