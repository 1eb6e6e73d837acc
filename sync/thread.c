/* SPDX-License-Identifier: MIT */
#include "sync/thread.h"
#include "sync/lock.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"
#include "util/thread.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

/* An event's data is its descriptor, which cannot dangle as a pointer to a job could, or this. */
#define INOTIFY_DATA UINT64_MAX

/* How often a job runs whose descriptor the epoll set had no room for. */
#define POLL_INTERVAL_MS 5

struct thread {
	pthread_t id;
	int epoll, wake;
	bool stopping;
	bool detached; /* nobody will join it, so it frees itself */
};

static struct thread *current;
static atomic_bool has_inotify;
static unsigned holds;
static struct list jobs = LIST_OF_NONE(jobs);
static _Thread_local unsigned lock_depth;

static void thread_free(struct thread *thread)
{
	fd_close(&thread->epoll);
	fd_close(&thread->wake);
	free(thread);
}

FORK_SAFE_MUTEX(jobs_lock, RANK_JOBS, forget_thread)
{
	if (current)
		thread_free(current);
	current = NULL;
	atomic_store(&has_inotify, false);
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

static void on_event(const struct thread *thread, uint64_t data)
{
	eventfd_t ignored;

	if (data == INOTIFY_DATA) {
		watcher_dispatch(WATCHER_THREAD);
	} else if ((int)data == thread->wake) {
		eventfd_read(thread->wake, &ignored);
	} else {
		list_for_each(struct job, job, &jobs, link) {
			if (job->fd == (int)data)
				atomic_store(&job->due, true);
		}
	}
}

static void *thread_main(void *data)
{
	struct thread *thread = data;
	struct epoll_event events[16];
	int count = 0;

	job_lock();
	while (!thread->stopping) {
		for (int i = 0; i < count; i++)
			on_event(thread, events[i].data.u64);

		const int timeout = run_jobs();
		job_unlock();
		count = epoll_wait(thread->epoll, events, ARRAY_SIZE(events), timeout);
		job_lock();
	}
	if (thread->detached)
		thread_free(thread);
	job_unlock();
	return NULL;
}

static bool add_fd(const struct thread *thread, int fd)
{
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = fd };

	return epoll_ctl(thread->epoll, EPOLL_CTL_ADD, fd, &event) == 0;
}

static dxs_result launch(struct thread *thread)
{
	thread->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (thread->epoll < 0)
		return fail_errno("epoll_create1");
	thread->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (thread->wake < 0)
		return fail_errno("eventfd");
	if (!add_fd(thread, thread->wake))
		return fail_errno("epoll_ctl");
	return thread_start_service(&thread->id, "dxshare-sync", thread_main, thread);
}

static dxs_result start(void)
{
	if (current)
		return DXS_OK;

	struct thread *thread = malloc(sizeof(*thread));
	if (!thread)
		return fail_memory();
	*thread = (struct thread){ .epoll = -1, .wake = -1 };

	const dxs_result result = launch(thread);
	if (result == DXS_OK)
		current = thread;
	else
		thread_free(thread);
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
	struct thread *joinable = NULL;

	job_lock();
	if (--holds == 0)
		watchers_close();
	if (holds == 0 && current) {
		current->stopping = true;
		current->detached = pthread_equal(current->id, pthread_self());
		eventfd_write(current->wake, 1);
		if (current->detached)
			pthread_detach(current->id);
		else
			joinable = current;
		current = NULL;
		atomic_store(&has_inotify, false);
	}
	job_unlock();
	if (joinable) {
		pthread_join(joinable->id, NULL);
		thread_free(joinable);
	}
}

/* True if the thread is running, and reads its inotify instance. */
static bool attach_inotify(void)
{
	if (atomic_load(&has_inotify))
		return true;

	NOT_CANCELLABLE;
	job_lock();
	report_mute();
	if (!atomic_load(&has_inotify) && start() == DXS_OK)
		atomic_store(&has_inotify,
			     watcher_attach(WATCHER_THREAD, current->epoll, INOTIFY_DATA));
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
	if (job->added)
		return DXS_OK;
	TRY(start());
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
	if (job->fd == fd)
		return;
	if (job->fd >= 0)
		epoll_ctl(current->epoll, EPOLL_CTL_DEL, job->fd, NULL);
	job->fd = fd >= 0 && add_fd(current, fd) ? fd : -1;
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
	if (!pthread_equal(current->id, pthread_self()))
		eventfd_write(current->wake, 1);
}
