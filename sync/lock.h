/* SPDX-License-Identifier: MIT */
/*
 * This layer's locks. None is the process lock, so a stuck helper thread holds up no wait. They
 * come after the process lock in the lock order.
 */
#pragma once

#include "util/process.h"

#include <pthread.h>

/*
 * A thread takes a higher rank before a lower one. So does fork(), because the ranks are
 * constructor priorities and the handlers that were registered last prepare first.
 */
#define RANK_WATCHES 110
#define RANK_MEMBERS 111
#define RANK_JOBS 112

/* Defines a mutex that fork() takes. in_child runs in the child, once the mutex is free again. */
#define FORK_SAFE_MUTEX(name, rank, in_child)                                                      \
	static pthread_mutex_t name = PTHREAD_MUTEX_INITIALIZER;                                   \
	static void in_child(void);                                                                \
	static void name##_before_fork(void)                                                       \
	{                                                                                          \
		pthread_mutex_lock(&(name));                                                       \
	}                                                                                          \
	static void name##_in_parent(void)                                                         \
	{                                                                                          \
		pthread_mutex_unlock(&(name));                                                     \
	}                                                                                          \
	static void name##_in_child(void)                                                          \
	{                                                                                          \
		NOT_CANCELLABLE;                                                                   \
		pthread_mutex_unlock(&(name));                                                     \
		in_child();                                                                        \
	}                                                                                          \
	__attribute__((constructor(rank))) static void name##_register(void)                       \
	{                                                                                          \
		pthread_atfork(name##_before_fork, name##_in_parent, name##_in_child);             \
	}                                                                                          \
	static void in_child(void)
