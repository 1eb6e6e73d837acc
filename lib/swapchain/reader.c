/* SPDX-License-Identifier: MIT */
/* A reader's end of a swap chain: its life, and the blocking acquire. */
#include "lib/swapchain/reader.h"
#include "lib/arguments.h"
#include "lib/sharing/name.h"
#include "util/clock.h"
#include "util/fd.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

/* A thread cannot sleep on a descriptor and on the page at once, so it looks at the page so often.
 */
#define PAGE_LOOK_MS 10

void reader_unref(struct dxs_reader *reader)
{
	if (!ref_put(&reader->refs))
		return;
	fd_close(&reader->epoll);
	fd_close(&reader->event);
	device_unref(reader->device);
	free(reader);
}

static dxs_result open_descriptors(struct dxs_reader *reader)
{
	struct epoll_event event = { .events = EPOLLIN };

	reader->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (reader->epoll < 0)
		return fail_errno("epoll_create1");
	reader->event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (reader->event < 0)
		return fail_errno("eventfd");
	if (epoll_ctl(reader->epoll, EPOLL_CTL_ADD, reader->event, &event) < 0)
		return fail_errno("epoll_ctl");
	return DXS_OK;
}

static dxs_result connect_now(struct dxs_reader *reader, const struct dxs_reader_options *options)
{
	struct lookup *lookup = &reader->lookup;
	struct share share;

	*lookup = reader->terms;
	lookup->wait_for_name = options->flags & DXS_OPEN_WAIT;
	lookup->deadline =
		deadline_in(options->timeout_ms ? options->timeout_ms : reader->device->timeout_ms);

	const dxs_result result = lookup_run(lookup, &share);
	if (result == ABSENT)
		return fail(DXS_E_INVALIDARG, "the name \"%s\" was not found", lookup->name);
	TRY(result);
	return reader_connect(reader, lookup, &share);
}

static dxs_result set_up(struct dxs_reader *reader, const char *name,
			 const struct dxs_reader_options *given)
{
	struct lookup *terms = &reader->terms;
	struct dxs_reader_options options;

	TRY(SIZED_READ(dxs_reader_options, &options, given));
	if (options.flags & ~(DXS_OPEN_REQUIRE_PUBLISHER | DXS_OPEN_WAIT | DXS_READER_FOLLOW))
		return fail(DXS_E_INVALIDARG, "the reader flags %#x are unknown", options.flags);
	reader->follows = options.flags & DXS_READER_FOLLOW;
	reader->importer = (struct importer){
		options.drm_device ? options.drm_device : device_drm_device(reader->device),
		options.can_import,
		options.data,
	};

	lookup_init(terms, &reader->device->table, DXS_INFINITE);
	terms->require_publisher = options.flags & DXS_OPEN_REQUIRE_PUBLISHER;
	terms->publisher = options.publisher;
	TRY(name_to_key(name, DXS_E_INVALIDARG, &terms->key));
	snprintf(terms->name, sizeof(terms->name), "%s", name);

	TRY(open_descriptors(reader));
	return reader->follows ? DXS_OK : connect_now(reader, &options);
}

dxs_result dxs_reader_open(struct dxs_device *device, const char *name,
			   const struct dxs_reader_options *options, struct dxs_reader **reader)
{
	NOT_CANCELLABLE;
	REQUIRE(reader);
	*reader = NULL;
	REQUIRE(device);

	struct dxs_reader *created = calloc(1, sizeof(*created));
	if (!created)
		return fail_memory();
	pthread_mutex_init(&created->lock, NULL);
	created->refs = 1;
	created->generation = fork_generation();
	created->device = device_ref(device);
	created->epoll = created->event = created->watched = -1;

	const dxs_result result = set_up(created, name, options);
	if (result == DXS_OK)
		*reader = created;
	else
		reader_unref(created);
	return result;
}

static void wake_waiter(struct dxs_reader *reader)
{
	atomic_fetch_add(&reader->wakings, 1);
	reader_wake_poller(reader);
	if (reader->has_waiter && reader->connection)
		page_wake_here(&reader->connection->frames.page);
}

void dxs_reader_destroy(struct dxs_reader *reader)
{
	NOT_CANCELLABLE;
	struct frame_buffer *unwanted = NULL;

	if (!reader || reader->generation != fork_generation())
		return;
	pthread_mutex_lock(&reader->lock);
	reader->ended = true;
	wake_waiter(reader);
	reader_disconnect(reader, &unwanted);
	pthread_mutex_unlock(&reader->lock);
	frame_buffers_destroy(unwanted);
	reader_unref(reader);
}

void dxs_reader_set_interrupted(struct dxs_reader *reader, int interrupted)
{
	NOT_CANCELLABLE;
	if (!reader || reader->generation != fork_generation())
		return;
	pthread_mutex_lock(&reader->lock);
	reader->interrupted = interrupted;
	if (interrupted)
		wake_waiter(reader);
	pthread_mutex_unlock(&reader->lock);
}

