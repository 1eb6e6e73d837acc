/* SPDX-License-Identifier: MIT */
/* An object on its way between processes: over a socket, or parked in one. */
#pragma once

#include "naming/message.h"
#include "util/process.h"

struct publication;

/*
 * What a name or a handle gives to another process. This layer does not look into the payload.
 * A share that was received owns its descriptors and its reference; one to send only borrows them.
 */
struct share {
	uint8_t payload[PAYLOAD_SIZE];
	uint32_t fd_count;
	int fds[SHARE_MAX_FDS];
	/* Further elements of fds, only for openers that ask: release 1.0 would refuse them. */
	uint32_t optional_fd_count;
	uint32_t rights;
	uint32_t handle;		 /* the value of an inheritable handle, else 0 */
	struct publication *publication; /* NULL if no name comes with it */
};

void share_finish(struct share *share);

/* Makes a MESSAGE_GRANT, whose descriptors are borrowed. */
void share_to_message(const struct share *share, struct message *message, int fds[MESSAGE_MAX_FDS]);
/*
 * Consumes the descriptors of a MESSAGE_GRANT. openers_hold is for the name, if one came.
 * Needs the fork guard, held since the message arrived.
 */
dxs_result share_from_message(const struct message *message, int fds[MESSAGE_MAX_FDS],
			      bool openers_hold, struct share *share);

dxs_result share_send(int socket, const struct share *share, uint64_t deadline,
		      struct cancellation cancellation);
dxs_result share_receive(int socket, uint64_t deadline, bool cancellable, struct share *share);

/* To park a share is to leave it in the queue of a new socket. Peeking does not remove it. */
dxs_result share_park(const struct share *share, int *parked);
dxs_result share_peek(int parked, struct share *share);
bool share_is_parked(int fd);
