/* SPDX-License-Identifier: MIT */
/*
 * Both ends of a swap chain, while the input writes to their page and alters the answers between
 * them. The producer must always get a buffer, and a reader only frames that are safe to read.
 */
#include "tests/fuzz/fuzz.h"
#include "lib/swapchain/reader.h"

#include <drm_fourcc.h>
#include <dxshare/format.h>
#include <string.h>

struct input {
	const uint8_t *data;
	size_t left;
};

static uint8_t next_byte(struct input *input)
{
	if (!input->left)
		return 0;
	input->left--;
	return *input->data++;
}

struct ends {
	struct dxs_swapchain *chain;
	struct dxs_reader *reader;
	const struct dxs_frame *held[DXS_READER_MAX_FRAMES];
};

static void present(struct ends *ends, uint8_t choice)
{
	static const uint64_t modifiers[] = { DRM_FORMAT_MOD_LINEAR, I915_FORMAT_MOD_X_TILED };
	const struct dxs_frame_desc desc = { sizeof(desc),
					     8 + (choice & 1),
					     8,
					     DXS_FORMAT_B8G8R8A8_UNORM,
					     .modifier_count = choice & 2,
					     .modifiers = modifiers };
	const struct dxs_present_info info = { sizeof(info), .damage = { choice >> 5, 1, 1, 1 } };
	const struct dxs_frame *frame;

	holds(dxs_swapchain_acquire(ends->chain, &desc, &frame, NULL) == DXS_OK);
	holds(dxs_swapchain_present(ends->chain, frame, &info, -1) == DXS_OK);
}

static void read_all_of(const struct dxs_frame *frame)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	const struct dxs_plane_layout *plane = &layout.planes[0];

	holds(frame->damage.width && frame->damage.x + frame->damage.width <= frame->width);
	holds(frame->damage.height && frame->damage.y + frame->damage.height <= frame->height);
	holds(dxs_resource_get_layout(frame->resource, 0, &layout) == DXS_OK);
	if (dxs_resource_map(frame->resource, 0, DXS_ACCESS_READ, 0, &map) != DXS_OK)
		return;
	const volatile char *last_row =
		(char *)map.data + (size_t)(plane->rows - 1) * map.row_pitch;
	holds(last_row[plane->row_bytes - 1] == 0);
	holds(dxs_resource_unmap(frame->resource, 0) == DXS_OK);
}

static void read_or_release(struct ends *ends, uint8_t choice)
{
	const struct dxs_frame **frame = &ends->held[choice % DXS_READER_MAX_FRAMES];

	if (*frame) {
		read_all_of(*frame);
		holds(dxs_frame_release(*frame, -1) == DXS_OK);
		*frame = NULL;
	} else if (dxs_reader_acquire(ends->reader, 0, frame, NULL) == DXS_OK) {
		read_all_of(*frame);
	}
}

static void write_to_page(const struct frames *frames, struct input *input)
{
	const uint8_t high = next_byte(input), low = next_byte(input);
	uint8_t *table = (uint8_t *)frames->table;

	/* The page's own words are few, and would seldom be hit by chance. */
	if (high & 0x80)
		(table - PAGE_BYTES)[low % 64] = next_byte(input);
	else
		table[(high << 8 | low) % offsetof(struct frame_table, reserved)] =
			next_byte(input);
}

static void alter_an_answer(struct dxs_reader *reader, struct input *input)
{
	struct lookup lookup = reader->terms;
	struct swapchain_answer answer;
	struct share share;

	holds(lookup_run(&lookup, &share) == DXS_OK);
	for (int changes = next_byte(input) % 4; changes--;) {
		const uint8_t offset = next_byte(input) % sizeof(answer);

		share.payload[offset] = next_byte(input);
	}
	if (answer_read(&share, "fuzzed", &answer) == DXS_OK)
		connection_add_buffer(reader->connection, &share, &answer);
}

static int can_import(void *data, uint32_t fourcc, uint64_t modifier)
{
	(void)data;
	return (fourcc ^ modifier) & 1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct dxs_device_options on_memfd = { sizeof(on_memfd),
							    .backend = DXS_BACKEND_MEMFD };
	static const struct dxs_reader_options options = { sizeof(options),
							   .can_import = can_import };
	static struct dxs_device *device;
	struct input input = { data, size };
	char name[DXS_NAME_SIZE];
	struct ends ends = { .chain = NULL };

	holds(device || dxs_device_create(&on_memfd, &device) == DXS_OK);
	holds(dxs_name_generate("fuzz-", name) == DXS_OK);
	holds(dxs_swapchain_create(device, NULL, name, &ends.chain) == DXS_OK);
	present(&ends, 0);
	holds(dxs_reader_open(device, name, &options, &ends.reader) == DXS_OK);

	while (input.left && ends.reader->connection) {
		const uint8_t operation = next_byte(&input) % 4;

		if (operation == 0)
			present(&ends, next_byte(&input));
		else if (operation == 1)
			read_or_release(&ends, next_byte(&input));
		else if (operation == 2)
			write_to_page(&ends.reader->connection->frames, &input);
		else
			alter_an_answer(ends.reader, &input);
	}

	dxs_reader_destroy(ends.reader);
	dxs_swapchain_destroy(ends.chain);
	for (uint8_t i = 0; i < DXS_READER_MAX_FRAMES; i++) {
		if (ends.held[i])
			read_or_release(&ends, i);
	}
	return 0;
}
