/* SPDX-License-Identifier: MIT */
/*
 * The lock on the library's process-wide state, and what keeps that state sound across fork().
 *
 * Lock order: a queue's lock, a resource's, a device's, the fork guard, the process lock, those of
 * sync/, the log's.
 */
#pragma once

#include "util/thread.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

int cancellation_disable(void);
void cancellation_restore(const int *state);

/*
 * A call that was cancelled at any of libc's cancellation points would end with locks held and
 * descriptors open. Each that can reach one begins with this, which lasts until the block ends.
 */
#define NOT_CANCELLABLE                                                                            \
	__attribute__((cleanup(cancellation_restore), unused)) const int cancel_state =            \
		cancellation_disable()

/* The same for a call that is a cancellation point: on entry, and in poll_or_cancel(). */
#define CANCELLATION_POINT                                                                         \
	pthread_testcancel();                                                                      \
	NOT_CANCELLABLE

/* Whether the caller of a CANCELLATION_POINT had cancellation enabled. */
#define CALLER_IS_CANCELLABLE (cancel_state == PTHREAD_CANCEL_ENABLE)

struct cancellation {
	bool enabled;
	void (*release)(void *data); /* all that the call holds; may be NULL */
	void *data;
};

/* poll_until(), in which the thread may end. No lock may be held. */
void poll_or_cancel(int fd, short events, uint64_t deadline, struct cancellation cancellation);

/* Recursive. The helper thread holds it while it runs a callback. Nothing blocks under it. */
void process_lock(void);
void process_unlock(void);

/*
 * Holds off fork() while a descriptor that a child must not keep is open, but not yet where a
 * fork hook would find it.
 */
void fork_guard_enter(void);
void fork_guard_leave(void);
/* The form to use under the process lock. False if a fork() is under way. */
bool fork_guard_try_enter(void);

/* Differs between a process and its forked child. */
unsigned fork_generation(void);

/* While the count is above 0, fork() returns to the parent only after the child's hooks ran. */
void fork_count_urgent(int change);

void fork_add_hook(void (*hook)(void));

/* Defines a function that runs in the child of every fork(). */
#define FORK_HOOK(name)                                                                            \
	static void name(void);                                                                    \
	__attribute__((constructor)) static void add_##name(void)                                  \
	{                                                                                          \
		fork_add_hook(name);                                                               \
	}                                                                                          \
	static void name(void)
