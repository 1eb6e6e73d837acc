/* SPDX-License-Identifier: MIT */
/*
 * The shared page of a keyed mutex or a fence, and this process's membership of it.
 *
 * A peer may write anything here at any time. No value in it is used as a pointer, a size or an
 * unmasked index, and no loop waits on it without a deadline or a bound.
 */
#pragma once

#include "util/base.h"
#include "util/helper.h"

#define PAGE_BYTES 4096

/* The mutex word. Each release counts up, so that a key read under one value belongs to it. */
#define STATE_OWNER UINT64_C(0xffffffff) /* a member's id, 0 if free, or OWNER_ABANDONED */
#define STATE_FENCED (UINT64_C(1) << 32) /* the buffer may carry an unsignalled fence */
#define STATE_TURN (UINT64_C(1) << 33)
#define OWNER_ABANDONED UINT32_MAX

#define PROMISERS 32
#define PEAKS 256

struct shared_page {
	_Atomic uint64_t state;
	_Atomic uint64_t value;	   /* the mutex's key, or the fence's value */
	_Atomic uint32_t bell;	   /* the futex word */
	_Atomic uint32_t sleepers; /* a bit for each class of key that a thread sleeps on */
	_Atomic uint32_t pollers;  /* the same for event loops */
	_Atomic uint32_t last_id;
	_Atomic uint32_t rewinds; /* of the fence */
	uint32_t reserved[23];
	_Atomic uint32_t promisers[PROMISERS]; /* members that owe the fence a signal */
	_Atomic uint64_t peaks[PEAKS];	       /* the value before each of the latest rewinds */
};
ASSERT_OFFSET(struct shared_page, value, 8);
ASSERT_OFFSET(struct shared_page, bell, 16);
ASSERT_OFFSET(struct shared_page, sleepers, 20);
ASSERT_OFFSET(struct shared_page, pollers, 24);
ASSERT_OFFSET(struct shared_page, last_id, 28);
ASSERT_OFFSET(struct shared_page, rewinds, 32);
ASSERT_OFFSET(struct shared_page, promisers, 128);
ASSERT_OFFSET(struct shared_page, peaks, 256);
ASSERT_SIZE(struct shared_page, 2304);
_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "a lock inside libatomic would not be shared");

#define ALL_CLASSES UINT32_MAX

/* Told, under the process lock, that the page may have changed. It may remove itself. */
struct page_listener {
	void (*changed)(struct page_listener *listener);
	bool listening;
	struct list link;
};

struct page {
	struct shared_page *shared; /* NULL until the first page_join() */
	_Atomic uint32_t id;	    /* 0 until joined, and again in a forked child */
	_Atomic(void *) holder;	    /* the local resource object that holds the mutex */
	int fd;
	void *lifeline;
	struct list members;

	/* page-wait.c's */
	_Atomic uint32_t spin_skip, spin_backoff;

	/* page-watch.c's, under the process lock */
	_Atomic uint32_t watch_mask;
	int watch;
	struct helper_timer recheck;
	unsigned rechecks;
	uint64_t suspect_state;
	struct list listeners;
	struct list watched;
};

/* page.c: membership and death. */

/* Takes fd, which may be -1 for no page. */
void page_init(struct page *page, int fd);
void page_finish(struct page *page);
dxs_result page_create_file(int *fd);

/* Maps the page and takes an id, whose lock shows that we live. Does nothing the second time. */
dxs_result page_join(struct page *page);

/* Abandons the mutex of a dead holder, and loses the fence of a dead promiser. */
void page_bury_dead(struct page *page);
/* True if some member, living or dead, owes the fence a signal. */
bool page_has_promisers(const struct page *page);

/* page-wait.c: sleeping and waking. */

void page_ring_slow(struct page *page, uint32_t classes);

/* After a sequentially consistent change to the page, wakes those who wait in these classes. */
static inline void page_ring(struct page *page, uint32_t classes)
{
	if ((atomic_load(&page->shared->sleepers) | atomic_load(&page->shared->pollers)) & classes)
		page_ring_slow(page, classes);
}

/* Wakes every sleeping thread, whatever the page says of them. */
void page_wake_all(struct page *page);

/* Waits for a while, and returns when ready() may hold or the deadline has passed. */
void page_wait(struct page *page, uint32_t class, uint64_t deadline, bool (*ready)(void *data),
	       void *data);

/* An event loop's way: ask for the next ring, then look at the page, then wait as a listener. */
static inline void page_request_ring(struct page *page, uint32_t class)
{
	atomic_fetch_or(&page->shared->pollers, class);
}

/* page-watch.c: hearing of rings and deaths, on the helper thread. */

dxs_result page_watch_deaths(struct page *page);
dxs_result page_listen(struct page *page, struct page_listener *listener);
void page_unlisten(struct page *page, struct page_listener *listener);
void page_tell_listeners(struct page *page);
void page_unwatch(struct page *page);
