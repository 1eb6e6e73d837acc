/* SPDX-License-Identifier: MIT */
/*
 * Three textures, so that a slow consumer skips frames and never stalls the game.
 *
 *	ring game NAME &
 *	ring screen NAME FRAMES MILLISECONDS	holds each frame that long
 *
 * One texture has the newest frame, the screen holds at most one other, and so a third is always
 * free: the game acquires with a timeout of 0. A screen that dies takes the texture that it held
 * with it. The game makes do with the rest, where a real one would publish a new ring.
 *
 * A frame's tag is its number * 3 + its slot. The tag is the key that the frame is released with,
 * and a shared fence announces the newest. A screen that comes too late for a frame therefore
 * fails to acquire it, and reads the fence again.
 *
 * cc ring.c $(pkg-config --cflags --libs dxshare)
 */
#include <dxshare/dxshare.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SLOTS 3
#define SIZE 64

static struct dxs_device *device;
static struct dxs_resource *slots[SLOTS];
static struct dxs_fence *newest;

static void die(const char *message)
{
	fprintf(stderr, "ring: %s\n", message);
	exit(1);
}

static void check(dxs_result result)
{
	if (result != DXS_OK)
		die(dxs_last_error());
}

static const char *slot_name(const char *name, int slot)
{
	static char text[DXS_NAME_SIZE + 16];

	snprintf(text, sizeof(text), "%s.%d", name, slot);
	return text;
}

/* Writes the frame's number to every pixel, or checks that it is there. */
static void visit(struct dxs_resource *texture, uint32_t access, uint32_t frame)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	check(dxs_resource_map(texture, 0, access, DXS_INFINITE, &map));
	for (size_t y = 0; y < SIZE; y++) {
		uint32_t *row = (uint32_t *)((char *)map.data + y * map.row_pitch);

		for (size_t x = 0; x < SIZE; x++) {
			if (access == DXS_ACCESS_WRITE)
				row[x] = frame;
			else if (row[x] != frame)
				die("a frame changed while it was held");
		}
	}
	check(dxs_resource_unmap(texture, 0));
}

static void publish(const char *name)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = SIZE,
		.height = SIZE,
		.mip_levels = 1,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
		.bind_flags = DXS_BIND_RENDER_TARGET | DXS_BIND_SHADER_RESOURCE,
		.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX,
	};
	dxs_handle handle;

	for (int i = 0; i < SLOTS; i++) {
		check(dxs_resource_create(device, &desc, NULL, &slots[i]));
		check(dxs_resource_create_shared_handle(slots[i], NULL, DXS_ACCESS_READ,
							slot_name(name, i), &handle));
	}
	check(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &newest));
	check(dxs_fence_create_shared_handle(newest, NULL, DXS_GENERIC_ALL, name, &handle));
}

/* Tries the texture with the newest frame last. Returns 0 if none is free. */
static int draw(uint64_t frame)
{
	static uint64_t tags[SLOTS];
	static int slot;

	for (int i = 0; i < SLOTS; i++) {
		slot = (slot + 1) % SLOTS;
		if (dxs_mutex_acquire(slots[slot], tags[slot], 0) != DXS_OK)
			continue;
		visit(slots[slot], DXS_ACCESS_WRITE, (uint32_t)frame);
		tags[slot] = frame * SLOTS + slot;
		check(dxs_mutex_release(slots[slot], tags[slot]));
		check(dxs_fence_signal(newest, tags[slot]));
		return 1;
	}
	return 0;
}

static void game(const char *name)
{
	publish(name);
	for (uint64_t frame = 1;;) {
		if (draw(frame) && ++frame % 100 == 1)
			printf("drew frame %" PRIu64 "\n", frame - 1);
		poll(NULL, 0, 2); /* the rest of the game */
	}
}

static void screen(const char *name, long frames, long hold_ms)
{
	const struct dxs_open_options patient = { sizeof(patient), .flags = DXS_OPEN_WAIT };
	uint64_t tag = 0;

	/* The game publishes the fence last. */
	check(dxs_fence_open_by_name(device, name, DXS_ACCESS_READ, &patient, &newest));
	for (int i = 0; i < SLOTS; i++)
		check(dxs_resource_open_by_name(device, slot_name(name, i), DXS_ACCESS_READ,
						DXS_INTERFACE_KEYED_MUTEX, NULL, &slots[i]));
	while (frames > 0) {
		check(dxs_fence_wait(newest, tag + 1, 30000));
		tag = dxs_fence_get_value(newest);

		struct dxs_resource *texture = slots[tag % SLOTS];
		const dxs_result result = dxs_mutex_acquire(texture, tag, 0);

		if (result == DXS_WAIT_TIMEOUT || result == DXS_WAIT_ABANDONED)
			continue;
		check(result);
		printf("showing frame %" PRIu64 "\n", tag / SLOTS);
		poll(NULL, 0, (int)hold_ms);
		visit(texture, DXS_ACCESS_READ, (uint32_t)(tag / SLOTS));
		check(dxs_mutex_release(texture, tag));
		frames--;
	}
}

int main(int argc, char **argv)
{
	setvbuf(stdout, NULL, _IOLBF, 0);
	check(dxs_device_create(NULL, &device));
	if (argc == 3 && !strcmp(argv[1], "game"))
		game(argv[2]);
	else if (argc == 5 && !strcmp(argv[1], "screen"))
		screen(argv[2], strtol(argv[3], NULL, 10), strtol(argv[4], NULL, 10));
	else
		die("usage: ring game NAME | ring screen NAME FRAMES MILLISECONDS");
	return 0;
}
