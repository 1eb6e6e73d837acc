/* SPDX-License-Identifier: MIT */
#include "lib/waiting/queue.h"
#include "lib/arguments.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

struct dxs_queue {
	pthread_mutex_t lock;
	unsigned generation;
	int epoll;
	int bell;  /* an eventfd, readable exactly while some request is ready */
	int timer; /* set only while some request has a time */
	uint64_t timer_at;
	dxs_request last_id;
	size_t count;
	struct list requests;
	struct list ready; /* under the process lock */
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

static void set_ready(struct request *request, bool ready)
{
	struct dxs_queue *queue = request->queue;
	eventfd_t ignored;

	process_lock();
	if (ready && !request->ready) {
		if (list_is_empty(&queue->ready))
			eventfd_write(queue->bell, 1);
		list_append(&queue->ready, &request->ready_link);
	} else if (!ready && request->ready) {
		list_remove(&request->ready_link);
		if (list_is_empty(&queue->ready) && !is_inherited(queue))
			eventfd_read(queue->bell, &ignored);
	}
	request->ready = ready;
	process_unlock();
}

static void on_page_change(struct page_listener *listener)
{
	set_ready(container_of(listener, struct request, listener), true);
}

static void set_timer(struct dxs_queue *queue, uint64_t at)
{
	/* A time of 0 would disarm it. */
	const struct itimerspec time = { .it_value = to_timespec(at == NEVER ? 0 : at | 1) };

	if (at != queue->timer_at && !is_inherited(queue))
		timerfd_settime(queue->timer, TFD_TIMER_ABSTIME, &time, NULL);
	queue->timer_at = at;
}

/* Readies the requests whose time is up to now, and sets the timer for the rest. */
static void review_times(struct dxs_queue *queue, uint64_t now)
{
	uint64_t next = NEVER;

	list_for_each(struct request, request, &queue->requests, link) {
		if (request->wake_at < now) {
			request->wake_at = NEVER;
			set_ready(request, true);
		}
		next = earlier(next, request->wake_at);
	}
	set_timer(queue, next);
}

/* A step may close the descriptor, which must be out of the set by then. */
static void unwatch_fd(struct request *request)
{
	if (request->fd >= 0 && !is_inherited(request->queue))
		epoll_ctl(request->queue->epoll, EPOLL_CTL_DEL, request->fd, NULL);
	request->fd = -1;
}

static dxs_result watch_fd(struct dxs_queue *queue, int fd, void *what)
{
	struct epoll_event event = { .events = EPOLLIN, .data.ptr = what };

	return epoll_ctl(queue->epoll, EPOLL_CTL_ADD, fd, &event) < 0 ? fail_errno("epoll_ctl")
								      : DXS_OK;
}

static void discard(struct request *request)
{
	unwatch_fd(request);
	request->type->finish(request);
	set_ready(request, false);
	free(request);
}

static void retire(struct request *request, uint64_t wake_at)
{
	struct dxs_queue *queue = request->queue;

	list_remove(&request->link);
	queue->count--;
	discard(request);
	if (wake_at != NEVER && wake_at == queue->timer_at)
		review_times(queue, 0);
}

/* True if it gave an event. */
static bool step(struct request *request, struct dxs_event *event)
{
	struct dxs_queue *queue = request->queue;
	const uint64_t was_due = request->wake_at;

	*event = (struct dxs_event){
		.type = request->type->event,
		.request = request->id,
		.sync_file = -1,
		.data = request->data,
	};
	set_ready(request, false);
	unwatch_fd(request);
	event->result = request->type->step(request, event);
	if (event->result == PENDING && request->fd >= 0) {
		const dxs_result watched = watch_fd(queue, request->fd, request);

		event->result = watched == DXS_OK ? PENDING : watched;
	}

	if (event->result == DXS_OK && request->endless) {
		set_ready(request, true);
	} else if (event->result != PENDING) {
		retire(request, was_due);
	} else if (request->wake_at < queue->timer_at) {
		set_timer(queue, request->wake_at);
	} else if (was_due == queue->timer_at && was_due != request->wake_at) {
		review_times(queue, 0);
	}
	return event->result != PENDING;
}

static void collect(struct dxs_queue *queue)
{
	struct epoll_event events[64];
	const int count = epoll_wait(queue->epoll, events, ARRAY_SIZE(events), 0);

	for (int i = 0; i < count; i++) {
		if (events[i].data.ptr == &queue->timer) {
			/* Setting it anew also makes it unreadable. */
			queue->timer_at = 0;
			review_times(queue, clock_now() + 1);
		} else if (events[i].data.ptr != &queue->bell) {
			set_ready(events[i].data.ptr, true);
		}
	}
}

static struct request *first_ready(struct dxs_queue *queue)
{
	process_lock();
	struct request *request = list_first(struct request, &queue->ready, ready_link);
	process_unlock();
	return request;
}

static bool next_locked(struct dxs_queue *queue, struct dxs_event *event)
{
	collect(queue);
	/* Each gets a turn. A peer that keeps one ready must not keep the caller here. */
	for (size_t turns = queue->count; turns--;) {
		struct request *request = first_ready(queue);

		if (!request)
			return false;
		if (step(request, event))
			return true;
	}
	if (first_ready(queue))
		eventfd_write(queue->bell, 1); /* a new edge, for edge-triggered loops */
	return false;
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
	/* Its listener can make it ready at once, and it must not be stepped half made. */
	pthread_mutex_lock(&queue->lock);
	return DXS_OK;
}

dxs_result request_submit(struct request *request, dxs_result prepared, dxs_request *id)
{
	struct dxs_queue *queue = request->queue;

	if (prepared == DXS_OK) {
		request->id = ++queue->last_id;
		list_append(&queue->requests, &request->link);
		queue->count++;
		set_ready(request, true);
	}
	if (id)
		*id = request->id;
	if (prepared != DXS_OK)
		discard(request);
	pthread_mutex_unlock(&queue->lock);
	return prepared;
}

dxs_result dxs_queue_cancel(struct dxs_queue *queue, dxs_request request)
{
	NOT_CANCELLABLE;
	struct request *found = NULL;

	TRY(check_usable(queue));
	pthread_mutex_lock(&queue->lock);
	list_for_each(struct request, pending, &queue->requests, link) {
		if (pending->id == request) {
			found = pending;
			break;
		}
	}
	const dxs_result result = found ? DXS_OK : DXS_FALSE;
	if (found)
		retire(found, found->wake_at);
	pthread_mutex_unlock(&queue->lock);
	return result;
}

static dxs_result open_descriptors(struct dxs_queue *queue)
{
	queue->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (queue->epoll < 0)
		return fail_errno("epoll_create1");
	queue->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (queue->bell < 0)
		return fail_errno("eventfd");
	queue->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (queue->timer < 0)
		return fail_errno("timerfd_create");
	TRY(watch_fd(queue, queue->bell, &queue->bell));
	return watch_fd(queue, queue->timer, &queue->timer);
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
		.bell = -1,
		.timer = -1,
		.timer_at = NEVER,
	};
	list_init(&created->requests);
	list_init(&created->ready);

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
	list_for_each(struct request, request, &queue->requests, link) {
		discard(request);
	}
	fd_close(&queue->epoll);
	fd_close(&queue->bell);
	fd_close(&queue->timer);
	free(queue);
}

int dxs_queue_get_fd(struct dxs_queue *queue)
{
	return queue ? queue->epoll : -1;
}
