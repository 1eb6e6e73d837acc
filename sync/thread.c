/* SPDX-License-Identifier: MIT */
#include "sync/thread.h"
#include "sync/lock.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"
#include "util/service.h"

#include <limits.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

/* An epoll event's data is a job's address, or this. */
#define INOTIFY_DATA 0

/* How often a job runs whose descriptor the epoll set had no room for. */
#define POLL_INTERVAL_MS 5

static struct service *current;
static int epoll = -1; /* open exactly while there is a current thread */
static atomic_bool has_inotify;
static atomic_bool in_background; /* the current thread's, to be read without the lock */
static unsigned holds;
static struct list jobs = LIST_OF_NONE(jobs);
static _Thread_local unsigned lock_depth;

static void forget_current(void)
{
	current = NULL;
	fd_close(&epoll);
	atomic_store(&has_inotify, false);
}

FORK_SAFE_MUTEX(jobs_lock, RANK_JOBS, forget_thread)
{
	if (current)
		service_free(current);
	forget_current();
	list_for_each(struct job, job, &jobs, link) {
		job->fd = -1; /* the epoll set is the parent's */
		job_remove(job);
		job->forget(job);
	}
}

void job_lock(void)
{
	if (lock_depth++ == 0)
		pthread_mutex_lock(&jobs_lock);
}

void job_unlock(void)
{
	if (--lock_depth == 0)
		pthread_mutex_unlock(&jobs_lock);
}

/* Gives the milliseconds until a job is next due, or -1. */
static int run_jobs(void)
{
	uint64_t next = NEVER;

	list_for_each(struct job, job, &jobs, link) {
		if (atomic_exchange(&job->due, false) || deadline_passed(job->run_at)) {
			job->run_at = NEVER;
			job->run(job);
		}
	}
	list_for_each(struct job, job, &jobs, link)
		next = earlier(next, job->run_at);
	if (next == NEVER)
		return -1;

	const uint64_t now = clock_now();
	return next > now ? (int)earlier(round_up(next - now, NS_PER_MS) / NS_PER_MS, INT_MAX) : 0;
}

/* Under the lock, so that an event's job cannot have been freed. */
static void collect(void)
{
	struct epoll_event events[16];
	const int count = epoll_wait(epoll, events, ARRAY_SIZE(events), 0);

	for (int i = 0; i < count; i++) {
		struct job *job = events[i].data.ptr;

		if (job)
			atomic_store(&job->due, true);
		else
			watcher_dispatch(WATCHER_THREAD);
	}
}

static void *thread_main(void *data)
{
	struct service *thread = data;
	eventfd_t ignored;

	job_lock();
	while (thread == current) {
		struct pollfd fds[] = { { thread->wake, POLLIN, 0 }, { epoll, POLLIN, 0 } };

		collect();

		const int timeout = run_jobs();
		job_unlock();
		/* It fails if RLIMIT_NOFILE is lowered far enough. */
		if (poll(fds, ARRAY_SIZE(fds), timeout) < 0)
			poll(NULL, 0, POLL_INTERVAL_MS);
		if (fds[0].revents)
			eventfd_read(thread->wake, &ignored);
		job_lock();
	}
	if (thread->detached)
		service_free(thread);
	job_unlock();
	return NULL;
}

/* Makes a new thread the current one. */
static dxs_result launch(void)
{
	TRY(service_start("dxshare-sync", thread_main, &current));
	atomic_store(&in_background, current->in_background);
	return DXS_OK;
}

/* Also replaces a thread that is stuck with its creator's low priority, if ours would not be. */
static dxs_result start(void)
{
	struct service *before = current;

	if (before) {
		report_mute();
		if (service_needs_replacing(before) && launch() == DXS_OK)
			service_dismiss(before, false);
		report_unmute();
		return DXS_OK;
	}
	epoll = epoll_create1(EPOLL_CLOEXEC);
	if (epoll < 0)
		return fail_errno("epoll_create1");

	const dxs_result result = launch();
	if (result != DXS_OK)
		fd_close(&epoll);
	return result;
}

void sync_hold(void)
{
	job_lock();
	holds++;
	job_unlock();
}

void sync_drop(void)
{
	struct service *joinable = NULL;

	job_lock();
	if (--holds == 0)
		watchers_close();
	if (holds == 0 && current) {
		/* A job's drop comes under the lock, which the thread needs in order to end. */
		joinable = lock_depth > 1 ? NULL : current;
		service_dismiss(current, joinable);
		forget_current();
	}
	job_unlock();
	if (joinable) {
		pthread_join(joinable->thread, NULL);
		service_free(joinable);
	}
}

/* True if the thread is running, and reads its inotify instance. */
static bool attach_inotify(void)
{
	if (atomic_load(&has_inotify) && !atomic_load(&in_background))
		return true;

	NOT_CANCELLABLE;
	job_lock();
	report_mute();
	if (start() == DXS_OK && !atomic_load(&has_inotify))
		atomic_store(&has_inotify, watcher_attach(WATCHER_THREAD, epoll, INOTIFY_DATA));
	report_unmute();
	job_unlock();
	return atomic_load(&has_inotify);
}

uint64_t thread_watch_deaths(struct page *page)
{
	return watch_deaths(page, attach_inotify());
}

/* Only the thread itself reads its inotify instance, so it needs no waking. */
static void on_page_change(struct page_listener *listener)
{
	atomic_store(&container_of(listener, struct job, listener)->due, true);
}

dxs_result job_add(struct job *job)
{
	TRY(start());
	if (job->added)
		return DXS_OK;
	job->added = true;
	job->fd = -1;
	job->run_at = NEVER;
	job->listener.changed = on_page_change;
	list_append(&jobs, &job->link);
	return DXS_OK;
}

void job_remove(struct job *job)
{
	if (!job->added)
		return;
	job_watch_fd(job, -1);
	watch_unlisten(&job->listener);
	list_remove(&job->link);
	job->added = false;
}

void job_watch_fd(struct job *job, int fd)
{
	struct epoll_event event = { .events = EPOLLIN, .data.ptr = job };

	if (job->fd == fd)
		return;
	if (job->fd >= 0)
		epoll_ctl(epoll, EPOLL_CTL_DEL, job->fd, NULL);
	job->fd = fd >= 0 && epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) == 0 ? fd : -1;
	if (job->fd != fd)
		job_run_by(job, deadline_in(POLL_INTERVAL_MS));
}

void job_watch_page(struct job *job, struct page *page, uint32_t class)
{
	job_run_by(job,
		   watch_listen(page, WATCHER_THREAD, attach_inotify(), class, &job->listener));
}

void job_run_by(struct job *job, uint64_t time)
{
	if (time >= job->run_at)
		return;
	job->run_at = time;
	service_wake(current);
}
