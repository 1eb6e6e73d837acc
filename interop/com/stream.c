/* SPDX-License-Identifier: MIT */
#include "interop/com/stream.h"
#include "interop/direct3d/event.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

struct com_entry {
	struct com_entry *previous, *next;
	struct com_command command;
	bool waiting; /* for a fence */
	int event;    /* our duplicate of the program's, or -1 */
	char data[];
};

static void append(struct com_entries *list, struct com_entry *entry)
{
	entry->previous = list->last;
	*(list->last ? &list->last->next : &list->first) = entry;
	list->last = entry;
}

static void detach(struct com_entries *list, struct com_entry *entry)
{
	*(entry->previous ? &entry->previous->next : &list->first) = entry->next;
	*(entry->next ? &entry->next->previous : &list->last) = entry->previous;
}

static dxs_result entry_create(const struct com_command *command, size_t data_size,
			       struct com_entry **out)
{
	struct com_entry *entry = malloc(sizeof(*entry) + data_size);

	if (!entry)
		return no_memory();
	*entry = (struct com_entry){ .command = *command, .event = -1 };

	const dxs_result result =
		command->event ? d3d_event_duplicate(command->event, &entry->event) : DXS_OK;
	if (result != DXS_OK) {
		free(entry);
		return result;
	}
	if (data_size)
		entry->command.data.data = memcpy(entry->data, command->data.data, data_size);
	com_object_hold(command->to);
	com_object_hold(command->from);
	*out = entry;
	return DXS_OK;
}

static void entry_destroy(struct com_entry *entry)
{
	if (entry->event >= 0)
		close(entry->event);
	com_object_drop(entry->command.to);
	com_object_drop(entry->command.from);
	free(entry);
}

static dxs_result entry_complete(struct com_entry *entry)
{
	const dxs_result result = entry->command.run ? entry->command.run(&entry->command) : DXS_OK;

	if (entry->event >= 0)
		d3d_event_set(entry->event);
	entry_destroy(entry);
	return result;
}

static void advance(struct com_stream *stream)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct com_entry *entry, *next;

	while (dxs_queue_next(stream->queue, &event) == DXS_OK) {
		entry = event.data;
		entry->waiting = false;
		if (entry->event >= 0) {
			detach(&stream->events, entry);
			entry_complete(entry);
		}
	}
	for (entry = stream->commands.first; entry && !entry->waiting; entry = next) {
		next = entry->next;
		detach(&stream->commands, entry);
		entry_complete(entry);
	}
	pthread_cond_broadcast(&stream->progress);
}

static void *work(void *data)
{
	struct com_stream *stream = data;
	struct pollfd fds[] = {
		{ .fd = stream->stop, .events = POLLIN },
		{ .fd = dxs_queue_get_fd(stream->queue), .events = POLLIN },
	};

	pthread_setname_np(pthread_self(), "dxshare-com");
	while (poll(fds, 2, -1) < 0 || !fds[0].revents) {
		pthread_mutex_lock(&stream->lock);
		advance(stream);
		pthread_mutex_unlock(&stream->lock);
	}
	return NULL;
}

