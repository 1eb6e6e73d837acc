/* SPDX-License-Identifier: MIT */
#include "naming/lookup.h"
#include "naming/entry.h"
#include "naming/identity.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

#define FIRST_PAUSE (200 * NS_PER_US)
#define LONGEST_PAUSE (50 * NS_PER_MS)

void lookup_init(struct lookup *lookup, struct table *table, uint32_t timeout_ms)
{
	*lookup = (struct lookup){
		.table = table,
		.deadline = deadline_in(timeout_ms),
		.fd = -1,
		.socket = -1,
		.pause = FIRST_PAUSE,
	};
}

void lookup_finish(struct lookup *lookup)
{
	fd_close_connection(&lookup->socket);
}

/* The holder was busy, or left while we asked. The table will say whether there is another. */
static dxs_result start_over(struct lookup *lookup)
{
	fd_close_connection(&lookup->socket);
	lookup->wake_at = earlier(lookup->deadline, clock_now() + lookup->pause);
	lookup->pause = earlier(lookup->pause * 2, LONGEST_PAUSE);
	return PENDING;
}

static dxs_result denied(const struct lookup *lookup)
{
	return fail(DXS_E_ACCESSDENIED, "the security descriptor of \"%s\" denies this user access",
		    lookup->name);
}

static dxs_result check_entry(const struct lookup *lookup, const struct entry *entry)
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

/* Returns an errno. */
static int dial(int socket, int dir, const struct table_file *entry)
{
	const struct sockaddr_un address = table_socket_address(dir, entry);

	return connect(socket, (const struct sockaddr *)&address, sizeof(address)) < 0 ? errno : 0;
}

static dxs_result connect_to_holder(struct lookup *lookup)
{
	/* With one slot the address is known, and the holder can wake while we read the entry. */
	const bool known = table_slots(lookup->key.area) == 1;
	struct entry entry;
	AUTO_CLOSE int dir = -1;
	struct ucred listener;
	socklen_t size = sizeof(listener);

	TRY(table_open_area(lookup->table, lookup->key.area, false, &dir));
	lookup->socket = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (lookup->socket < 0)
		return fail_errno("socket");
	/* With only a family, the kernel picks an address. If it refuses, we do without. */
	if (lookup->want_optional_fds)
		(void)bind(lookup->socket, &(struct sockaddr){ .sa_family = AF_UNIX },
			   sizeof(sa_family_t));

	entry.file = table_entry_file(table_hash(lookup->key.text), 0);
	int error = known ? dial(lookup->socket, dir, &entry.file) : 0;
	TRY(entry_find(dir, &lookup->key, -1, &entry));
	TRY(check_entry(lookup, &entry));
	if (!known)
		error = dial(lookup->socket, dir, &entry.file);

	if (error == EAGAIN || error == ECONNREFUSED || error == ENOENT)
		return start_over(lookup);
	if (error == EACCES)
		return denied(lookup);
	errno = error;
	if (error)
		return fail_errno("connect to the holder of \"%s\"", lookup->name);
	/* The name may have changed hands between the two. */
	if (getsockopt(lookup->socket, SOL_SOCKET, SO_PEERCRED, &listener, &size) < 0 ||
	    listener.uid != entry.owner)
		return start_over(lookup);

	lookup->publisher = listener.uid;
	lookup->process = listener.pid;
	lookup->wake_at = lookup->deadline;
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

dxs_result lookup_step(struct lookup *lookup, struct share *share)
{
	dxs_result result;

	if (lookup->socket < 0) {
		result = connect_to_holder(lookup);
	} else {
		fork_guard_enter();
		result = read_answer(lookup, share);
		fork_guard_leave();
	}
	if (result == ABSENT && lookup->wait_for_name) {
		if (deadline_passed(lookup->deadline))
			return fail_peer(
				DXS_ERROR_NOT_FOUND,
				"the name \"%s\" was not found, and did not appear in time",
				lookup->name);
		lookup->fd = -1;
		return start_over(lookup);
	}
	lookup->fd = lookup->socket;
	if (result == PENDING && deadline_passed(lookup->deadline))
		return fail_peer(DXS_ERROR_WAIT_TIMEOUT, "no holder of \"%s\" answered in time",
				 lookup->name);
	return result;
}

dxs_result lookup_run(struct lookup *lookup, struct share *share)
{
	dxs_result result;

	while ((result = lookup_step(lookup, share)) == PENDING)
		poll_until(lookup->fd, POLLIN, lookup->wake_at);
	lookup_finish(lookup);
	return result;
}
