/* SPDX-License-Identifier: MIT */
/* The table and the wire without the library in between, for peers that break the rules. */
#pragma once

#include "lib/description.h"
#include "naming/entry.h"
#include "tests/faults/calls.h"

#include <limits.h>

#define KERNEL_MAX_FDS 253

struct forgery {
	union {
		struct message message;
		struct {
			uint8_t before[offsetof(struct message, payload)];
			struct description description;
		};
		uint8_t bytes[2 * MESSAGE_MAX_SIZE];
	};
	size_t size;
	int fds[KERNEL_MAX_FDS];
	unsigned fd_count;
	int send_flags;
};

/* Where a one-buffer resource's descriptors are. Only a named handle has the last two. */
enum {
	PAGE_FD,
	BUFFER_FD,
	LISTENER_FD,
	ENTRY_FD,
};

/* What the library sends for the handle, as a start. */
void forgery_capture(dxs_handle handle, struct forgery *forgery);
/* The same for a new, unnamed keyed texture. */
void forgery_init(struct forgery *forgery);
void forgery_receive(int socket, struct forgery *forgery);
/* False if the other end will not have it. */
bool forgery_send(int socket, const struct forgery *forgery);

struct table_paths {
	char entry[PATH_MAX];
	char socket[PATH_MAX + 8];
};

/* Of the table's one entry. */
struct table_paths table_paths(void);

/* Publishes the name, and puts a listener of the caller's in place of the library's. */
int impersonate(const char *name);

/* Non-blocking. -1 if the queue is full. */
int connect_raw(const struct table_paths *paths);

int sealed_memfd(off_t size, int seals);

/* A socket whose last close() blocks for twice PATIENCE_MS, if the caller lives that long. */
int lingering_socket(void);
