/* SPDX-License-Identifier: MIT */
#include "tests/release/images.h"

#include <endian.h>
#include <stdlib.h>

void image_put(struct image *image, size_t offset, const char *hex)
{
	for (char *end; *hex; hex = end) {
		ck_assert_uint_lt(offset, image->size);
		image->bytes[offset++] = strtoul(hex, &end, 16);
	}
}

void image_copy(struct image *image, size_t offset, const void *from, size_t size)
{
	ck_assert_uint_le(offset + size, image->size);
	memcpy(image->bytes + offset, from, size);
}

void image_compare(const char *file, int line, struct image got, struct image expected)
{
	ck_assert_msg(got.size == expected.size, "%s:%d: %zu bytes, not %zu", file, line, got.size,
		      expected.size);
	for (size_t i = 0; i < got.size; i++) {
		if (got.bytes[i] != expected.bytes[i])
			ck_abort_msg("%s:%d: byte %zu is %02x, not %02x", file, line, i,
				     got.bytes[i], expected.bytes[i]);
	}
}

const char *image_unmet(void)
{
	return BYTE_ORDER == LITTLE_ENDIAN ? NULL : "needs a little-endian machine";
}

const struct entry_image local_entry = { "Local\\frozen", true, "dxs-df7a2e21337811a6.0", "01" };
/* A fence. Bytes over 0x7f would show a hash that depends on the sign of char. */
const struct entry_image global_entry = { "Global\\gefror\xc3\xa9", false, "dxs-8b2222b099cb754f.0",
					  "02" };
const struct entry_image legacy_entry = { "Legacy\\40000042", true, "dxs-9fab0420ccb94a20.0",
					  "01" };
const struct entry_image namespace_entry = { "Namespace\\0\\0\\0\\edge\\inner", false,
					     "dxs-aa1642c10e6bc525.0", "00" };
const struct entry_image private_entry = { "Private\\1122334455667788\\frozen", false,
					   "dxs-934ff26804c0496e.0", "02" };
const struct entry_image swapchain_entry = { "Local\\frozen", true, "dxs-df7a2e21337811a6.0",
					     "03" };
const struct dxs_boundary boundary = { sizeof(boundary), .name = "edge" };

struct image record_image(const struct entry_image *entry)
{
	struct image record = { .size = 1048 };

	image_put(&record, 0, "44 58 53 45  01 00  01 00  18 04 00 00");
	image_put(&record, 12, entry->tag);
	image_copy(&record, 24, entry->key, strlen(entry->key));
	return record;
}

/* clang-format off */
#define ONE_PLANE "01 00 00 00  00 00 00 00  00 00 00 00  00 00 00 00  00 01 00 00"

/* Any two members differ in at least one of these, so that no exchange goes unseen. */
const struct resource_image resource_images[RESOURCE_IMAGES] = {
	{
		{ sizeof(struct dxs_resource_desc), DXS_DIMENSION_TEXTURE2D, 20, 6, 1, 1, 1,
		  DXS_FORMAT_NV12, 1, .bind_flags = DXS_BIND_SHADER_RESOURCE,
		  .misc_flags = NT_MUTEX },
		/* dimension   width        height       depth        mip levels   array size */
		"03 00 00 00  14 00 00 00  06 00 00 00  01 00 00 00  01 00 00 00  01 00 00 00 "
		/* format      usage        bind flags   CPU access   misc flags   stride */
		"67 00 00 00  00 00 00 00  08 00 00 00  00 00 00 00  00 09 00 00  00 00 00 00",
		/* count       reserved     buffer       offset       stride */
		"02 00 00 00  00 00 00 00  00 00 00 00  00 00 00 00  00 01 00 00 "
					  "00 00 00 00  00 06 00 00  00 01 00 00",
		.chroma = true, .offset = 1536, /* 6 rows of 256 bytes */
	}, {
		{ sizeof(struct dxs_resource_desc), DXS_DIMENSION_TEXTURE2D, 20, 6, 1, 2, 5,
		  DXS_FORMAT_R8G8B8A8_UNORM, 1, .bind_flags = DXS_BIND_RENDER_TARGET,
		  .cpu_access_flags = DXS_CPU_ACCESS_WRITE, .misc_flags = NT_PLAIN },
		"03 00 00 00  14 00 00 00  06 00 00 00  01 00 00 00  02 00 00 00  05 00 00 00 "
		"1c 00 00 00  00 00 00 00  20 00 00 00  00 00 01 00  02 08 00 00  00 00 00 00",
		ONE_PLANE,
		.subresource = 3, .offset = 3840, /* 6 + 3 + 6 rows */
	}, {
		{ sizeof(struct dxs_resource_desc), DXS_DIMENSION_TEXTURE3D, 20, 6, 7, 2, 1,
		  DXS_FORMAT_R8G8B8A8_UNORM, 1, .misc_flags = NT_PLAIN },
		"04 00 00 00  14 00 00 00  06 00 00 00  07 00 00 00  02 00 00 00  01 00 00 00 "
		"1c 00 00 00  00 00 00 00  00 00 00 00  00 00 00 00  02 08 00 00  00 00 00 00",
		ONE_PLANE,
		.subresource = 1, .offset = 10752, /* 7 slices of 6 rows */
	}, {
		{ sizeof(struct dxs_resource_desc), DXS_DIMENSION_BUFFER, 96, 1, 1, 1, 1,
		  DXS_FORMAT_UNKNOWN, 1, .misc_flags = NT_PLAIN | DXS_MISC_BUFFER_STRUCTURED,
		  .structure_stride = 12 },
		"01 00 00 00  60 00 00 00  01 00 00 00  01 00 00 00  01 00 00 00  01 00 00 00 "
		"00 00 00 00  00 00 00 00  00 00 00 00  00 00 00 00  42 08 00 00  0c 00 00 00",
		ONE_PLANE,
		.offset = 0,
	},
};

