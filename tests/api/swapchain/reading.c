/* SPDX-License-Identifier: MIT */
/* Readers: what they get, what they may keep, and how little they matter to each other. */
#include "tests/api/swapchain/scoped.h"

#include <signal.h>

TEST(an_open_says_what_is_wrong, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(handle) dxs_handle handle = test_share(texture, "texture");
	struct dxs_reader *reader;

	assert_invalid(dxs_reader_open(device, CHAIN, NULL, &reader), "not found");
	assert_result(dxs_reader_open(device, CHAIN,
				      &SIZED(dxs_reader_options, DXS_OPEN_WAIT, 0, MOMENT_MS),
				      &reader),
		      DXS_ERROR_NOT_FOUND);
	assert_error(dxs_reader_open(device, "texture", NULL, &reader), DXS_E_NOINTERFACE,
		     "is a resource, not a swap chain");
	assert_invalid(dxs_reader_open(device, "a\\b\\c", NULL, &reader), "backslash");
	assert_invalid(dxs_reader_open(device, CHAIN, &SIZED(dxs_reader_options, 8), &reader),
		       "flags");

	SCOPED(chain) struct dxs_swapchain *chain = make_chain(device);
	assert_error(dxs_reader_open(device, CHAIN,
				     &SIZED(dxs_reader_options, DXS_OPEN_REQUIRE_PUBLISHER, USER_A),
				     &reader),
		     DXS_E_ACCESSDENIED, "published by");
	ck_assert_ptr_null(reader);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 0);
}

static void read_as_stranger(int socket, const void *data)
{
	struct dxs_reader *reader;

	(void)data;
	become_user(USER_A, 0);
	SCOPED(device) struct dxs_device *device = test_device(0);
	hear(socket);
	assert_result(dxs_reader_open(device, "Global\\closed", NULL, &reader), DXS_E_ACCESSDENIED);
	assert_ok(dxs_reader_open(device, "Global\\open", NULL, &reader));
	tell(socket, 0);
	pass_frame(reader, 1);
	dxs_reader_destroy(reader);
}

TEST(the_security_descriptor_covers_every_buffer, NEEDS_ROOT)
{
	const struct peer stranger = peer_start(read_as_stranger, NULL);
	const struct dxs_grant grant = { DXS_TRUSTEE_USER, USER_A, READ };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(chain) struct dxs_swapchain *closed = NULL;
	SCOPED(chain) struct dxs_swapchain *open = NULL;

	assert_ok(dxs_swapchain_create(device, NULL, "Global\\closed", &closed));
	assert_ok(dxs_swapchain_create(
		device, &SIZED(dxs_security_attributes, .grant_count = 1, .grants = &grant),
		"Global\\open", &open));
	tell(stranger.socket, 0);
	hear(stranger.socket);
	present(open, 1);
	peer_join(stranger);
}

TEST(a_late_reader_gets_the_current_frame_at_once, NEEDS_NOTHING)
{
	const struct peer producer = start_producer();
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_reader_info info = SIZED(dxs_reader_info, 0);
	const struct dxs_frame *frame;

	for (uint32_t stamp = 1; stamp <= 3; stamp++)
		have_presented(producer, stamp);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, 0);
	peer_stop(producer);
	assert_ok(dxs_reader_acquire(reader, 0, &frame, NULL));
	expect_stamp(frame, 3);
	assert_ok(dxs_frame_release(frame, -1));
	assert_error(try_frame(reader, MOMENT_MS), DXS_WAIT_TIMEOUT, "no new frame");

	assert_ok(dxs_reader_get_info(reader, &info));
	ck_assert(info.connected && info.publisher == geteuid() &&
		  (pid_t)info.process == producer.pid);
	peer_kill(producer);
}

TEST(a_reader_that_keeps_up_costs_three_buffers, NEEDS_NOTHING)
{
	WITH_READER;
	struct buffer_count count = { 0 };

	present(chain, 1);
	const struct dxs_frame *shown = read_frame(reader, 1);
	for (uint32_t stamp = 2; stamp < 30; stamp++) {
		present(chain, stamp);

		/* The producer begins its next frame before the reader lets go of its last. */
		const struct dxs_frame *drawn = acquire_frame(chain),
				       *next = read_frame(reader, stamp);
		count_buffer(&count, next);
		assert_ok(dxs_frame_release(shown, -1));
		assert_ok(dxs_frame_release(drawn, -1));
		shown = next;
	}
	assert_ok(dxs_frame_release(shown, -1));
	ck_assert_int_le(count.seen, 3);
	dxs_reader_destroy(reader);
	reader = NULL;
	ck_assert_int_eq(count.destroyed, count.seen);
}

