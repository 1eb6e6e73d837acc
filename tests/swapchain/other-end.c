/* SPDX-License-Identifier: MIT */
/*
 * One end of a swap chain, for a peer of another architecture. The producer goes on until a reader
 * has come and gone, and the reader checks every member of ten frames.
 *
 * usage: other-end produce|read
 */
#include <dxshare/dxshare.h>
#include <err.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

#define TIME_BASE UINT64_C(0x123400000000)
#define PATIENCE_MS 60000

static void must(bool condition, const char *what)
{
	if (!condition)
		errx(1, "%s failed: %s", what, dxs_last_error());
}

/* Gives the last texel, after writing it if value is not 0. */
static uint32_t last_texel(const struct dxs_frame *frame, uint32_t value)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	must(dxs_resource_map(frame->resource, 0, value ? DXS_ACCESS_WRITE : DXS_ACCESS_READ,
			      PATIENCE_MS, &map) == DXS_OK,
	     "mapping");
	uint32_t *texel = (uint32_t *)((char *)map.data + (frame->height - 1) * map.row_pitch) +
			  frame->width - 1;
	if (value)
		*texel = value;
	value = *texel;
	dxs_resource_unmap(frame->resource, 0);
	return value;
}

static uint32_t width_of(uint64_t number)
{
	return 33 + number / 4 % 2;
}

static void produce(struct dxs_device *device)
{
	struct dxs_swapchain *chain;
	bool was_read = false;

	must(dxs_swapchain_create(device, NULL, "ends", &chain) == DXS_OK, "creating");
	for (uint32_t number = 1;; number++) {
		const struct dxs_frame_desc desc = { sizeof(desc), width_of(number), 7,
						     .format = DXS_FORMAT_B8G8R8A8_UNORM };
		const struct dxs_present_info info = { sizeof(info), DXS_FRAME_FLIPPED,
						       DXS_ALPHA_MODE_STRAIGHT, number,
						       .time_ns = TIME_BASE + number };
		const bool is_read = dxs_swapchain_count_readers(chain);
		const struct dxs_frame *frame;

		if (was_read && !is_read)
			break;
		was_read = is_read;
		must(dxs_swapchain_acquire(chain, &desc, &frame, NULL) == DXS_OK, "acquiring");
		last_texel(frame, number);
		must(dxs_swapchain_present(chain, frame, &info, -1) == DXS_OK, "presenting");
		usleep(2000);
	}
	dxs_swapchain_destroy(chain);
}

static void read_frames(struct dxs_device *device)
{
	const struct dxs_reader_options options = { sizeof(options), .flags = DXS_READER_FOLLOW };
	struct dxs_reader *reader;

	must(dxs_reader_open(device, "ends", &options, &reader) == DXS_OK, "opening");
	for (int i = 0; i < 10; i++) {
		const struct dxs_frame *frame;

		must(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL) == DXS_OK, "reading");
		must(frame->width == width_of(frame->number) && frame->height == 7 &&
			     frame->time_ns == TIME_BASE + frame->number &&
			     frame->color_space == frame->number &&
			     frame->flags == DXS_FRAME_FLIPPED &&
			     frame->alpha_mode == DXS_ALPHA_MODE_STRAIGHT &&
			     frame->damage.width == frame->width &&
			     last_texel(frame, 0) == frame->number,
		     "checking a frame");
		dxs_frame_release(frame, -1);
	}
	dxs_reader_destroy(reader);
}

int main(int argc, char **argv)
{
	struct dxs_device *device;

	if (argc != 2)
		errx(2, "usage: other-end produce|read");
	must(dxs_device_create(NULL, &device) == DXS_OK, "making a device");
	if (!strcmp(argv[1], "produce"))
		produce(device);
	else
		read_frames(device);
	dxs_device_destroy(device);
	return 0;
}
