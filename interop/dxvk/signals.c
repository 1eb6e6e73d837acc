/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/signals.h"
#include "interop/dxvk/queue.h"
#include "interop/dxvk/thread.h"

#include <stdlib.h>
#include <unistd.h>

struct signal {
	struct signal *next;
	struct fence *fence;
	uint64_t value;
	uint64_t ticket; /* on the device's timeline */
};

struct signals {
	struct device *device;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct signal *first, **end; /* a signal stays here until it has happened */
	bool started, stopping;
	pthread_t thread;
};

dxs_result signals_create(struct device *device, struct signals **out)
{
	*out = malloc(sizeof(**out));
	if (!*out)
		return no_memory();
	**out = (struct signals){
		.device = device,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
		.end = &(*out)->first,
	};
	return DXS_OK;
}

void signals_destroy(struct signals *signals)
{
	if (signals && signals->started) {
		pthread_mutex_lock(&signals->lock);
		signals->stopping = true;
		pthread_cond_signal(&signals->changed);
		pthread_mutex_unlock(&signals->lock);
		pthread_join(signals->thread, NULL);
	}
	free(signals);
}

static void deliver(const struct device *device, const struct signal *signal)
{
	const bool done =
		queue_await(device, &device->done, signal->ticket, UINT64_MAX) == VK_SUCCESS;

	/* Behind any earlier signal that went by sync file. */
	dxs_fence_signal_after(signal->fence->core, done ? signal->value : DXS_FENCE_LOST, -1);
	fence_unref(signal->fence);
}

static void *run(void *data)
{
	struct signals *signals = data;

	pthread_mutex_lock(&signals->lock);
	while (signals->first || !signals->stopping) {
		struct signal *signal = signals->first;

		if (!signal) {
			pthread_cond_wait(&signals->changed, &signals->lock);
			continue;
		}
		pthread_mutex_unlock(&signals->lock);
		deliver(signals->device, signal);
		pthread_mutex_lock(&signals->lock);
		signals->first = signal->next;
		if (!signals->first)
			signals->end = &signals->first;
		free(signal);
	}
	pthread_mutex_unlock(&signals->lock);
	return NULL;
}

static dxs_result by_thread(struct signals *signals, struct fence *fence, uint64_t value,
			    uint64_t ticket)
{
	if (!signals->started)
		TRY(thread_start(&signals->thread, "dxshare-signal", run, signals));
	signals->started = true;

	struct signal *signal = malloc(sizeof(*signal));
	if (!signal)
		return no_memory();
	*signal = (struct signal){ NULL, fence, value, ticket };
	fence->references++;
	*signals->end = signal;
	signals->end = &signal->next;
	pthread_cond_signal(&signals->changed);
	return DXS_OK;
}

static dxs_result by_sync_file(struct device *device, struct fence *fence, uint64_t value)
{
	int sync_file;

	TRY(dxs_vulkan_export_sync_file(device->vulkan, &sync_file));
	const dxs_result result = dxs_fence_signal_after(fence->core, value, sync_file);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}

dxs_result signals_add(struct signals *signals, struct fence *fence, uint64_t value)
{
	struct dxs_fence_info info = { .struct_size = sizeof(info) };
	struct device *device = signals->device;
	uint64_t ticket;

	TRY(dxs_fence_get_info(fence->core, &info));
	if (!(info.access & DXS_ACCESS_WRITE))
		return refuse(DXS_E_ACCESSDENIED, "the fence was opened read-only");
	TRY(queue_hand_over(device, &ticket));

	/*
	 * A sync file is better, because the fence then tells its waiters if this process dies. But
	 * a held queue has none, and a signal must not overtake those that the thread still has.
	 */
	pthread_mutex_lock(&signals->lock);
	const bool direct = (device->features & DXS_VULKAN_FEATURE_SYNC_FD) && !signals->first &&
			    !queue_is_held(device);
	const dxs_result result = direct ? DXS_OK : by_thread(signals, fence, value, ticket);
	pthread_mutex_unlock(&signals->lock);
	return direct ? by_sync_file(device, fence, value) : result;
}
