/* SPDX-License-Identifier: MIT */
/* Either end killed at a random instruction, $DXS_TEST_ROUNDS times from $DXS_TEST_SEED. */
#include "tests/swapchain/frames.h"

#include <poll.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static unsigned setting(const char *variable, unsigned otherwise)
{
	const char *text = getenv(variable);

	return text ? strtoul(text, NULL, 10) : otherwise;
}

static void pause_at_random(unsigned *seed, unsigned most_us)
{
	usleep(rand_r(seed) % most_us);
}

/* Each stamp is the frame's number, and the size changes now and then. */
static void present_next(struct dxs_swapchain *chain, uint32_t number)
{
	present_sized(chain, 32 + number / 64 % 3, 24, number);
}

/* Keeps its frames for a while, and checks each both as it comes and as it goes. */
static void read_for_ever(int socket, const void *data)
{
	const struct dxs_frame *held[DXS_READER_MAX_FRAMES] = { NULL };
	struct dxs_device *device = test_device(0);
	const unsigned keep = *(const unsigned *)data;

	/* From here on it must not be killed within a message to Check, so it sends none. */
	if (write(socket, &(uint64_t){ 0 }, sizeof(uint64_t)) < 0)
		abort();
	struct dxs_reader *reader = make_reader(device, 0);
	for (unsigned i = 0;; i = (i + 1) % keep) {
		if (held[i]) {
			expect_stamp(held[i], held[i]->number);
			assert_ok(dxs_frame_release(held[i], -1));
		}
		assert_ok(dxs_reader_acquire(reader, DXS_INFINITE, &held[i], NULL));
		expect_stamp(held[i], held[i]->number);
	}
}

static struct peer start_reader(unsigned *seed)
{
	const unsigned keep = 1 + rand_r(seed) % DXS_READER_MAX_FRAMES;
	const struct peer peer = peer_start(read_for_ever, &keep);

	hear(peer.socket);
	return peer;
}

/* Presents without pause. When it is asked, it answers after its next frame. */
static void produce_and_report(int socket, const void *data)
{
	struct dxs_device *device = test_device(0);
	const int descriptors = count_descriptors();
	struct dxs_swapchain *chain = make_chain(device);

	(void)data;
	for (uint32_t number = 1;; number++) {
		const bool asked = poll(&(struct pollfd){ socket, POLLIN, 0 }, 1, 0) > 0;

		if (asked && !hear(socket))
			break;
		present_next(chain, number);
		if (asked)
			tell(socket, count_descriptors() - descriptors);
		if (number % 16 == 0)
			usleep(50);
	}
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 0);
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
	ck_assert_int_le(count_descriptors(), descriptors);
}

TEST(killed_readers_tear_no_frame_and_stall_no_producer, NEEDS_NOTHING)
{
	const struct peer producer = peer_start(produce_and_report, NULL);
	const unsigned rounds = setting("DXS_TEST_ROUNDS", 60);
	unsigned seed = setting("DXS_TEST_SEED", 1);
	struct peer readers[3];

	tell(producer.socket, 1);
	hear(producer.socket);
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		readers[i] = start_reader(&seed);
	for (unsigned round = 0; round < rounds; round++) {
		struct peer *victim = &readers[rand_r(&seed) % ARRAY_SIZE(readers)];

		pause_at_random(&seed, 1500);
		if (round % 4 == 0)
			peer_stop(*victim);
		/* A descriptor for each slot and each unread answer, at the very most. */
		tell(producer.socket, 1);
		ck_assert_uint_lt(hear(producer.socket), 100);
		peer_kill(*victim);
		*victim = start_reader(&seed);
	}
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		peer_kill(readers[i]);
	tell(producer.socket, 0);
	peer_join(producer);
	printf("swap chain: %u readers killed\n", rounds);
	fflush(stdout);
}

static void produce_for_ever(int socket, const void *data)
{
	struct dxs_device *device = test_device(0);

	(void)data;
	if (write(socket, &(uint64_t){ 0 }, sizeof(uint64_t)) < 0)
		abort();
	struct dxs_swapchain *chain = make_chain(device);
	for (uint32_t number = 1;; number++)
		present_next(chain, number);
}

/* Returns when it is interrupted. */
static void *follow(void *reader)
{
	for (;;) {
		const struct dxs_frame *frame;
		const dxs_result result = dxs_reader_acquire(reader, DXS_INFINITE, &frame, NULL);

		if (result == DXS_E_ABORT)
			return NULL;
		if (result == DXS_WAIT_ABANDONED)
			continue;
		assert_ok(result);
		expect_stamp(frame, frame->number);
		assert_ok(dxs_frame_release(frame, -1));
	}
}

static void follow_until_told(int socket, const void *data)
{
	const int descriptors = count_descriptors();
	struct dxs_device *device = test_device(0);
	struct dxs_reader *reader = make_reader(device, DXS_READER_FOLLOW);
	struct dxs_reader_info info = { .struct_size = sizeof(info) };
	pthread_t thread;

	(void)data;
	ck_assert_int_eq(pthread_create(&thread, NULL, follow, reader), 0);
	/* It must have left every dead producer, and found the living one. */
	for (const pid_t last = hear(socket); (pid_t)info.process != last; usleep(1000))
		assert_ok(dxs_reader_get_info(reader, &info));
	dxs_reader_set_interrupted(reader, true);
	pthread_join(thread, NULL);
	dxs_reader_destroy(reader);
	dxs_device_destroy(device);
	expect_descriptors(descriptors);
}

TEST(a_follower_outlives_killed_producers, NEEDS_NOTHING)
{
	const struct peer follower = peer_start(follow_until_told, NULL);
	unsigned seed = setting("DXS_TEST_SEED", 1);

	for (unsigned left = setting("DXS_TEST_ROUNDS", 60) / 4 + 1; left--;) {
		const struct peer producer = peer_start(produce_for_ever, NULL);

		hear(producer.socket);
		pause_at_random(&seed, 4000);
		if (!left) {
			tell(follower.socket, producer.pid);
			peer_join(follower);
		}
		peer_kill(producer);
	}
}
