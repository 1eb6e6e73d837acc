/* SPDX-License-Identifier: MIT */
/*
 * A page's file raises IN_CLOSE_WRITE when a member's locked description is closed, whether the
 * member left or died, and IN_ACCESS when a wake-up is meant for event loops.
 */
#include "sync/watch.h"
#include "sync/fence.h"
#include "sync/lock.h"
#include "sync/mutex.h"
#include "util/clock.h"
#include "util/fd.h"

#include <sys/epoll.h>
#include <sys/inotify.h>
#include <unistd.h>

/* How often a waiter looks at a page that cannot be watched. */
#define POLL_INTERVAL_MS 5

/* Enough to empty the kernel's queue, at its default size. A peer must not keep us reading. */
#define EVENTS_PER_READ 256
#define MAX_READS 65

static struct instance {
	int fd;
	int keeper; /* from fd_close_last_at_exit() */
	struct list watches;
} instances[WATCHERS] = {
	{ -1, -1, LIST_OF_NONE(instances[0].watches) },
	{ -1, -1, LIST_OF_NONE(instances[1].watches) },
};

/* The instances are the parent's, and a child that read one would take the parent's events. */
FORK_SAFE_MUTEX(watches_lock, RANK_WATCHES, forget_watches)
{
	watchers_close();
}

void watch_lock(void)
{
	pthread_mutex_lock(&watches_lock);
}

void watch_unlock(void)
{
	pthread_mutex_unlock(&watches_lock);
}

void page_notice_deaths(struct page *page)
{
	mutex_notice_death(page);
	fence_notice_deaths(page);
}

void watch_init(struct page *page)
{
	for (enum watcher watcher = 0; watcher < WATCHERS; watcher++) {
		page->watches[watcher].page = page;
		list_init(&page->watches[watcher].listeners);
	}
}

static void tell_listeners(struct page_watch *watch)
{
	list_for_each(struct page_listener, listener, &watch->listeners, link)
		listener->changed(listener);
}

void watch_tell_queues(struct page *page)
{
	watch_lock();
	tell_listeners(&page->watches[WATCHER_QUEUES]);
	watch_unlock();
}

static void detach_listener(struct page_listener *listener)
{
	if (listener->watch)
		list_remove(&listener->link);
	listener->watch = NULL;
}

void watch_unlisten(struct page_listener *listener)
{
	watch_lock();
	detach_listener(listener);
	watch_unlock();
}

static void forget(struct page_watch *watch)
{
	list_remove(&watch->link);
	atomic_store(&watch->events, 0);
}

static void remove_watch(struct instance *instance, struct page_watch *watch)
{
	forget(watch);
	/* Two pages of one file have one watch descriptor. */
	list_for_each(struct page_watch, other, &instance->watches, link) {
		if (other->descriptor == watch->descriptor)
			return;
	}
	inotify_rm_watch(instance->fd, watch->descriptor);
}

void watch_finish(struct page *page)
{
	watch_lock();
	for (enum watcher watcher = 0; watcher < WATCHERS; watcher++) {
		struct page_watch *watch = &page->watches[watcher];

		tell_listeners(watch);
		list_for_each(struct page_listener, listener, &watch->listeners, link)
			detach_listener(listener);
		if (atomic_load(&watch->events))
			remove_watch(&instances[watcher], watch);
	}
	watch_unlock();
}

bool watcher_attach(enum watcher watcher, int epoll, uint64_t data)
{
	struct instance *instance = &instances[watcher];
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = data };

	watch_lock();
	if (instance->fd < 0) {
		instance->fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
		instance->keeper = instance->fd < 0 ? -1 : fd_close_last_at_exit(instance->fd);
	}
	const bool attached =
		instance->fd >= 0 && epoll_ctl(epoll, EPOLL_CTL_ADD, instance->fd, &event) == 0;
	watch_unlock();
	return attached;
}

void watcher_detach(enum watcher watcher, int epoll)
{
	epoll_ctl(epoll, EPOLL_CTL_DEL, instances[watcher].fd, NULL);
}

void watchers_close(void)
{
	watch_lock();
	for (enum watcher watcher = 0; watcher < WATCHERS; watcher++) {
		list_for_each(struct page_watch, watch, &instances[watcher].watches, link)
			forget(watch);
		fd_close(&instances[watcher].fd);
		fd_close(&instances[watcher].keeper);
	}
	watch_unlock();
}

