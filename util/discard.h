/* SPDX-License-Identifier: MIT */
/* Ways to close that never block on a peer's lingering socket, however it is nested. */
#pragma once

#include "util/fd.h"

/* For what a peer sent. */
void fd_close_untrusted(int *fd);

/* The same, but cheaper, for a Unix socket of our own that a peer may have sent to. */
void fd_close_connection(int *fd);
void fd_close_listener(int *fd);
