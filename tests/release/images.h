/* SPDX-License-Identifier: MIT */
/*
 * Version 1 of all that crosses between processes, byte by byte, from dxshare-protocol(7).
 * Released libraries write and expect these bytes: add images, and never change one.
 */
#pragma once

#include "tests/support/support.h"

#include <stdbool.h>

#define IMAGE_MAX 4096

struct image {
	size_t size;
	uint8_t bytes[IMAGE_MAX];
};

/* hex is pairs of digits, with spaces between. */
void image_put(struct image *image, size_t offset, const char *hex);
/* For what differs from run to run. */
void image_copy(struct image *image, size_t offset, const void *from, size_t size);

#define assert_image(got, expected) image_compare(__FILE__, __LINE__, got, expected)
void image_compare(const char *file, int line, struct image got, struct image expected);

/* The images are little-endian. */
const char *image_unmet(void);
#define IMAGE_TEST(name, rows) TEST_FULL(name, NEEDS_NOTHING, image_unmet, rows)

struct entry_image {
	const char *key;
	bool in_user_folder;
	const char *file; /* in slot 0 */
	const char *tag;
};
extern const struct entry_image local_entry, global_entry, legacy_entry, namespace_entry,
	private_entry, swapchain_entry;
#define LEGACY_HANDLE 0x40000042U
#define NAMESPACE_ID "88 77 66 55 44 33 22 11"
extern const struct dxs_boundary boundary; /* of the namespace, whose alias is "inner" */

/* With an instance of 0. */
struct image record_image(const struct entry_image *entry);

struct resource_image {
	struct dxs_resource_desc desc;
	const char *shape;  /* from offset 40 of the message */
	const char *planes; /* from offset 112 */
	/* Where a subresource's first texel, or its first chroma, lies in the buffer. */
	uint32_t subresource;
	bool chroma;
	off_t offset;
};
#define RESOURCE_IMAGES 4
extern const struct resource_image resource_images[RESOURCE_IMAGES];
#define KEYED_TEXTURE (&resource_images[0])
#define BUFFER_SIZE 16384 /* enough for any of them */

extern const struct dxs_d3d9_desc d3d9_desc;

/* Grants of reading and writing, with no name. */
struct image resource_message(const struct resource_image *resource);
struct image d3d9_message(void);
struct image fence_message(void);
struct image namespace_message(void);
struct image denied_message(void);

/* Makes the name come too, with an access list of one grant, of everything to the owner. */
void message_add_name(struct image *message);

#define KEY UINT64_C(0x1122334455667788)
#define KEY_BYTES "88 77 66 55 44 33 22 11"
#define KEY_CLASS 0x10U
#define KEY_CLASS_BYTES "10 00 00 00"

/* All zero. */
struct image page_image(void);

/* A swap chain whose producer, member 1, has presented this as its first frame, in slot 0. */
extern const struct dxs_frame_desc frame_desc;
extern const struct dxs_present_info present_info;
/* With an id of 0. */
struct image swapchain_message(void);
/* The two halves of its page. */
struct image swapchain_page(void);
struct image swapchain_table(void);
