/* SPDX-License-Identifier: MIT */
#include "sync/signals.h"
#include "drm/syncobj.h"
#include "sync/fence.h"
#include "sync/thread.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <poll.h>
#include <stdlib.h>

/* Longer than the 10 s after which GPU drivers end a job that has hung. */
#define EXIT_TIMEOUT_MS 15000

/* How often the points behind an overdue one are looked at. */
#define OVERDUE_INTERVAL_MS 100

struct signal {
	uint64_t value;
	int fd; /* a sync_file, or -1; while there is a point, an eventfd for its completion */
	struct timeline_point point; /* has a handle until it is found to be submitted */
	uint64_t submit_by;
	struct post post;
	struct list link;
};

/*
 * It is a member of the page in its own right, and has its own DRM descriptor. So it can outlive
 * the fence object, and the sync thread can free it without entering the layers above.
 */
struct signal_queue {
	struct job job; /* added exactly while there are signals */
	struct page page;
	unsigned signaller;
	struct signal_terms terms;
	int drm_fd;
	bool released;
	struct list signals;
	struct list link;
};

/* Those with signals. Like all else here, it is under job_lock(). */
static struct list busy_queues = LIST_OF_NONE(busy_queues);

static struct signal *first_signal(struct signal_queue *queue)
{
	return list_first(struct signal, &queue->signals, link);
}

static void signal_free(struct signal *signal)
{
	fd_close(&signal->fd);
	timeline_point_finish(&signal->point);
	free(signal);
}

static void remove_signal(struct signal_queue *queue, struct signal *signal)
{
	job_watch_fd(&queue->job, -1);
	list_remove(&signal->link);
	signal_free(signal);
}

static void queue_free(struct signal_queue *queue)
{
	page_finish(&queue->page);
	fd_close(&queue->drm_fd);
	free(queue);
}

static void become_idle(struct signal_queue *queue)
{
	job_remove(&queue->job);
	list_remove(&queue->link);
	if (queue->released)
		queue_free(queue);
}

/* Trades the signal's point for a sync_file, if work has been submitted for it. */
static bool is_submitted(struct signal_queue *queue, struct signal *signal)
{
	int sync_file = -1;

	if (!signal->point.handle)
		return true;
	report_mute();
	const dxs_result result = timeline_point_get_fence(&signal->point, &sync_file);
	report_unmute();
	/* The eventfd remembers that the point signalled, even if the syncobj was then reset. */
	if (result != DXS_OK && !poll_until(signal->fd, POLLIN, 0))
		return false;
	if (signal == first_signal(queue))
		job_watch_fd(&queue->job, -1);
	fd_close(&signal->fd);
	signal->fd = sync_file;
	timeline_point_finish(&signal->point);
	return true;
}

static bool any_is_submitted(struct signal_queue *queue)
{
	list_for_each(struct signal, signal, &queue->signals, link) {
		if (is_submitted(queue, signal))
			return true;
	}
	return false;
}

static void lose(struct signal_queue *queue, enum dxs_fault fault, const char *why)
{
	fence_lose(&queue->page);
	list_for_each(struct signal, signal, &queue->signals, link) {
		/* This only clears the post: nothing changes a lost fence. */
		timeline_signal(&queue->page, &signal->post, signal->value);
		remove_signal(queue, signal);
	}
	if (why)
		dxs_report(fault, DXS_ERROR_DEVICE_REMOVED, "%s: the fence is lost", why);
}

/*
 * The first signal's point is not submitted. It may wait for ever, unless it holds back a later
 * signal or keeps a destroyed object's descriptors open. False if it goes on waiting.
 */
static bool give_up_on(struct signal_queue *queue, struct signal *signal)
{
	if (queue->released && !queue->terms.shared) {
		lose(queue, DXS_FAULT_CALLER, NULL);
		return true;
	}
	if (!queue->released && signal->link.next == &queue->signals)
		return false;
	if (!deadline_passed(signal->submit_by)) {
		job_run_by(&queue->job, signal->submit_by);
		return false;
	}
	if (any_is_submitted(queue)) {
		if (!signal->point.handle)
			return true;
		remove_signal(queue, signal);
		dxs_report(DXS_FAULT_PEER, DXS_ERROR_WAIT_TIMEOUT,
			   "a syncobj point was not submitted in time: its signal is skipped");
		return true;
	}
	if (queue->released)
		lose(queue, DXS_FAULT_PEER, "a syncobj point was not submitted in time");
	else
		job_run_by(&queue->job, deadline_in(OVERDUE_INTERVAL_MS));
	return queue->released;
}

/* False if the first signal has to wait, in which case the job will run again. */
static bool advance(struct signal_queue *queue, struct signal *signal)
{
	enum sync_status status = SYNC_SIGNALLED;

	if (!is_submitted(queue, signal)) {
		job_watch_fd(&queue->job, signal->fd);
		return give_up_on(queue, signal);
	}
	if (signal->fd >= 0 && timeline_fence_status(signal->fd, &status) != DXS_OK)
		status = SYNC_FAILED;
	job_watch_fd(&queue->job, status == SYNC_PENDING ? signal->fd : -1);
	if (status == SYNC_PENDING)
		return false;

	if (status == SYNC_FAILED) {
		lose(queue, DXS_FAULT_SYSTEM, "the GPU work behind a queued signal failed");
	} else if (timeline_signal(&queue->page, &signal->post, signal->value)) {
		remove_signal(queue, signal);
	} else {
		job_run_by(&queue->job, deadline_in(1));
		return false;
	}
	return true;
}

