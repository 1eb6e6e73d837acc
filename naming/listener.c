/* SPDX-License-Identifier: MIT */
/*
 * All holders of a name share its socket's O_NONBLOCK flag, and accept() has no MSG_DONTWAIT. One
 * that clears the flag and takes the connection first can leave another asleep in accept(). So
 * once a socket is shared, each accept() is made by a thread that nothing else depends on.
 */
#include "naming/listener.h"
#include "util/clock.h"
#include "util/discard.h"
#include "util/helper.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#define SHORTAGE_PAUSE_MS 50

/* Counted in steps, so that a process that was merely stopped for a while is not taken for it. */
#define TRAPPED_STEP_MS 500
#define TRAPPED_STEPS 4

struct listener {
	struct helper_source source;
	struct helper_timer timer;
	listener_answer answer; /* NULL once destroyed */
	void *data;
	bool shared;
	bool accepting; /* a thread is, which will resume or free the listener */
	unsigned steps;
};

static void resume(struct helper_timer *timer)
{
	struct listener *listener = container_of(timer, struct listener, timer);

	helper_set_timer(timer, helper_add(&listener->source) == DXS_OK
					? NEVER
					: deadline_in(SHORTAGE_PAUSE_MS));
}

/* The connection stays queued, and would wake the helper without end. */
static void pause_for_shortage(struct listener *listener)
{
	helper_remove(&listener->source);
	helper_set_timer(&listener->timer, deadline_in(SHORTAGE_PAUSE_MS));
}

static void free_listener(struct listener *listener)
{
	helper_set_timer(&listener->timer, NEVER);
	fd_close_listener(&listener->source.fd);
	free(listener);
}

/* False if the process is short of something. Otherwise *connection may still be -1. */
static bool accept_one(const struct listener *listener, int *connection)
{
	*connection = accept4(listener->source.fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	return *connection >= 0 || errno == EAGAIN || errno == ECONNABORTED;
}

static void serve(struct listener *listener, bool accepted, int connection)
{
	if (!accepted)
		pause_for_shortage(listener);
	else if (connection >= 0)
		listener->answer(listener->data, &connection);
	fd_close_connection(&connection);
}

static void *accept_on_own_thread(void *data)
{
	struct listener *listener = data;
	int connection;

	pthread_setname_np(pthread_self(), "dxshare-accept");
	const bool accepted = accept_one(listener, &connection);
	process_lock();
	listener->accepting = false;
	if (listener->answer) {
		resume(&listener->timer);
		serve(listener, accepted, connection);
	} else {
		fd_close_connection(&connection);
		free_listener(listener);
	}
	process_unlock();
	return NULL;
}

static void on_connection(struct helper_source *source, uint32_t events)
{
	struct listener *listener = container_of(source, struct listener, source);
	pthread_t thread;
	int connection;

	if (events != EPOLLIN || !(fcntl(source->fd, F_GETFL) & O_NONBLOCK)) {
		dxs_report(DXS_FAULT_PEER, DXS_E_FAIL,
			   "a peer tampered with a name's socket; no longer answering for it");
		helper_remove(source);
	} else if (!listener->shared) {
		const bool accepted = accept_one(listener, &connection);

		serve(listener, accepted, connection);
	} else if (thread_start(&thread, accept_on_own_thread, listener) == 0) {
		pthread_detach(thread);
		helper_remove(source);
		listener->accepting = true;
	} else {
		pause_for_shortage(listener);
	}
}

dxs_result listener_create(int *fd, listener_answer answer, void *data, struct listener **out)
{
	struct listener *listener = malloc(sizeof(*listener));

	if (!listener)
		return fail_memory();
	*listener = (struct listener){
		.source = { .fd = *fd, .ready = on_connection },
		.timer.expired = resume,
		.answer = answer,
		.data = data,
	};

	const dxs_result result = helper_add(&listener->source);
	if (result != DXS_OK) {
		free(listener);
		return result;
	}
	*fd = -1;
	*out = listener;
	return DXS_OK;
}

/* Only a shutdown wakes it. That silences the name for all holders, as the culprit could have. */
static void free_trapped_thread(struct helper_timer *timer)
{
	struct listener *listener = container_of(timer, struct listener, timer);

	if (++listener->steps < TRAPPED_STEPS)
		helper_set_timer(timer, deadline_in(TRAPPED_STEP_MS));
	else
		shutdown(listener->source.fd, SHUT_RD);
}

void listener_destroy(struct listener *listener)
{
	helper_remove(&listener->source);
	if (!listener->accepting) {
		free_listener(listener);
		return;
	}
	listener->answer = NULL;
	listener->timer.expired = free_trapped_thread;
	helper_set_timer(&listener->timer, deadline_in(TRAPPED_STEP_MS));
}

void listener_forget(struct listener *listener)
{
	helper_set_timer(&listener->timer, NEVER);
	fd_close(&listener->source.fd);
	free(listener);
}

int listener_share(struct listener *listener)
{
	listener->shared = true;
	return listener->source.fd;
}

void listener_replace(struct listener *listener, int fd)
{
	int old = fcntl(listener->source.fd, F_DUPFD_CLOEXEC, 0);

	helper_remove(&listener->source);
	dup3(fd, listener->source.fd, O_CLOEXEC);
	fd_close_listener(&old);
	if (!listener->accepting)
		resume(&listener->timer);
}
