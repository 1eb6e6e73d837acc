/* SPDX-License-Identifier: MIT */
/* Signals that are queued behind GPU work, and what becomes of them if their process stops or ends.
 */
#include "tests/api/common.h"
#include "tests/api/waiting/failing-work.h"

#include <stdlib.h>

TEST(queued_signals_happen_in_order, NEEDS_VGEM)
{
	actors_start(B);
	act(A, CREATE_FENCE, 0);
	act(A, SHARE_FENCE, .name = "done");
	act(B, OPEN_FENCE_NAME, .name = "done");
	struct vgem_fence first = vgem_fence_create(), second = vgem_fence_create(),
			  third = vgem_fence_create();

	assert_ok(dxs_fence_signal_after(self.fence, 1, first.sync_file));
	assert_ok(dxs_fence_signal_after(self.fence, 2, second.sync_file));
	assert_ok(dxs_fence_signal_after(self.fence, 3, third.sync_file));
	assert_ok(dxs_fence_signal_after(self.fence, 4, -1));
	vgem_fence_signal(&second);
	act(B, WAIT, 1, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);

	act(B, WAIT, 2, .timeout_ms = DXS_INFINITE, .blocks = 1);
	vgem_fence_signal(&first);
	act(B, FINISH);
	act(B, FENCE_READS, 2);
	vgem_fence_signal(&third);
	act(B, WAIT, 4, .timeout_ms = DXS_INFINITE);
}

TEST(a_queued_signal_outlives_its_object_and_then_leaves_nothing, NEEDS_VGEM)
{
	actors_start(B);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "done");
	const int descriptors = count_descriptors();
	act(A, OPEN_FENCE_NAME, .name = "done");
	struct vgem_fence work = vgem_fence_create();

	assert_ok(dxs_fence_signal_after(self.fence, 1, work.sync_file));
	act(A, DESTROY_FENCE);
	act(A, DESTROY_DEVICE);
	act(B, FENCE_READS, 0);
	vgem_fence_signal(&work);
	act(B, WAIT, 1, .timeout_ms = DXS_INFINITE);
	act(B, FENCE_READS, 1);
	expect_descriptors(descriptors);
}

static void queue_a_signal(int socket, const void *data)
{
	assert_ok(dxs_fence_signal_after((void *)data, 1, vgem_fence_create().sync_file));
	tell(socket, 0);
	hear(socket);
}

TEST(the_death_of_a_signaller_loses_the_fence, NEEDS_VGEM)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	const struct peer signaller = peer_start(queue_a_signal, fence);
	struct waiter waiter;

	hear(signaller.socket);
	start_fence_wait(&waiter, fence, 2);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 0);
	peer_kill(signaller);
	assert_ok(finish_wait(&waiter));
	ck_assert_uint_eq(dxs_fence_get_value(fence), DXS_FENCE_LOST);
}

static void lose_by_a_death(struct dxs_fence *fence)
{
	const struct peer signaller = peer_start(queue_a_signal, fence);

	hear(signaller.socket);
	peer_kill(signaller);
	ck_assert_uint_eq(dxs_fence_get_value(fence), DXS_FENCE_LOST);
}

TEST(no_signal_changes_a_lost_fence, NEEDS_VGEM)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	struct vgem_fence work = vgem_fence_create();

	assert_ok(dxs_fence_signal_after(fence, 3, work.sync_file));
	lose_by_a_death(fence);
	assert_ok(dxs_fence_signal(fence, 2));
	ck_assert_uint_eq(dxs_fence_get_value(fence), DXS_FENCE_LOST);
	vgem_fence_signal(&work);
	assert_ok(dxs_fence_signal_after(fence, 4, -1));
	ck_assert_uint_eq(dxs_fence_get_value(fence), DXS_FENCE_LOST);
	assert_ok(dxs_fence_wait(fence, 100, 0));
}

TEST_FULL(work_that_fails_loses_the_fence, NEEDS_NOTHING, with_failing_work, 1)
{
	actors_start(B);
	act(A, CREATE_FENCE, 0);
	act(A, SHARE_FENCE, .name = "done");
	act(B, OPEN_FENCE_NAME, .name = "done");
	SCOPED(fence) struct dxs_fence *late = make_fence(self.device, 0);
	struct failing_work work = failing_work_start();

	assert_ok(dxs_fence_signal_after(self.fence, 1, work.sync_file));
	assert_ok(dxs_fence_signal_after(self.fence, 2, -1));
	act(B, WAIT, 100, .timeout_ms = DXS_INFINITE, .blocks = 1);
	failing_work_fail(&work);
	act(B, FINISH);
	act(B, SIGNAL, 3);
	act(B, FENCE_READS, DXS_FENCE_LOST);

	assert_ok(dxs_fence_signal_after(late, 1, work.sync_file));
	ck_assert_uint_eq(dxs_fence_get_value(late), DXS_FENCE_LOST);
}

struct work {
	struct dxs_device *device;
	struct dxs_fence *fence;
	struct vgem_fence gpu;
	bool tidy;
};

static void queue_a_signal_and_exit(int socket, const void *data)
{
	const struct work *work = data;

	assert_ok(dxs_fence_signal_after(work->fence, 1, work->gpu.sync_file));
	if (work->tidy) {
		dxs_fence_destroy(work->fence);
		dxs_device_destroy(work->device);
	}
	tell(socket, 0);
	exit(0);
}

static const bool tidy[] = { true, false };

TEST_EACH(a_process_that_exits_makes_its_signals_first, NEEDS_VGEM, tidy)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	struct work work = { device, fence, vgem_fence_create(), tidy[_i] };
	const struct peer signaller = peer_start(queue_a_signal_and_exit, &work);

	hear(signaller.socket);
	assert_result(dxs_fence_wait(fence, 1, 10 * MOMENT_MS), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&work.gpu);
	peer_join(signaller);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
}

static void use_the_parents_fence(int socket, const void *fence)
{
	struct vgem_fence work = vgem_fence_create();

	(void)socket;
	assert_ok(dxs_fence_signal_after((void *)fence, 1, work.sync_file));
	vgem_fence_signal(&work);
	dxs_fence_destroy((void *)fence);
	exit(0);
}

TEST(a_forked_child_leaves_its_parents_signals_alone, NEEDS_VGEM)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	struct vgem_fence work = vgem_fence_create();

	assert_ok(dxs_fence_signal_after(fence, 2, work.sync_file));
	peer_join(peer_start(use_the_parents_fence, fence));
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
	vgem_fence_signal(&work);
	assert_ok(dxs_fence_wait(fence, 2, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(fence), 2);
}
