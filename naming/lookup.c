/* SPDX-License-Identifier: MIT */
#include "naming/lookup.h"
#include "naming/entry.h"
#include "naming/identity.h"
#include "naming/publication.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

#define FIRST_PAUSE (200 * NS_PER_US)
#define LONGEST_PAUSE (50 * NS_PER_MS)

/* A caller that steps this long after it was due has used up time that was the holder's. */
#define LATE (10 * NS_PER_MS)
#define MAX_EXTRA_MS 1000
#define MAX_EXTENSIONS 3

void lookup_init(struct lookup *lookup, struct table *table, uint32_t timeout_ms)
{
	const uint64_t deadline = deadline_in(timeout_ms);

	*lookup = (struct lookup){
		.table = table,
		.deadline = deadline,
		.fd = -1,
		.wake_at = clock_now(),
		.socket = -1,
		.pause = FIRST_PAUSE,
		.answer_by = deadline,
		.extra_ms = earlier(timeout_ms, MAX_EXTRA_MS),
	};
}

void lookup_finish(struct lookup *lookup)
{
	fd_close_connection(&lookup->socket);
	key_watch_finish(&lookup->watch);
}

/* The holder was busy, or left while we asked. The table will say whether there is another. */
static dxs_result start_over(struct lookup *lookup)
{
	fd_close_connection(&lookup->socket);
	lookup->wake_at = clock_now() + lookup->pause;
	lookup->pause = earlier(lookup->pause * 2, LONGEST_PAUSE);
	return PENDING;
}

static dxs_result denied(const struct lookup *lookup)
{
	return fail(DXS_E_ACCESSDENIED, "the security descriptor of \"%s\" denies this user access",
		    lookup->name);
}

static dxs_result check_entry(const struct lookup *lookup, const struct table_entry *entry)
{
	if (entry->state != ENTRY_LIVE)
		return ABSENT;
	if (entry->record.header.magic == RECORD_MAGIC &&
	    entry->record.header.min_version > FORMAT_VERSION)
		return fail_peer(DXS_ERROR_UNSUPPORTED,
				 "\"%s\" needs format version %u, and this library has %u",
				 lookup->name, entry->record.header.min_version, FORMAT_VERSION);
	if (!entry->readable)
		return fail_peer(DXS_E_INVALIDARG, "the table entry of \"%s\" is malformed",
				 lookup->name);
	if (strcmp(entry->record.key, lookup->key.text) != 0)
		return ABSENT;
	if (lookup->require_publisher &&
	    (entry->owner != lookup->publisher || !identity_is_known(entry->owner)))
		return fail_peer(DXS_E_ACCESSDENIED, "\"%s\" was published by user %u, not by %u",
				 lookup->name, entry->owner, lookup->publisher);
	return DXS_OK;
}

static dxs_result connect_to_holder(struct lookup *lookup)
{
	struct table_entry entry;
	AUTO_CLOSE int dir = -1;
	struct ucred listener;
	socklen_t size = sizeof(listener);

	TRY(table_open_area(lookup->table, lookup->key.area, false, &dir));
	/* Before connecting, so that an old object can never pass for the newest instance. */
	TRY(entry_find(dir, &lookup->key, -1, &entry));
	TRY(check_entry(lookup, &entry));
	lookup->socket = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (lookup->socket < 0)
		return fail_errno("socket");
	/* With only a family, the kernel picks an address. If it refuses, we do without. */
	if (lookup->want_optional_fds)
		(void)bind(lookup->socket, &(struct sockaddr){ .sa_family = AF_UNIX },
			   sizeof(sa_family_t));

	const struct sockaddr_un address = table_socket_address(dir, &entry.file);
	const int error =
		connect(lookup->socket, (const struct sockaddr *)&address, sizeof(address)) < 0
			? errno
			: 0;
	if (error == EAGAIN || error == ECONNREFUSED || error == ENOENT)
		return start_over(lookup);
	if (error == EACCES)
		return denied(lookup);
	errno = error;
	if (error)
		return fail_errno("connect to the socket of \"%s\"", lookup->name);
	/* The name may have changed hands between the two. */
	if (getsockopt(lookup->socket, SOL_SOCKET, SO_PEERCRED, &listener, &size) < 0 ||
	    listener.uid != entry.owner)
		return start_over(lookup);

	lookup->publisher = listener.uid;
	lookup->process = listener.pid;
	lookup->instance = entry.record.instance;
	lookup->wake_at = NEVER;
	return PENDING;
}

