/* SPDX-License-Identifier: MIT */
/* Shared fences, between processes. */
#include "tests/conformance/conformance.h"
#include "tests/support/task.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#define FAR (UINT64_C(1) << 60)

static void start_sharing(uint64_t value)
{
	actors_start(B);
	act(A, CREATE_FENCE, value);
	act(A, SHARE_FENCE, .name = "x");
	act(B, TAKE_HANDLE);
	act(B, OPEN_FENCE);
}

CASE("FEN-1 HND-2 HND-15 a fence opens by handle and by name", NEEDS_NOTHING)
{
	actors_start(C);
	act(A, CREATE_FENCE, 3);
	act(A, SHARE_FENCE, .name = "x");
	ck_assert(self.handle != 0 && self.handle >> 30 == 0);
	assert_result(dxs_fence_open(self.device, self.handle, NULL), DXS_FALSE);
	act(B, TAKE_HANDLE);
	act(B, OPEN_FENCE);
	act(C, OPEN_FENCE_NAME, .name = "Local\\x");
	act(C, FENCE_READS, 3);
	act(B, SIGNAL, FAR);
	act(A, FENCE_READS, FAR);
	act(C, WAIT, FAR);
}

CASE("FEN-2 HND-17 NAM-7 fences and resources share names, and nothing else", NEEDS_NOTHING)
{
	start_sharing(0);
	act(B, OPEN, .gives = DXS_E_NOINTERFACE);
	act(B, OPEN_LEGACY, .gives = INVALID_ARG);
	act(B, OPEN_NAME, .name = "x", .gives = DXS_E_NOINTERFACE);
	act(B, CREATE, SHARED);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	act(A, OPEN_FENCE, .gives = INVALID_ARG, .words = "legacy");

	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "x", TAKEN);
	act(B, SHARE, .name = "y");
	act(B, GIVE_HANDLE);
	act(A, OPEN_FENCE, .gives = DXS_E_NOINTERFACE);
	act(A, OPEN_FENCE_NAME, .name = "y", .gives = DXS_E_NOINTERFACE);
	act(A, SHARE_FENCE, .name = "y", TAKEN);
}

CASE("FEN-3 a handle needs a sharing flag and GENERIC_ALL", NEEDS_NOTHING)
{
	/* NONE is 0 in some of Microsoft's headers and 1 in others. */
	static const uint32_t flags[] = { 0, 1, 8, 2, 4, 2 | 8 };

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++) {
		act(A, DESTROY_FENCE);
		assert_ok(dxs_fence_create(actor_device(), 0, flags[i], &self.fence));
		act(A, SHARE_FENCE, .gives = flags[i] & (2 | 4) ? DXS_OK : INVALID_ARG);
	}
	act(A, SHARE_FENCE, .access = DXS_ACCESS_READ_WRITE, .gives = INVALID_CALL,
	    .words = "GENERIC_ALL");
}

CASE("FEN-1 ACC-3 HND-13 an opened fence is shared again, unless it is read-only", NEEDS_NOTHING)
{
	start_sharing(1);
	act(B, SHARE_FENCE, .name = "y");
	act(A, OPEN_FENCE_NAME, .name = "y", .access = DXS_ACCESS_READ);
	act(A, SIGNAL, 2, .gives = DENIED);
	act(A, SHARE_FENCE, .gives = DENIED);
	act(A, FENCE_READS, 1);
	act(B, SIGNAL, 2);
	act(A, WAIT, 2);
}

CASE("FEN-4 FEN-6 the value may drop", NEEDS_NOTHING)
{
	start_sharing(FAR);
	act(A, SIGNAL, 0);
	act(B, FENCE_READS, 0);
	act(B, WAIT, 1, .gives = DXS_WAIT_TIMEOUT);

	/* The waiter is stopped, so the value is low again by the time that it looks. */
	act(B, WAIT, 5, .timeout_ms = PATIENCE_MS, .blocks = true);
	peer_stop(actor_peer(B));
	act(A, SIGNAL, 5);
	act(A, SIGNAL, 1);
	kill(actor_peer(B).pid, SIGCONT);
	act(B, FINISH);
	act(B, WAIT, 5, .gives = DXS_WAIT_TIMEOUT);
}

