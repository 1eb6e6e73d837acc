/* SPDX-License-Identifier: MIT */
/*
 * A waiter reads the bell, sets its class's bit, looks at the page, and sleeps if the bell is
 * unchanged. A ringer changes the page, clears the bit, and then moves the bell. All of that is
 * sequentially consistent, so either the waiter sees the change or the ringer sees the bit.
 */
#include "sync/page.h"
#include "util/clock.h"
#include "util/report.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Longer than it takes to wake a peer, or two sleepers could never start spinning together. */
#define SPIN_NS (40 * NS_PER_US)
#define SPINS_PER_CLOCK 64
#define MAX_SPIN_BACKOFF 4096

/* How often a waiter looks for a dead holder itself, where inotify cannot be had. */
#define UNWATCHED_SLICE_MS 10

static void futex(struct page *page, int operation, uint32_t value, const struct timespec *until,
		  uint32_t classes)
{
	long number = SYS_futex;

#ifdef SYS_futex_time64
	if (sizeof(time_t) > sizeof(long))
		number = SYS_futex_time64;
#endif
	syscall(number, &page->shared->bell, operation, value, until, NULL, classes);
}

static void wake(struct page *page, uint32_t classes)
{
	atomic_fetch_add(&page->shared->bell, 1);
	futex(page, FUTEX_WAKE_BITSET, INT_MAX, NULL, classes);
}

void page_wake_all(struct page *page)
{
	wake(page, ALL_CLASSES);
}

static bool take_classes(_Atomic uint32_t *waiting, uint32_t classes)
{
	return (atomic_load(waiting) & classes) && (atomic_fetch_and(waiting, ~classes) & classes);
}

void page_ring_slow(struct page *page, uint32_t classes)
{
	char byte;

	if (take_classes(&page->shared->sleepers, classes))
		wake(page, classes);
	/* A read raises IN_ACCESS. Unlike a write or an eventfd, no peer can make it block. */
	if (take_classes(&page->shared->pollers, classes) && pread(page->fd, &byte, 1, 0) < 0)
		report_errno("pread of the shared page");
}

static inline void relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
	__builtin_ia32_pause();
#elif defined(__aarch64__)
	__asm__ volatile("yield");
#endif
}

static bool spin(uint64_t deadline, bool (*ready)(void *data), void *data)
{
	uint64_t until = 0;

	for (;;) {
		for (int i = 0; i < SPINS_PER_CLOCK; i++) {
			relax();
			if (ready(data))
				return true;
		}
		const uint64_t now = clock_now();
		if (!until)
			until = earlier(deadline, now + SPIN_NS);
		if (now >= until)
			return false;
	}
}

/*
 * Spinning wins only against a peer that is about to answer from another CPU. Each loss puts off
 * the next try four times as long, so a paced game and a single CPU pay next to nothing.
 */
static bool spin_if_it_pays(struct page *page, uint64_t deadline, bool (*ready)(void *data),
			    void *data)
{
	const uint32_t skip = atomic_load_explicit(&page->spin_skip, memory_order_relaxed);
	uint32_t backoff = atomic_load_explicit(&page->spin_backoff, memory_order_relaxed);

	if (skip) {
		atomic_store_explicit(&page->spin_skip, skip - 1, memory_order_relaxed);
		return false;
	}
	const bool won = spin(deadline, ready, data);
	backoff = won ? 0 : backoff ? earlier(backoff * 4, MAX_SPIN_BACKOFF) : 1;
	atomic_store_explicit(&page->spin_backoff, backoff, memory_order_relaxed);
	atomic_store_explicit(&page->spin_skip, backoff, memory_order_relaxed);
	return won;
}

static bool is_watched(struct page *page)
{
	if (atomic_load(&page->watch_mask))
		return true;
	report_mute();
	const dxs_result result = page_watch_deaths(page);
	report_unmute();
	return result == DXS_OK;
}

void page_wait(struct page *page, uint32_t class, uint64_t deadline, bool (*ready)(void *data),
	       void *data)
{
	if (spin_if_it_pays(page, deadline, ready, data))
		return;
	if (!is_watched(page)) {
		page_bury_dead(page);
		deadline = earlier(deadline, deadline_in(UNWATCHED_SLICE_MS));
	}

	const struct timespec until = to_timespec(deadline);
	const uint32_t bell = atomic_load(&page->shared->bell);

	atomic_fetch_or(&page->shared->sleepers, class);
	if (!ready(data))
		futex(page, FUTEX_WAIT_BITSET, bell, deadline == NEVER ? NULL : &until, class);
}
