/* SPDX-License-Identifier: MIT */
/* A descriptor is owned by one int, which is -1 when it owns none. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>
#include <sys/types.h>

/* Keeps errno. */
void fd_close(int *fd);

static inline int fd_take(int *fd)
{
	const int taken = *fd;

	*fd = -1;
	return taken;
}

/* Closes a local descriptor when it goes out of scope, unless fd_take() has moved it. */
#define AUTO_CLOSE __attribute__((cleanup(fd_close)))

dxs_result fd_duplicate(int fd, int *copy);

struct fd_path {
	char text[96];
};

/* A path to the descriptor's file or, if child is not NULL, to a file in that folder. */
struct fd_path fd_path(int fd, const char *child);

/* A new open file description of the same file. */
dxs_result fd_reopen(int fd, int *reopened);

/*
 * Closing an inotify instance takes the kernel about 10 ms. A dying process would keep its file
 * locks for that long, and its peers would learn of the death late. This gives a socket with a
 * reference to fd in its queue, which the kernel drops only after the process's other files.
 * Close the two together. -1 if that cannot be done.
 */
int fd_close_last_at_exit(int fd);

/* Refuses a size that RLIMIT_FSIZE forbids, since growing a file to it would raise SIGXFSZ. */
dxs_result check_file_size(uint64_t size);

/* An open-file-description lock, F_WRLCK or F_UNLCK, without waiting. Sets errno. */
bool fd_lock(int fd, short type, off_t start, off_t length);

/*
 * Unlocks and closes. Closing alone is not enough while another thread starts a program, since
 * the child has a copy of every descriptor until it calls exec.
 */
void fd_unlock_and_close(int *fd);
#define AUTO_UNLOCK __attribute__((cleanup(fd_unlock_and_close)))

/* The length of another description's write lock on that byte: 0 if none, -1 on error. */
off_t fd_lock_length(int fd, off_t byte);
