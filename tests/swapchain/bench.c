/* SPDX-License-Identifier: MIT */
/* The swap chain's rows, but for the comparison with PipeWire. */
#include "tests/bench/counter.h"
#include "tests/bench/relay.h"
#include "tests/swapchain/frames.h"
#include "tests/swapchain/route.h"

#include <stdio.h>
#include <sys/eventfd.h>
#include <unistd.h>

static struct dxs_device *device;
static struct dxs_swapchain *chain;
static uint64_t newest_buffer; /* the ids count up, and only this swap chain takes them */

static void chain_start(void)
{
	device = test_device(0);
	chain = make_chain(device);
}

static void present_blank(uint32_t width, uint32_t height, void (*before_present)(void))
{
	const struct dxs_frame_desc desc = frame_desc(width, height);
	const struct dxs_frame *frame;
	int sync_file;

	must(dxs_swapchain_acquire(chain, &desc, &frame, &sync_file) == DXS_OK && sync_file < 0);
	if (frame->buffer_id > newest_buffer)
		newest_buffer = frame->buffer_id;
	if (before_present)
		before_present();
	must(dxs_swapchain_present(chain, frame, NULL, -1) == DXS_OK);
}

static void chain_send(void)
{
	present_blank(FRAME_WIDTH, FRAME_HEIGHT, note_sent);
}

static void chain_stop(void)
{
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
}

static void await_frame(struct dxs_queue *queue, struct dxs_reader *reader)
{
	struct dxs_event event = { .struct_size = sizeof(event) };

	must(dxs_queue_wait_frame(queue, reader, 0, DXS_INFINITE, NULL, NULL) == DXS_OK);
	while (dxs_queue_next(queue, &event) != DXS_OK)
		await_readable(dxs_queue_get_fd(queue));
}

/* As a compositor does, it keeps each frame until it has the next. */
static void receive_frames(bool in_loop)
{
	const struct dxs_frame *shown = NULL, *frame;
	struct dxs_reader *reader;
	struct dxs_queue *queue;

	device = test_device(0);
	assert_ok(dxs_queue_create(&queue));
	note_connecting();
	assert_ok(dxs_reader_open(device, CHAIN, NULL, &reader));
	for (bool more = true; more; shown = frame) {
		if (in_loop)
			await_frame(queue, reader);
		must(dxs_reader_acquire(reader, in_loop ? 0 : DXS_INFINITE, &frame, NULL) ==
		     DXS_OK);
		more = note_received();
		must(!shown || dxs_frame_release(shown, -1) == DXS_OK);
	}
}

static void receive_in_loop(void)
{
	receive_frames(true);
}

static void receive_in_thread(void)
{
	receive_frames(false);
}

const struct route route_swapchain = { chain_start, chain_send, chain_stop, receive_in_loop, NULL };
const struct route route_swapchain_thread = { chain_start, chain_send, chain_stop,
					      receive_in_thread, NULL };

static int event_fd;

static void event_prepare(void)
{
	must((event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) >= 0);
}

static void event_start(void)
{
}

static void event_send(void)
{
	note_sent();
	must(eventfd_write(event_fd, 1) == 0);
}

static void event_stop(void)
{
	close(event_fd);
}

static void event_receive(void)
{
	eventfd_t count;

	do {
		await_readable(event_fd);
		must(eventfd_read(event_fd, &count) == 0);
	} while (note_received());
}

static const struct route route_eventfd = { event_start, event_send, event_stop, event_receive,
					    event_prepare };

static struct samples buffer_counts;

static void run_and_count_buffers(const void *route, struct samples *samples)
{
	const uint64_t before = newest_buffer;

	run_frame_latency(route, samples);
	samples_add(&buffer_counts, (double)(newest_buffer - before));
}

TEST_FULL(swapchain, NEEDS_NOTHING, needs_two_cpus, 1)
{
	const struct contender contenders[] = {
		{ "libdxshare", run_and_count_buffers, &route_swapchain, 0 },
		{ "eventfd and poll", run_frame_latency, &route_eventfd, 1.3 },
	};

	COMPARE("A present every 4 ms, until an event loop has the frame", 9, contenders);
	printf("  buffers that the producer allocated, the most of any round: %.0f (goal: 3)\n",
	       samples_quantile(&buffer_counts, 1));
	fflush(stdout);
}

TEST(swapchain_calls, NEEDS_VM | NEEDS_DMABUF)
{
	const struct dxs_frame *frame;
	uint64_t calls = 0;

	chain_start();
	struct dxs_reader *reader = make_reader(device, 0);
	for (int i = 0; i < 4; i++) {
		present_blank(64, 48, NULL);
		must(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL) == DXS_OK);
		must(dxs_frame_release(frame, -1) == DXS_OK);
	}
	/* The reader has slept, so this one wakes it. */
	present_blank(64, 48, NULL);

	start_counting();
	calls_made();
	for (int i = 0; i < 1000; i++) {
		present_blank(64, 48, NULL);
		must(dxs_reader_acquire(reader, 0, &frame, NULL) == DXS_OK);
		must(dxs_frame_release(frame, -1) == DXS_OK);
	}
	calls = calls_made();
	printf("System calls of a swap chain on dma-bufs\n"
	       "  1,000 frames acquired, presented, read and released: %d (goal: 0)\n",
	       (int)calls);
	fflush(stdout);
}
