/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/waits.h"
#include "interop/direct3d/event.h"
#include "interop/dxvk/queue.h"
#include "interop/dxvk/thread.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct wait {
	struct wait *next;
	const struct dxs_fence *fence;
	dxs_request request;
	int event;     /* or -1, if it is the queue that waits */
	uint64_t gate; /* for this value */
};

struct waits {
	struct device *device;
	pthread_mutex_t lock;
	struct wait *list;
	uint64_t gate; /* the value that the semaphore has */

	struct dxs_queue *queue; /* NULL until the thread runs */
	int stop;
	pthread_t thread;
};

dxs_result waits_create(struct device *device, struct waits **out)
{
	*out = malloc(sizeof(**out));
	if (!*out)
		return no_memory();
	**out = (struct waits){ .device = device, .lock = PTHREAD_MUTEX_INITIALIZER };
	return DXS_OK;
}

void waits_destroy(struct waits *waits)
{
	if (waits && waits->queue) {
		eventfd_write(waits->stop, 1);
		pthread_join(waits->thread, NULL);
		close(waits->stop);
		dxs_queue_destroy(waits->queue);
	}
	free(waits);
}

/* Fences arrive in any order, but the queue may pass only the waits before the first that is left.
 */
static void open_gate(struct waits *waits)
{
	const struct device *device = waits->device;
	VkSemaphoreSignalInfo info = {
		.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO,
		.semaphore = device->gate.semaphore,
		.value = device->gate.last,
	};

	for (const struct wait *wait = waits->list; wait; wait = wait->next) {
		if (wait->gate && wait->gate <= info.value)
			info.value = wait->gate - 1;
	}
	if (info.value > waits->gate &&
	    VULKAN(device, SignalSemaphore, device->handle, &info) == DXS_OK)
		waits->gate = info.value;
}

/* Ends the wait that is ended, or else every wait for fence. */
static void end_waits(struct waits *waits, const struct wait *ended, const struct dxs_fence *fence)
{
	for (struct wait **link = &waits->list, *wait; (wait = *link);) {
		if (wait != ended && wait->fence != fence) {
			link = &wait->next;
			continue;
		}
		*link = wait->next;
		dxs_queue_cancel(waits->queue, wait->request);
		if (wait->event >= 0) {
			d3d_event_set(wait->event);
			close(wait->event);
		}
		free(wait);
	}
	open_gate(waits);
}

static void *run(void *data)
{
	struct waits *waits = data;
	struct pollfd sources[] = {
		{ .fd = waits->stop, .events = POLLIN },
		{ .fd = dxs_queue_get_fd(waits->queue), .events = POLLIN },
	};

	while (poll(sources, ARRAY_SIZE(sources), -1) < 0 || !sources[0].revents) {
		struct dxs_event event = { .struct_size = sizeof(event) };

		pthread_mutex_lock(&waits->lock);
		while (dxs_queue_next(waits->queue, &event) == DXS_OK)
			end_waits(waits, event.data, NULL);
		pthread_mutex_unlock(&waits->lock);
	}
	return NULL;
}

static dxs_result start(struct waits *waits)
{
	waits->stop = eventfd(0, EFD_CLOEXEC);
	if (waits->stop < 0)
		return system_failure("eventfd", errno);

	dxs_result result = dxs_queue_create(&waits->queue);
	if (result == DXS_OK)
		result = thread_start(&waits->thread, "dxshare-wait", run, waits);
	if (result != DXS_OK) {
		dxs_queue_destroy(waits->queue);
		waits->queue = NULL;
		close(waits->stop);
	}
	return result;
}

/* With no event, *gate is the value for the queue to wait for. */
static dxs_result add(struct waits *waits, struct dxs_fence *fence, uint64_t value, int event,
		      uint64_t *gate)
{
	struct wait *wait = malloc(sizeof(*wait));

	if (!wait)
		return no_memory();
	pthread_mutex_lock(&waits->lock);
	*wait = (struct wait){ .next = waits->list, .fence = fence, .event = event };
	dxs_result result = waits->queue ? DXS_OK : start(waits);
	if (result == DXS_OK)
		result = dxs_queue_wait_fence(waits->queue, fence, value, DXS_INFINITE, wait,
					      &wait->request);
	if (result == DXS_OK) {
		if (gate)
			*gate = wait->gate = ++waits->device->gate.last;
		waits->list = wait;
	} else {
		free(wait);
	}
	pthread_mutex_unlock(&waits->lock);
	return result;
}

dxs_result waits_set_event(struct waits *waits, struct dxs_fence *fence, uint64_t value,
			   void *event)
{
	dxs_result result = DXS_OK;
	int duplicate;

	TRY(d3d_event_duplicate(event, &duplicate));
	if (dxs_fence_get_value(fence) >= value)
		d3d_event_set(duplicate);
	else if ((result = add(waits, fence, value, duplicate, NULL)) == DXS_OK)
		return DXS_OK;
	close(duplicate);
	return result;
}

dxs_result waits_hold_queue(struct waits *waits, struct dxs_fence *fence, uint64_t value)
{
	uint64_t ticket, gate = 0;

	/* What the program has asked for so far must not wait. */
	if (dxs_fence_get_value(fence) < value) {
		TRY(queue_hand_over(waits->device, &ticket));
		TRY(add(waits, fence, value, -1, &gate));
	}
	return queue_hold(waits->device, gate);
}

void waits_let_go(struct waits *waits, const struct dxs_fence *fence)
{
	pthread_mutex_lock(&waits->lock);
	end_waits(waits, NULL, fence);
	pthread_mutex_unlock(&waits->lock);
}
