/* SPDX-License-Identifier: MIT */
/* The end of a producer, and the next one under the same name. */
#include "tests/api/swapchain/scoped.h"

static const bool by_kill[] = { false, true };

static void end_producer(struct peer producer, bool kill)
{
	if (kill) {
		peer_kill(producer);
	} else {
		tell(producer.socket, 0);
		peer_join(producer);
	}
}

TEST_EACH(the_last_frame_comes_before_the_end, NEEDS_NOTHING, by_kill)
{
	const struct peer producer = start_producer();
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_reader_info info = SIZED(dxs_reader_info, 0);

	have_presented(producer, 1);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, 0);
	pass_frame(reader, 1);
	have_presented(producer, 2);
	const struct dxs_frame *kept = read_frame(reader, 2);
	have_presented(producer, 3);
	end_producer(producer, by_kill[_i]);

	pass_frame(reader, 3);
	assert_error(try_frame(reader, PATIENCE_MS), DXS_WAIT_ABANDONED, "has ended");
	assert_ok(dxs_reader_get_info(reader, &info));
	ck_assert(!info.connected);

	SCOPED(chain) struct dxs_swapchain *successor = make_chain(device);
	present(successor, 4);
	assert_result(try_frame(reader, 0), DXS_WAIT_ABANDONED);
	dxs_reader_destroy(reader);
	reader = NULL;
	expect_stamp(kept, 2);
	assert_ok(dxs_frame_release(kept, -1));
}

TEST_EACH(a_follower_goes_from_producer_to_producer, NEEDS_NOTHING, by_kill)
{
	const struct peer producers[] = { start_producer(), start_producer(), start_producer() };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	const struct dxs_frame *shown = NULL;
	struct buffer_count count = { 0 };

	for (uint32_t i = 0; i < ARRAY_SIZE(producers); i++) {
		assert_error(try_frame(reader, MOMENT_MS), DXS_WAIT_TIMEOUT, "no running producer");
		have_presented(producers[i], i + 1);

		const struct dxs_frame *frame = read_frame(reader, i + 1);
		ck_assert_uint_eq(frame->number, 1);
		count_buffer(&count, frame);
		if (shown) {
			expect_stamp(shown, i);
			assert_ok(dxs_frame_release(shown, -1));
		}
		ck_assert_int_eq(count.destroyed, i);
		shown = frame;
		end_producer(producers[i], by_kill[_i]);
		assert_result(try_frame(reader, PATIENCE_MS), DXS_WAIT_ABANDONED);
	}
	assert_ok(dxs_frame_release(shown, -1));
}

TEST(a_successor_does_not_answer_for_the_ended_swap_chain, NEEDS_NOTHING)
{
	WITH_CHAIN;
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);

	present(chain, 1);
	pass_frame(reader, 1);
	present(chain, 2);
	dxs_swapchain_destroy(chain);
	chain = make_chain(device);
	present(chain, 3);
	present(chain, 4);
	assert_result(try_frame(reader, PATIENCE_MS), DXS_WAIT_ABANDONED);
	pass_frame(reader, 4);
}

TEST(a_follower_reports_a_wrong_name_and_recovers, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	const dxs_handle handle = test_share(texture, CHAIN);

	assert_error(try_frame(reader, PATIENCE_MS), DXS_E_NOINTERFACE, "not a swap chain");
	assert_ok(dxs_handle_close(handle));

	SCOPED(chain) struct dxs_swapchain *chain = make_chain(device);
	present(chain, 1);
	pass_frame(reader, 1);
}