TEST(every_reader_may_keep_its_frames_for_good, NEEDS_NOTHING)
{
	WITH_CHAIN;
	struct dxs_reader *readers[DXS_SWAPCHAIN_MAX_READERS], *extra;
	const struct dxs_frame *kept[DXS_SWAPCHAIN_MAX_READERS * DXS_READER_MAX_FRAMES];

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		readers[i] = make_reader(device, 0);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), ARRAY_SIZE(readers));
	assert_error(dxs_reader_open(device, CHAIN, NULL, &extra),
		     DXS_ERROR_NOT_CURRENTLY_AVAILABLE, "already has 8 readers");

	for (uint32_t i = 0; i < ARRAY_SIZE(kept); i++) {
		present(chain, i);
		kept[i] = read_frame(readers[i % ARRAY_SIZE(readers)], i);
	}
	for (uint32_t stamp = 100; stamp <= 105; stamp++)
		present(chain, stamp);
	assert_error(try_frame(readers[0], 0), DXS_ERROR_INVALID_CALL, "already holds 4");

	for (uint32_t i = 0; i < ARRAY_SIZE(kept); i++) {
		expect_stamp(kept[i], i);
		assert_ok(dxs_frame_release(kept[i], -1));
	}
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		pass_frame(readers[i], 105);
		dxs_reader_destroy(readers[i]);
	}
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 0);
}

static void hold_a_frame(int socket, const void *data)
{
	(void)data;
	hear(socket);
	read_frame(make_reader(test_device(0), 0), 1);
	tell(socket, 0);
	hear(socket);
}

TEST(a_killed_reader_gives_up_its_frame_and_its_place, NEEDS_NOTHING)
{
	const struct peer peer = peer_start(hold_a_frame, NULL);
	WITH_CHAIN;
	const uint64_t pinned = present(chain, 1);

	tell(peer.socket, 0);
	hear(peer.socket);
	peer_stop(peer);
	for (uint32_t stamp = 2; stamp < 8; stamp++)
		ck_assert_uint_ne(present(chain, stamp), pinned);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 1);
	peer_kill(peer);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 0);
	ck_assert_uint_eq(present(chain, 8), pinned);
}

TEST(a_resize_frees_the_old_buffers_at_both_ends, NEEDS_NOTHING)
{
	WITH_READER;
	struct buffer_count count = { 0 };

	present(chain, 1);
	const struct dxs_frame *small = read_frame(reader, 1);
	count_buffer(&count, small);
	present_sized(chain, 100, 70, 2);
	present_sized(chain, 100, 70, 3);

	const struct dxs_frame *large = read_frame(reader, 3);
	ck_assert(large->width == 100 && large->height == 70);
	ck_assert_uint_ne(large->buffer_id, small->buffer_id);
	expect_stamp(small, 1);
	assert_ok(dxs_frame_release(small, -1));
	assert_ok(dxs_frame_release(large, -1));
	present_sized(chain, 100, 70, 4);
	pass_frame(reader, 4);
	ck_assert_int_eq(count.destroyed, 1);
}

TEST(a_size_that_changes_with_every_frame_leaks_nothing, NEEDS_NOTHING)
{
	WITH_READER;
	int descriptors = 0;

	for (uint32_t stamp = 1; stamp <= 40; stamp++) {
		present_sized(chain, 16 + stamp, 16, stamp);
		pass_frame(reader, stamp);
		if (stamp == 5)
			descriptors = count_descriptors();
	}
	/* The helper thread keeps a connection for a moment after its answer. */
	for (const uint64_t end = now_ms() + PATIENCE_MS; count_descriptors() > descriptors;)
		ck_assert(usleep(1000) == 0 && now_ms() < end);
}

