/* SPDX-License-Identifier: MIT */
/* Frames whose drawing, or whose reading, the GPU has not finished. */
#include "tests/api/swapchain/scoped.h"

#include <linux/dma-buf.h>
#include <sys/ioctl.h>

#define FENCES (NEEDS_VGEM | NEEDS_DMABUF)

static struct vgem_fence present_unfinished(struct dxs_swapchain *chain, uint32_t stamp)
{
	const struct dxs_frame *frame = acquire_frame(chain);

	stamp_frame(frame, stamp);
	const struct vgem_fence fence = vgem_fence_create();
	assert_ok(dxs_swapchain_present(chain, frame, NULL, fence.sync_file));
	return fence;
}

/* Returns once the reader has the newest frame's buffer, and waits only for the GPU. */
static void expect_being_drawn(struct dxs_reader *reader)
{
	do
		assert_result(try_frame(reader, MOMENT_MS), DXS_WAIT_TIMEOUT);
	while (!strstr(dxs_last_error(), "has not finished drawing"));
}

TEST(a_reader_gets_only_finished_frames, FENCES)
{
	WITH_READER;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	struct vgem_fence first = present_unfinished(chain, 1);

	expect_being_drawn(reader);
	assert_ok(dxs_queue_wait_frame(queue, reader, 0, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);

	/* A producer that is always a frame ahead of its GPU must not keep the reader waiting. */
	struct vgem_fence second = present_unfinished(chain, 2);
	expect_no_event(queue);
	vgem_fence_signal(&first);
	assert_ok(test_next_event(queue).result);
	pass_frame(reader, 1);
	expect_being_drawn(reader);
	vgem_fence_signal(&second);
	pass_frame(reader, 2);
}

TEST(a_reader_can_take_the_fence_instead, FENCES)
{
	WITH_READER;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	SCOPED(fd) int sync_file = -1;
	struct vgem_fence drawing = present_unfinished(chain, 1);
	const struct dxs_frame *frame;

	assert_ok(dxs_queue_wait_frame(queue, reader, DXS_ACQUIRE_FENCED, PATIENCE_MS, NULL, NULL));
	assert_ok(test_next_event(queue).result);
	assert_ok(dxs_reader_acquire(reader, 0, &frame, &sync_file));
	ck_assert(sync_file >= 0 && !sync_file_is_signalled(sync_file));
	vgem_fence_signal(&drawing);
	ck_assert(sync_file_is_signalled(sync_file));
	assert_ok(dxs_frame_release(frame, -1));
}

TEST(one_readers_gpu_work_does_not_hold_up_another, FENCES)
{
	WITH_READER;
	SCOPED(reader) struct dxs_reader *other = make_reader(device, 0);
	struct vgem_fence drawing = present_unfinished(chain, 1);
	const struct dxs_frame *frame;
	int sync_file;

	vgem_fence_signal(&drawing);
	frame = read_frame(reader, 1);
	struct vgem_fence reading = vgem_fence_create();
	assert_ok(dxs_frame_release(frame, reading.sync_file));

	assert_ok(dxs_reader_acquire(other, PATIENCE_MS, &frame, &sync_file));
	ck_assert(sync_file == -1 && !sync_file_is_signalled(reading.sync_file));
	assert_ok(dxs_frame_release(frame, -1));
	vgem_fence_signal(&reading);
}

/* As a driver with implicit synchronisation does when it submits. */
static void add_implicit_fence(const struct dxs_frame *frame, uint32_t flags, int sync_file)
{
	SCOPED(planes) struct dxs_planes planes = SIZED(dxs_planes, 0);
	struct dma_buf_import_sync_file request = { flags, sync_file };

	assert_ok(dxs_resource_export(frame->resource, READ, &planes));
	ck_assert_int_eq(ioctl(planes.fd[0], DMA_BUF_IOCTL_IMPORT_SYNC_FILE, &request), 0);
}

static const bool implicitly[] = { false, true };

TEST_EACH(the_producer_avoids_buffers_that_a_readers_gpu_still_reads, FENCES, implicitly)
{
	WITH_READER;
	const struct dxs_frame_desc desc = frame_desc(64, 48);
	struct vgem_fence reading = vgem_fence_create();
	struct buffer_count count = { 0 };
	uint64_t last_id = 0;

	for (int round = 0; round < 8; round++) {
		const struct dxs_frame *frame;
		int sync_file;

		assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, &sync_file));
		count_buffer(&count, frame);
		/* vgem ends a fence by itself, which a very slow machine can live to see. */
		ck_assert(sync_file == -1 && (frame->buffer_id > last_id ||
					      sync_file_is_signalled(reading.sync_file)));
		last_id = frame->buffer_id;
		test_await_driver(frame->resource);
		assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));

		assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
		if (implicitly[_i])
			add_implicit_fence(frame, DMA_BUF_SYNC_READ, reading.sync_file);
		assert_ok(dxs_frame_release(frame, implicitly[_i] ? DXS_SYNC_IMPLICIT
								  : reading.sync_file));
	}
	ck_assert_int_le(count.seen - count.destroyed, 5);

	vgem_fence_signal(&reading);
	ck_assert_uint_lt(present(chain, 1), last_id);
	dxs_swapchain_destroy(chain);
	chain = NULL;
}

TEST_EACH(the_producer_is_given_the_fence_of_its_own_drawing, FENCES, implicitly)
{
	WITH_CHAIN;
	SCOPED(fd) int sync_file = -1;
	const struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *frame = acquire_frame(chain);
	struct vgem_fence drawing = vgem_fence_create();

	if (implicitly[_i])
		add_implicit_fence(frame, DMA_BUF_SYNC_WRITE, drawing.sync_file);
	assert_ok(dxs_swapchain_present(chain, frame, NULL,
					implicitly[_i] ? DXS_SYNC_IMPLICIT : drawing.sync_file));
	SCOPED(reader) struct dxs_reader *waiting = make_reader(device, 0);
	expect_being_drawn(waiting);
	dxs_reader_destroy(waiting);
	waiting = NULL;

	present(chain, 2);
	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, &sync_file));
	ck_assert(sync_file >= 0 && !sync_file_is_signalled(sync_file));
	vgem_fence_signal(&drawing);
	ck_assert(sync_file_is_signalled(sync_file));
	assert_ok(dxs_frame_release(frame, -1));
}
