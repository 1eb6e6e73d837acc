/* SPDX-License-Identifier: MIT */
#include "tests/faults/exchange.h"

#include <dxshare/dxshare.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define LONG_MS 30000
#define SHORT_MS 20
#define FRAMES 50
#define WIDTH 100
#define HEIGHT 37

/* Keys and values that differ only above bit 31. */
#define WIDE(n) ((uint64_t)(n) << 32 | 7)

#define must(condition) insist(condition, #condition, __LINE__)
#define must_work(call) insist((call) == DXS_OK, #call, __LINE__)

static void insist(bool holds, const char *text, int line)
{
	if (holds)
		return;
	fprintf(stderr, "%s:%d: %zu-bit side: %s; last error: %s\n", __FILE__, line,
		8 * sizeof(void *), text, dxs_last_error());
	_exit(2);
}

struct side {
	struct dxs_device *device;
	struct dxs_resource *frame;
	struct dxs_fence *fence;
};

static struct dxs_device *make_device(const char *runtime_dir)
{
	const struct dxs_device_options options = { sizeof(options), .timeout_ms = LONG_MS,
						    .runtime_dir = runtime_dir };
	struct dxs_device *device;

	must_work(dxs_device_create(&options, &device));
	return device;
}

static struct dxs_resource *make_texture(struct dxs_device *device, uint32_t misc_flags)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = WIDTH,
		.height = HEIGHT,
		.mip_levels = 1,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
		.misc_flags = misc_flags,
	};
	struct dxs_resource *resource;

	must_work(dxs_resource_create(device, &desc, NULL, &resource));
	return resource;
}

/* Each pixel must hold a multiple of its position, unless count is 0, and gets the next one. */
static void advance_pixels(struct dxs_resource *resource, uint32_t count)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	must_work(dxs_resource_map(resource, 0, DXS_ACCESS_READ_WRITE, LONG_MS, &map));
	for (uint32_t y = 0; y < HEIGHT; y++) {
		uint32_t *row = (uint32_t *)((char *)map.data + (size_t)y * map.row_pitch);

		for (uint32_t x = 0; x < WIDTH; x++) {
			must(count == 0 || row[x] == (x + y) * count);
			row[x] = (x + y) * (count + 1);
		}
	}
	must_work(dxs_resource_unmap(resource, 0));
}

static int64_t milliseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static dxs_result acquire_queued(struct dxs_resource *resource, uint64_t key, uint32_t timeout_ms)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	must_work(dxs_queue_create(&queue));
	must_work(dxs_queue_acquire(queue, resource, key, 0, timeout_ms, NULL, NULL));
	while (dxs_queue_next(queue, &event) == DXS_FALSE)
		must(poll(&(struct pollfd){ dxs_queue_get_fd(queue), POLLIN, 0 }, 1, LONG_MS) == 1);
	dxs_queue_destroy(queue);
	return event.result;
}

static void time_out(const struct side *side)
{
	const int64_t start = milliseconds();

	must(dxs_mutex_acquire(side->frame, WIDE(2 * FRAMES + 1), SHORT_MS) == DXS_WAIT_TIMEOUT);
	must(acquire_queued(side->frame, WIDE(2 * FRAMES + 1), SHORT_MS) == DXS_WAIT_TIMEOUT);
	must(dxs_fence_wait(side->fence, WIDE(2 * FRAMES + 1), SHORT_MS) == DXS_WAIT_TIMEOUT);
	must(milliseconds() - start >= 3 * SHORT_MS);
}

/* A wait that missed its wake-up would succeed too, but only at its timeout. */
static void take_turns(const struct side *side, uint32_t first)
{
	for (uint32_t turn = first; turn < 2 * FRAMES; turn += 2) {
		const int64_t start = milliseconds();

		if (turn % 3 == 0)
			must_work(dxs_fence_wait(side->fence, WIDE(turn), LONG_MS));
		if (turn % 3 == 1)
			must_work(acquire_queued(side->frame, WIDE(turn), LONG_MS));
		else
			must_work(dxs_mutex_acquire(side->frame, WIDE(turn), LONG_MS));
		must(milliseconds() - start < LONG_MS);
		must(dxs_fence_get_value(side->fence) == WIDE(turn));
		advance_pixels(side->frame, turn);
		must_work(dxs_fence_signal(side->fence, WIDE(turn + 1)));
		must_work(dxs_mutex_release(side->frame, WIDE(turn + 1)));
	}
}

static void say(int socket, uint32_t word)
{
	must(write(socket, &word, sizeof(word)) == sizeof(word));
}

static uint32_t listen_to(int socket)
{
	uint32_t word;

	must(read(socket, &word, sizeof(word)) == sizeof(word));
	return word;
}

void exchange_lead(int socket, const char *runtime_dir)
{
	struct side side = { .device = make_device(runtime_dir) };
	struct dxs_resource *old = make_texture(side.device, DXS_MISC_SHARED);
	dxs_handle frame, fence, legacy;

	side.frame =
		make_texture(side.device, DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX);
	must_work(dxs_mutex_acquire(side.frame, 0, 0));
	must_work(dxs_mutex_release(side.frame, WIDE(0)));
	must_work(dxs_resource_create_shared_handle(side.frame, NULL, DXS_ACCESS_READ_WRITE,
						    "fr\xc3\xa4me", &frame));
	must_work(dxs_fence_create(side.device, WIDE(0), DXS_FENCE_SHARED, &side.fence));
	must_work(dxs_fence_create_shared_handle(side.fence, NULL, DXS_GENERIC_ALL, "Global\\fence",
						 &fence));
	advance_pixels(old, 0);
	must_work(dxs_resource_get_legacy_handle(old, &legacy));
	say(socket, legacy);
	must_work(dxs_handle_send(socket, fence, LONG_MS));

	/* Now the follower alone holds the fence's name, and answers for it. */
	listen_to(socket);
	must_work(dxs_handle_close(fence));
	dxs_fence_destroy(side.fence);
	must_work(dxs_fence_open_by_name(side.device, "Global\\fence", DXS_GENERIC_ALL, NULL,
					 &side.fence));
	advance_pixels(old, 2);

	time_out(&side);
	take_turns(&side, 0);

	const int64_t start = milliseconds();
	must(dxs_mutex_acquire(side.frame, 0, LONG_MS) == DXS_WAIT_ABANDONED);
	must(milliseconds() - start < LONG_MS);
}

void exchange_follow(int socket, const char *runtime_dir)
{
	struct side side = { .device = make_device(runtime_dir) };
	struct dxs_resource *old;
	dxs_handle fence;

	must_work(dxs_resource_open_legacy(side.device, listen_to(socket), DXS_INTERFACE_TEXTURE2D,
					   &old));
	advance_pixels(old, 1);
	must_work(dxs_handle_receive(socket, LONG_MS, &fence));
	must_work(dxs_fence_open(side.device, fence, &side.fence));
	must_work(dxs_resource_open_by_name(side.device, "fr\xc3\xa4me", DXS_ACCESS_READ_WRITE,
					    DXS_INTERFACE_KEYED_MUTEX, NULL, &side.frame));
	say(socket, 0);

	time_out(&side);
	take_turns(&side, 1);
	must_work(dxs_mutex_acquire(side.frame, WIDE(2 * FRAMES), 0));
	_exit(0);
}
