/* SPDX-License-Identifier: MIT */
/* Queued opens that wait a long time: for the name, or for their own caller. */
#include "tests/api/common.h"

#include <poll.h>

static struct dxs_queue *opening(uint32_t flags, uint32_t timeout_ms)
{
	struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_open_resource(
		queue, actor_device(), "frame", READ, ANY,
		&SIZED(dxs_open_options, .flags = flags, .timeout_ms = timeout_ms), NULL, NULL));
	return queue;
}

static void expect_opened(struct dxs_queue *queue)
{
	const struct dxs_event event = test_next_event(queue);

	assert_ok(event.result);
	dxs_resource_destroy(event.resource);
}

TEST(an_open_sleeps_until_its_own_name_appears, NEEDS_NOTHING)
{
	actors_start(C);
	SCOPED(queue) struct dxs_queue *queue = opening(DXS_OPEN_WAIT, DXS_INFINITE);
	struct pollfd loop = { dxs_queue_get_fd(queue), POLLIN, 0 };
	int spells = 0;

	/* A folder that comes or goes nearby is a reason to look, so one quiet spell must do. */
	do {
		ck_assert_int_lt(spells++, 20);
		expect_no_event(queue);
		act(C, CREATE, NT_MUTEX);
		act(C, SHARE, .name = "other");
		act(C, CLOSE);
	} while (poll(&loop, 1, 300) != 0);

	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	expect_opened(queue);
}

#define TIMEOUT_MS 1000

static const uint32_t flags[] = { 0, DXS_OPEN_WAIT };

TEST_EACH(a_late_caller_still_gets_the_resource, NEEDS_NOTHING, flags)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = opening(flags[_i], TIMEOUT_MS);

	if (flags[_i])
		expect_no_event(queue);
	act(B, SHARE, .name = "frame");
	poll(NULL, 0, TIMEOUT_MS + MOMENT_MS);
	expect_opened(queue);
}

TEST(a_late_caller_still_times_out_on_a_stopped_holder, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	peer_stop(actor_peer(B));
	SCOPED(queue) struct dxs_queue *queue = opening(0, MOMENT_MS);

	poll(NULL, 0, 3 * MOMENT_MS);
	assert_error(test_next_event(queue).result, DXS_ERROR_WAIT_TIMEOUT, "answered in time");
	peer_kill(actor_peer(B));
}