static dxs_result start_thread(struct com_stream *stream)
{
	sigset_t all, before;

	stream->stop = eventfd(0, EFD_CLOEXEC);
	if (stream->stop < 0)
		return system_failure("eventfd", errno);
	stream->process = getpid();

	/* The program's signals are for its own threads. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	const int error = pthread_create(&stream->thread, NULL, work, stream);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (!error)
		return DXS_OK;
	close(stream->stop);
	return system_failure("pthread_create", error);
}

static dxs_result start(struct com_stream *stream)
{
	if (stream->queue)
		return DXS_OK;
	TRY(dxs_queue_create(&stream->queue));

	const dxs_result result = start_thread(stream);
	if (result != DXS_OK) {
		dxs_queue_destroy(stream->queue);
		stream->queue = NULL;
	}
	return result;
}

void com_stream_init(struct com_stream *stream, uint32_t timeout_ms)
{
	pthread_condattr_t monotonic;

	*stream =
		(struct com_stream){ .lock = PTHREAD_MUTEX_INITIALIZER, .timeout_ms = timeout_ms };
	pthread_condattr_init(&monotonic);
	pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
	pthread_cond_init(&stream->progress, &monotonic);
	pthread_condattr_destroy(&monotonic);
}

static bool is_busy(struct com_stream *stream, struct com_object *object)
{
	return object ? com_object_is_queued(object) : stream->commands.first != NULL;
}

/* For the commands that use the object, or for all if it is NULL. */
static bool await(struct com_stream *stream, struct com_object *object, uint32_t timeout_ms)
{
	struct timespec deadline;
	int error = 0;

	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_nsec += (long)(timeout_ms % 1000) * 1000000;
	deadline.tv_sec += timeout_ms / 1000 + deadline.tv_nsec / 1000000000;
	deadline.tv_nsec %= 1000000000;

	pthread_mutex_lock(&stream->lock);
	while (is_busy(stream, object) && !error)
		error = timeout_ms == DXS_INFINITE
				? pthread_cond_wait(&stream->progress, &stream->lock)
				: pthread_cond_timedwait(&stream->progress, &stream->lock,
							 &deadline);
	const bool done = !is_busy(stream, object);
	pthread_mutex_unlock(&stream->lock);
	return done;
}

dxs_result com_stream_settle(struct com_stream *stream, struct com_object *object,
			     uint32_t timeout_ms)
{
	if (!is_busy(stream, object) || await(stream, object, timeout_ms))
		return DXS_OK;
	return dxs_report(DXS_FAULT_PEER, DXS_ERROR_WAS_STILL_DRAWING,
			  "after %u ms, commands on the resource are still queued behind a Wait",
			  timeout_ms);
}

/* As when Windows removes a device: nobody is left waiting for what will never happen. */
static void abandon(struct com_entries *entries)
{
	for (struct com_entry *entry = entries->first, *next; entry; entry = next) {
		next = entry->next;
		if (entry->command.signal)
			dxs_fence_signal(entry->command.signal, DXS_FENCE_LOST);
		entry->command.run = NULL;
		entry_complete(entry);
	}
}

void com_stream_finish(struct com_stream *stream)
{
	/* After fork() the thread, and what it has yet to do, are the parent's. */
	if (!stream->queue || stream->process != getpid())
		return;
	if (!await(stream, NULL, stream->timeout_ms))
		dxs_report(DXS_FAULT_PEER, DXS_ERROR_DEVICE_REMOVED,
			   "the device was released with a Wait outstanding: the commands behind "
			   "it are dropped");
	eventfd_write(stream->stop, 1);
	pthread_join(stream->thread, NULL);
	close(stream->stop);
	dxs_queue_destroy(stream->queue);
	abandon(&stream->commands);
	abandon(&stream->events);
}

dxs_result com_stream_submit(struct com_stream *stream, const struct com_command *command)
{
	struct com_entry *entry;

	pthread_mutex_lock(&stream->lock);
	const bool now = !stream->commands.first;
	dxs_result result = entry_create(command, now ? 0 : command->data_size, &entry);
	if (result == DXS_OK && now)
		result = entry_complete(entry);
	else if (result == DXS_OK)
		append(&stream->commands, entry);
	pthread_mutex_unlock(&stream->lock);
	return result;
}

static dxs_result watch(struct com_stream *stream, struct com_entries *list,
			const struct com_command *command, struct dxs_fence *fence)
{
	struct com_entry *entry;

	TRY(entry_create(command, 0, &entry));
	if (dxs_fence_get_value(fence) >= command->value)
		return entry_complete(entry);
	entry->waiting = true;

	pthread_mutex_lock(&stream->lock);
	dxs_result result = start(stream);
	if (result == DXS_OK)
		result = dxs_queue_wait_fence(stream->queue, fence, command->value, DXS_INFINITE,
					      entry, NULL);
	if (result == DXS_OK)
		append(list, entry);
	else
		entry_destroy(entry);
	pthread_mutex_unlock(&stream->lock);
	return result;
}

dxs_result com_stream_wait(struct com_stream *stream, struct com_object *owner,
			   struct dxs_fence *fence, uint64_t value)
{
	const struct com_command command = { .from = owner, .value = value };

	return watch(stream, &stream->commands, &command, fence);
}

dxs_result com_stream_notify(struct com_stream *stream, struct dxs_fence *fence, uint64_t value,
			     void *event)
{
	const struct com_command command = { .value = value, .event = event };

	return watch(stream, &stream->events, &command, fence);
}
