/* SPDX-License-Identifier: MIT */
#include "util/helper.h"
#include "util/base.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"
#include "util/service.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#define JOIN_TIMEOUT_S 5

static struct service *current;
static int epoll = -1;
static unsigned holds;
static unsigned run = 1;
static struct list timers = LIST_OF_NONE(timers); /* the earliest first */
static struct helper_cleanup *cleanups;

/* Runs one expired timer and gives 0, or gives the milliseconds to the next. */
static int run_timers(void)
{
	struct helper_timer *first = list_first(struct helper_timer, &timers, link);

	if (!first)
		return -1;
	const uint64_t now = clock_now();
	if (first->deadline > now)
		return round_up(first->deadline - now, NS_PER_MS) / NS_PER_MS;
	helper_set_timer(first, NEVER);
	first->expired(first);
	return 0;
}

static void serve_once(struct service *helper)
{
	const int timeout = run_timers();
	struct pollfd fds[] = { { epoll, POLLIN, 0 }, { helper->wake, POLLIN, 0 } };
	struct epoll_event event;
	eventfd_t ignored;

	process_unlock();
	/* poll() refuses more descriptors than RLIMIT_NOFILE, which a program may have made 0. */
	if (poll(fds, ARRAY_SIZE(fds), timeout) < 0)
		poll(NULL, 0, 10);
	process_lock();

	if (helper != current)
		return;
	if (fds[1].revents)
		eventfd_read(helper->wake, &ignored);
	/* Under the lock, so that the event's source cannot have been freed. */
	if (epoll_wait(epoll, &event, 1, 0) > 0) {
		struct helper_source *source = event.data.ptr;

		source->ready(source, event.events);
	}
}

static void *helper_main(void *data)
{
	struct service *helper = data;

	process_lock();
	while (helper == current)
		serve_once(helper);
	if (helper->detached)
		service_free(helper);
	process_unlock();
	return NULL;
}

/* Makes a new thread the current one. */
static dxs_result start_thread(void)
{
	return service_start("dxshare", helper_main, &current);
}

static dxs_result start(void)
{
	epoll = epoll_create1(EPOLL_CLOEXEC);
	if (epoll < 0)
		return fail_errno("epoll_create1");

	const dxs_result result = start_thread();
	if (result != DXS_OK)
		fd_close(&epoll);
	return result;
}

static void replace_background_thread(void)
{
	struct service *helper = current;

	if (!helper || !service_needs_replacing(helper))
		return;
	report_mute();
	if (start_thread() == DXS_OK)
		service_dismiss(helper, false);
	report_unmute();
}

/* Disowns the current thread and all that was registered with it. */
static struct service *detach_current(void)
{
	struct service *helper = current;

	current = NULL;
	run++;
	fd_close(&epoll);
	list_for_each(struct helper_timer, timer, &timers, link)
		helper_set_timer(timer, NEVER);
	for (struct helper_cleanup *cleanup = cleanups; cleanup; cleanup = cleanup->next)
		cleanup->ended();
	return helper;
}

FORK_HOOK(forget_helper)
{
	if (current)
		service_free(detach_current());
}

void helper_hold(void)
{
	process_lock();
	holds++;
	replace_background_thread();
	process_unlock();
}

static void join(struct service *helper)
{
	struct timespec limit;

	clock_gettime(CLOCK_REALTIME, &limit);
	limit.tv_sec += JOIN_TIMEOUT_S;
	/* A peer's FUSE file can hold the thread in close(). Leaking it beats joining it there. */
	if (pthread_timedjoin_np(helper->thread, NULL, &limit) == 0)
		service_free(helper);
	else
		pthread_detach(helper->thread);
}

void helper_drop(void)
{
	struct service *joinable = NULL;

	process_lock();
	if (--holds == 0 && current) {
		struct service *helper = detach_current();

		if (!service_is_calling(helper))
			joinable = helper;
		service_dismiss(helper, joinable);
	}
	process_unlock();
	if (joinable)
		join(joinable);
}

dxs_result helper_add(struct helper_source *source)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLRDHUP, .data.ptr = source };

	if (!current)
		TRY(start());
	if (epoll_ctl(epoll, EPOLL_CTL_ADD, source->fd, &event) < 0)
		return fail_errno("epoll_ctl");
	source->run = run;
	return DXS_OK;
}

void helper_remove(struct helper_source *source)
{
	if (source->run == run)
		epoll_ctl(epoll, EPOLL_CTL_DEL, source->fd, NULL);
	source->run = 0;
}

void helper_set_timer(struct helper_timer *timer, uint64_t deadline)
{
	if (timer->set)
		list_remove(&timer->link);
	timer->set = deadline != NEVER;
	timer->deadline = deadline;
	if (!timer->set)
		return;

	/* From the end, where a new timer usually belongs. */
	struct list *next = &timers;
	while (next->previous != &timers &&
	       container_of(next->previous, struct helper_timer, link)->deadline > deadline)
		next = next->previous;
	list_append(next, &timer->link);
	if (timers.next == &timer->link)
		service_wake(current);
}

void helper_add_cleanup(struct helper_cleanup *cleanup)
{
	for (const struct helper_cleanup *known = cleanups; known; known = known->next) {
		if (known == cleanup)
			return;
	}
	cleanup->next = cleanups;
	cleanups = cleanup;
}
