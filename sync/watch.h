/* SPDX-License-Identifier: MIT */
/*
 * Hearing of wake-ups and deaths through inotify, or by polling where it cannot be had.
 *
 * A user has few inotify instances, and closing one takes milliseconds. So all queues share one,
 * which is in the epoll set of each that waits for a page, and whichever reads an event passes it
 * on. The sync thread has a second, so that it neither hears of the queues' frames nor delays them.
 */
#pragma once

#include "sync/page.h"

/* One who waits for a page from an epoll set. Zeroed but for changed, it is not listening. */
struct page_listener {
	/* The page may have changed. Runs under watch_lock(), on any thread. */
	void (*changed)(struct page_listener *listener);
	struct page_watch *watch;
	struct list link;
};

void watch_lock(void);
void watch_unlock(void);

void watch_init(struct page *page);
/* Tells the page's listeners, and detaches them. */
void watch_finish(struct page *page);

/* Adds the watcher's instance to an epoll set, with that data. False if there is none to be had. */
bool watcher_attach(enum watcher watcher, int epoll, uint64_t data);
void watcher_detach(enum watcher watcher, int epoll);
/* Reads the watcher's events, and tells those who wait. Never blocks. */
void watcher_dispatch(enum watcher watcher);
/* Closes both instances. Nobody may be waiting. */
void watchers_close(void);

/*
 * The next two come before a waiter's last look at the page, and act on any death that has been
 * heard of. attached says that the watcher's instance is in an epoll set that will be served. They
 * return the time at which the waiter must call again even if it has heard nothing, or NEVER.
 */
/* For threads that sleep on the futex, which a death then wakes. */
uint64_t watch_deaths(struct page *page, bool attached);
/* Asks for the next wake-up in that class. The listener may have been on another page. */
uint64_t watch_listen(struct page *page, enum watcher watcher, bool attached, uint32_t class,
		      struct page_listener *listener);
void watch_unlisten(struct page_listener *listener);

void watch_tell_queues(struct page *page);
