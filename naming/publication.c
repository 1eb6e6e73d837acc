/* SPDX-License-Identifier: MIT */
#include "naming/publication.h"
#include "naming/entry.h"
#include "naming/reply.h"
#include "naming/restorer.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/helper.h"
#include "util/process.h"
#include "util/report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How long a child of posix_spawn() or system() is given to reach exec. */
#define SPAWN_MS 500

struct publication {
	atomic_uint refs;
	int entry; /* -1 once withdrawn, as in a forked child */
	struct listener *listener;
	struct restorer *restorer; /* NULL for a name that came with a handle */
	bool shared;		   /* another process may hold the name too */
	uid_t owner;
	bool openers_hold;
	void (*refresh)(void *data, struct share *share);
	void *data;
	struct share share;
	struct access_list access;
	struct list link;
};

static struct list publications = LIST_OF_NONE(publications);

/*
 * A child that is started without fork handlers has our entries open until it calls exec. A shared
 * name cannot be unlocked by force, so for a while after closing one, a claim outwaits such copies.
 */
static _Atomic uint64_t copies_gone_at;

bool publication_describe(struct publication *publication, struct access_list *access,
			  int listener_and_entry[2])
{
	if (publication->entry < 0)
		return false;
	*access = publication->access;
	process_lock();
	publication->shared = true;
	listener_and_entry[0] = listener_share(publication->listener);
	listener_and_entry[1] = publication->entry;
	process_unlock();
	return true;
}

/* An opener sends nothing, so it asks by binding its socket, to any address. */
static bool wants_optional_fds(int connection)
{
	struct sockaddr_un address;
	socklen_t size = sizeof(address);

	return getpeername(connection, (struct sockaddr *)&address, &size) == 0 &&
	       size > sizeof(address.sun_family);
}

static void answer(void *data, int *connection)
{
	struct publication *publication = data;
	struct message message;
	int fds[MESSAGE_MAX_FDS];
	struct ucred peer;
	socklen_t size = sizeof(peer);

	if (getsockopt(*connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0)
		return;

	const uint32_t rights =
		access_list_check(&publication->access, publication->owner, *connection, &peer);
	if (!(rights & DXS_ACCESS_READ)) {
		reply_refuse(*connection, MESSAGE_DENIED);
		return;
	}
	if (publication->refresh)
		publication->refresh(publication->data, &publication->share);

	struct share share = publication->share;
	share.rights = rights;
	share.handle = 0;
	if (share.optional_fd_count && wants_optional_fds(*connection))
		share.fd_count += share.optional_fd_count;
	share.publication = publication->openers_hold ? publication : NULL;
	share_to_message(&share, &message, fds);
	reply_grant(connection, &peer, &message, fds);
}

/* Gives up the entry's descriptor. The listener is the caller's to end. */
static int withdraw(struct publication *publication)
{
	restorer_destroy(publication->restorer);
	list_remove(&publication->link);
	fork_count_urgent(-1);
	return fd_take(&publication->entry);
}

/* A child has no helper thread to answer with, and must not keep its parent's names alive. */
FORK_HOOK(forget_publications)
{
	list_for_each(struct publication, publication, &publications, link) {
		int entry = withdraw(publication);

		fd_close(&entry);
		listener_forget(publication->listener);
	}
}

static bool socket_option_is(int fd, int option, int expected)
{
	int value;
	socklen_t size = sizeof(value);

	return getsockopt(fd, SOL_SOCKET, option, &value, &size) == 0 && value == expected;
}

static dxs_result hold(int *listener, int *entry, bool shared,
		       const struct publication_terms *terms, struct publication **out)
{
	/* A listener's "peer" is whoever called listen(). */
	struct ucred creator;
	socklen_t size = sizeof(creator);

	if (getsockopt(*listener, SOL_SOCKET, SO_PEERCRED, &creator, &size) < 0)
		return fail_errno("SO_PEERCRED");

	struct publication *publication = malloc(sizeof(*publication));
	if (!publication)
		return fail_memory();
	*publication = (struct publication){
		.refs = 1,
		.entry = *entry,
		.shared = shared,
		.owner = creator.uid,
		.openers_hold = terms->openers_hold,
		.refresh = terms->refresh,
		.data = terms->data,
		.share = *terms->share,
		.access = *terms->access,
	};

	helper_hold();
	process_lock();
	const dxs_result result =
		listener_create(listener, answer, publication, &publication->listener);
	if (result == DXS_OK) {
		if (shared)
			listener_share(publication->listener);
		list_append(&publications, &publication->link);
		fork_count_urgent(1);
	}
	process_unlock();

	if (result != DXS_OK) {
		helper_drop();
		free(publication);
		return result;
	}
	*entry = -1;
	*out = publication;
	return DXS_OK;
}

dxs_result publication_adopt(int *listener, int *entry, const struct publication_terms *terms,
			     struct publication **out)
{
	if (!socket_option_is(*listener, SO_DOMAIN, AF_UNIX) ||
	    !socket_option_is(*listener, SO_TYPE, SOCK_SEQPACKET) ||
	    !socket_option_is(*listener, SO_ACCEPTCONN, 1))
		return fail_peer(DXS_E_INVALIDARG, "the peer sent a name without its listener");
	return hold(listener, entry, true, terms, out);
}

dxs_result publication_keep_listed(struct publication *publication, const struct table *table,
				   const struct table_key *key)
{
	const struct claim_request request = {
		.key = key,
		.admit_others = access_list_admits_others(&publication->access),
	};

	process_lock();
	const dxs_result result = restorer_create(table, &request, publication->entry,
						  publication->listener, &publication->restorer);
	process_unlock();
	return result;
}

static bool is_held_here(const struct table_key *key)
{
	struct record record;
	bool held = false;

	process_lock();
	list_for_each(struct publication, publication, &publications, link) {
		held = pread(publication->entry, &record, sizeof(record), 0) == sizeof(record) &&
		       !strncmp(record.key, key->text, sizeof(record.key));
		if (held)
			break;
	}
	process_unlock();
	return held;
}

dxs_result publication_create(struct table *table, struct claim_request request,
			      const struct publication_terms *terms, struct publication **out)
{
	struct publication *publication = NULL;
	int entry = -1, listener = -1;

	request.admit_others = access_list_admits_others(terms->access);
	request.outwait_until = earlier(copies_gone_at, request.deadline);
	request.is_held_here = is_held_here;
	fork_guard_enter();
	dxs_result result = claim(table, &request, &entry, &listener);
	if (result == DXS_OK)
		result = hold(&listener, &entry, false, terms, &publication);
	fd_close(&listener);
	if (entry >= 0)
		entry_release(&entry, true);
	fork_guard_leave();

	if (result == DXS_OK)
		result = publication_keep_listed(publication, table, request.key);
	if (result == DXS_OK)
		*out = publication;
	else
		publication_unref(publication);
	return result;
}

struct publication *publication_ref(struct publication *publication)
{
	if (publication)
		ref_get(&publication->refs);
	return publication;
}

void publication_unref(struct publication *publication)
{
	if (!publication || !ref_put(&publication->refs))
		return;

	fork_guard_enter();
	if (publication->entry >= 0) {
		process_lock();
		int entry = withdraw(publication);
		listener_destroy(publication->listener);
		process_unlock();
		if (publication->shared)
			copies_gone_at = deadline_in(SPAWN_MS);
		entry_release(&entry, !publication->shared);
	}
	fork_guard_leave();
	free(publication);
	helper_drop();
}
