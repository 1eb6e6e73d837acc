/* SPDX-License-Identifier: MIT */
#include "lib/waiting/queue.h"
#include "lib/arguments.h"
#include "sync/thread.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"

#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

/* An epoll event's data is a request's address, or one of these. */
enum source {
	SOURCE_WAKE,
	SOURCE_TIMER,
	SOURCE_INOTIFY,
};

struct dxs_queue {
	pthread_mutex_t lock;
	unsigned generation;
	int epoll;
	int wake; /* an eventfd, readable while some request is ready */
	int timer;
	uint64_t timer_at;
	struct timers timers;
	dxs_request last_id;
	size_t count;
	struct list requests;
	void *by_id; /* a tsearch() tree of them */

	size_t page_watchers; /* the requests that watch a page */
	bool has_inotify;     /* in the epoll set */
	bool skipped_epoll;   /* in the latest call of dxs_queue_next() */
	bool left_some;	      /* epoll had more events than were taken */

	/* Under watch_lock(), since other threads make requests ready. */
	struct list ready;
	bool wake_is_readable;
	bool stepping; /* the eventfd is brought up to date only afterwards */
};

/* A forked child shares the kernel's side of a queue with its parent, and must leave it alone. */
static bool is_inherited(const struct dxs_queue *queue)
{
	return queue->generation != fork_generation();
}

static dxs_result check_usable(const struct dxs_queue *queue)
{
	REQUIRE(queue);
	if (is_inherited(queue))
		return fail(DXS_ERROR_INVALID_CALL, "a queue cannot be used across fork()");
	return DXS_OK;
}

static void update_wake(struct dxs_queue *queue)
{
	const bool readable = !list_is_empty(&queue->ready);
	eventfd_t ignored;

	if (queue->stepping || readable == queue->wake_is_readable || is_inherited(queue))
		return;
	if (readable)
		eventfd_write(queue->wake, 1);
	else
		eventfd_read(queue->wake, &ignored);
	queue->wake_is_readable = readable;
}

static void set_ready_locked(struct request *request, bool ready)
{
	if (ready && !request->ready)
		list_append(&request->queue->ready, &request->ready_link);
	else if (!ready && request->ready)
		list_remove(&request->ready_link);
	request->ready = ready;
	update_wake(request->queue);
}

static void set_ready(struct request *request, bool ready)
{
	watch_lock();
	set_ready_locked(request, ready);
	watch_unlock();
}

void request_wake(struct request *request)
{
	NOT_CANCELLABLE;
	set_ready(request, true);
}

static void on_page_change(struct page_listener *listener)
{
	set_ready_locked(container_of(listener, struct request, listener), true);
}

void request_watch_page(struct request *request, struct page *page, uint32_t class)
{
	struct dxs_queue *queue = request->queue;

	if (request->watches_page) {
		queue->page_watchers--;
		if (!page)
			watch_unlisten(&request->listener);
	}
	request->watches_page = page;
	request->page_check_at = NEVER;
	if (!page)
		return;

	queue->page_watchers++;
	if (!queue->has_inotify)
		queue->has_inotify = watcher_attach(WATCHER_QUEUES, queue->epoll, SOURCE_INOTIFY);
	request->page_check_at =
		watch_listen(page, WATCHER_QUEUES, queue->has_inotify, class, &request->listener);
}

static void set_timer(struct dxs_queue *queue, uint64_t at)
{
	/* A time of 0 would disarm it. */
	const struct itimerspec time = { .it_value = to_timespec(at == NEVER ? 0 : at | 1) };

	timerfd_settime(queue->timer, TFD_TIMER_ABSTIME, &time, NULL);
	queue->timer_at = at;
}

static uint64_t next_time(const struct dxs_queue *queue)
{
	const struct timer *first = timers_first(&queue->timers);

	return first ? first->at : NEVER;
}

static void expire_timers(struct dxs_queue *queue)
{
	const uint64_t now = clock_now();

	while (next_time(queue) <= now) {
		struct request *request =
			container_of(timers_first(&queue->timers), struct request, timer);

		if (request->wake_at <= now)
			request->wake_at = NEVER;
		timers_set(&queue->timers, &request->timer, NEVER);
		set_ready(request, true);
	}
	/* Setting it anew also makes it unreadable. */
	set_timer(queue, next_time(queue));
}

/* Takes out what would wake the caller for nothing. That can wait while there are events to give.
 */