static dxs_result read_answer(struct lookup *lookup, struct share *share)
{
	struct message message;
	int fds[MESSAGE_MAX_FDS];
	const dxs_result result = message_receive(lookup->socket, false, 0, &message, fds);

	if (result == HUNG_UP || (result == DXS_OK && message.type == MESSAGE_BUSY))
		return start_over(lookup);
	TRY(result);
	if (message.type == MESSAGE_DENIED)
		return denied(lookup);
	if (message.named != lookup->hold_name) {
		message_close_fds(fds);
		return fail_peer(DXS_E_INVALIDARG, "\"%s\" came with the wrong descriptors",
				 lookup->name);
	}
	return share_from_message(&message, fds, lookup->hold_name, share);
}

/* Watches and then looks again, so that the name cannot appear unheard. ABSENT if it has not. */
static dxs_result await_name(struct lookup *lookup)
{
	if (deadline_passed(lookup->deadline))
		return fail_peer(DXS_ERROR_NOT_FOUND,
				 "the name \"%s\" was not found, and did not appear in time",
				 lookup->name);

	int fd;
	key_watch_fired(&lookup->watch);
	const uint64_t poll_at = key_watch_arm(&lookup->watch, lookup->table, lookup->key.area,
					       table_hash(lookup->key.text), EVENTS_OF_BIRTH, &fd);
	const dxs_result result = connect_to_holder(lookup);

	if (result != ABSENT)
		return result;
	lookup->fd = fd;
	lookup->wake_at = earlier(poll_at, lookup->deadline);
	return ABSENT;
}

/* So that the holder is not blamed. The count keeps an evasive holder from gaining by it. */
static void make_up_for_lateness(struct lookup *lookup)
{
	const uint64_t extended = deadline_in(lookup->extra_ms);

	if (extended > lookup->answer_by && lookup->extensions++ < MAX_EXTENSIONS)
		lookup->answer_by = extended;
}

dxs_result lookup_step(struct lookup *lookup, struct share *share)
{
	const bool late = clock_now() - LATE > lookup->wake_at;
	const bool asked = lookup->socket >= 0;
	dxs_result result;

	lookup->fd = -1;
	if (asked) {
		fork_guard_enter();
		result = read_answer(lookup, share);
		fork_guard_leave();
	} else {
		result = connect_to_holder(lookup);
	}
	if (result == ABSENT && lookup->wait_for_name) {
		result = await_name(lookup);
		if (result == ABSENT)
			return PENDING;
	}
	if (result == DXS_OK && share->publication) {
		result = publication_keep_listed(share->publication, lookup->table, &lookup->key);
		if (result != DXS_OK)
			share_finish(share);
	}
	if (result != PENDING)
		return result;

	/* A holder that was asked and is still silent has had its time. */
	if (late && !(asked && lookup->socket >= 0))
		make_up_for_lateness(lookup);
	if (deadline_passed(lookup->answer_by))
		return fail_peer(DXS_ERROR_WAIT_TIMEOUT,
				 "no process that has \"%s\" answered in time", lookup->name);
	lookup->fd = lookup->socket;
	lookup->wake_at = earlier(lookup->wake_at, lookup->answer_by);
	return PENDING;
}

static void finish_cancelled(void *lookup)
{
	lookup_finish(lookup);
}

dxs_result lookup_run(struct lookup *lookup, struct share *share)
{
	dxs_result result;

	while ((result = lookup_step(lookup, share)) == PENDING)
		poll_or_cancel(
			lookup->fd, POLLIN, lookup->wake_at,
			(struct cancellation){ lookup->cancellable, finish_cancelled, lookup });
	lookup_finish(lookup);
	return result;
}