dxs_result dxs_reader_get_info(struct dxs_reader *reader, struct dxs_reader_info *info)
{
	struct dxs_reader_info ours = { .connected = false };

	REQUIRE(reader);
	TRY(swapchain_check_process(reader->generation));
	pthread_mutex_lock(&reader->lock);
	if (reader->connection) {
		ours.connected = true;
		ours.publisher = reader->connection->user;
		ours.process = reader->connection->process;
	}
	pthread_mutex_unlock(&reader->lock);
	return SIZED_WRITE(dxs_reader_info, info, &ours);
}

struct sleeper {
	const struct dxs_reader *reader;
	const struct frames *frames;
	const struct reader_wait *wait;
	unsigned wakings;
};

static bool has_news(void *data)
{
	const struct sleeper *sleeper = data;

	return frames_newest(sleeper->frames) != sleeper->wait->newest ||
	       mutex_is_abandoned(&sleeper->frames->page) != sleeper->wait->ended ||
	       atomic_load(&sleeper->reader->wakings) != sleeper->wakings;
}

/* Opens the lock meanwhile. */
static dxs_result sleep_once(struct dxs_reader *reader, const struct reader_wait *wait,
			     uint64_t deadline)
{
	struct connection *connection = reader->connection;

	TRY(reader_start_polling(reader, wait));
	if (reader->waiter_polls) {
		if (connection)
			deadline = earlier(deadline, deadline_in(PAGE_LOOK_MS));
		pthread_mutex_unlock(&reader->lock);
		poll_until(reader->epoll, POLLIN, earlier(deadline, wait->wake_at));
		pthread_mutex_lock(&reader->lock);
		reader_stop_polling(reader);
	} else {
		struct sleeper sleeper = { reader, &connection->frames, wait,
					   atomic_load(&reader->wakings) };

		connection->users++;
		pthread_mutex_unlock(&reader->lock);
		page_wait(&connection->frames.page, FRAME_CLASS, deadline, has_news, &sleeper);
		pthread_mutex_lock(&reader->lock);
		reader_leave_connection(connection);
	}
	return DXS_OK;
}

static dxs_result wait_for_frame(struct dxs_reader *reader, bool fenced, uint32_t timeout_ms)
{
	const uint64_t deadline = timeout_ms ? deadline_in(timeout_ms) : 0;
	struct reader_wait wait;
	dxs_result result = reader_step(reader, fenced, deadline, &wait);

	if (result != PENDING)
		return result;
	TRY(reader_become_waiter(reader));
	while (result == PENDING && (result = sleep_once(reader, &wait, deadline)) == DXS_OK)
		result = reader_step(reader, fenced, deadline, &wait);
	reader->has_waiter = false;
	return result;
}

static void release(struct frame_buffer *buffer, bool fenced)
{
	struct connection *connection = buffer->owner;
	struct dxs_reader *reader = connection->reader;

	ref_get(&reader->refs);
	pthread_mutex_lock(&reader->lock);
	if (connection_is_full(connection))
		wake_waiter(reader);
	const bool unwanted = connection_release(connection, buffer, fenced);
	reader_leave_connection(connection);
	pthread_mutex_unlock(&reader->lock);

	if (unwanted)
		frame_buffers_destroy(buffer);
	reader_unref(reader);
}

static dxs_result acquire_locked(struct dxs_reader *reader, uint32_t timeout_ms,
				 const struct dxs_frame **frame, int *sync_file)
{
	struct frame_buffer *buffer;

	/* A queue's request waits for a release instead, which this thread could not make. */
	if (reader->connection && connection_is_full(reader->connection))
		return fail(DXS_ERROR_INVALID_CALL,
			    "the reader already holds %u frames: release one",
			    DXS_READER_MAX_FRAMES);
	TRY(wait_for_frame(reader, sync_file, timeout_ms));
	/*
	 * A caller that polls would miss every other frame of a producer whose newest is always
	 * being drawn. One that waits is better served by whichever is newest when it comes back.
	 */
	TRY(connection_take(reader->connection, timeout_ms == 0, sync_file, &buffer));
	reader->connection->users++;
	buffer->release = release;
	*frame = &buffer->frame;
	return DXS_OK;
}

dxs_result dxs_reader_acquire(struct dxs_reader *reader, uint32_t timeout_ms,
			      const struct dxs_frame **frame, int *sync_file)
{
	NOT_CANCELLABLE;
	struct frame_buffer *unwanted = NULL;

	if (sync_file)
		*sync_file = -1;
	REQUIRE(frame);
	*frame = NULL;
	REQUIRE(reader);
	TRY(swapchain_check_process(reader->generation));

	ref_get(&reader->refs);
	pthread_mutex_lock(&reader->lock);
	const dxs_result result = acquire_locked(reader, timeout_ms, frame, sync_file);
	if (result == reader->failure)
		reader->failure = DXS_OK;
	if (result == DXS_WAIT_ABANDONED) {
		reader->ended |= !reader->follows;
		reader->ask_at = reader->pause = 0;
		reader_disconnect(reader, &unwanted);
	} else if (reader->connection) {
		connection_give_unwanted(reader->connection, &unwanted);
	}
	pthread_mutex_unlock(&reader->lock);

	frame_buffers_destroy(unwanted);
	reader_unref(reader);
	return result;
}
