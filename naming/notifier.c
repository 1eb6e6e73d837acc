/* SPDX-License-Identifier: MIT */
#include "naming/notifier.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/helper.h"
#include "util/process.h"
#include "util/report.h"

#include <sys/eventfd.h>
#include <unistd.h>

#define BUCKETS 1024

static void on_events(struct helper_source *source, uint32_t epoll_events);
static void tell_all(struct helper_timer *timer);

static struct helper_source inotify = { .fd = -1, .ready = on_events };
static int inotify_keeper = -1;
static struct helper_timer after_removal = { .expired = tell_all };
static struct list buckets[BUCKETS];
static size_t subscription_count;

int watch_folder(int instance, int dir, uint32_t events)
{
	const uint32_t always = IN_MOVE_SELF | IN_EXCL_UNLINK | IN_MASK_ADD;

	if (events & EVENTS_OF_BIRTH)
		inotify_add_watch(instance, fd_path(dir, "..").text, EVENTS_OF_REMOVAL | always);
	return inotify_add_watch(instance, fd_path(dir, NULL).text, events | always);
}

static struct list *bucket(uint64_t hash)
{
	struct list *list = &buckets[(hash ^ hash >> 32) % BUCKETS];

	if (!list->next)
		list_init(list);
	return list;
}

static void tell_all(struct helper_timer *timer)
{
	(void)timer;
	for (unsigned i = 0; i < BUCKETS; i++) {
		list_for_each(struct subscription, subscription, bucket(i), link)
			subscription->changed(subscription);
	}
}

static void on_event(const struct inotify_event *event)
{
	struct table_file file;
	uint64_t hash;

	if (!subscription_count) {
		inotify_rm_watch(inotify.fd, event->wd);
	} else if (event->mask & (EVENTS_OF_FOLDERS | IN_Q_OVERFLOW)) {
		if (!after_removal.set)
			helper_set_timer(&after_removal, deadline_in(REMOVAL_PAUSE_MS));
	} else if (event->len && table_parse_file(event->name, &file, &hash)) {
		list_for_each(struct subscription, subscription, bucket(hash), link) {
			if (subscription->hash == hash)
				subscription->changed(subscription);
		}
	}
}

static void on_events(struct helper_source *source, uint32_t epoll_events)
{
	_Alignas(struct inotify_event) char buffer[4096];
	const ssize_t size = read(source->fd, buffer, sizeof(buffer));

	(void)epoll_events;
	for (const char *at = buffer; at < buffer + (size > 0 ? size : 0);) {
		const struct inotify_event *event = (const struct inotify_event *)at;

		on_event(event);
		at += sizeof(*event) + event->len;
	}
}

/* It is kept until the helper ends, since closing it is slow. */
static void close_inotify(void)
{
	fd_close(&inotify.fd);
	fd_close(&inotify_keeper);
}

static bool open_inotify(void)
{
	static struct helper_cleanup cleanup = { .ended = close_inotify };

	inotify.fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (inotify.fd < 0 || helper_add(&inotify) != DXS_OK) {
		fd_close(&inotify.fd);
		return false;
	}
	inotify_keeper = fd_close_last_at_exit(inotify.fd);
	helper_add_cleanup(&cleanup);
	return true;
}

bool subscribe(struct subscription *subscription, int dir, uint64_t hash, uint32_t events)
{
	if ((inotify.fd < 0 && !open_inotify()) || watch_folder(inotify.fd, dir, events) < 0)
		return false;
	if (!subscription->subscribed) {
		subscription->hash = hash;
		subscription->subscribed = true;
		list_append(bucket(hash), &subscription->link);
		subscription_count++;
	}
	return true;
}

void unsubscribe(struct subscription *subscription)
{
	if (!subscription->subscribed)
		return;
	list_remove(&subscription->link);
	subscription->subscribed = false;
	subscription_count--;
}

/* A child shares its parent's eventfds, and must not write to them. */
FORK_HOOK(forget_subscriptions)
{
	for (unsigned i = 0; subscription_count && i < BUCKETS; i++) {
		list_for_each(struct subscription, subscription, bucket(i), link)
			unsubscribe(subscription);
	}
}

static void wake(struct subscription *subscription)
{
	eventfd_write(container_of(subscription, struct key_watch, subscription)->fd, 1);
}

static bool try_to_arm(struct key_watch *watch, struct table *table, enum table_area area,
		       uint64_t hash, uint32_t events)
{
	AUTO_CLOSE int dir = -1;

	if (!watch->in_use) {
		watch->fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
		if (watch->fd < 0)
			return false;
		watch->subscription.changed = wake;
		watch->in_use = true;
		helper_hold();
	}
	if (table_open_area(table, area, events & EVENTS_OF_BIRTH, &dir) != DXS_OK)
		return false;
	process_lock();
	const bool subscribed = subscribe(&watch->subscription, dir, hash, events);
	process_unlock();
	return subscribed;
}

uint64_t key_watch_arm(struct key_watch *watch, struct table *table, enum table_area area,
		       uint64_t hash, uint32_t events, int *fd)
{
	report_mute();
	const bool armed = try_to_arm(watch, table, area, hash, events);
	report_unmute();
	*fd = armed ? watch->fd : -1;
	return armed ? NEVER : deadline_in(POLL_MS);
}

bool key_watch_fired(struct key_watch *watch)
{
	eventfd_t count;

	return watch->in_use && eventfd_read(watch->fd, &count) == 0;
}

void key_watch_finish(struct key_watch *watch)
{
	if (!watch->in_use)
		return;
	process_lock();
	unsubscribe(&watch->subscription);
	process_unlock();
	fd_close(&watch->fd);
	watch->in_use = false;
	helper_drop();
}
