/* SPDX-License-Identifier: MIT */
/* Moves images through files and sockets, with none of the library's code. */
#pragma once

#include "tests/release/images.h"

#include <limits.h>

#define MAX_FDS 4

/* A message, with the page, the buffer, the listener and the entry, as far as it has them. */
struct packet {
	struct image message;
	size_t fd_count;
	int fds[MAX_FDS];
};

struct path {
	char text[PATH_MAX];
};

/* On memfds, whatever back end the other suites test, and with extended sharing. */
struct dxs_device *wire_device(void);

/* Makes the user's folder if it is missing. file may be "serial" too. */
struct path wire_path(bool in_user_folder, const char *file, const char *suffix);

struct image wire_read(int fd, size_t limit);
void wire_write(int fd, struct image image);
/* The second half of a swap chain's page. */
struct image wire_read_table(int fd);
/* Sealed, and full of zeros. */
int wire_memfd(off_t size);

void wire_lock(int fd, off_t byte);
/* The length of the write lock that starts at this byte, or 0. */
off_t wire_lock_length(int fd, off_t byte);

void wire_send(int socket, const struct packet *packet);
struct packet wire_receive(int socket);

/* Opens a name as a peer does, and returns the holder's answer. */
struct packet wire_ask(const struct entry_image *entry);
/* Makes a live entry, and adds its listener and its file to the packet. */
void wire_publish(const struct entry_image *entry, struct packet *packet);

/* A handle of the library's as bytes, and back. */
struct packet wire_from_handle(dxs_handle handle);
dxs_handle wire_to_handle(const struct packet *packet);

/* Into the access list. */
void wire_put_user_namespace(struct image *message);
