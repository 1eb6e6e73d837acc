/* SPDX-License-Identifier: MIT */
#include "naming/publication.h"
#include "naming/entry.h"
#include "naming/reply.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/helper.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/epoll.h>

#define OUT_OF_DESCRIPTORS_PAUSE_MS 50

struct publication {
	atomic_uint refs;
	int entry; /* -1 once closed, as in a forked child */
	struct helper_source listener;
	struct helper_timer pause;
	bool accepting; /* the helper is using the listener, outside the lock */
	uid_t owner;
	bool openers_hold;
	void (*refresh)(void *data, struct share *share);
	void *data;
	struct share share;
	struct access_list access;
	struct list link;
};

static struct list publications = LIST_OF_NONE(publications);

bool publication_describe(const struct publication *publication, struct access_list *access,
			  int listener_and_entry[2])
{
	if (publication->entry < 0)
		return false;
	*access = publication->access;
	listener_and_entry[0] = publication->listener.fd;
	listener_and_entry[1] = publication->entry;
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

static void answer(struct publication *publication, int *connection)
{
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

static void resume(struct helper_timer *timer)
{
	struct publication *publication = container_of(timer, struct publication, pause);

	if (helper_add(&publication->listener) != DXS_OK)
		helper_set_timer(timer, deadline_in(OUT_OF_DESCRIPTORS_PAUSE_MS));
}

static void destroy(struct publication *publication)
{
	fd_close_listener(&publication->listener.fd);
	free(publication);
}

static void on_connection(struct helper_source *source, uint32_t events)
{
	struct publication *publication = container_of(source, struct publication, listener);

	/* All holders share the listener's flags, and accept() has no MSG_DONTWAIT. */
	if (events != EPOLLIN || !(fcntl(source->fd, F_GETFL) & O_NONBLOCK)) {
		dxs_report(DXS_FAULT_PEER, DXS_E_FAIL,
			   "a holder tampered with a name's socket; no longer answering for it");
		helper_remove(source);
		return;
	}

	/* The holder could still win the race, so nobody may be left waiting for the lock. */
	publication->accepting = true;
	process_unlock();
	int connection = accept4(source->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	const int error = errno;
	process_lock();
	publication->accepting = false;

	if (publication->entry < 0) {
		destroy(publication);
	} else if (connection >= 0) {
		answer(publication, &connection);
	} else if (error != EAGAIN && error != ECONNABORTED) {
		/* The connection stays queued, and would wake us without end. */
		helper_remove(source);
		helper_set_timer(&publication->pause, deadline_in(OUT_OF_DESCRIPTORS_PAUSE_MS));
	}
	fd_close_connection(&connection);
}

/* Stops answering, and gives up the entry's descriptor. */
static int withdraw(struct publication *publication)
{
	helper_set_timer(&publication->pause, NEVER);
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
		fd_close(&publication->listener.fd);
		publication->accepting = false;
	}
}

static bool socket_option_is(int fd, int option, int expected)
{
	int value;
	socklen_t size = sizeof(value);

	return getsockopt(fd, SOL_SOCKET, option, &value, &size) == 0 && value == expected;
}

dxs_result publication_adopt(int *listener, int *entry, const struct publication_terms *terms,
			     struct publication **out)
{
	/* A listener's "peer" is whoever called listen(). */
	struct ucred creator;
	socklen_t size = sizeof(creator);

	if (!socket_option_is(*listener, SO_DOMAIN, AF_UNIX) ||
	    !socket_option_is(*listener, SO_TYPE, SOCK_SEQPACKET) ||
	    !socket_option_is(*listener, SO_ACCEPTCONN, 1) ||
	    getsockopt(*listener, SOL_SOCKET, SO_PEERCRED, &creator, &size) < 0)
		return fail_peer(DXS_E_INVALIDARG, "the peer sent a name without its listener");

	struct publication *publication = malloc(sizeof(*publication));
	if (!publication)
		return fail_memory();
	*publication = (struct publication){
		.refs = 1,
		.entry = *entry,
		.listener = { .fd = *listener, .ready = on_connection },
		.pause.expired = resume,
		.owner = creator.uid,
		.openers_hold = terms->openers_hold,
		.refresh = terms->refresh,
		.data = terms->data,
		.share = *terms->share,
		.access = *terms->access,
	};

	helper_hold();
	process_lock();
	const dxs_result result = helper_add(&publication->listener);
	if (result == DXS_OK) {
		list_append(&publications, &publication->link);
		fork_count_urgent(1);
	}
	process_unlock();

	if (result != DXS_OK) {
		helper_drop();
		free(publication);
		return result;
	}
	*listener = *entry = -1;
	*out = publication;
	return DXS_OK;
}

dxs_result publication_create(struct table *table, struct claim_request request,
			      const struct publication_terms *terms,
			      struct publication **publication)
{
	int entry = -1, listener = -1;

	request.admit_others = access_list_admits_others(terms->access);
	fork_guard_enter();
	dxs_result result = claim(table, &request, &entry, &listener);
	if (result == DXS_OK)
		result = publication_adopt(&listener, &entry, terms, publication);
	fd_close(&listener);
	if (entry >= 0)
		entry_release(&entry);
	fork_guard_leave();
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
	process_lock();
	helper_remove(&publication->listener);
	int entry = publication->entry >= 0 ? withdraw(publication) : -1;
	if (!publication->accepting)
		destroy(publication);
	process_unlock();
	if (entry >= 0)
		entry_release(&entry);
	fork_guard_leave();
	helper_drop();
}