static void tidy_up(struct dxs_queue *queue)
{
	if (queue->timer_at != next_time(queue))
		set_timer(queue, next_time(queue));
	if (queue->has_inotify && !queue->page_watchers) {
		watcher_detach(WATCHER_QUEUES, queue->epoll);
		queue->has_inotify = false;
	}
}

/* A step may close the descriptor, which must be out of the set by then. */
static void unwatch_fd(struct request *request)
{
	if (request->fd >= 0 && !is_inherited(request->queue))
		epoll_ctl(request->queue->epoll, EPOLL_CTL_DEL, request->fd, NULL);
	request->fd = -1;
}

static dxs_result watch_fd(struct dxs_queue *queue, int fd, uint64_t data)
{
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = data };

	return epoll_ctl(queue->epoll, EPOLL_CTL_ADD, fd, &event) < 0 ? fail_errno("epoll_ctl")
								      : DXS_OK;
}

static int compare_ids(const void *a, const void *b)
{
	const struct request *first = a, *second = b;

	return (first->id > second->id) - (first->id < second->id);
}

static void discard(struct request *request)
{
	unwatch_fd(request);
	request_watch_page(request, NULL, 0);
	request->type->finish(request);
	set_ready(request, false);
	free(request);
}

static void retire(struct request *request)
{
	struct dxs_queue *queue = request->queue;

	timers_set(&queue->timers, &request->timer, NEVER);
	tdelete(request, &queue->by_id, compare_ids);
	list_remove(&request->link);
	queue->count--;
	discard(request);
}

/* True if it gave an event. */
static bool step(struct request *request, struct dxs_event *event)
{
	struct dxs_queue *queue = request->queue;

	*event = (struct dxs_event){
		.type = request->type->event,
		.request = request->id,
		.sync_file = -1,
		.data = request->data,
	};
	unwatch_fd(request);
	request->page_check_at = NEVER;
	event->result = request->type->step(request, event);
	if (event->result == PENDING && request->fd >= 0) {
		const dxs_result watched = watch_fd(queue, request->fd, (uintptr_t)request);

		event->result = watched == DXS_OK ? PENDING : watched;
	}

	if (event->result == DXS_OK && request->endless)
		set_ready(request, true);
	else if (event->result != PENDING)
		retire(request);
	else
		timers_set(&queue->timers, &request->timer,
			   earlier(request->wake_at, request->page_check_at));
	return event->result != PENDING;
}

static void collect(struct dxs_queue *queue)
{
	struct epoll_event events[64];
	const int count = epoll_wait(queue->epoll, events, ARRAY_SIZE(events), 0);

	for (int i = 0; i < count; i++) {
		if (events[i].data.u64 == SOURCE_TIMER)
			expire_timers(queue);
		else if (events[i].data.u64 == SOURCE_INOTIFY)
			watcher_dispatch(WATCHER_QUEUES);
		else if (events[i].data.u64 != SOURCE_WAKE)
			set_ready((struct request *)(uintptr_t)events[i].data.u64, true);
	}
	/* More may be readable, and an edge-triggered loop would not hear of them again. */
	queue->left_some = count == ARRAY_SIZE(events);
}

static struct request *take_ready(struct dxs_queue *queue)
{
	watch_lock();
	struct request *request = list_first(struct request, &queue->ready, ready_link);
	if (request)
		set_ready_locked(request, false);
	watch_unlock();
	return request;
}

/* Each gets a turn. A peer that keeps one ready must not keep the caller here. */
static bool step_ready(struct dxs_queue *queue, struct dxs_event *event)
{
	struct request *request;

	for (size_t turns = queue->count; turns-- && (request = take_ready(queue));) {
		if (step(request, event))
			return true;
	}
	return false;
}

static bool find_event(struct dxs_queue *queue, struct dxs_event *event)
{
	/*
	 * A frame is the likeliest reason for the call, so look for one before asking epoll. Never
	 * twice in a row, or frames could starve the other requests.
	 */
	if (queue->page_watchers && queue->has_inotify && !queue->skipped_epoll) {
		watcher_dispatch(WATCHER_QUEUES);
		queue->skipped_epoll = step_ready(queue, event);
		if (queue->skipped_epoll)
			return true;
	}
	queue->skipped_epoll = false;
	collect(queue);
	return step_ready(queue, event);
}

