/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

TEST(a_fence_is_a_64_bit_value, NEEDS_NOTHING)
{
	const uint64_t high = UINT64_C(1) << 63;
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 5);

	ck_assert_uint_eq(dxs_fence_get_value(fence), 5);
	assert_ok(dxs_fence_wait(fence, 4, 0));
	assert_result(dxs_fence_wait(fence, high + 5, 0), DXS_WAIT_TIMEOUT);
	assert_ok(dxs_fence_signal(fence, high));
	ck_assert_uint_eq(dxs_fence_get_value(fence), high);
	assert_ok(dxs_fence_wait(fence, high, 0));

	const uint64_t start = now_ms();
	assert_error(dxs_fence_wait(fence, high + 1, MOMENT_MS), DXS_WAIT_TIMEOUT, "timed out");
	ck_assert_uint_ge(now_ms() - start, MOMENT_MS);
}

TEST(bad_fence_arguments_change_nothing, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 1);
	SCOPED(fd) int null = open_node("/dev/null");
	struct dxs_fence *refused;

	assert_invalid(dxs_fence_create(device, 0, 0x10, &refused), "fence flags");
	assert_invalid(dxs_fence_signal_after(fence, 2, null), "not a sync_file");
	assert_invalid(dxs_fence_signal_after(fence, 2, -2), "not a sync_file");
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
	assert_ok(dxs_fence_signal_after(fence, 2, -1));
	ck_assert_uint_eq(dxs_fence_get_value(fence), 2);
}

TEST(a_signal_wakes_the_waiters_that_it_satisfies, NEEDS_NOTHING)
{
	struct waiter low, high;

	actors_start(B);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "done");
	act(A, OPEN_FENCE_NAME, .name = "done");
	start_fence_wait(&low, self.fence, 2);
	start_fence_wait(&high, self.fence, 4);

	act(B, SIGNAL, 3);
	assert_ok(finish_wait(&low));
	ck_assert(!high.done);
	act(B, SIGNAL, 4);
	assert_ok(finish_wait(&high));
}

#define EXCHANGES 2000

static void answer_each_signal(int socket, const void *data)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = NULL;

	hear(socket);
	assert_ok(dxs_fence_open_by_name(device, data, READ_WRITE, NULL, &fence));
	for (uint64_t value = 1; value < EXCHANGES; value += 2) {
		assert_ok(dxs_fence_wait(fence, value, DXS_INFINITE));
		assert_ok(dxs_fence_signal(fence, value + 1));
	}
}

/* With no timeout, which would paper over a lost wake-up. */
TEST(two_processes_miss_no_signal, NEEDS_NOTHING)
{
	const struct peer peer = peer_start(answer_each_signal, "done");
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");

	tell(peer.socket, 0);
	for (uint64_t value = 1; value < EXCHANGES; value += 2) {
		assert_ok(dxs_fence_signal(fence, value));
		assert_ok(dxs_fence_wait(fence, value + 1, DXS_INFINITE));
	}
	peer_join(peer);
	ck_assert_uint_eq(dxs_fence_get_value(fence), EXCHANGES);
}

TEST(a_read_only_fence_cannot_be_signalled_or_passed_on, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 1);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");
	SCOPED(fence) struct dxs_fence *reader = NULL;

	assert_result(dxs_fence_open_by_name(device, "done", READ, NULL, NULL), DXS_FALSE);
	assert_ok(dxs_fence_open_by_name(device, "done", READ, NULL, &reader));
	assert_error(dxs_fence_signal(reader, 2), DXS_E_ACCESSDENIED, "write access");
	assert_result(dxs_fence_signal_after(reader, 2, -1), DXS_E_ACCESSDENIED);
	assert_result(dxs_fence_signal_after_syncobj(reader, 2, -1, 1), DXS_E_ACCESSDENIED);
	assert_result(dxs_fence_create_shared_handle(reader, NULL, DXS_GENERIC_ALL, NULL,
						     &(dxs_handle){ 0 }),
		      DXS_E_ACCESSDENIED);
	ck_assert_uint_eq(dxs_fence_get_value(reader), 1);

	struct dxs_fence_info info = SIZED(dxs_fence_info);
	assert_ok(dxs_fence_get_info(reader, &info));
	ck_assert_uint_eq(info.access, READ);
	assert_ok(dxs_fence_get_info(fence, &info));
	ck_assert_uint_eq(info.access, READ_WRITE);
}

TEST(a_program_may_signal_the_highest_value_and_then_lower_it, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);

	assert_ok(dxs_fence_signal(fence, UINT64_MAX));
	assert_ok(dxs_fence_signal(fence, 1));
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
}

TEST(the_death_of_a_signaller_that_owes_nothing_loses_nothing, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "done");
	act(A, OPEN_FENCE_NAME, .name = "done");
	act(B, SIGNAL, 1);
	act(B, DIE);
	act(A, WAIT, 2, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);
	act(A, FENCE_READS, 1);
}
