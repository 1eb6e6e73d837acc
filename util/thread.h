/* SPDX-License-Identifier: MIT */
/* Starting the library's threads. All block every signal: those are the program's to take. */
#pragma once

#include <dxshare/result.h>
#include <pthread.h>
#include <stdbool.h>

/* For a short job. The thread is otherwise like its creator. Returns an errno. */
int thread_start(pthread_t *thread, void *(*run)(void *data), void *data);

/*
 * For a thread that serves the whole process. It is scheduled as the main thread is, as far as
 * the kernel allows, and has no capabilities but those that setuid() and setgid() need of it.
 */
dxs_result thread_start_service(pthread_t *thread, const char *name, void *(*run)(void *data),
				void *data);

/*
 * True if the calling thread is in the idle class or nicer than the main thread. An unprivileged
 * thread cannot undo either, and nor can the threads that it starts.
 */
bool thread_is_in_background(void);
