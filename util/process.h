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

int cancellation_disable(void);
void cancellation_restore(const int *state);

/*
 * No public call is a cancellation point, since it would end with locks held and descriptors open.
 * Each that can reach one of libc's begins with this, which lasts until the end of the block.
 */
#define NOT_CANCELLABLE                                                                            \
	__attribute__((cleanup(cancellation_restore), unused)) const int cancel_state =            \
		cancellation_disable()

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