static void suspect_a_death(struct page_watch *watch)
{
	watch->checks = 0;
	atomic_store(&watch->check_at, 0);
}

static void on_event(enum watcher watcher, const struct inotify_event *event)
{
	const bool overflow = event->mask & IN_Q_OVERFLOW;

	list_for_each(struct page_watch, watch, &instances[watcher].watches, link) {
		if (!overflow && watch->descriptor != event->wd)
			continue;
		if (overflow || (event->mask & IN_CLOSE_WRITE)) {
			suspect_a_death(watch);
			if (watcher == WATCHER_THREAD)
				page_wake_sleepers(watch->page);
		}
		tell_listeners(watch);
	}
}

void watcher_dispatch(enum watcher watcher)
{
	/* An event of a watched file has no name, so all have one size. */
	_Alignas(struct inotify_event) char buffer[EVENTS_PER_READ * sizeof(struct inotify_event)];
	ssize_t size = sizeof(buffer);

	watch_lock();
	for (int reads = 0; reads < MAX_READS && size == sizeof(buffer); reads++) {
		size = read(instances[watcher].fd, buffer, sizeof(buffer));
		for (ssize_t at = 0; at < size; at += sizeof(struct inotify_event))
			on_event(watcher, (const struct inotify_event *)(buffer + at));
	}
	watch_unlock();
}

static bool has_events(const struct page_watch *watch, uint32_t events)
{
	return (atomic_load(&watch->events) & events) == events;
}

static bool add_watch(struct instance *instance, struct page_watch *watch, uint32_t events)
{
	const int descriptor = inotify_add_watch(instance->fd, fd_path(watch->page->fd, NULL).text,
						 events | IN_MASK_ADD);

	if (descriptor < 0)
		return false;
	watch->descriptor = descriptor;
	if (!atomic_load(&watch->events)) {
		list_append(&instance->watches, &watch->link);
		suspect_a_death(watch); /* one may have gone unheard */
	}
	atomic_fetch_or(&watch->events, events);
	return true;
}

/*
 * The kernel raises the event before it releases the lock. So this is repeated for as long as
 * whoever held something at the first check still seems to hold it.
 */
static void check_for_deaths(struct page_watch *watch)
{
	struct page *page = watch->page;

	if (watch->checks == 0)
		watch->suspect_state = atomic_load(&page->shared->state);
	page_notice_deaths(page);

	const uint64_t state = atomic_load(&page->shared->state);
	const uint32_t owner = state & STATE_OWNER;
	const bool suspect = state == watch->suspect_state && owner && owner != OWNER_ABANDONED &&
			     owner != atomic_load(&page->id);
	atomic_store(&watch->check_at,
		     suspect || fence_has_signallers(page) ? next_recheck(&watch->checks) : NEVER);
}

static uint64_t refresh(struct page *page, enum watcher watcher, bool attached, uint32_t events)
{
	struct page_watch *watch = &page->watches[watcher];

	if (!attached ||
	    (!has_events(watch, events) && !add_watch(&instances[watcher], watch, events))) {
		page_notice_deaths(page);
		return deadline_in(POLL_INTERVAL_MS);
	}
	if (deadline_passed(atomic_load(&watch->check_at)))
		check_for_deaths(watch);
	return atomic_load(&watch->check_at);
}

uint64_t watch_deaths(struct page *page, bool attached)
{
	const struct page_watch *watch = &page->watches[WATCHER_THREAD];

	if (has_events(watch, IN_CLOSE_WRITE) && atomic_load(&watch->check_at) == NEVER)
		return NEVER;

	NOT_CANCELLABLE;
	watch_lock();
	const uint64_t next = refresh(page, WATCHER_THREAD, attached, IN_CLOSE_WRITE);
	watch_unlock();
	return next;
}

uint64_t watch_listen(struct page *page, enum watcher watcher, bool attached, uint32_t class,
		      struct page_listener *listener)
{
	struct page_watch *watch = &page->watches[watcher];

	watch_lock();
	if (listener->watch != watch) {
		detach_listener(listener);
		list_append(&watch->listeners, &listener->link);
		listener->watch = watch;
	}
	const uint64_t next = refresh(page, watcher, attached, IN_CLOSE_WRITE | IN_ACCESS);
	watch_unlock();
	atomic_fetch_or(&page->shared->pollers, class);
	return next;
}
