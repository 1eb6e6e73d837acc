/* SPDX-License-Identifier: MIT */
/*
 * The line of those who wait for a keyed mutex. An acquire yields to whoever has waited longer for
 * the same key, so an owner that releases and acquires again at once goes to the back.
 *
 * The line only delays an acquire, and the mutex word alone excludes. So release 1.0, which ignores
 * the line, shares a mutex safely, and a race or a lie here can cost no more than a turn.
 */
#pragma once

#include "sync/page.h"
#include "util/clock.h"

/* How long a free mutex is kept for a waiter that does not run, as when it is stopped. */
#define LINE_GRACE_NS (100 * NS_PER_MS)

/* One acquire's standing in the line. Zeroed but for key, it is not in it. */
struct place {
	uint64_t key;
	uint64_t waiter;     /* what we last wrote to our place, or 0 */
	uint64_t yielded_to; /* the same of the waiter that we last yielded to */
	uint32_t ticket;
	unsigned index;
	bool has_ticket;
};

static inline bool line_is_empty(const struct page *page)
{
	return !atomic_load(&page->shared->places_taken);
}

/* Takes a place if there is room, or shows that its waiter still runs. Call it before each wait. */
void line_join(struct page *page, struct place *place);
/* Lets the next in line go on, if the mutex was being kept for us. */
void line_leave(struct page *page, struct place *place);

/*
 * For an acquire that has found the mutex free with its key. Gives 0 if it may take it, or else the
 * time until which it yields. Removes from the front those who are dead or have had their time.
 */
uint64_t line_yield(struct page *page, struct place *place);
/* False while we are still behind the waiter that line_yield() yielded to. Only reads. */
bool line_has_moved(const struct page *page, const struct place *place);