/* None is posted after one that is not, since a waiter would then deliver it out of order. */
static void post_signals(struct signal_queue *queue)
{
	int work = -1;

	list_for_each(struct signal, signal, &queue->signals, link) {
		if (signal->point.handle)
			return;
		/* One with no work of its own repeats the last, so as not to hide its error. */
		work = signal->fd >= 0 ? signal->fd : work;
		if (!signal->post.point && !timeline_post(&queue->page, queue->terms.timeline,
							  signal->value, work, &signal->post))
			return;
	}
}

static void run(struct job *job)
{
	struct signal_queue *queue = container_of(job, struct signal_queue, job);
	struct signal *signal;

	while ((signal = first_signal(queue))) {
		if (!advance(queue, signal)) {
			post_signals(queue);
			return;
		}
	}
	fence_remove_signaller(&queue->page, queue->signaller);
	become_idle(queue);
}

static void forget(struct job *job)
{
	struct signal_queue *queue = container_of(job, struct signal_queue, job);

	list_for_each(struct signal, signal, &queue->signals, link) {
		signal->point.handle = 0; /* the parent's, on a DRM file that we share */
		remove_signal(queue, signal);
	}
	become_idle(queue);
}

static dxs_result prepare_queue(struct signal_queue **queue, const struct signal_terms *terms)
{
	if (!*queue) {
		AUTO_CLOSE int page_fd = -1;

		TRY(fd_duplicate(terms->page_fd, &page_fd));
		*queue = malloc(sizeof(**queue));
		if (!*queue)
			return fail_memory();
		**queue = (struct signal_queue){
			.job = { .run = run, .forget = forget },
			.terms = *terms,
			.drm_fd = -1,
		};
		page_init(&(*queue)->page, fd_take(&page_fd));
		list_init(&(*queue)->signals);
	}
	return page_join(&(*queue)->page);
}

static dxs_result become_busy(struct signal_queue *queue)
{
	TRY(job_add(&queue->job));

	const dxs_result result = fence_add_signaller(&queue->page, &queue->signaller);
	if (result == DXS_OK)
		list_append(&busy_queues, &queue->link);
	else
		job_remove(&queue->job);
	return result;
}

static dxs_result follow_point(struct signal_queue *queue, struct signal *signal, int syncobj_fd,
			       uint64_t point)
{
	if (queue->drm_fd < 0 && queue->terms.timeline.drm_fd >= 0)
		TRY(fd_duplicate(queue->terms.timeline.drm_fd, &queue->drm_fd));
	TRY(timeline_point_init(&signal->point, queue->drm_fd, syncobj_fd, point));

	const dxs_result result = timeline_point_get_fence(&signal->point, &signal->fd);
	if (result == ABSENT)
		return timeline_point_watch(&signal->point, &signal->fd);
	timeline_point_finish(&signal->point);
	return result;
}

/* fd is a syncobj if there is a point. */
static dxs_result add(struct signal_queue **queue, const struct signal_terms *terms, uint64_t value,
		      int fd, const uint64_t *point)
{
	struct signal *signal = malloc(sizeof(*signal));

	if (!signal)
		return fail_memory();
	*signal = (struct signal){ value, -1, .submit_by = deadline_in(terms->timeout_ms) };

	job_lock();
	dxs_result result = prepare_queue(queue, terms);
	if (result == DXS_OK && point)
		result = follow_point(*queue, signal, fd, *point);
	else if (result == DXS_OK && fd >= 0)
		result = fd_duplicate(fd, &signal->fd);
	if (result == DXS_OK && !first_signal(*queue))
		result = become_busy(*queue);
	if (result == DXS_OK) {
		list_append(&(*queue)->signals, &signal->link);
		run(&(*queue)->job);
	} else {
		signal_free(signal);
	}
	job_unlock();
	return result;
}

dxs_result signals_add_sync_file(struct signal_queue **queue, const struct signal_terms *terms,
				 uint64_t value, int sync_file)
{
	return add(queue, terms, value, sync_file, NULL);
}

dxs_result signals_add_point(struct signal_queue **queue, const struct signal_terms *terms,
			     uint64_t value, int syncobj_fd, uint64_t point)
{
	return add(queue, terms, value, syncobj_fd, &point);
}

bool signals_are_made(struct signal_queue **queue)
{
	job_lock();
	const bool made = !*queue || !first_signal(*queue);
	job_unlock();
	return made;
}

void signals_release(struct signal_queue *queue)
{
	if (!queue)
		return;
	job_lock();
	queue->released = true;
	queue->terms.timeline = (struct timeline){ -1, -1 };
	list_for_each(struct signal, signal, &queue->signals, link)
		signal->submit_by = deadline_in(queue->terms.timeout_ms);
	if (first_signal(queue))
		run(&queue->job);
	else
		queue_free(queue);
	job_unlock();
}

static bool owes_a_signal(void)
{
	bool owes = false;

	job_lock();
	list_for_each(struct signal_queue, queue, &busy_queues, link)
		run(&queue->job);
	list_for_each(struct signal_queue, queue, &busy_queues, link)
		owes = owes || (queue->terms.shared && !first_signal(queue)->point.handle);
	job_unlock();
	return owes;
}

/* Ending now would lose the fences, and so release their waiters while the GPU is still busy. */
__attribute__((destructor)) static void finish_signals_at_exit(void)
{
	NOT_CANCELLABLE;
	const uint64_t deadline = deadline_in(EXIT_TIMEOUT_MS);

	while (owes_a_signal() && !deadline_passed(deadline))
		poll_until(-1, 0, deadline_in(2));
}
