/* SPDX-License-Identifier: MIT */
/* A reader's way to its next frame: find the producer, receive the buffer, wait for the GPU. */
#include "lib/swapchain/reader.h"
#include "util/clock.h"
#include "util/fd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

/* Asking in vain is put off for longer each time. An answer meant for another reader is in vain. */
#define FIRST_PAUSE (50 * NS_PER_US)
#define LONGEST_PAUSE (100 * NS_PER_MS)
/* So that a caller who tries again at once after each failure does not spin. */
#define PAUSE_AFTER_FAILURE (250 * NS_PER_MS)

static void stop_watching(struct dxs_reader *reader)
{
	if (reader->watched >= 0)
		epoll_ctl(reader->epoll, EPOLL_CTL_DEL, reader->watched, NULL);
	reader->watched = -1;
}

void reader_wake_poller(struct dxs_reader *reader)
{
	if (reader->waiter_polls)
		eventfd_write(reader->event, 1);
}

static void stop_asking(struct dxs_reader *reader)
{
	if (reader->asking)
		lookup_finish(&reader->lookup);
	reader->asking = false;
}

void reader_leave_connection(struct connection *connection)
{
	struct dxs_reader *reader = connection->reader;

	if (--connection->users)
		return;
	connection_finish(connection);
	free(connection);
	ref_put(&reader->refs);
}

void reader_disconnect(struct dxs_reader *reader, struct frame_buffer **unwanted)
{
	struct connection *connection = reader->connection;

	stop_watching(reader);
	stop_asking(reader);
	if (!connection)
		return;
	reader->connection = NULL;
	connection_close(connection);
	connection_give_unwanted(connection, unwanted);
	reader_leave_connection(connection);
}

dxs_result reader_connect(struct dxs_reader *reader, const struct lookup *lookup,
			  struct share *share)
{
	struct swapchain_answer answer;
	struct frame_buffer *none = NULL;

	TRY(answer_read(share, lookup->name, &answer));

	struct connection *connection = malloc(sizeof(*connection));
	if (!connection) {
		share_finish(share);
		return fail_memory();
	}
	*connection = (struct connection){
		.reader = reader,
		.users = 1,
		.device = reader->device,
		.importer = &reader->importer,
		.chain_id = answer.chain_id,
		.user = lookup->publisher,
		.process = lookup->process,
	};
	ref_get(&reader->refs);
	reader->connection = connection;

	dxs_result result = connection_init(connection, share, lookup->name);
	if (result == DXS_OK)
		result = connection_add_buffer(connection, share, &answer);
	else
		share_finish(share);
	/* A name can outlast its producer for a moment, and that end has been told already. */
	if (result != DXS_OK || (reader->follows && mutex_is_abandoned(&connection->frames.page)))
		reader_disconnect(reader, &none);
	return result;
}

static dxs_result receive(struct dxs_reader *reader, struct share *share)
{
	struct swapchain_answer answer;

	if (!reader->connection)
		return reader_connect(reader, &reader->lookup, share);

	/* The name may have passed to something else since our producer's end. */
	memcpy(&answer, share->payload, sizeof(answer));
	if (answer.chain_id != reader->connection->chain_id) {
		share_finish(share);
		return ABSENT;
	}
	TRY(answer_read(share, reader->lookup.name, &answer));
	return connection_add_buffer(reader->connection, share, &answer);
}

/* One step of the lookup that is under way. */
static dxs_result go_on_asking(struct dxs_reader *reader)
{
	struct share share;
	dxs_result result = lookup_step(&reader->lookup, &share);

	if (result == PENDING)
		return DXS_OK;
	stop_asking(reader);
	if (result == DXS_OK)
		result = receive(reader, &share);
	if (result == ABSENT && reader->connection)
		page_notice_deaths(&reader->connection->frames.page);

	reader->ask_at = clock_now() + (result < 0 ? PAUSE_AFTER_FAILURE : reader->pause);
	reader->pause = reader->pause ? earlier(reader->pause * 2, LONGEST_PAUSE) : FIRST_PAUSE;
	return result < 0 ? result : DXS_OK;
}

/* Gives PENDING, unless it fails. */
static dxs_result ask(struct dxs_reader *reader, struct reader_wait *wait)
{
	struct connection *connection = reader->connection;

	if (!reader->asking && clock_now() >= reader->ask_at) {
		if (connection)
			atomic_store(&connection->frames.entry->missing,
				     frame_slot(connection->next) + 1);
		reader->lookup = reader->terms;
		reader->lookup.wait_for_name = !connection;
		reader->asking = true;
		TRY(go_on_asking(reader));
	}
	wait->fd = reader->asking ? reader->lookup.fd : -1;
	wait->wake_at = reader->asking ? reader->lookup.wake_at : reader->ask_at;
	if (connection)
		wait->reason = "its producer has not sent the newest frame's buffer";
	else if (reader->asking && reader->lookup.socket >= 0)
		wait->reason = "its producer has not answered yet";
	else
		wait->reason = "no running producer has that name";
	return PENDING;
}

