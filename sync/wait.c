/* SPDX-License-Identifier: MIT */
/*
 * A waiter reads the wake count, sets its class's bit, looks at the page, and sleeps if the count
 * is unchanged. A waker changes the page, clears the bit, and then raises the count. All of that
 * is sequentially consistent, so either the waiter sees the change or the waker sees the bit.
 */
#include "sync/page.h"
#include "sync/thread.h"
#include "sync/watch.h"
#include "util/clock.h"
#include "util/process.h"
#include "util/report.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Longer than it takes to wake a peer, or two sleepers could never start spinning together. */
#define SPIN_NS (40 * NS_PER_US)
#define SPINS_PER_CLOCK 64
#define MAX_SPIN_BACKOFF 4096

static void futex(struct page *page, int operation, uint32_t value, const struct timespec *until,
		  uint32_t classes)
{
	long number = SYS_futex;

#ifdef SYS_futex_time64
	if (sizeof(time_t) > sizeof(long))
		number = SYS_futex_time64;
#endif
	syscall(number, &page->shared->wake_count, operation, value, until, NULL, classes);
}

static void wake(struct page *page, uint32_t classes)
{
	atomic_fetch_add(&page->shared->wake_count, 1);
	futex(page, FUTEX_WAKE_BITSET, INT_MAX, NULL, classes);
}

void page_wake_sleepers(struct page *page)
{
	wake(page, ALL_CLASSES);
}

void page_wake_here(struct page *page)
{
	NOT_CANCELLABLE;
	page_wake_sleepers(page);
	watch_tell_queues(page);
}

static bool take_classes(_Atomic uint32_t *waiting, uint32_t classes)
{
	return (atomic_load(waiting) & classes) && (atomic_fetch_and(waiting, ~classes) & classes);
}

/* A read raises IN_ACCESS. Unlike a write or an eventfd, no peer can make it block. */
static void wake_pollers(struct page *page)
{
	NOT_CANCELLABLE;
	char byte;

	if (pread(page->fd, &byte, 1, 0) < 0)
		report_errno("pread of the shared page");
}

void page_wake_slowly(struct page *page, uint32_t classes)
{
	if (take_classes(&page->shared->sleepers, classes))
		wake(page, classes);
	if (take_classes(&page->shared->pollers, classes))
		wake_pollers(page);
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
bool page_spin(struct page *page, uint64_t deadline, bool (*ready)(void *data), void *data)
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

void page_sleep(struct page *page, uint32_t class, uint64_t deadline, bool (*ready)(void *data),
		void *data)
{
	/* First, so that a death that is heard of after the next line ends the sleep. */
	const uint32_t count = atomic_load(&page->shared->wake_count);

	deadline = earlier(deadline, thread_watch_deaths(page));

	const struct timespec until = to_timespec(deadline);
	atomic_fetch_or(&page->shared->sleepers, class);
	if (!ready(data))
		futex(page, FUTEX_WAIT_BITSET, count, deadline == NEVER ? NULL : &until, class);
}
