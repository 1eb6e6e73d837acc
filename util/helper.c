/* SPDX-License-Identifier: MIT */
#include "util/helper.h"
#include "util/base.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#define JOIN_TIMEOUT_S 5

struct helper {
	pthread_t thread;
	int wake;
	bool in_background; /* as the thread that started it was */
	bool orphaned;	    /* nobody will join it, so it frees itself */
};

static struct helper *current;
static int epoll = -1;
static unsigned holds;
static unsigned run = 1;
static struct list timers = LIST_OF_NONE(timers); /* the earliest first */
static struct helper_cleanup *cleanups;

static void helper_free(struct helper *helper)
{
	fd_close(&helper->wake);
	free(helper);
}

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

static void serve_once(struct helper *helper)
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
	struct helper *helper = data;

	process_lock();
	while (helper == current)
		serve_once(helper);
	if (helper->orphaned)
		helper_free(helper);
	process_unlock();
	return NULL;
}

/* Makes a new thread the current one. */
static dxs_result start_thread(void)
{
	struct helper *helper = calloc(1, sizeof(*helper));

	if (!helper)
		return fail_memory();
	helper->in_background = thread_is_in_background();
	helper->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

	const dxs_result result =
		helper->wake < 0
			? fail_errno("eventfd")
			: thread_start_service(&helper->thread, "dxshare", helper_main, helper);
	if (result == DXS_OK)
		current = helper;
	else
		helper_free(helper);
	return result;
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

/* For a thread that is no longer the current one. */
static void dismiss(struct helper *helper, bool will_join)
{
	helper->orphaned = !will_join;
	eventfd_write(helper->wake, 1);
	if (helper->orphaned)
		pthread_detach(helper->thread);
}

/* A background thread's child may be stuck with its priority. A new thread of ours would not be. */
static void replace_background_thread(void)
{
	struct helper *helper = current;

	if (!helper || !helper->in_background || pthread_equal(helper->thread, pthread_self()) ||
	    thread_is_in_background())
		return;
	report_mute();
	if (start_thread() == DXS_OK)
		dismiss(helper, false);
	report_unmute();
}

/* Disowns the current thread and all that was registered with it. */
static struct helper *detach_current(void)
{
	struct helper *helper = current;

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
		helper_free(detach_current());
}

void helper_hold(void)
{
	process_lock();
	holds++;
	replace_background_thread();
	process_unlock();
}

static void join(struct helper *helper)
{
	struct timespec limit;

	clock_gettime(CLOCK_REALTIME, &limit);
	limit.tv_sec += JOIN_TIMEOUT_S;
	/* A peer's FUSE file can hold the thread in close(). Leaking it beats joining it there. */
	if (pthread_timedjoin_np(helper->thread, NULL, &limit) == 0)
		helper_free(helper);
	else
		pthread_detach(helper->thread);
}

void helper_drop(void)
{
	struct helper *joinable = NULL;

	process_lock();
	if (--holds == 0 && current) {
		struct helper *helper = detach_current();

		if (!pthread_equal(helper->thread, pthread_self()))
			joinable = helper;
		dismiss(helper, joinable);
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
	if (timers.next == &timer->link && !pthread_equal(current->thread, pthread_self()))
		eventfd_write(current->wake, 1);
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
