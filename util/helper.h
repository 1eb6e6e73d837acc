/* SPDX-License-Identifier: MIT */
/*
 * The process's helper thread, a service as util/service.h describes. It starts with the
 * first source and ends with the last hold. Callbacks run under the process lock, which all but
 * helper_hold() and helper_drop() need as well.
 */
#pragma once

#include "util/list.h"

#include <dxshare/result.h>
#include <stdbool.h>

/* Zeroed, it is not added. */
struct helper_source {
	int fd;
	void (*ready)(struct helper_source *source, uint32_t epoll_events); /* level-triggered */
	unsigned run; /* which thread's epoll set it is in, or 0 */
};

/* Zeroed, it is not set. */
struct helper_timer {
	void (*expired)(struct helper_timer *timer);
	uint64_t deadline;
	bool set;
	struct list link;
};

/* State that lasts as long as the thread. In a forked child, the thread has ended too. */
struct helper_cleanup {
	void (*ended)(void);
	struct helper_cleanup *next;
};

/* Whoever may add a source keeps a hold. Only the helper itself may drop one under the lock. */
void helper_hold(void);
void helper_drop(void);

dxs_result helper_add(struct helper_source *source);
void helper_remove(struct helper_source *source);

/* Needs a running thread. A deadline of NEVER cancels. */
void helper_set_timer(struct helper_timer *timer, uint64_t deadline);

/* Registers it for good. Repeating that is harmless. */
void helper_add_cleanup(struct helper_cleanup *cleanup);
