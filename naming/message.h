/* SPDX-License-Identifier: MIT */
/* The one message that crosses sockets, as dxshare-protocol(7) describes it. */
#pragma once

#include "naming/access.h"

#define MESSAGE_MAGIC 0x4d535844U /* "DXSM" */
#define FORMAT_VERSION 1
#define MESSAGE_MAX_SIZE 4096 /* of any version */

#define PAYLOAD_SIZE 192
#define SHARE_MAX_FDS 5
#define MESSAGE_MAX_FDS (SHARE_MAX_FDS + 2) /* with a name's listener and entry */

/* How a message and a table record both begin. */
struct format_header {
	uint32_t magic;
	uint16_t version;     /* the writer's */
	uint16_t min_version; /* the oldest reader that may use it, ignoring the unknown */
	uint32_t size;
};
ASSERT_SIZE(struct format_header, 12);

enum message_type {
	MESSAGE_GRANT = 1,
	MESSAGE_DENIED = 2,
	MESSAGE_BUSY = 3,
};

struct message {
	struct format_header header;
	uint32_t type;
	uint32_t rights;
	uint32_t handle;   /* the value of an inheritable handle, else 0 */
	uint32_t fd_count; /* of the object */
	uint32_t named;	   /* 1 if the name's listener and entry follow the object's descriptors */
	uint8_t payload[PAYLOAD_SIZE];
	struct access_list access; /* zero unless named */
};
ASSERT_OFFSET(struct message, type, 12);
ASSERT_OFFSET(struct message, rights, 16);
ASSERT_OFFSET(struct message, handle, 20);
ASSERT_OFFSET(struct message, fd_count, 24);
ASSERT_OFFSET(struct message, named, 28);
ASSERT_OFFSET(struct message, payload, 32);
ASSERT_OFFSET(struct message, access, 224);
ASSERT_SIZE(struct message, 624);

static inline uint32_t message_fd_total(const struct message *message)
{
	return message->fd_count + 2 * message->named;
}

void message_init(struct message *message, enum message_type type);

/* The check on arrival: size bytes came, with fd_count descriptors. */
dxs_result message_parse(const void *bytes, size_t size, unsigned fd_count,
			 struct message *message);

/* Neither blocks: PENDING means that the socket is not ready. */
dxs_result message_send(int socket, const struct message *message, const int *fds);
/* HUNG_UP if the peer has hung up. flags is 0 or, except on a stream, MSG_PEEK. */
dxs_result message_receive(int socket, bool stream, int flags, struct message *message,
			   int fds[MESSAGE_MAX_FDS]);

/* Closes what is left of the descriptors that came with a message. */
void message_close_fds(int fds[MESSAGE_MAX_FDS]);
