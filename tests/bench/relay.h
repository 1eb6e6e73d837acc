/* SPDX-License-Identifier: MIT */
/* Ways to pass a turn from process to process. Runner 0 has the first turn. */
#pragma once

#include <stdint.h>

#define MAX_RUNNERS 32

struct relay {
	/* Called before the runners are forked, and after they have gone. finish may be NULL. */
	void (*prepare)(void);
	void (*finish)(void);
	/* Called by each runner, 0 included, after the fork. May be NULL. */
	void (*join)(void);
	void (*await)(uint32_t self);
	void (*pass)(uint32_t next);
};

extern const struct relay relay_keyed_mutex; /* 64x64 */
extern const struct relay relay_keyed_mutex_4k;
extern const struct relay relay_queue;	 /* the keyed mutex, awaited in an event loop */
extern const struct relay relay_eventfd; /* one for each of two runners, awaited with poll() */
extern const struct relay relay_inotify; /* the same with a read of a watched memfd */
extern const struct relay relay_futex;	 /* one for each runner */
extern const struct relay relay_spin;
extern const struct relay relay_xshmfence;
extern const struct relay relay_pthread;

/* As an event loop sleeps: in poll(), with no timeout. */
void await_readable(int fd);
