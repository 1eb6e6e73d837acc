/* SPDX-License-Identifier: MIT */
/* SIGKILL at every step in turn, by tracing: chance seldom finds a gap of one instruction. */
#include "tests/faults/calls.h"
#include "tests/faults/census.h"
#include "tests/support/task.h"

#include <signal.h>
#include <stdbool.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *why_untraceable(void)
{
	const pid_t child = fork();
	int status = -1;

	if (child == 0)
		_exit(ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0);
	waitpid(child, &status, 0);
	return status == 0 ? NULL : "needs ptrace";
}

/* The steps are those between this and the victim's next SIGSTOP. */
static void submit(void)
{
	ck_assert_int_eq(ptrace(PTRACE_TRACEME, 0, NULL, NULL), 0);
	raise(SIGSTOP);
}

static int next_stop(struct peer victim)
{
	int status = 0;

	if (waitpid(victim.pid, &status, 0) != victim.pid || !WIFSTOPPED(status))
		ck_abort_msg("the victim ended with wait status %#x", status);
	return WSTOPSIG(status);
}

/* Kills a victim that has submitted. True if it had taken all its steps. */
static bool kill_after(struct peer victim, int request, unsigned steps)
{
	bool finished = false;

	for (; steps && !finished; steps--) {
		ptrace(request, victim.pid, NULL, NULL);
		finished = next_stop(victim) == SIGSTOP;
	}
	peer_kill(victim);
	return finished;
}

static const enum form forms[] = { BLOCKING, QUEUED };

/* Binds the calls that waking someone makes, or the dynamic linker's work would be most steps. */
static void warm_up(struct dxs_device *device)
{
	struct dxs_fence *fence;

	assert_ok(dxs_fence_create(device, 0, 0, &fence));
	for (enum form form = 0; form < FORM_COUNT; form++)
		assert_result(wait_as(form, fence, 1, 1), DXS_WAIT_TIMEOUT);
	assert_ok(dxs_fence_signal(fence, 1));
	dxs_fence_destroy(fence);
}

static void release(int socket, const void *data)
{
	struct dxs_resource *resource = test_open(test_device(0), "frame");

	(void)socket, (void)data;
	/* Once beforehand, to bind this call too. */
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_mutex_release(resource, 0));
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	submit();
	dxs_mutex_release(resource, 1);
	raise(SIGSTOP);
}

static void await_release(int socket, const void *form)
{
	struct dxs_resource *resource = test_open(test_device(0), "frame");

	/* This starts the helper thread, so that the next sleep is the wait itself. */
	assert_result(acquire_as(*(const enum form *)form, resource, 1, 1), DXS_WAIT_TIMEOUT);
	tell(socket, 0);
	tell(socket, acquire_as(*(const enum form *)form, resource, 1, PATIENCE_MS));
}

static struct peer start_sleeper(void (*body)(int socket, const void *form), const enum form *form)
{
	const struct peer sleeper = peer_start(body, form);

	hear(sleeper.socket);
	task_await_sleep(sleeper.pid);
	return sleeper;
}

TEST_FULL(release_at_each_instruction, NEEDS_NO_SANITIZER, why_untraceable, ARRAY_SIZE(forms))
{
	struct dxs_device *device = test_device(0);
	unsigned abandoned = 0, granted = 0;
	bool finished = false;

	warm_up(device);
	for (unsigned steps = 0; !finished; steps++) {
		dxs_handle handle;

		assert_ok(try_publish(device, "frame", &handle));
		const struct peer victim = peer_start(release, NULL);
		next_stop(victim);
		const struct peer waiter = start_sleeper(await_release, &forms[_i]);
		finished = kill_after(victim, PTRACE_SINGLESTEP, steps);

		/* One instruction gives the mutex back, and nothing after it takes that away. */
		const dxs_result result = (dxs_result)hear(waiter.socket);
		if (result == DXS_WAIT_ABANDONED && !granted) {
			abandoned++;
		} else {
			assert_ok(result);
			granted++;
		}
		peer_join(waiter);
		assert_ok(dxs_handle_close(handle));
	}
	ck_assert(abandoned > 0 && granted > 0);
}

static void signal_fence(int socket, const void *data)
{
	struct dxs_fence *fence = opened_fence(test_device(0), "fence");

	(void)socket, (void)data;
	/* Back from the 1 of an earlier victim. */
	assert_ok(dxs_fence_signal(fence, 0));
	submit();
	dxs_fence_signal(fence, 1);
	raise(SIGSTOP);
}

static void await_signal(int socket, const void *form)
{
	struct dxs_fence *fence = opened_fence(test_device(0), "fence");

	assert_result(wait_as(*(const enum form *)form, fence, 1, 1), DXS_WAIT_TIMEOUT);
	tell(socket, 0);
	assert_ok(wait_as(*(const enum form *)form, fence, 1, PATIENCE_MS));
}

TEST_FULL(signal_at_each_instruction, NEEDS_NO_SANITIZER, why_untraceable, ARRAY_SIZE(forms))
{
	struct dxs_device *device = test_device(0);
	struct dxs_fence *fence = published_fence(device, "fence");
	struct peer waiter = { 0 };
	bool finished = false;

	warm_up(device);
	for (unsigned steps = 0; !finished; steps++) {
		const struct peer victim = peer_start(signal_fence, NULL);

		next_stop(victim);
		if (!waiter.pid)
			waiter = start_sleeper(await_signal, &forms[_i]);
		finished = kill_after(victim, PTRACE_SINGLESTEP, steps);
		if (dxs_fence_get_value(fence) == 1) {
			peer_join(waiter);
			waiter.pid = 0;
		}
	}
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
}

static void publish_and_close(int socket, const void *name)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);

	(void)socket;
	submit();
	dxs_handle_close(test_share(resource, name));
	raise(SIGSTOP);
}

static const char *const names[] = { "frame", "Global\\frame" };

TEST_FULL(publish_at_each_system_call, NEEDS_NO_SANITIZER, why_untraceable, ARRAY_SIZE(names))
{
	struct dxs_device *device = test_device(0);
	bool finished = false;
	dxs_handle handle;

	assert_ok(try_publish(device, names[_i], &handle));
	assert_ok(dxs_handle_close(handle));
	const struct census before = census_take();

	/* A tracee stops on the way into each call and on the way out. */
	for (unsigned stops = 0; !finished; stops += 2) {
		const struct peer victim = peer_start(publish_and_close, names[_i]);

		next_stop(victim);
		finished = kill_after(victim, PTRACE_SYSCALL, stops);
		assert_ok(try_publish(device, names[_i], &handle));
		assert_ok(open_as(BLOCKING, device, names[_i], PATIENCE_MS));
		assert_ok(dxs_handle_close(handle));
	}
	census_expect(before, "after the kills");
}
