/* SPDX-License-Identifier: MIT */
/*
 * The shared page of a keyed mutex, a fence or a swap chain. A member is one who has joined the
 * page: it has an id, and holds a file lock on the byte at that offset for as long as it lives.
 *
 * A peer may write anything here at any time. No value in it is used as a pointer, a size or an
 * unmasked index, and no loop waits on it without a deadline or a bound.
 */
#pragma once

#include "util/base.h"
#include "util/clock.h"
#include "util/list.h"

#define PAGE_BYTES 4096

/* The mutex word. Each release counts up, so that a key read under one value belongs to it. */
#define STATE_OWNER UINT64_C(0xffffffff) /* a member's id, 0 if free, or OWNER_ABANDONED */
#define STATE_FENCED (UINT64_C(1) << 32) /* the buffer may carry an unsignalled fence */
#define STATE_TURN (UINT64_C(1) << 33)
#define OWNER_ABANDONED UINT32_MAX

#define SIGNALLERS 32
#define PEAKS 256
#define LINE_PLACES 64

/* A place in the line of those who wait for the mutex. */
struct shared_place {
	/* 0 if vacant. Else a member's id above a stamp, which changes whenever the waiter runs. */
	_Atomic uint64_t waiter;
	_Atomic uint64_t key;
	_Atomic uint32_t ticket;
	uint32_t reserved;
};
ASSERT_SIZE(struct shared_place, 24);

struct shared_page {
	_Atomic uint64_t state;
	_Atomic uint64_t value;	     /* the mutex's key, or the fence's value */
	_Atomic uint32_t wake_count; /* the futex word */
	_Atomic uint32_t sleepers;   /* a bit for each class of key that a thread sleeps on */
	_Atomic uint32_t pollers;    /* the same for event loops */
	_Atomic uint32_t last_id;
	_Atomic uint32_t rewinds;      /* how often the fence was lowered */
	_Atomic uint32_t lost;	       /* not 0 once the fence is lost */
	_Atomic uint64_t places_taken; /* a bit for each place in the line */
	_Atomic uint32_t last_ticket;
	uint32_t reserved[19];
	_Atomic uint32_t signallers[SIGNALLERS]; /* members that have signals queued */
	union {
		_Atomic uint64_t peaks[PEAKS]; /* a fence's value before each recent rewind */
		struct shared_place line[LINE_PLACES];
	};
};
ASSERT_OFFSET(struct shared_page, value, 8);
ASSERT_OFFSET(struct shared_page, wake_count, 16);
ASSERT_OFFSET(struct shared_page, sleepers, 20);
ASSERT_OFFSET(struct shared_page, pollers, 24);
ASSERT_OFFSET(struct shared_page, last_id, 28);
ASSERT_OFFSET(struct shared_page, rewinds, 32);
ASSERT_OFFSET(struct shared_page, lost, 36);
ASSERT_OFFSET(struct shared_page, places_taken, 40);
ASSERT_OFFSET(struct shared_page, last_ticket, 48);
ASSERT_OFFSET(struct shared_page, signallers, 128);
ASSERT_OFFSET(struct shared_page, peaks, 256);
ASSERT_OFFSET(struct shared_page, line, 256);
ASSERT_SIZE(struct shared_page, 2304);
_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "a lock inside libatomic would not be shared");

/* Waiters are woken by class, which is one bit of 32, so that a change disturbs few others. */
#define ALL_CLASSES UINT32_MAX

/* The process's two inotify instances, by who reads them. */
enum watcher {
	WATCHER_QUEUES,
	WATCHER_THREAD,
	WATCHERS,
};

/* What one watcher knows of one page. It is watch.c's, and changes only under watch_lock(). */
struct page_watch {
	struct page *page;
	_Atomic uint32_t events;   /* 0 while the page is not watched */
	_Atomic uint64_t check_at; /* when to look for dead members next */
	unsigned checks;
	uint64_t suspect_state;
	int descriptor;
	struct list listeners;
	struct list link;
};

/*
 * When this process first saw something in the page. It is kept with the page, so that calls that
 * do not wait add up, and not in it, because peers may have different clocks.
 */
struct sighting {
	_Atomic uint64_t what, when;
};

static inline uint64_t seen_since(struct sighting *sighting, uint64_t what)
{
	if (atomic_load(&sighting->what) != what) {
		atomic_store(&sighting->when, clock_now());
		atomic_store(&sighting->what, what);
	}
	return atomic_load(&sighting->when);
}

struct page {
	struct shared_page *shared; /* NULL until the first page_join() */
	_Atomic uint32_t id;	    /* 0 until joined, and again in a forked child */
	_Atomic(void *) holder;	    /* the local resource object that holds the mutex */
	int fd;
	void *lock_mapping; /* keeps open the description that holds the member's lock */
	struct list link;

	/* wait.c's */
	_Atomic uint32_t spin_skip, spin_backoff;

	/* line.c's */
	_Atomic uint32_t last_stamp;
	struct sighting first_in_line;

	/* timeline.c's */
	struct sighting finished_point;

	struct page_watch watches[WATCHERS];
};

/* page.c: membership. */

/* Takes fd, which may be -1 for no page. */
void page_init(struct page *page, int fd);
void page_finish(struct page *page);

/* Whatever lies beyond PAGE_BYTES is the caller's to map. */
dxs_result page_create_sized_file(uint32_t size, int *fd);

static inline dxs_result page_create_file(int *fd)
{
	return page_create_sized_file(PAGE_BYTES, fd);
}

/* Maps the page and becomes a member. Does nothing the second time. */
dxs_result page_join(struct page *page);

/* One system call. False for 0, and for our own id. */
bool page_member_is_dead(const struct page *page, uint32_t id);

/* watch.c: acting on deaths. */

/* Abandons the mutex if its owner is dead, and loses the fence if a signaller is. */
void page_notice_deaths(struct page *page);

/* wait.c: sleeping and waking. */

void page_wake_slowly(struct page *page, uint32_t classes);

/* After a sequentially consistent change to the page, wakes those who wait in these classes. */
static inline void page_wake(struct page *page, uint32_t classes)
{
	if ((atomic_load(&page->shared->sleepers) | atomic_load(&page->shared->pollers)) & classes)
		page_wake_slowly(page, classes);
}

/* Wakes every sleeping thread, whatever the page says of them. */
void page_wake_sleepers(struct page *page);
/* The same, and this process's queue requests too: for a change that is not in the page. */
void page_wake_here(struct page *page);

/* Spins for a moment, unless that has lately failed. True if ready() came to hold. */
bool page_spin(struct page *page, uint64_t deadline, bool (*ready)(void *data), void *data);
/* Sleeps once, unless ready() holds. A wake-up, a member's death or the deadline ends it. */
void page_sleep(struct page *page, uint32_t class, uint64_t deadline, bool (*ready)(void *data),
		void *data);

/* Call it in a loop: it may return before ready() holds. */
static inline void page_wait(struct page *page, uint32_t class, uint64_t deadline,
			     bool (*ready)(void *data), void *data)
{
	if (!page_spin(page, deadline, ready, data))
		page_sleep(page, class, deadline, ready, data);
}
