/* SPDX-License-Identifier: MIT */
/*
 * A thread that serves the whole process, and sleeps in poll(). It is scheduled as the main thread
 * is, as far as the kernel allows, and has no capabilities but those that setuid() and setgid()
 * need of it. Its owner guards these calls with a lock, which the thread takes before it begins.
 */
#pragma once

#include <dxshare/result.h>
#include <pthread.h>
#include <stdbool.h>

struct service {
	pthread_t thread;
	int wake;	    /* an eventfd, which the thread polls and reads */
	bool in_background; /* it may have inherited a priority that it cannot raise */
	bool detached;	    /* nobody will join it, so it must free itself */
};

/* run is given the service. A failure leaves *out alone. */
dxs_result service_start(const char *name, void *(*run)(void *service), struct service **out);
void service_free(struct service *service);

bool service_is_calling(const struct service *service);
/* Does nothing on the thread itself, which is awake. */
void service_wake(const struct service *service);

/* True if it is stuck with a low priority, and one that the caller started would not be. */
bool service_needs_replacing(const struct service *service);

/* Wakes a thread that its owner has given up, so that it ends. */
void service_dismiss(struct service *service, bool will_join);
