/* SPDX-License-Identifier: MIT */
/* Starting the library's threads. All block every signal: those are the program's to take. */
#pragma once

#include <pthread.h>

/* The thread is otherwise like its creator. Returns an errno. */
int thread_start(pthread_t *thread, void *(*run)(void *data), void *data);
