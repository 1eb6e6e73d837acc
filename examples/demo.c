/* SPDX-License-Identifier: MIT */
/*
 * The producer publishes a texture and starts a second copy of this program, which is told only
 * the name. They take turns under the keyed mutex: one draws a frame, the other checks all of it.
 */
#include <dxshare/dxshare.h>
#include <err.h>
#include <png.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define WIDTH 640
#define HEIGHT 360
#define FRAMES 240
#define RADIUS 48
#define TRAIL 6
#define TIMEOUT_MS 30000

enum key {
	KEY_DRAW,
	KEY_READ
};

struct pixel {
	uint8_t red, green, blue, alpha;
};

static void need(dxs_result result)
{
	if (result != DXS_OK)
		errx(1, "%s: %s", dxs_result_name(result), dxs_last_error());
}

/* The centre of a ball that has travelled this far between two walls. */
static int bounce(int distance, int span)
{
	const int room = span - 2 * RADIUS;

	return RADIUS + abs(distance % (2 * room) - room);
}

static void draw_ball(struct pixel *row, int y, int time, int opacity)
{
	const int centre = bounce(7 * time, WIDTH), dy = y - bounce(4 * time, HEIGHT);

	for (int dx = -RADIUS; abs(dy) < RADIUS && dx < RADIUS; dx++) {
		struct pixel *pixel = &row[centre + dx];

		if (dx * dx + dy * dy >= RADIUS * RADIUS)
			continue;
		pixel->red += (255 - pixel->red) * opacity / 100;
		pixel->green += (190 - dy - pixel->green) * opacity / 100;
		pixel->blue += (40 - pixel->blue) * opacity / 100;
	}
}

/* Every row differs from one frame to the next, so a stale or torn frame cannot pass. */
static void draw_row(struct pixel *row, int y, int frame)
{
	for (int x = 0; x < WIDTH; x++) {
		const int tile = ((x + frame) / 40 + y / 40) % 2 * 16;

		row[x] = (struct pixel){ 16 + x / 10 + tile, 24 + y / 5 + tile, 110 + tile, 255 };
	}
	for (int i = 1; i <= TRAIL; i++)
		draw_ball(row, y, frame + 6 * i, 100 * i * i / (TRAIL * TRAIL));
}

static struct dxs_mapping begin_turn(struct dxs_resource *texture, enum key key)
{
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };

	need(dxs_mutex_acquire(texture, key, TIMEOUT_MS));
	need(dxs_resource_map(texture, 0, key == KEY_DRAW ? DXS_ACCESS_WRITE : DXS_ACCESS_READ,
			      TIMEOUT_MS, &mapping));
	return mapping;
}

static void end_turn(struct dxs_resource *texture, enum key next)
{
	need(dxs_resource_unmap(texture, 0));
	need(dxs_mutex_release(texture, next));
}

static struct pixel *row_of(const struct dxs_mapping *mapping, int y)
{
	return (struct pixel *)((char *)mapping->data + (size_t)y * mapping->row_pitch);
}

static bool shows_frame(const struct dxs_mapping *mapping, int frame)
{
	struct pixel expected[WIDTH];

	for (int y = 0; y < HEIGHT; y++) {
		draw_row(expected, y, frame);
		if (memcmp(row_of(mapping, y), expected, sizeof(expected)) != 0)
			return false;
	}
	return true;
}

static void save(const struct dxs_mapping *mapping, const char *path)
{
	png_image png = {
		.version = PNG_IMAGE_VERSION,
		.width = WIDTH,
		.height = HEIGHT,
		.format = PNG_FORMAT_RGBA,
	};

	if (!png_image_write_to_file(&png, path, 0, mapping->data, (int)mapping->row_pitch, NULL))
		errx(1, "cannot write %s: %s", path, png.message);
	printf("consumer: saved the last frame as %s\n", path);
}

static double seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int consume(struct dxs_device *device, const char *name, const char *path)
{
	struct dxs_resource *texture;

	need(dxs_resource_open_by_name(device, name, DXS_ACCESS_READ, DXS_INTERFACE_TEXTURE2D, NULL,
				       &texture));
	printf("consumer: process %d opened it by name, read-only\n", getpid());

	const double start = seconds();
	for (int frame = 1; frame <= FRAMES; frame++) {
		const struct dxs_mapping mapping = begin_turn(texture, KEY_READ);

		if (!shows_frame(&mapping, frame))
			errx(1, "frame %d is not what was drawn", frame);
		if (frame == FRAMES) {
			printf("consumer: all %d frames were right, %.0f a second with drawing "
			       "and checking\n",
			       FRAMES, FRAMES / (seconds() - start));
			save(&mapping, path);
		}
		end_turn(texture, KEY_DRAW);
	}
	dxs_resource_destroy(texture);
	return 0;
}

static int produce(struct dxs_device *device, char *program, char *path)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = WIDTH,
		.height = HEIGHT,
		.mip_levels = 1,
		.format = DXS_FORMAT_R8G8B8A8_UNORM,
		.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED_KEYEDMUTEX,
	};
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_resource *texture;
	char name[DXS_NAME_SIZE], option[] = "--consume";
	char *arguments[] = { program, option, name, path, NULL };
	dxs_handle handle;
	pid_t consumer;
	int status;

	need(dxs_resource_create(device, &desc, NULL, &texture));
	need(dxs_resource_get_info(texture, &info));
	need(dxs_name_generate("demo-", name));
	need(dxs_resource_create_shared_handle(texture, NULL, DXS_ACCESS_READ, name, &handle));
	printf("producer: process %d published %s\n", getpid(), name);
	printf("producer: %dx%d %s, back end %s\n", WIDTH, HEIGHT, dxs_format_name(desc.format),
	       dxs_backend_name(info.backend));
	fflush(stdout);

	status = posix_spawn(&consumer, "/proc/self/exe", NULL, NULL, arguments, environ);
	if (status != 0)
		errx(1, "cannot start the consumer: %s", strerror(status));
	for (int frame = 1; frame <= FRAMES; frame++) {
		const struct dxs_mapping mapping = begin_turn(texture, KEY_DRAW);

		for (int y = 0; y < HEIGHT; y++)
			draw_row(row_of(&mapping, y), y, frame);
		end_turn(texture, KEY_READ);
	}
	if (waitpid(consumer, &status, 0) < 0)
		err(1, "waitpid");
	need(dxs_handle_close(handle));
	dxs_resource_destroy(texture);
	return status != 0;
}

int main(int argc, char **argv)
{
	const bool is_consumer = argc == 4 && !strcmp(argv[1], "--consume");
	struct dxs_device *device;

	if (!is_consumer && (argc != 2 || argv[1][0] == '-'))
		errx(2, "usage: demo OUT.png");
	need(dxs_device_create(NULL, &device));

	const int status =
		is_consumer ? consume(device, argv[2], argv[3]) : produce(device, argv[0], argv[1]);
	dxs_device_destroy(device);
	return status;
}
