/* SPDX-License-Identifier: MIT */
/* A signal neither ends a wait nor starts its timeout again. */
#include "tests/faults/calls.h"
#include "tests/support/task.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static atomic_uint caught;
static atomic_bool caught_elsewhere;

static void on_signal(int number)
{
	(void)number;
	caught++;
	if (gettid() != getpid())
		caught_elsewhere = true;
}

/* Without SA_RESTART, and many times in each timeout. Check's own timer is in the runner. */
static void start_storm(void)
{
	const struct timeval period = { .tv_usec = BRIEF_MS * 1000 / 20 };

	ck_assert_int_eq(sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_signal }, NULL),
			 0);
	ck_assert_int_eq(setitimer(ITIMER_REAL, &(struct itimerval){ period, period }, NULL), 0);
}

static void end_storm(void)
{
	signal(SIGALRM, SIG_IGN);
	ck_assert_uint_gt(caught, 0);
	ck_assert_msg(!caught_elsewhere, "the helper thread ran a handler");
}

static void serve_slowly(int socket, const void *data)
{
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, NT_MUTEX);
	struct dxs_fence *fence = published_fence(device, "fence");
	const dxs_handle handle = test_share(resource, "frame");

	(void)data;
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	tell(socket, 0);
	hear(socket);
	usleep(BRIEF_MS * 1000);
	assert_ok(dxs_mutex_release(resource, 1));
	usleep(BRIEF_MS * 1000);
	assert_ok(dxs_fence_signal(fence, 1));
	usleep(BRIEF_MS * 1000);
	assert_ok(dxs_handle_send(socket, handle, PATIENCE_MS));
}

static const enum form forms[] = { BLOCKING, QUEUED };

TEST_EACH(during_waits, NEEDS_NOTHING, forms)
{
	const enum form form = forms[_i];
	const struct peer peer = peer_start(serve_slowly, NULL);
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	hear(peer.socket);
	start_storm();
	struct dxs_resource *resource = test_open(device, "frame");
	struct dxs_fence *fence = opened_fence(device, "fence");

	kill(peer.pid, SIGSTOP);
	TEMP_FAILURE_RETRY(waitpid(peer.pid, NULL, WUNTRACED));
	assert_runs_out(acquire_as(form, resource, 1, BRIEF_MS), DXS_WAIT_TIMEOUT, NULL);
	assert_runs_out(wait_as(form, fence, 1, BRIEF_MS), DXS_WAIT_TIMEOUT, NULL);
	assert_runs_out(open_as(form, device, "frame", BRIEF_MS), DXS_ERROR_WAIT_TIMEOUT, NULL);
	assert_runs_out(dxs_handle_receive(peer.socket, BRIEF_MS, &handle), DXS_ERROR_WAIT_TIMEOUT,
			NULL);

	kill(peer.pid, SIGCONT);
	tell(peer.socket, 0);
	assert_ok(acquire_as(form, resource, 1, PATIENCE_MS));
	assert_ok(wait_as(form, fence, 1, PATIENCE_MS));
	assert_ok(dxs_handle_receive(peer.socket, DXS_INFINITE, &handle));
	end_storm();
	peer_join(peer);
}

TEST(during_waits_for_the_gpu, NEEDS_DMABUF | NEEDS_VGEM)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct vgem_fence work = vgem_fence_create();

	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_mutex_release_fenced(resource, 1, work.sync_file));
	start_storm();
	assert_runs_out(dxs_mutex_acquire(resource, 1, BRIEF_MS), DXS_WAIT_TIMEOUT, "GPU work");
	assert_runs_out(dxs_resource_map(resource, 0, DXS_ACCESS_READ, BRIEF_MS, &map),
			DXS_ERROR_WAS_STILL_DRAWING, NULL);
	end_storm();
	vgem_fence_signal(&work);
	assert_ok(acquire_as(BLOCKING, resource, 1, PATIENCE_MS));
}

static void await_release(int socket, const void *data)
{
	struct dxs_resource *resource = test_open(test_device(0), "frame");
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(test_device(0), "other", &handle));
	tell(socket, 0);
	assert_ok(dxs_mutex_acquire(resource, 1, DXS_INFINITE));
	hear(socket);
}

/* Stopping interrupts even the helper thread's waits, although it blocks every signal. */
TEST(stopping_and_continuing, NEEDS_NOTHING)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);

	test_share(resource, "frame");
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	const struct peer waiter = peer_start(await_release, NULL);

	hear(waiter.socket);
	task_await_sleep(waiter.pid);
	peer_stop(waiter);
	assert_ok(dxs_mutex_release(resource, 1));
	kill(waiter.pid, SIGCONT);
	expect_served("other");
	tell(waiter.socket, 0);
	peer_join(waiter);
}
