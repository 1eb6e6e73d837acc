/* SPDX-License-Identifier: MIT */
#include "util/helper.h"
#include "util/base.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define JOIN_TIMEOUT_S 5

struct helper {
	pthread_t thread;
	int epoll, wake;
	sem_t started;
	int start_error;
	bool stopping;
	bool orphaned; /* nobody will join it, so it frees itself */
};

static struct helper *current;
static unsigned holds;
static unsigned run = 1;
static unsigned removals;
static struct list timers = LIST_OF_NONE(timers);
static struct helper_cleanup *cleanups;

static void helper_free(struct helper *helper)
{
	fd_close(&helper->epoll);
	fd_close(&helper->wake);
	sem_destroy(&helper->started);
	free(helper);
}

/* Returns an errno. */
static int drop_capabilities(void)
{
	/* Not cap_set_proc(): in a program linked with libpsx, that strips every thread. */
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct empty[_LINUX_CAPABILITY_U32S_3] = { { 0 } };
	cap_t held = cap_get_proc(), none = cap_init();
	int error = held && none ? 0 : ENOMEM;

	/* Sandboxes forbid capset(), so call it only when there is something to drop. */
	if (!error && cap_compare(held, none) != 0 && capset(&header, empty) < 0)
		error = errno;
	cap_free(held);
	cap_free(none);
	return error;
}

/* Runs one expired timer and gives 0, or gives the milliseconds to the next. */
static int run_timers(void)
{
	struct helper_timer *first = list_first(struct helper_timer, &timers, link);

	if (!first)
		return -1;
	list_for_each(struct helper_timer, timer, &timers, link) {
		if (timer->deadline < first->deadline)
			first = timer;
	}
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
	const unsigned removals_before = removals;
	struct epoll_event event;
	eventfd_t ignored;

	process_unlock();
	int count = epoll_wait(helper->epoll, &event, 1, timeout);
	process_lock();

	if (helper->stopping)
		return;
	/* The event may be of a source that was freed while the lock was open. */
	if (count > 0 && removals != removals_before)
		count = epoll_wait(helper->epoll, &event, 1, 0);
	if (count <= 0)
		return;

	struct helper_source *source = event.data.ptr;
	if (source)
		source->ready(source, event.events);
	else
		eventfd_read(helper->wake, &ignored);
}

static void *helper_main(void *data)
{
	struct helper *helper = data;
	const int error = drop_capabilities();

	pthread_setname_np(pthread_self(), "dxshare");
	helper->start_error = error;
	sem_post(&helper->started);
	if (error)
		return NULL;

	process_lock();
	while (!helper->stopping)
		serve_once(helper);
	if (helper->orphaned)
		helper_free(helper);
	process_unlock();
	return NULL;
}

static dxs_result launch(struct helper *helper)
{
	struct epoll_event event = { .events = EPOLLIN };

	helper->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (helper->epoll < 0)
		return fail_errno("epoll_create1");
	helper->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (helper->wake < 0)
		return fail_errno("eventfd");
	if (epoll_ctl(helper->epoll, EPOLL_CTL_ADD, helper->wake, &event) < 0)
		return fail_errno("epoll_ctl");

	const int error = thread_start(&helper->thread, helper_main, helper);
	if (error)
		return fail_system(DXS_E_OUTOFMEMORY, "pthread_create: %s", strerror(error));

	while (sem_wait(&helper->started) < 0 && errno == EINTR)
		continue;
	if (!helper->start_error)
		return DXS_OK;
	pthread_join(helper->thread, NULL);
	errno = helper->start_error;
	return fail_errno("dropping the helper thread's capabilities");
}

static dxs_result start(void)
{
	struct helper *helper = calloc(1, sizeof(*helper));

	if (!helper)
		return fail_memory();
	helper->epoll = helper->wake = -1;
	sem_init(&helper->started, 0, 0);

	const dxs_result result = launch(helper);
	if (result == DXS_OK)
		current = helper;
	else
		helper_free(helper);
	return result;
}

/* Disowns the current thread and all that was registered with it. */
static struct helper *detach_current(void)
{
	struct helper *helper = current;

	current = NULL;
	run++;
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
	process_unlock();
}

static void join(struct helper *helper)
{
	struct timespec limit;

	clock_gettime(CLOCK_REALTIME, &limit);
	limit.tv_sec += JOIN_TIMEOUT_S;
	/* A peer can trap the thread in accept() or close(). Leaking it beats joining it there. */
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

		helper->stopping = true;
		helper->orphaned = pthread_equal(helper->thread, pthread_self());
		eventfd_write(helper->wake, 1);
		if (helper->orphaned)
			pthread_detach(helper->thread);
		else
			joinable = helper;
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
	if (epoll_ctl(current->epoll, EPOLL_CTL_ADD, source->fd, &event) < 0)
		return fail_errno("epoll_ctl");
	source->run = run;
	return DXS_OK;
}

void helper_remove(struct helper_source *source)
{
	if (source->run == run) {
		epoll_ctl(current->epoll, EPOLL_CTL_DEL, source->fd, NULL);
		removals++;
	}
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
	list_append(&timers, &timer->link);
	if (!pthread_equal(current->thread, pthread_self()))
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
