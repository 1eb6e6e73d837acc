/* SPDX-License-Identifier: MIT */
/* A name's listening socket, served by the helper thread. All here needs the process lock. */
#pragma once

#include <dxshare/result.h>

struct listener;

/* May take the connection. */
typedef void (*listener_answer)(void *data, int *connection);

/* Takes *fd if it succeeds. The caller keeps a hold on the helper until listener_destroy(). */
dxs_result listener_create(int *fd, listener_answer answer, void *data, struct listener **out);
void listener_destroy(struct listener *listener);
/* The same in a fork hook. */
void listener_forget(struct listener *listener);

/* The socket, borrowed. From now on another process may have it too. */
int listener_share(struct listener *listener);

/* Serves a copy of fd instead, under the same descriptor number. */
void listener_replace(struct listener *listener, int fd);
