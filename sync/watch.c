/* SPDX-License-Identifier: MIT */
/*
 * One inotify instance hears of all the pages that this process waits on: IN_CLOSE_WRITE when a
 * member's lifeline goes, however it went, and IN_ACCESS when a ring is meant for event loops.
 */
#include "sync/page.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <sys/inotify.h>
#include <unistd.h>

static void on_events(struct helper_source *source, uint32_t epoll_events);

static struct helper_source inotify = { .fd = -1, .ready = on_events };
static struct list watched = LIST_OF_NONE(watched);

void page_tell_listeners(struct page *page)
{
	process_lock();
	list_for_each(struct page_listener, listener, &page->listeners, link) {
		listener->changed(listener);
	}
	process_unlock();
}

/* For as long as whoever held something when a lifeline went still seems to hold it. */
static void recheck(struct helper_timer *timer)
{
	struct page *page = container_of(timer, struct page, recheck);

	page_bury_dead(page);

	const uint64_t state = atomic_load(&page->shared->state);
	const uint32_t owner = state & STATE_OWNER;
	const bool suspect = state == page->suspect_state && owner && owner != OWNER_ABANDONED &&
			     owner != atomic_load(&page->id);
	helper_set_timer(timer, suspect || page_has_promisers(page) ? next_recheck(&page->rechecks)
								    : NEVER);
}

static void look_for_dead(struct page *page)
{
	page->suspect_state = atomic_load(&page->shared->state);
	page->rechecks = 0;
	page->recheck.expired = recheck;
	recheck(&page->recheck);
}

static void on_event(const struct inotify_event *event)
{
	const bool lost = event->mask & IN_Q_OVERFLOW;

	list_for_each(struct page, page, &watched, watched) {
		if (!lost && page->watch != event->wd)
			continue;
		if (lost || (event->mask & IN_CLOSE_WRITE)) {
			look_for_dead(page);
			/* It may have died between changing the page and ringing. */
			page_wake_all(page);
		}
		page_tell_listeners(page);
	}
}

static void on_events(struct helper_source *source, uint32_t epoll_events)
{
	_Alignas(struct inotify_event) char buffer[1024];
	const ssize_t size = read(source->fd, buffer, sizeof(buffer));
	const struct inotify_event *event;

	(void)epoll_events;
	for (ssize_t at = 0; at < size; at += sizeof(*event) + event->len) {
		event = (const struct inotify_event *)(buffer + at);
		on_event(event);
	}
}

static void forget(struct page *page)
{
	helper_set_timer(&page->recheck, NEVER);
	list_remove(&page->watched);
	atomic_store(&page->watch_mask, 0);
}

/* Kept until the helper ends, as closing an instance takes the kernel milliseconds. */
static void close_inotify(void)
{
	list_for_each(struct page, page, &watched, watched) {
		list_for_each(struct page_listener, listener, &page->listeners, link)
			page_unlisten(page, listener);
		forget(page);
	}
	fd_close(&inotify.fd);
}

static dxs_result open_inotify(void)
{
	static struct helper_cleanup cleanup = { .ended = close_inotify };

	inotify.fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (inotify.fd < 0)
		return fail_errno("inotify_init1 (see fs.inotify.max_user_instances)");
	helper_add_cleanup(&cleanup);

	const dxs_result result = helper_add(&inotify);
	if (result != DXS_OK)
		fd_close(&inotify.fd);
	return result;
}

static dxs_result watch_locked(struct page *page, uint32_t mask)
{
	const uint32_t before = atomic_load(&page->watch_mask);

	if ((before & mask) == mask)
		return DXS_OK;
	if (inotify.fd < 0)
		TRY(open_inotify());

	/* Two pages on one file get one watch, so add to its mask. */
	const int watch =
		inotify_add_watch(inotify.fd, fd_path(page->fd, NULL).text, mask | IN_MASK_ADD);
	if (watch < 0)
		return fail_errno("inotify_add_watch (see fs.inotify.max_user_watches)");
	page->watch = watch;
	if (!before) {
		list_append(&watched, &page->watched);
		look_for_dead(page); /* who went unheard */
	}
	atomic_store(&page->watch_mask, before | mask);
	return DXS_OK;
}

dxs_result page_watch_deaths(struct page *page)
{
	process_lock();
	const dxs_result result = watch_locked(page, IN_CLOSE_WRITE);
	process_unlock();
	return result;
}

dxs_result page_listen(struct page *page, struct page_listener *listener)
{
	process_lock();
	const dxs_result result = watch_locked(page, IN_CLOSE_WRITE | IN_ACCESS);
	listener->listening = result == DXS_OK;
	if (listener->listening)
		list_append(&page->listeners, &listener->link);
	process_unlock();
	return result;
}

void page_unlisten(struct page *page, struct page_listener *listener)
{
	(void)page;
	process_lock();
	if (listener->listening)
		list_remove(&listener->link);
	listener->listening = false;
	process_unlock();
}

void page_unwatch(struct page *page)
{
	if (!atomic_load(&page->watch_mask))
		return;
	forget(page);
	list_for_each(struct page, other, &watched, watched) {
		if (other->watch == page->watch)
			return;
	}
	inotify_rm_watch(inotify.fd, page->watch);
}