static const struct resource_image d3d9_texture = {
	.shape = "03 00 00 00  14 00 00 00  06 00 00 00  01 00 00 00  01 00 00 00  01 00 00 00 "
		 "1c 00 00 00  02 00 00 00  08 00 00 00  00 00 01 00  02 00 00 00  00 00 00 00",
	.planes = ONE_PLANE,
};
/* clang-format on */

const struct dxs_d3d9_desc d3d9_desc = {
	.struct_size = sizeof(d3d9_desc),
	.width = 20,
	.height = 6,
	.levels = 1,
	.usage = DXS_D3D9_USAGE_DYNAMIC,
	.format = DXS_D3D9_FORMAT_A8B8G8R8,
};

static struct image message_of_type(const char *type)
{
	struct image message = { .size = 624 };

	image_put(&message, 0, "44 58 53 4d  01 00  01 00  70 02 00 00");
	image_put(&message, 12, type);
	return message;
}

static struct image grant(const char *fd_count, const char *object_type)
{
	struct image message = message_of_type("01 00 00 00");

	image_put(&message, 16, "01 00 00 80"); /* rights */
	image_put(&message, 24, fd_count);
	image_put(&message, 32, object_type);
	return message;
}

struct image resource_message(const struct resource_image *resource)
{
	struct image message = grant("02", "01");

	image_put(&message, 40, resource->shape);
	image_put(&message, 104, "04 00 00 00  01 00 00 00"); /* a memfd, mappable */
	image_put(&message, 112, resource->planes);
	return message;
}

struct image d3d9_message(void)
{
	struct image message = resource_message(&d3d9_texture);

	image_put(&message, 36, "42 00 00 40");				   /* the legacy handle */
	image_put(&message, 168, "03 00 00 00  00 02 00 00  20 00 00 00"); /* type, usage, format */
	message_add_name(&message);
	return message;
}

struct image fence_message(void)
{
	return grant("01", "02");
}

struct image namespace_message(void)
{
	struct image message = grant("00", "00");

	image_put(&message, 40, NAMESPACE_ID);
	return message;
}

struct image denied_message(void)
{
	return message_of_type("02 00 00 00");
}

void message_add_name(struct image *message)
{
	image_put(message, 28, "01 00 00 00");
	image_put(message, 232, "01 00 00 80  01 00 00 00");		  /* limit, count */
	image_put(message, 240, "01 00 00 00  00 00 00 00  01 00 00 80"); /* trustee, id, rights */
}

struct image page_image(void)
{
	return (struct image){ .size = 4096 };
}

const struct dxs_frame_desc frame_desc = {
	.struct_size = sizeof(frame_desc),
	.width = 20,
	.height = 6,
	.format = DXS_FORMAT_R8G8B8A8_UNORM,
	.bind_flags = DXS_BIND_RENDER_TARGET,
	.modifier_count = 2,
	.modifiers = (const uint64_t[]){ UINT64_C(0x0100000000000002), 0 },
};

const struct dxs_present_info present_info = {
	sizeof(present_info), DXS_FRAME_FLIPPED, DXS_ALPHA_MODE_STRAIGHT, 12, KEY, { 1, 2, 5, 3 },
};

struct image swapchain_message(void)
{
	struct image message = resource_message(&(struct resource_image){
		.shape = "03 00 00 00  14 00 00 00  06 00 00 00  01 00 00 00  01 00 00 00  01 00 "
			 "00 00 "
			 "1c 00 00 00  00 00 00 00  20 00 00 00  00 00 00 00  00 00 00 00  00 00 "
			 "00 00",
		.planes = ONE_PLANE,
	});

	image_put(&message, 16, "00 00 00 80"); /* rights */
	image_put(&message, 32, "03");
	image_put(&message, 192, "00 00 00 00  01 00 00 00"); /* slot, serial */
	return message;
}

struct image swapchain_page(void)
{
	struct image page = page_image();

	image_put(&page, 0, "01 00 00 00  00 00 00 00"); /* owned by member 1 */
	image_put(&page, 8, "00 01");			 /* slot 0, frame 1 */
	image_put(&page, 28, "01 00 00 00");		 /* the latest member */
	return page;
}

struct image swapchain_table(void)
{
	struct image table = page_image();

	/* Slot 0: serial, flags, alpha mode, colour space and time. */
	image_put(&table, 512, "01 00 00 00  01 00 00 00  02 00 00 00  0c 00 00 00 " KEY_BYTES);
	image_put(&table, 2568, "00 00  00 00  14 00  06 00"); /* a first frame is all damage */
	image_put(&table, 2688,
		  "01 00 00 00  41 42 32 34  02 00 00 00"); /* serial, fourcc, count */
	image_put(&table, 2712, "02 00 00 00 00 00 00 01"); /* and then linear */
	return table;
}
