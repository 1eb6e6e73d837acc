/* SPDX-License-Identifier: MIT */
/* Other processes for a test to share with, and what a process holds. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Ids that need no account. */
#define USER_A 61001
#define USER_B 61002
#define GROUP_X 61010

struct peer {
	pid_t pid;
	int socket; /* a Unix stream socket to the peer */
};

/*
 * Runs body in a child, where assertions work as usual. A peer started before the test makes any
 * object shares nothing with it but the socket and the runtime folder.
 */
struct peer peer_start(void (*body)(int socket, const void *data), const void *data);
/* Asserts that the body returned. */
void peer_join(struct peer peer);
/* With SIGKILL. Asserts that the peer had not failed by itself. */
void peer_kill(struct peer peer);
/* Returns once every thread of the peer has stopped. SIGCONT continues it. */
void peer_stop(struct peer peer);

/* One number from either end to the other, to keep the two in step. */
void tell(int socket, uint64_t value);
uint64_t hear(int socket);

/* Zeroed memory that peers started later share. */
void *shared_memory(size_t size);

/* The primary group has the user's number; extra_group is 0 for none. Needs root. */
void become_user(uid_t user, gid_t extra_group);

/* The monotonic clock. */
uint64_t now_ms(void);

int count_descriptors(void);
int count_threads(void);
/* Waits for the count: a thread that serves a name closes its sockets a moment after it is done. */
void expect_descriptors(int expected);

#ifdef __cplusplus
}
#endif
