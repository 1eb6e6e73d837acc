/* SPDX-License-Identifier: MIT */
/* Starting a thread inside someone else's program. */
#pragma once

#include "interop/direct3d/report.h"

#include <pthread.h>
#include <signal.h>

/* The thread takes none of the program's signals. */
static inline dxs_result thread_start(pthread_t *thread, const char *name, void *(*run)(void *data),
				      void *data)
{
	sigset_t all, old;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	const int error = pthread_create(thread, NULL, run, data);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	if (error)
		return system_failure("pthread_create", error);
	pthread_setname_np(*thread, name);
	return DXS_OK;
}