static bool next_locked(struct dxs_queue *queue, struct dxs_event *event)
{
	watch_lock();
	queue->stepping = true;
	watch_unlock();

	const bool found = find_event(queue, event);
	if (!found)
		tidy_up(queue);
	else if (next_time(queue) < queue->timer_at)
		set_timer(queue, next_time(queue));

	watch_lock();
	queue->stepping = false;
	/* The caller now goes to sleep, so work that is left needs a new edge. */
	if (!found && (queue->left_some || !list_is_empty(&queue->ready))) {
		eventfd_write(queue->wake, 1);
		queue->wake_is_readable = true;
	} else {
		update_wake(queue);
	}
	watch_unlock();
	return found;
}

dxs_result dxs_queue_next(struct dxs_queue *queue, struct dxs_event *event)
{
	NOT_CANCELLABLE;
	struct dxs_event ours;

	TRY(check_usable(queue));
	TRY(SIZED_CHECK(dxs_event, event));

	pthread_mutex_lock(&queue->lock);
	const bool found = next_locked(queue, &ours);
	pthread_mutex_unlock(&queue->lock);
	return found ? SIZED_WRITE(dxs_event, event, &ours) : DXS_FALSE;
}

dxs_result request_create(struct dxs_queue *queue, const struct request_type *type, size_t size,
			  void *data, struct request **request)
{
	TRY(check_usable(queue));
	*request = calloc(1, size);
	if (!*request)
		return fail_memory();
	**request = (struct request){
		.type = type,
		.fd = -1,
		.wake_at = NEVER,
		.listener.changed = on_page_change,
		.queue = queue,
		.data = data,
	};
	/* Another thread can make it ready at once, and it must not be stepped half made. */
	pthread_mutex_lock(&queue->lock);
	return DXS_OK;
}

static dxs_result add(struct dxs_queue *queue, struct request *request)
{
	TRY(timers_reserve(&queue->timers, queue->count + 1));
	request->id = ++queue->last_id;
	if (!tsearch(request, &queue->by_id, compare_ids))
		return fail_memory();
	list_append(&queue->requests, &request->link);
	queue->count++;
	set_ready(request, true);
	return DXS_OK;
}

dxs_result request_submit(struct request *request, dxs_result prepared, dxs_request *id)
{
	struct dxs_queue *queue = request->queue;
	const dxs_result result = prepared == DXS_OK ? add(queue, request) : prepared;

	if (id)
		*id = result == DXS_OK ? request->id : 0;
	if (result != DXS_OK)
		discard(request);
	pthread_mutex_unlock(&queue->lock);
	return result;
}

dxs_result dxs_queue_cancel(struct dxs_queue *queue, dxs_request request)
{
	NOT_CANCELLABLE;
	const struct request wanted = { .id = request };

	TRY(check_usable(queue));
	pthread_mutex_lock(&queue->lock);
	struct request **found = tfind(&wanted, &queue->by_id, compare_ids);
	const dxs_result result = found ? DXS_OK : DXS_FALSE;
	if (found) {
		retire(*found);
		tidy_up(queue);
	}
	pthread_mutex_unlock(&queue->lock);
	return result;
}

static dxs_result open_descriptors(struct dxs_queue *queue)
{
	queue->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (queue->epoll < 0)
		return fail_errno("epoll_create1");
	queue->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (queue->wake < 0)
		return fail_errno("eventfd");
	queue->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (queue->timer < 0)
		return fail_errno("timerfd_create");
	TRY(watch_fd(queue, queue->wake, SOURCE_WAKE));
	return watch_fd(queue, queue->timer, SOURCE_TIMER);
}

dxs_result dxs_queue_create(struct dxs_queue **queue)
{
	NOT_CANCELLABLE;
	REQUIRE(queue);
	*queue = NULL;

	struct dxs_queue *created = malloc(sizeof(*created));
	if (!created)
		return fail_memory();
	*created = (struct dxs_queue){
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.generation = fork_generation(),
		.epoll = -1,
		.wake = -1,
		.timer = -1,
		.timer_at = NEVER,
	};
	list_init(&created->requests);
	list_init(&created->ready);
	sync_hold();

	const dxs_result result = open_descriptors(created);
	if (result == DXS_OK)
		*queue = created;
	else
		dxs_queue_destroy(created);
	return result;
}

void dxs_queue_destroy(struct dxs_queue *queue)
{
	NOT_CANCELLABLE;
	if (!queue)
		return;
	list_for_each(struct request, request, &queue->requests, link)
		retire(request);
	timers_finish(&queue->timers);
	fd_close(&queue->epoll);
	fd_close(&queue->wake);
	fd_close(&queue->timer);
	free(queue);
	sync_drop();
}

int dxs_queue_get_fd(struct dxs_queue *queue)
{
	return queue ? queue->epoll : -1;
}
