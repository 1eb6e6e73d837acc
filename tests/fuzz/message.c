/* SPDX-License-Identifier: MIT */
/*
 * The checks on an arriving message: whatever they let through, every texel lies in its buffer.
 * The input is XORed onto a good arrival, so the search starts inside the format with no corpus.
 */
#include "lib/object.h"
#include "lib/storage/layout.h"
#include "tests/fuzz/fuzz.h"

#include <dxshare/format.h>
#include <string.h>

struct arrival {
	uint64_t buffer_sizes[DXS_MAX_PLANES];
	uint16_t size;
	uint8_t fd_count;
	union {
		struct message message;
		uint8_t bytes[MESSAGE_MAX_SIZE];
	};
};

static void make_good(struct arrival *arrival)
{
	struct description description = {
		.type = DXS_OBJECT_RESOURCE,
		.shape = { DXS_DIMENSION_TEXTURE2D, 64, 48, 1, 1, 1, DXS_FORMAT_R8G8B8A8_UNORM,
			   .misc_flags = DXS_MISC_SHARED },
		.storage.flags = STORAGE_MAPPABLE,
	};

	memset(arrival, 0, sizeof(*arrival));
	arrival->buffer_sizes[0] = layout_pack(&description.shape, &description.storage);
	arrival->size = sizeof(struct message);
	message_init(&arrival->message, MESSAGE_GRANT);
	arrival->fd_count = arrival->message.fd_count = 2;
	memcpy(arrival->message.payload, &description, sizeof(description));
}

static void check_texels(const struct description *description, const uint64_t *buffer_sizes,
			 uint32_t buffer_count, uint32_t subresource)
{
	struct dxs_subresource_layout layout;

	layout_get(description, subresource, &layout);
	for (uint32_t i = 0; i < layout.plane_count; i++) {
		const struct dxs_plane_layout *plane = &layout.planes[i];
		const uint32_t buffer = description->storage.planes[i].buffer;
		const uint64_t end = plane->offset + (layout.depth - 1ULL) * plane->depth_pitch +
				     (plane->rows - 1ULL) * plane->row_pitch + plane->row_bytes;

		/* The extent is what gets mapped. */
		holds(buffer < buffer_count && plane->rows && plane->row_bytes);
		holds(end <= layout_extent(description, buffer));
		holds(layout_extent(description, buffer) <= buffer_sizes[buffer]);
	}
}

static bool is_accepted(const struct arrival *arrival)
{
	const size_t size = arrival->size % (MESSAGE_MAX_SIZE + 1);
	struct description description;
	struct message message;

	if (message_parse(arrival->bytes, size, arrival->fd_count, &message) != DXS_OK)
		return false;
	holds(message_fd_total(&message) == arrival->fd_count);
	holds(arrival->fd_count <= MESSAGE_MAX_FDS);
	holds(message.access.count <= DXS_MAX_GRANTS && !(message.rights & ~DXS_ACCESS_READ_WRITE));

	memcpy(&description, message.payload, sizeof(description));
	if (!message.fd_count ||
	    description_check(&description, arrival->buffer_sizes, message.fd_count - 1) != DXS_OK)
		return false;
	if (description.type == DXS_OBJECT_RESOURCE &&
	    (description.storage.flags & STORAGE_MAPPABLE)) {
		const uint32_t last = shape_subresources(&description.shape) - 1;

		for (uint32_t half = 0; half <= 2; half++)
			check_texels(&description, arrival->buffer_sizes, message.fd_count - 1,
				     last * half / 2);
	}
	return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct arrival arrival;

	make_good(&arrival);
	for (size_t i = 0; i < size && i < sizeof(arrival); i++)
		((uint8_t *)&arrival)[i] ^= data[i];
	holds(is_accepted(&arrival) || size);
	return 0;
}
