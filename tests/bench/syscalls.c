/* SPDX-License-Identifier: MIT */
/* System calls on a dma-buf, as the guest's kernel counts them for every thread of a process. */
#include "tests/bench/compare.h"
#include "tests/bench/counter.h"
#include "tests/support/task.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define FRAMES 20

static void consume(int socket, const void *data)
{
	(void)data;
	start_counting();
	hear(socket);

	struct dxs_resource *texture = test_open(test_device(0), "counted");
	assert_result(dxs_mutex_acquire(texture, 1, 1), DXS_WAIT_TIMEOUT);
	for (int frame = 0; frame < FRAMES; frame++) {
		int sync_file;

		hear(socket);
		tell(socket, 0);
		calls_made();
		must(dxs_mutex_acquire_fenced(texture, 1, DXS_INFINITE, &sync_file) == DXS_OK);
		must(dxs_mutex_release(texture, 0) == DXS_OK);

		const uint64_t calls = calls_made();
		must(sync_file >= 0 && !sync_file_is_signalled(sync_file));
		close(sync_file);
		tell(socket, calls);
	}
}

static void start_consumer(struct peer consumer)
{
	tell(consumer.socket, 0);
	hear(consumer.socket);
}

static uint64_t hand_off(struct dxs_resource *texture, struct peer consumer, bool asleep)
{
	struct vgem_fence fence = vgem_fence_create();

	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	if (asleep) {
		start_consumer(consumer);
		task_await_sleep(consumer.pid);
	}
	calls_made();
	must(dxs_mutex_release_fenced(texture, 1, fence.sync_file) == DXS_OK);

	uint64_t calls = calls_made();
	if (!asleep)
		start_consumer(consumer);
	calls += hear(consumer.socket);
	vgem_fence_signal(&fence);
	return calls;
}

TEST(system_calls, NEEDS_VM | NEEDS_VGEM | NEEDS_DMABUF)
{
	const struct peer consumer = peer_start(consume, NULL);
	struct samples calls[2] = { 0 };

	start_counting();
	struct dxs_resource *texture = test_texture(test_device(0), NT_MUTEX);
	calls_made();
	for (int i = 0; i < 1000; i++) {
		must(dxs_mutex_acquire(texture, 0, DXS_INFINITE) == DXS_OK);
		must(dxs_mutex_release(texture, 0) == DXS_OK);
	}
	const int uncontended = (int)calls_made();

	test_share(texture, "counted");
	tell(consumer.socket, 0);
	for (int frame = 0; frame < FRAMES; frame++)
		samples_add(&calls[frame % 2], (double)hand_off(texture, consumer, frame % 2));
	peer_join(consumer);

	printf("System calls on a dma-buf\n"
	       "  1,000 uncontended acquires and releases: %d (goal: 0)\n"
	       "  a hand-off with an unsignalled sync_file, both processes, median: %.0f if the "
	       "waiter comes later, %.0f if it sleeps (goal: 5, the two bare ioctls and 3 more)\n",
	       uncontended, samples_quantile(&calls[0], 0.5), samples_quantile(&calls[1], 0.5));
	fflush(stdout);
	free(calls[0].values);
	free(calls[1].values);
}
