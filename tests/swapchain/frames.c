/* SPDX-License-Identifier: MIT */
#include "tests/swapchain/frames.h"

struct dxs_frame_desc frame_desc(uint32_t width, uint32_t height)
{
	return (struct dxs_frame_desc){
		.struct_size = sizeof(struct dxs_frame_desc),
		.width = width,
		.height = height,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
	};
}

struct dxs_swapchain *make_chain(struct dxs_device *device)
{
	struct dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(device, NULL, CHAIN, &chain));
	return chain;
}

struct dxs_reader *make_reader(struct dxs_device *device, uint32_t flags)
{
	const struct dxs_reader_options options = { sizeof(options), flags,
						    .timeout_ms = PATIENCE_MS };
	struct dxs_reader *reader;

	assert_ok(dxs_reader_open(device, CHAIN, &options, &reader));
	return reader;
}

static const struct dxs_frame *acquire_sized(struct dxs_swapchain *chain, uint32_t width,
					     uint32_t height)
{
	const struct dxs_frame_desc desc = frame_desc(width, height);
	const struct dxs_frame *frame;

	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	return frame;
}

const struct dxs_frame *acquire_frame(struct dxs_swapchain *chain)
{
	return acquire_sized(chain, 64, 48);
}

/* Counts the texels that did not have the stamp. */
static uint32_t visit_texels(const struct dxs_frame *frame, uint32_t access, uint32_t stamp)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	uint32_t others = 0;

	assert_ok(dxs_resource_map(frame->resource, 0, access, PATIENCE_MS, &map));
	for (uint32_t y = 0; y < frame->height; y++) {
		uint32_t *row = (uint32_t *)((char *)map.data + (size_t)y * map.row_pitch);

		for (uint32_t x = 0; x < frame->width; x++) {
			if (access == DXS_ACCESS_WRITE)
				row[x] = stamp;
			others += row[x] != stamp;
		}
	}
	assert_ok(dxs_resource_unmap(frame->resource, 0));
	return others;
}

void stamp_frame(const struct dxs_frame *frame, uint32_t stamp)
{
	visit_texels(frame, DXS_ACCESS_WRITE, stamp);
	test_await_driver(frame->resource);
}

void expect_stamp(const struct dxs_frame *frame, uint32_t stamp)
{
	const uint32_t others = visit_texels(frame, DXS_ACCESS_READ, stamp);

	if (others)
		ck_abort_msg("%u texels of frame %u lack the stamp %u", others,
			     (uint32_t)frame->number, stamp);
}

uint64_t present_sized(struct dxs_swapchain *chain, uint32_t width, uint32_t height, uint32_t stamp)
{
	const struct dxs_frame *frame = acquire_sized(chain, width, height);
	const uint64_t id = frame->buffer_id;

	stamp_frame(frame, stamp);
	assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
	return id;
}

uint64_t present(struct dxs_swapchain *chain, uint32_t stamp)
{
	return present_sized(chain, 64, 48, stamp);
}

const struct dxs_frame *read_frame(struct dxs_reader *reader, uint32_t stamp)
{
	const struct dxs_frame *frame;

	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	expect_stamp(frame, stamp);
	return frame;
}

void pass_frame(struct dxs_reader *reader, uint32_t stamp)
{
	assert_ok(dxs_frame_release(read_frame(reader, stamp), -1));
}

dxs_result try_frame(struct dxs_reader *reader, uint32_t timeout_ms)
{
	const struct dxs_frame *frame;
	const dxs_result result = dxs_reader_acquire(reader, timeout_ms, &frame, NULL);

	ck_assert(result == DXS_OK || !frame);
	return result;
}

static void produce(int socket, const void *data)
{
	uint32_t stamp = hear(socket);
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain = make_chain(device);

	(void)data;
	for (; stamp; stamp = hear(socket)) {
		present(chain, stamp);
		tell(socket, 0);
	}
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
}

struct peer start_producer(void)
{
	return peer_start(produce, NULL);
}

void have_presented(struct peer producer, uint32_t stamp)
{
	tell(producer.socket, stamp);
	hear(producer.socket);
}
