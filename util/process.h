/* SPDX-License-Identifier: MIT */
/*
 * The lock on the library's process-wide state, and what keeps that state sound across fork().
 *
 * Lock order: a queue's lock, a resource's, a device's, the fork guard, the process lock.
 */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* pthread_create(), with every signal blocked in the thread: they are the program's to take. */
int thread_start(pthread_t *thread, void *(*run)(void *data), void *data);

/* Recursive. The helper thread holds it while it runs a callback. Nothing blocks under it. */
void process_lock(void);
void process_unlock(void);

/*
 * Holds off fork() while a descriptor that a child must not keep is open, but not yet where a
 * fork hook would find it.
 */
void fork_guard_enter(void);
void fork_guard_leave(void);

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
