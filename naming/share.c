/* SPDX-License-Identifier: MIT */
#include "naming/share.h"
#include "naming/identity.h"
#include "naming/publication.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define PARKED_PREFIX "dxshare-parked-"

void share_finish(struct share *share)
{
	/* First: it borrows the descriptors. */
	publication_unref(share->publication);
	share->publication = NULL;
	while (share->fd_count)
		fd_close_untrusted(&share->fds[--share->fd_count]);
}

void share_to_message(const struct share *share, struct message *message, int fds[MESSAGE_MAX_FDS])
{
	message_init(message, MESSAGE_GRANT);
	message->rights = share->rights;
	message->handle = share->handle;
	message->fd_count = share->fd_count;
	memcpy(message->payload, share->payload, sizeof(message->payload));
	memcpy(fds, share->fds, sizeof(share->fds));
	message->named =
		share->publication &&
		publication_describe(share->publication, &message->access, &fds[share->fd_count]);
}

dxs_result share_from_message(const struct message *message, int fds[MESSAGE_MAX_FDS],
			      bool openers_hold, struct share *share)
{
	const struct publication_terms terms = { share, &message->access,
						 .openers_hold = openers_hold };
	int *name_fds = &fds[message->fd_count];
	dxs_result result = DXS_OK;

	*share = (struct share){ .rights = message->rights, .handle = message->handle };
	memcpy(share->payload, message->payload, sizeof(message->payload));
	for (; share->fd_count < message->fd_count; share->fd_count++)
		share->fds[share->fd_count] = fd_take(&fds[share->fd_count]);

	if (message->named)
		result = publication_adopt(&name_fds[0], &name_fds[1], &terms, &share->publication);
	message_close_fds(fds);
	if (result != DXS_OK)
		share_finish(share);
	return result;
}

static dxs_result check_socket(int socket, bool *stream)
{
	int domain, type;
	socklen_t size = sizeof(int);

	if (getsockopt(socket, SOL_SOCKET, SO_DOMAIN, &domain, &size) < 0 || domain != AF_UNIX ||
	    getsockopt(socket, SOL_SOCKET, SO_TYPE, &type, &size) < 0)
		return fail(DXS_E_INVALIDARG, "descriptor %d is not a Unix socket", socket);
	*stream = type == SOCK_STREAM;
	return DXS_OK;
}

dxs_result share_send(int socket, const struct share *share, uint64_t deadline,
		      struct cancellation cancellation)
{
	struct message message;
	int fds[MESSAGE_MAX_FDS];
	dxs_result result;
	bool stream;

	TRY(check_socket(socket, &stream));
	share_to_message(share, &message, fds);
	while ((result = message_send(socket, &message, fds)) == PENDING) {
		if (deadline_passed(deadline))
			return fail_peer(DXS_ERROR_WAIT_TIMEOUT,
					 "the socket stayed too full to send a handle");
		poll_or_cancel(socket, POLLOUT, deadline, cancellation);
	}
	return result;
}

static dxs_result receive_now(int socket, bool stream, int flags, struct share *share)
{
	struct message message;
	int fds[MESSAGE_MAX_FDS];

	fork_guard_enter();
	dxs_result result = message_receive(socket, stream, flags, &message, fds);
	if (result == DXS_OK && message.type != MESSAGE_GRANT)
		result = fail_peer(DXS_E_INVALIDARG, "the peer's message holds no handle");
	if (result == DXS_OK)
		result = share_from_message(&message, fds, false, share);
	fork_guard_leave();
	return result;
}

dxs_result share_receive(int socket, uint64_t deadline, bool cancellable, struct share *share)
{
	dxs_result result;
	bool stream;

	TRY(check_socket(socket, &stream));
	while ((result = receive_now(socket, stream, 0, share)) == PENDING) {
		if (deadline_passed(deadline))
			return fail_peer(DXS_ERROR_WAIT_TIMEOUT, "no handle arrived in time");
		poll_or_cancel(socket, POLLIN, deadline,
			       (struct cancellation){ .enabled = cancellable });
	}
	if (result == HUNG_UP)
		return fail_peer(DXS_E_FAIL, "the peer closed the socket without sending a handle");
	return result;
}

/*
 * Parked descriptors count against the whole user, and too many would stop all its programs from
 * passing any. Each parked share takes one of the user's few abstract addresses, which the kernel
 * frees with it, wherever it has travelled.
 */
static dxs_result take_parking_place(int parked)
{
	uid_t user;

	TRY(identity_outer_user(geteuid(), &user));
	for (unsigned place = 0; place < DXS_MAX_PARKED_HANDLES; place++) {
		struct sockaddr_un address = { .sun_family = AF_UNIX };
		const int length = snprintf(address.sun_path + 1, sizeof(address.sun_path) - 1,
					    PARKED_PREFIX "%u-%u", user, place);

		if (bind(parked, (struct sockaddr *)&address,
			 offsetof(struct sockaddr_un, sun_path) + 1 + length) == 0)
			return DXS_OK;
		if (errno != EADDRINUSE)
			return fail_errno("bind of a parked handle");
	}
	return fail(DXS_E_OUTOFMEMORY,
		    "this user has %u handles parked, as inheritable or exported ones: close some",
		    DXS_MAX_PARKED_HANDLES);
}

dxs_result share_park(const struct share *share, int *parked)
{
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) < 0)
		return fail_errno("socketpair");
	AUTO_CLOSE int reader = pair[0];
	AUTO_CLOSE int writer = pair[1];

	TRY(take_parking_place(reader));
	TRY(share_send(writer, share, 0, (struct cancellation){ .enabled = false }));
	*parked = fd_take(&reader);
	return DXS_OK;
}

bool share_is_parked(int fd)
{
	struct sockaddr_un address = { .sun_family = AF_UNSPEC };
	socklen_t size = sizeof(address);

	return getsockname(fd, (struct sockaddr *)&address, &size) == 0 &&
	       address.sun_family == AF_UNIX &&
	       !memcmp(address.sun_path, "\0" PARKED_PREFIX, sizeof(PARKED_PREFIX));
}

dxs_result share_peek(int parked, struct share *share)
{
	if (!share_is_parked(parked))
		return fail(DXS_E_INVALIDARG, "descriptor %d is not an exported handle", parked);

	const dxs_result result = receive_now(parked, false, MSG_PEEK, share);
	if (result == PENDING || result == HUNG_UP)
		return fail_peer(DXS_E_INVALIDARG, "the exported handle has been emptied");
	return result;
}
