/* SPDX-License-Identifier: MIT */
/* What a published texture costs while nothing happens. */
#include "tests/bench/compare.h"
#include "tests/support/task.h"

#include <malloc.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#define TEXTURES 100

/* Publishes it, and leaves an event loop's request waiting on it. */
static void add_texture(struct dxs_device *device, struct dxs_queue *queue, int number)
{
	struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	struct dxs_event event = { .struct_size = sizeof(event) };
	char name[32];

	snprintf(name, sizeof(name), "texture %d", number);
	test_share(texture, name);
	test_fill(texture, 1);
	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, NULL));
	assert_result(dxs_queue_next(queue, &event), DXS_FALSE);
}

TEST(footprint, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct dxs_queue *queue;

	/* The first also starts the helper thread, which the process has only one of. */
	assert_ok(dxs_queue_create(&queue));
	add_texture(device, queue, 0);

	const int descriptors = count_descriptors();
	const size_t heap = mallinfo2().uordblks;
	for (int i = 1; i <= TEXTURES; i++)
		add_texture(device, queue, i);
	printf("A published texture with a request pending (goals: 4 and 4096)\n"
	       "  %.2f descriptors, %zu heap bytes\n",
	       (double)(count_descriptors() - descriptors) / TEXTURES,
	       (mallinfo2().uordblks - heap) / TEXTURES);

	const pid_t helper = task_find_helper(getpid());
	const int idle_ms = scaled(5000);
	struct pollfd loop = { .fd = dxs_queue_get_fd(queue), .events = POLLIN };

	task_await_sleep(helper);
	const uint64_t sleeps = task_status(helper, "voluntary_ctxt_switches", 10);
	const int events = poll(&loop, 1, idle_ms);
	printf("Wake-ups in %d idle ms with %d such textures (goal: none)\n"
	       "  %d of the helper thread, %d of the event loop\n",
	       idle_ms, TEXTURES + 1,
	       (int)(task_status(helper, "voluntary_ctxt_switches", 10) - sleeps), events);
	fflush(stdout);
}