TEST(a_reader_that_polls_never_blocks_on_a_stopped_producer, NEEDS_NOTHING)
{
	const struct peer producer = start_producer();
	SCOPED(device) struct dxs_device *device = test_device(0);

	have_presented(producer, 1);
	SCOPED(reader) struct dxs_reader *reader = make_reader(device, 0);
	pass_frame(reader, 1);
	have_presented(producer, 2);
	peer_stop(producer);
	assert_error(try_frame(reader, 0), DXS_WAIT_TIMEOUT, "has not sent");
	assert_error(try_frame(reader, MOMENT_MS), DXS_WAIT_TIMEOUT, "has not sent");
	kill(producer.pid, SIGCONT);
	pass_frame(reader, 2);
	peer_kill(producer);
}

static dxs_result wait_for_frame(void *reader, uint64_t stamp)
{
	const struct dxs_frame *frame;
	const dxs_result result = dxs_reader_acquire(reader, DXS_INFINITE, &frame, NULL);

	if (result == DXS_OK) {
		expect_stamp(frame, stamp);
		assert_ok(dxs_frame_release(frame, -1));
	}
	return result;
}

static void *run_waiter(void *data)
{
	struct waiter *waiter = data;

	waiter->task = gettid();
	waiter->result = waiter->call(waiter->object, waiter->value);
	return NULL;
}

/* Returns once the thread is asleep. */
static void start_reading(struct waiter *waiter, struct dxs_reader *reader, uint32_t stamp)
{
	*waiter = (struct waiter){ wait_for_frame, reader, .value = stamp };
	ck_assert_int_eq(pthread_create(&waiter->thread, NULL, run_waiter, waiter), 0);
	while (!waiter->task)
		usleep(100);
	task_await_sleep(waiter->task);
}

static dxs_result finish_reading(struct waiter *waiter)
{
	pthread_join(waiter->thread, NULL);
	return waiter->result;
}

TEST(a_sleeping_reader_is_woken_by_a_frame_and_by_the_end, NEEDS_NOTHING)
{
	WITH_READER;
	struct waiter waiter;

	start_reading(&waiter, reader, 1);
	assert_result(try_frame(reader, 0), DXS_WAIT_TIMEOUT);
	present(chain, 1);
	assert_ok(finish_reading(&waiter));

	start_reading(&waiter, reader, 2);
	dxs_swapchain_destroy(chain);
	chain = NULL;
	assert_result(finish_reading(&waiter), DXS_WAIT_ABANDONED);
}

static const bool with_producer[] = { true, false };

TEST_EACH(a_wait_can_be_interrupted, NEEDS_NOTHING, with_producer)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(chain) struct dxs_swapchain *chain = with_producer[_i] ? make_chain(device) : NULL;
	SCOPED(reader)
	struct dxs_reader *reader = make_reader(device, chain ? 0 : DXS_READER_FOLLOW);
	struct waiter waiter;

	start_reading(&waiter, reader, 1);
	dxs_reader_set_interrupted(reader, true);
	assert_result(finish_reading(&waiter), DXS_E_ABORT);

	if (!chain)
		chain = make_chain(device);
	present(chain, 1);
	assert_error(try_frame(reader, DXS_INFINITE), DXS_E_ABORT, "interrupted");
	dxs_reader_set_interrupted(reader, false);
	pass_frame(reader, 1);
}

static void produce_many(struct dxs_swapchain *chain)
{
	for (uint32_t stamp = 1; stamp <= 300; stamp++)
		present_sized(chain, 16 + stamp / 50, 16, stamp);
}

static void *read_to_the_last(void *reader)
{
	for (uint64_t number = 0; number < 300;) {
		const struct dxs_frame *frame;

		assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
		ck_assert_uint_gt(frame->number, number);
		number = frame->number;
		expect_stamp(frame, number);
		assert_ok(dxs_frame_release(frame, -1));
	}
	return NULL;
}

/* ThreadSanitizer sees no race on texels here, as each end maps them at its own address. */
TEST(eight_threads_read_whole_frames_of_a_running_producer, NEEDS_NOTHING)
{
	WITH_CHAIN;
	struct dxs_reader *readers[DXS_SWAPCHAIN_MAX_READERS];
	pthread_t threads[ARRAY_SIZE(readers)];

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		readers[i] = make_reader(device, 0);
		ck_assert_int_eq(pthread_create(&threads[i], NULL, read_to_the_last, readers[i]),
				 0);
	}
	produce_many(chain);
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		pthread_join(threads[i], NULL);
		dxs_reader_destroy(readers[i]);
	}
}
