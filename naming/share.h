/* SPDX-License-Identifier: MIT */
/* A bundle on its way between processes: over a socket, or parked in one. */
#pragma once

#include "naming/publication.h"

/* One that was received owns its descriptors and its reference. One to send only borrows them. */
struct share {
	struct bundle bundle;
	uint32_t rights;
	uint32_t handle;		 /* the value of an inheritable handle, else 0 */
	struct publication *publication; /* NULL if no name comes with it */
};

void share_finish(struct share *share);

/* Consumes a received MESSAGE_GRANT. Needs the fork guard, held since the packet arrived. */
dxs_result share_unpack(struct packet *packet, bool contagious, struct share *share);

dxs_result share_send(int socket, const struct share *share, uint64_t deadline);
dxs_result share_receive(int socket, uint64_t deadline, struct share *share);

/* A parcel is a socket with the share in its queue. Reading one leaves the share in it. */
dxs_result share_park(const struct share *share, int *parcel);
dxs_result share_peek(int parcel, struct share *share);
bool share_is_parcel(int fd);
