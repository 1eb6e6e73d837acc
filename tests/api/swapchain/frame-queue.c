/* SPDX-License-Identifier: MIT */
/* Waiting for frames in an event loop. */
#include "tests/api/swapchain/scoped.h"

/* The event, and then an acquire that does not wait, both give that result. */
static const struct dxs_frame *expect_event(struct dxs_queue *queue, struct dxs_reader *reader,
					    dxs_result result)
{
	const struct dxs_event event = test_next_event(queue);
	const struct dxs_frame *frame;

	ck_assert(event.type == DXS_EVENT_FRAME && event.data == reader);
	assert_result(event.result, result);
	assert_result(dxs_reader_acquire(reader, 0, &frame, NULL), result);
	return frame;
}

static void start_waiting(struct dxs_queue *queue, struct dxs_reader *reader)
{
	assert_ok(dxs_queue_wait_frame(queue, reader, 0, DXS_INFINITE, reader, NULL));
	expect_no_event(queue);
}

TEST(a_loop_hears_of_frames_deaths_and_restarts, NEEDS_NOTHING)
{
	const struct peer producers[] = { start_producer(), start_producer() };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	for (size_t i = 0; i < ARRAY_SIZE(producers); i++) {
		for (uint32_t stamp = 1; stamp <= 5; stamp++) {
			start_waiting(queue, reader);
			have_presented(producers[i], stamp);

			const struct dxs_frame *frame = expect_event(queue, reader, DXS_OK);
			expect_stamp(frame, stamp);
			assert_ok(dxs_frame_release(frame, -1));
		}
		start_waiting(queue, reader);
		peer_kill(producers[i]);
		expect_event(queue, reader, DXS_WAIT_ABANDONED);
	}
}

TEST(an_acquire_after_the_event_gives_the_newest_frame, NEEDS_NOTHING)
{
	WITH_READER;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const struct dxs_frame *frame;

	/* So that the reader has three buffers. */
	present(chain, 1);
	frame = read_frame(reader, 1);
	for (uint32_t stamp = 2; stamp <= 3; stamp++) {
		present(chain, stamp);
		pass_frame(reader, stamp);
	}
	assert_ok(dxs_frame_release(frame, -1));

	start_waiting(queue, reader);
	present(chain, 4);
	assert_ok(test_next_event(queue).result);
	present(chain, 5);
	assert_ok(dxs_reader_acquire(reader, 0, &frame, NULL));
	expect_stamp(frame, 5);
	assert_ok(dxs_frame_release(frame, -1));
}

TEST(polling_beside_a_request_loses_no_wake_up, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const struct dxs_frame *frame = NULL;

	start_waiting(queue, reader);
	SCOPED(chain) struct dxs_swapchain *chain = make_chain(device);
	present(chain, 1);
	for (const uint64_t end = now_ms() + PATIENCE_MS; !frame && now_ms() < end; usleep(1000))
		ck_assert_int_ge(dxs_reader_acquire(reader, 0, &frame, NULL), DXS_OK);
	assert_ok(dxs_frame_release(frame, -1));

	present(chain, 2);
	assert_ok(dxs_frame_release(expect_event(queue, reader, DXS_OK), -1));
}

TEST(a_request_waits_until_the_reader_has_room, NEEDS_NOTHING)
{
	WITH_READER;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	const struct dxs_frame *held[DXS_READER_MAX_FRAMES];

	for (uint32_t i = 0; i < ARRAY_SIZE(held); i++) {
		present(chain, i);
		held[i] = read_frame(reader, i);
	}
	present(chain, 9);
	start_waiting(queue, reader);
	assert_ok(dxs_frame_release(held[0], -1));
	expect_stamp(held[0] = expect_event(queue, reader, DXS_OK), 9);
	for (size_t i = 0; i < ARRAY_SIZE(held); i++)
		assert_ok(dxs_frame_release(held[i], -1));
}

TEST(a_request_times_out_and_can_be_cancelled, NEEDS_NOTHING)
{
	WITH_READER;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request;

	assert_invalid(dxs_queue_wait_frame(queue, reader, 2, 0, NULL, NULL), "flags");
	assert_ok(dxs_queue_wait_frame(queue, reader, 0, MOMENT_MS, reader, NULL));
	assert_error(dxs_queue_wait_frame(queue, reader, 0, 0, NULL, NULL), DXS_ERROR_INVALID_CALL,
		     "already waiting");
	assert_error(try_frame(reader, PATIENCE_MS), DXS_ERROR_INVALID_CALL, "already waiting");
	expect_event(queue, reader, DXS_WAIT_TIMEOUT);

	assert_ok(dxs_queue_wait_frame(queue, reader, 0, DXS_INFINITE, NULL, &request));
	present(chain, 1);
	assert_ok(dxs_queue_cancel(queue, request));
	expect_no_event(queue);
	pass_frame(reader, 1);
}

TEST(a_failure_is_given_by_the_event_and_by_the_acquire, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(handle) dxs_handle handle = test_share(texture, CHAIN);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(dxs_queue_wait_frame(queue, reader, 0, DXS_INFINITE, reader, NULL));
	expect_event(queue, reader, DXS_E_NOINTERFACE);
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "not a swap chain"));
	assert_result(try_frame(reader, 0), DXS_WAIT_TIMEOUT);
}

static const uint32_t reader_flags[] = { 0, DXS_READER_FOLLOW };

TEST_EACH(destroying_the_reader_ends_its_request, NEEDS_NOTHING, reader_flags)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(chain) struct dxs_swapchain *chain = reader_flags[_i] ? NULL : make_chain(device);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	struct dxs_reader *reader = make_reader(device, reader_flags[_i]);

	start_waiting(queue, reader);
	dxs_reader_destroy(reader);
	assert_result(test_next_event(queue).result, DXS_WAIT_ABANDONED);
}
