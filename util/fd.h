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

/* Refuses a size that RLIMIT_FSIZE forbids, since growing a file to it would raise SIGXFSZ. */
dxs_result check_file_size(uint64_t size);

/* An open-file-description lock, F_WRLCK or F_UNLCK, without waiting. Sets errno. */
bool fd_lock(int fd, short type, off_t start, off_t length);

/* The length of another description's write lock on that byte: 0 if none, -1 on error. */
off_t fd_lock_length(int fd, off_t byte);
