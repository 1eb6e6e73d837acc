/* SPDX-License-Identifier: MIT */
/* A queue's timers, in a binary heap: a queue may have thousands of requests with timeouts. */
#pragma once

#include "util/base.h"

/* Zeroed, it is not set. */
struct timer {
	uint64_t at;
	size_t position; /* in the heap, counted from 1 */
};

/* Zeroed, it is empty. */
struct timers {
	struct timer **heap;
	size_t count, capacity;
};

/* Makes room for that many, so that setting one cannot fail. */
dxs_result timers_reserve(struct timers *timers, size_t count);
void timers_finish(struct timers *timers);

/* NEVER unsets it. */
void timers_set(struct timers *timers, struct timer *timer, uint64_t at);
/* The earliest, or NULL. */
struct timer *timers_first(const struct timers *timers);
