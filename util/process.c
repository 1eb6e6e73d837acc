/* SPDX-License-Identifier: MIT */
#include "util/process.h"
#include "util/clock.h"
#include "util/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

/* A debugger may hold the child before it has run at all. */
#define CHILD_HOOKS_TIMEOUT_MS 2000

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned depth;
static pthread_rwlock_t guard = PTHREAD_RWLOCK_INITIALIZER;

static void (*hooks[16])(void);
static unsigned hook_count;
static unsigned generation;
static int urgent;
static int hooks_done[2] = { -1, -1 };

int cancellation_disable(void)
{
	int state;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
	return state;
}

void cancellation_restore(const int *state)
{
	pthread_setcancelstate(*state, NULL);
}

static void release_on_cancel(void *data)
{
	const struct cancellation *cancellation = data;

	cancellation_disable();
	if (cancellation->release)
		cancellation->release(cancellation->data);
}

void poll_or_cancel(int fd, short events, uint64_t deadline, struct cancellation cancellation)
{
	pthread_cleanup_push(release_on_cancel, &cancellation);
	if (cancellation.enabled)
		pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
	poll_until(fd, events, deadline);
	cancellation_disable();
	pthread_cleanup_pop(0);
}

void process_lock(void)
{
	if (depth++ == 0)
		pthread_mutex_lock(&mutex);
}

void process_unlock(void)
{
	if (--depth == 0)
		pthread_mutex_unlock(&mutex);
}

void fork_guard_enter(void)
{
	pthread_rwlock_rdlock(&guard);
}

bool fork_guard_try_enter(void)
{
	return pthread_rwlock_tryrdlock(&guard) == 0;
}

void fork_guard_leave(void)
{
	pthread_rwlock_unlock(&guard);
}

unsigned fork_generation(void)
{
	return generation;
}

void fork_count_urgent(int change)
{
	process_lock();
	urgent += change;
	process_unlock();
}

void fork_add_hook(void (*hook)(void))
{
	hooks[hook_count++] = hook;
}

static void before_fork(void)
{
	pthread_rwlock_wrlock(&guard);
	process_lock();
	if (urgent > 0 && pipe2(hooks_done, O_CLOEXEC) < 0)
		hooks_done[0] = hooks_done[1] = -1;
}

static void in_parent(void)
{
	const int error = errno; /* fork()'s own */
	int done = fd_take(&hooks_done[0]);

	fd_close(&hooks_done[1]);
	process_unlock();
	if (done >= 0)
		poll_until(done, POLLIN, deadline_in(CHILD_HOOKS_TIMEOUT_MS));
	fd_close(&done);
	/* Only now, or another thread could close a name that the child still keeps alive. */
	pthread_rwlock_unlock(&guard);
	errno = error;
}

static void in_child(void)
{
	generation++;
	for (unsigned i = 0; i < hook_count; i++)
		hooks[i]();
	fd_close(&hooks_done[0]);
	fd_close(&hooks_done[1]);
	process_unlock();
	/* ThreadSanitizer needs the unlock. glibc, which knew another thread id, needs both. */
	pthread_rwlock_unlock(&guard);
	pthread_rwlock_init(&guard, NULL);
}

__attribute__((constructor)) static void watch_for_fork(void)
{
	pthread_atfork(before_fork, in_parent, in_child);
}