static dxs_result look_at_frames(struct dxs_reader *reader, bool fenced, struct reader_wait *wait)
{
	struct connection *connection = reader->connection;

	/* Before the look, so that neither the last frame nor a wake-up is missed. */
	wait->ended = mutex_is_abandoned(&connection->frames.page);
	wait->newest = frames_newest(&connection->frames);
	if (connection_is_full(connection)) {
		wait->reason = "the reader holds all the frames that it may";
		return PENDING;
	}

	const enum frame_readiness found = connection_look(connection, fenced);
	if (found == FRAME_READY || found == FRAME_BEING_DRAWN)
		reader->ask_at = reader->pause = 0;
	if (found == FRAME_READY)
		return DXS_OK;
	if (found == FRAME_BEING_DRAWN) {
		wait->fd = connection_next_buffer(connection);
		wait->reason = "the GPU has not finished drawing its newest frame";
		return PENDING;
	}
	if (wait->ended)
		return DXS_WAIT_ABANDONED;
	if (found == FRAME_LACKS_BUFFER)
		return ask(reader, wait);
	wait->reason = connection->refusing
			       ? "its frames have a modifier that this reader cannot import"
			       : "its producer has presented no new frame";
	return PENDING;
}

static dxs_result advance(struct dxs_reader *reader, bool fenced, struct reader_wait *wait)
{
	*wait = (struct reader_wait){ .fd = -1, .wake_at = NEVER };
	if (reader->ended)
		return DXS_WAIT_ABANDONED;
	if (reader->interrupted) {
		report_unlogged("the reader is interrupted");
		return DXS_E_ABORT;
	}
	if (reader->failure != DXS_OK) {
		report_unlogged(reader->sentence);
		return reader->failure;
	}

	dxs_result result = reader->asking ? go_on_asking(reader) : DXS_OK;
	if (result == DXS_OK)
		result = reader->connection ? look_at_frames(reader, fenced, wait)
					    : ask(reader, wait);
	if (result >= 0)
		return result;

	if (reader->connection)
		connection_skip(reader->connection);
	reader->failure = result;
	snprintf(reader->sentence, sizeof(reader->sentence), "%s", dxs_last_error());
	return result;
}

static dxs_result explain(const struct dxs_reader *reader, dxs_result result, const char *reason)
{
	char text[REPORT_SIZE];

	if (result == DXS_WAIT_TIMEOUT)
		snprintf(text, sizeof(text), "timed out waiting for the swap chain \"%s\": %s",
			 reader->terms.name, reason);
	else
		snprintf(text, sizeof(text), "the swap chain \"%s\" has ended", reader->terms.name);
	report_unlogged(text);
	return result;
}

dxs_result reader_step(struct dxs_reader *reader, bool fenced, uint64_t deadline,
		       struct reader_wait *wait)
{
	const bool last = deadline_passed(deadline);

	/* Another thread's step may close the descriptor that the waiter sleeps on. */
	reader_wake_poller(reader);
	stop_watching(reader);

	dxs_result result = advance(reader, fenced, wait);
	if (result == PENDING && last && reader->connection) {
		page_notice_deaths(&reader->connection->frames.page);
		result = advance(reader, fenced, wait);
	}
	if (result == PENDING && last)
		result = DXS_WAIT_TIMEOUT;
	if (result == DXS_WAIT_TIMEOUT || result == DXS_WAIT_ABANDONED)
		return explain(reader, result, wait->reason);
	return result;
}

dxs_result reader_become_waiter(struct dxs_reader *reader)
{
	if (reader->has_waiter)
		return fail(DXS_ERROR_INVALID_CALL,
			    "another thread or request is already waiting for this reader");
	reader->has_waiter = true;
	return DXS_OK;
}

void reader_stop_polling(struct dxs_reader *reader)
{
	eventfd_t ignored;

	if (reader->waiter_polls)
		eventfd_read(reader->event, &ignored);
	reader->waiter_polls = false;
	stop_watching(reader);
}

dxs_result reader_start_polling(struct dxs_reader *reader, const struct reader_wait *wait)
{
	struct epoll_event event = { .events = EPOLLIN };

	if (wait->fd >= 0 && epoll_ctl(reader->epoll, EPOLL_CTL_ADD, wait->fd, &event) < 0)
		return fail_errno("epoll_ctl");
	reader->watched = wait->fd;
	reader->waiter_polls = wait->fd >= 0 || wait->wake_at != NEVER || !reader->connection;
	return DXS_OK;
}