CASE("FEN-8 FEN-11 a handle alone keeps the fence, and opened copies outlive it", NEEDS_NOTHING)
{
	actors_start(C);
	act(B, CREATE_FENCE, 4);
	act(B, SHARE_FENCE);
	act(B, DESTROY_FENCE);
	act(B, OPEN_FENCE);
	act(B, GIVE_HANDLE);
	act(B, DIE);
	act(C, TAKE_HANDLE);
	act(A, OPEN_FENCE);
	act(C, OPEN_FENCE);
	act(A, CLOSE);
	act(C, CLOSE);
	act(A, FENCE_READS, 4);
	act(A, SIGNAL, 5);
	act(C, FENCE_READS, 5);
}

static void *wait_for_ever(void *socket)
{
	tell(*(int *)socket, gettid());
	act(A, WAIT, 1, .timeout_ms = DXS_INFINITE, .gives = DXS_WAIT_ABANDONED);
	return NULL;
}

CASE("FEN-9 destroying a fence releases its waiters", NEEDS_NOTHING)
{
	struct dxs_queue *queue;
	pthread_t thread;
	int pair[2];

	act(A, CREATE_FENCE, 0);
	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_wait_fence(queue, self.fence, 1, DXS_INFINITE, NULL, NULL));
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, pair), 0);
	ck_assert_int_eq(pthread_create(&thread, NULL, wait_for_ever, &pair[1]), 0);
	task_await_sleep(hear(pair[0]));

	dxs_fence_destroy(self.fence);
	ck_assert_int_eq(pthread_join(thread, NULL), 0);
	assert_result(test_next_event(queue).result, DXS_WAIT_ABANDONED);
	dxs_queue_destroy(queue);
}

CASE("FEN-10 a wait lasts until the value is reached", NEEDS_NOTHING)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	start_sharing(0);
	act(B, WAIT, 0);
	act(B, WAIT, 2, .timeout_ms = DXS_INFINITE, .blocks = true);
	act(A, SIGNAL, 1);
	task_await_sleep(actor_peer(B).pid);
	ck_assert_int_eq(poll(&(struct pollfd){ actor_peer(B).socket, POLLIN, 0 }, 1, 0), 0);
	act(A, SIGNAL, 3);
	act(B, FINISH);

	assert_ok(dxs_queue_create(&queue));
	assert_ok(dxs_queue_wait_fence(queue, self.fence, 5, DXS_INFINITE, NULL, NULL));
	act(B, SIGNAL, 4);
	assert_result(dxs_queue_next(queue, &event), DXS_FALSE);
	act(B, SIGNAL, 5);
	assert_ok(test_next_event(queue).result);
	dxs_queue_destroy(queue);
}

static struct vgem_fence work;

static dxs_result signal_after_work(const struct step *step)
{
	return dxs_fence_signal_after(self.fence, step->value, work.sync_file);
}

CASE("FEN-10 a signal queued behind GPU work", NEEDS_VGEM)
{
	work = vgem_fence_create();
	start_sharing(0);
	act(B, CALL, 1, .function = signal_after_work);
	act(A, WAIT, 1, .timeout_ms = 10, .gives = DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&work);
	act(A, WAIT, 1, .timeout_ms = PATIENCE_MS);
	act(A, FENCE_READS, 1);
}

CASE("FEN-7 FEN-11 a signal that can no longer come ends every wait", NEEDS_VGEM)
{
	work = vgem_fence_create();
	start_sharing(0);
	act(B, CALL, 1, .function = signal_after_work);
	act(B, DIE);
	act(A, WAIT, FAR, .timeout_ms = PATIENCE_MS);
	act(A, FENCE_READS, UINT64_MAX);
	vgem_fence_signal(&work);
}
