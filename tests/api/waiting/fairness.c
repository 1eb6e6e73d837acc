/* SPDX-License-Identifier: MIT */
/* Who gets the keyed mutex when several want the same key. */
#include "tests/api/common.h"

#include <signal.h>

/* A holds the mutex of "frame", which B has open. */
static void hold_beside_b(void)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	act(B, OPEN_NAME, .name = "frame");
	act(A, ACQUIRE, 0);
}

static void stop_b_in_line(void)
{
	act(B, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, .blocks = 1);
	peer_stop(actor_peer(B));
}

TEST(a_holder_that_acquires_again_at_once_lets_a_waiter_go_first, NEEDS_NOTHING)
{
	hold_beside_b();
	for (int round = 0; round < 20; round++) {
		act(B, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, .blocks = 1);
		assert_ok(dxs_mutex_release(self.resource, 0));
		assert_result(dxs_mutex_acquire(self.resource, 0, 0), DXS_WAIT_TIMEOUT);
		act(B, FINISH);
		act(B, RELEASE, 0);
		act(A, ACQUIRE, 0);
	}
}

static const bool stepped[] = { false, true };

TEST_EACH(it_lets_a_queued_acquire_go_first_too, NEEDS_NOTHING, stepped)
{
	hold_beside_b();
	SCOPED(resource) struct dxs_resource *twin = test_open(self.device, "frame");
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_acquire(queue, twin, 0, 0, DXS_INFINITE, NULL, NULL));
	if (stepped[_i])
		expect_no_event(queue);
	act(A, RELEASE, 0);
	act(A, ACQUIRE, 0, .gives = DXS_WAIT_TIMEOUT, .words = "earlier waiter");
	act(B, ACQUIRE, 0, .gives = DXS_WAIT_TIMEOUT, .words = "earlier waiter");
	assert_ok(test_next_event(queue).result);
	assert_ok(dxs_mutex_release(twin, 0));
	act(B, ACQUIRE, 0);
}

TEST(waiters_are_served_in_the_order_that_they_came, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, NULL);
	struct dxs_resource *objects[5];
	struct dxs_queue *queues[5];

	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	for (size_t i = 0; i < ARRAY_SIZE(queues); i++) {
		objects[i] = open_handle(device, handle);
		queues[i] = make_queue();
		assert_ok(dxs_queue_acquire(queues[i], objects[i], 0, 0, DXS_INFINITE, NULL, NULL));
	}
	assert_ok(dxs_mutex_release(texture, 0));
	for (size_t i = 0; i < ARRAY_SIZE(queues); i++) {
		if (i + 1 < ARRAY_SIZE(queues))
			assert_result(dxs_queue_next(queues[i + 1], &SIZED(dxs_event)), DXS_FALSE);
		assert_ok(test_next_event(queues[i]).result);
		assert_ok(dxs_mutex_release(objects[i], 0));
		dxs_queue_destroy(queues[i]);
		dxs_resource_destroy(objects[i]);
	}
}

TEST(a_waiter_for_another_key_is_in_nobodys_way, NEEDS_NOTHING)
{
	hold_beside_b();
	/* 33 is in the class of 0. */
	act(B, ACQUIRE, 33, .timeout_ms = DXS_INFINITE, .blocks = 1);
	act(A, RELEASE, 0);
	act(A, ACQUIRE, 0);
	act(A, RELEASE, 33);
	act(B, FINISH);
}

TEST(a_waiter_that_gives_up_or_dies_leaves_the_line, NEEDS_NOTHING)
{
	hold_beside_b();
	SCOPED(resource) struct dxs_resource *twin = test_open(self.device, "frame");
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request;

	act(B, ACQUIRE, 0, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);
	act(A, RELEASE, 0);
	act(A, ACQUIRE, 0);

	assert_ok(dxs_queue_acquire(queue, twin, 0, 0, DXS_INFINITE, NULL, &request));
	act(A, RELEASE, 0);
	assert_ok(dxs_queue_cancel(queue, request));
	act(A, ACQUIRE, 0);

	act(B, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, .blocks = 1);
	act(B, DIE);
	act(A, RELEASE, 0);
	act(A, ACQUIRE, 0);
}

static const uint32_t timeouts[] = { 0, DXS_INFINITE };

TEST_EACH(a_stopped_waiter_delays_others_once_and_is_served_later, NEEDS_NOTHING, timeouts)
{
	const uint64_t start = now_ms();

	hold_beside_b();
	stop_b_in_line();
	act(A, RELEASE, 0);
	while (dxs_mutex_acquire(self.resource, 0, timeouts[_i]) != DXS_OK) {
		ck_assert_uint_lt(now_ms() - start, PATIENCE_MS);
		usleep(1000);
	}
	act(A, RELEASE, 0);
	act(A, ACQUIRE, 0);

	kill(actor_peer(B).pid, SIGCONT);
	act(A, RELEASE, 0);
	act(B, FINISH);
}

TEST(more_waiters_than_the_line_has_places_are_all_served, NEEDS_NOTHING)
{
	enum {
		WAITERS = 70
	};
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	for (int i = 0; i < WAITERS; i++)
		assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	for (int i = 0; i < WAITERS; i++) {
		assert_ok(dxs_mutex_release(texture, 1));
		assert_ok(test_next_event(queue).result);
	}
}

TEST(a_waiter_keeps_its_turn_while_the_gpu_finishes, NEEDS_DMABUF | NEEDS_VGEM)
{
	hold_beside_b();
	struct vgem_fence work = vgem_fence_create();
	int sync_file;

	act(B, ACQUIRE, 0, .timeout_ms = DXS_INFINITE, .blocks = 1);
	assert_ok(dxs_mutex_release_fenced(self.resource, 0, work.sync_file));
	assert_error(dxs_mutex_acquire_fenced(self.resource, 0, 0, &sync_file), DXS_WAIT_TIMEOUT,
		     "earlier waiter");
	vgem_fence_signal(&work);
	act(B, FINISH);
}
