/* SPDX-License-Identifier: MIT */
#include "interop/com/deferred.h"

#include <stdbool.h>
#include <unistd.h>

void com_deferred_init(struct com_deferred *deferred)
{
	*deferred = (struct com_deferred){ .lock = PTHREAD_MUTEX_INITIALIZER, .process = getpid() };
}

static bool is_kept(struct com_deferred *deferred, dxs_handle handle)
{
	bool kept = false;

	pthread_mutex_lock(&deferred->lock);
	for (unsigned i = 0; i < COM_MAX_DEFERRED; i++)
		kept = kept || deferred->kept[i].handle == handle;
	pthread_mutex_unlock(&deferred->lock);
	return kept;
}

void com_deferred_keep(struct com_deferred *deferred, struct dxs_device *device, dxs_handle handle)
{
	struct com_kept kept = { .handle = handle };

	/* A child of fork() that releases its copy must not wait for its parent to answer. */
	if (deferred->process != getpid() || is_kept(deferred, handle))
		return;

	/* Release() must not be a cancellation point, since destructors call it. */
	int state;
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
	const dxs_result result =
		dxs_resource_open_legacy(device, handle, DXS_INTERFACE_RESOURCE, &kept.resource);
	pthread_setcancelstate(state, NULL);
	if (result != DXS_OK)
		return;

	pthread_mutex_lock(&deferred->lock);
	struct dxs_resource *replaced = deferred->kept[deferred->oldest].resource;
	deferred->kept[deferred->oldest] = kept;
	deferred->oldest = (deferred->oldest + 1) % COM_MAX_DEFERRED;
	pthread_mutex_unlock(&deferred->lock);
	dxs_resource_destroy(replaced);
}

void com_deferred_flush(struct com_deferred *deferred)
{
	pthread_mutex_lock(&deferred->lock);
	for (unsigned i = 0; i < COM_MAX_DEFERRED; i++) {
		dxs_resource_destroy(deferred->kept[i].resource);
		deferred->kept[i] = (struct com_kept){ 0 };
	}
	pthread_mutex_unlock(&deferred->lock);
}
