/* SPDX-License-Identifier: MIT */
/* A peer that sends false descriptions and wrong descriptors, or speaks a newer format. */
#include "sync/page.h"
#include "tests/faults/census.h"
#include "tests/faults/chance.h"
#include "tests/faults/forger.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <gbm.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#define LARGE (1 << 20)

static void cut_short(struct forgery *f)
{
	f->size /= 2;
}

static void cut_to_a_byte(struct forgery *f)
{
	f->size = 1;
}

static void make_oversized(struct forgery *f)
{
	f->message.header.size = f->size = sizeof(f->bytes);
}

static void omit_descriptors(struct forgery *f)
{
	f->fd_count = 0;
}

static void admit_no_descriptors(struct forgery *f)
{
	f->message.fd_count = f->fd_count = 0;
}

static void admit_no_buffer(struct forgery *f)
{
	f->message.fd_count = f->fd_count = 1;
}

static void add_descriptor(struct forgery *f)
{
	f->fds[f->fd_count++] = f->fds[PAGE_FD];
}

static void add_all_descriptors(struct forgery *f)
{
	while (f->fd_count < KERNEL_MAX_FDS)
		add_descriptor(f);
}

static void add_false_name(struct forgery *f)
{
	add_descriptor(f);
	add_descriptor(f);
	f->message.named = 1;
}

static void page_is_eventfd(struct forgery *f)
{
	f->fds[PAGE_FD] = eventfd(0, EFD_CLOEXEC);
}

static void page_is_empty(struct forgery *f)
{
	f->fds[PAGE_FD] = sealed_memfd(0, F_SEAL_SHRINK);
}

static void page_can_shrink(struct forgery *f)
{
	f->fds[PAGE_FD] = sealed_memfd(PAGE_BYTES, F_SEAL_GROW);
}

static void page_is_read_only(struct forgery *f)
{
	f->fds[PAGE_FD] = sealed_memfd(PAGE_BYTES, F_SEAL_SHRINK | F_SEAL_WRITE);
}

static void buffer_is_folder(struct forgery *f)
{
	f->fds[BUFFER_FD] = open(test_runtime_dir(), O_RDONLY | O_CLOEXEC);
}

static void buffer_is_file(struct forgery *f)
{
	f->fds[BUFFER_FD] = open(test_runtime_dir(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
	ck_assert_int_eq(ftruncate(f->fds[BUFFER_FD], LARGE), 0);
}

static void buffer_can_shrink(struct forgery *f)
{
	f->fds[BUFFER_FD] = sealed_memfd(LARGE, F_SEAL_GROW | F_SEAL_SEAL);
}

static void buffer_is_a_byte_short(struct forgery *f)
{
	f->description.storage.modifier = DRM_FORMAT_MOD_LINEAR;
	f->fds[BUFFER_FD] = sealed_memfd(
		f->description.storage.planes[0].stride * f->description.shape.height - 1,
		F_SEAL_SHRINK);
}

static void claim_tiling(struct forgery *f)
{
	f->description.storage.modifier = UINT64_C(1) << 56 | 1;
}

static void be_newer(struct forgery *f)
{
	f->message.header.version = FORMAT_VERSION + 1;
	memset(f->bytes + f->size, 0xa5, 200);
	memset(f->message.payload + sizeof(f->description), 0xa5,
	       sizeof(f->message.payload) - sizeof(f->description));
	f->message.header.size = f->size += 200;
}

static void be_too_new(struct forgery *f)
{
	be_newer(f);
	f->message.header.min_version = FORMAT_VERSION + 1;
	add_descriptor(f);
}

static void be_honest(struct forgery *f)
{
	(void)f;
}

#define SET(member, to) NULL, offsetof(struct forgery, member), to
#define CALL(function) function, 0, 0

static const struct lie {
	void (*apply)(struct forgery *forgery);
	size_t offset; /* of a 32-bit member */
	uint32_t value;
	dxs_result gives;
	const char *words;
} lies[] = {
	{ CALL(be_honest), DXS_OK, NULL },
	{ CALL(be_newer), DXS_OK, NULL },
	{ CALL(be_too_new), DXS_ERROR_UNSUPPORTED, "needs format version" },

	{ SET(message.header.magic, 0), DXS_E_INVALIDARG, "not one of dxshare's" },
	{ SET(message.header.size, UINT32_MAX), DXS_E_INVALIDARG, "size is wrong" },
	{ SET(message.type, 99), DXS_E_INVALIDARG, "type is unknown" },
	{ SET(message.type, MESSAGE_BUSY), DXS_E_INVALIDARG, "number of descriptors" },
	{ SET(message.fd_count, UINT32_MAX), DXS_E_INVALIDARG, "number of descriptors" },
	{ SET(message.named, 1U << 31), DXS_E_INVALIDARG, "number of descriptors" },
	{ SET(message.access.count, 33), DXS_E_INVALIDARG, "too many grants" },
	{ CALL(cut_short), DXS_E_INVALIDARG, "size is wrong" },
	{ CALL(cut_to_a_byte), DXS_E_INVALIDARG, "malformed" },
	{ CALL(make_oversized), DXS_E_INVALIDARG, "size is wrong" },

	{ CALL(omit_descriptors), DXS_E_INVALIDARG, "number of descriptors" },
	{ CALL(admit_no_descriptors), DXS_E_INVALIDARG, "no descriptors" },
	{ CALL(admit_no_buffer), DXS_E_INVALIDARG, "neither a resource nor a fence" },
	{ CALL(add_descriptor), DXS_E_INVALIDARG, "number of descriptors" },
	{ CALL(add_all_descriptors), DXS_E_INVALIDARG, "number of descriptors" },
	{ CALL(add_false_name), DXS_E_INVALIDARG, NULL },
	{ CALL(page_is_eventfd), DXS_E_INVALIDARG, "sealed against shrinking" },
	{ CALL(page_is_empty), DXS_E_INVALIDARG, "too small" },
	{ CALL(page_can_shrink), DXS_E_INVALIDARG, "sealed against shrinking" },
	{ CALL(page_is_read_only), DXS_E_ACCESSDENIED, "shared page" },
	{ CALL(buffer_is_folder), DXS_E_INVALIDARG, "sealed against shrinking" },
	{ CALL(buffer_is_file), DXS_E_INVALIDARG, "sealed against shrinking" },
	{ CALL(buffer_can_shrink), DXS_E_INVALIDARG, "sealed against shrinking" },
	{ CALL(buffer_is_a_byte_short), DXS_E_INVALIDARG, "too small" },

	{ SET(description.type, DXS_OBJECT_FENCE), DXS_E_INVALIDARG, "neither a resource" },
	{ SET(description.shape.width, 0), DXS_E_INVALIDARG, "outside" },
	{ SET(description.shape.width, 1U << 30), DXS_E_INVALIDARG, "outside" },
	{ SET(description.shape.width, 4096), DXS_E_INVALIDARG, "stride" },
	{ SET(description.shape.height, 4096), DXS_E_INVALIDARG, "too small" },
	{ SET(description.shape.mip_levels, 0), DXS_E_INVALIDARG, "mip levels" },
	{ SET(description.shape.array_size, 2048), DXS_E_INVALIDARG, "bad object" },
	{ SET(description.shape.dimension, 9), DXS_E_INVALIDARG, "dimension" },
	{ SET(description.shape.format, 9999), DXS_E_INVALIDARG, "format" },
	{ SET(description.shape.misc_flags, 0), DXS_E_INVALIDARG, "not a shared resource" },
	{ SET(description.storage.plane_count, 0), DXS_E_INVALIDARG, "planes" },
	{ SET(description.storage.plane_count, 5), DXS_E_INVALIDARG, "planes" },
	{ SET(description.storage.planes[0].buffer, 1), DXS_E_INVALIDARG, "outside its buffer" },
	{ SET(description.storage.planes[0].offset, 8192), DXS_E_INVALIDARG, "too small" },
	{ SET(description.storage.planes[0].offset, -256), DXS_E_INVALIDARG, "outside its buffer" },
	{ SET(description.storage.planes[0].stride, 255), DXS_E_INVALIDARG, "stride" },
	{ SET(description.storage.planes[0].stride, -256), DXS_E_INVALIDARG, "outside its buffer" },
	/* 48 rows of it come to 0 in 32 bits. */
	{ SET(description.storage.planes[0].stride, 1U << 28), DXS_E_INVALIDARG, "too small" },
	{ CALL(claim_tiling), DXS_E_INVALIDARG, "bad object" },
};

static void tell_lie(int socket, const void *data)
{
	const struct lie *lie = data;
	const int listener = impersonate("false");
	struct forgery forgery;

	forgery_init(&forgery);
	if (lie->apply)
		lie->apply(&forgery);
	else
		memcpy(forgery.bytes + lie->offset, &lie->value, sizeof(lie->value));
	tell(socket, 0);
	ck_assert(forgery_send(socket, &forgery));
	for (;;)
		forgery_send(accept(listener, NULL, NULL), &forgery);
}

static dxs_result receive_and_open(struct dxs_device *device, int socket,
				   struct dxs_resource **resource)
{
	dxs_handle handle;
	dxs_result result = dxs_handle_receive(socket, PATIENCE_MS, &handle);

	*resource = NULL;
	if (result == DXS_OK) {
		result = dxs_resource_open(device, handle, DXS_INTERFACE_RESOURCE, resource);
		assert_ok(dxs_handle_close(handle));
	}
	return result;
}

TEST_EACH(by_name_and_by_socket, NEEDS_NOTHING, lies)
{
	const struct lie *lie = &lies[_i];
	const struct peer liar = peer_start(tell_lie, lie);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, NT_MUTEX);

	hear(liar.socket);
	test_share(resource, "true");
	/* Before the census, as a driver starts threads for its first mapping. */
	test_fill(resource, 1);
	const struct census before = census_take();

	assert_error(open_as(BLOCKING, device, "false", PATIENCE_MS), lie->gives, lie->words);
	assert_error(open_as(QUEUED, device, "false", PATIENCE_MS), lie->gives, lie->words);
	assert_error(receive_and_open(device, liar.socket, &resource), lie->gives, lie->words);
	if (resource) {
		/* A newer peer's longer message must have left the stream whole. */
		ck_assert_int_eq(poll(&(struct pollfd){ liar.socket, POLLIN, 0 }, 1, 0), 0);
		assert_ok(dxs_mutex_acquire(resource, 0, 0));
		test_fill(resource, 1);
		dxs_resource_destroy(resource);
	}
	census_expect(before, "after the lie");
	expect_served("true");
	peer_kill(liar);
}

/* Writes the first and last byte of every row that the library says there is. */
static void touch_rows(struct dxs_resource *resource)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_resource_get_info(resource, &info));
	for (uint32_t index = 0; index < info.subresource_count; index++) {
		struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
		struct dxs_mapping map = { .struct_size = sizeof(map) };

		assert_ok(dxs_resource_get_layout(resource, index, &layout));
		if (dxs_resource_map(resource, index, DXS_ACCESS_WRITE, 0, &map) != DXS_OK)
			continue;
		for (uint32_t i = 0; i < layout.plane_count; i++) {
			const struct dxs_plane_layout *plane = &layout.planes[i];

			for (size_t row = 0; row < (size_t)plane->rows * layout.depth; row++) {
				char *start = i ? (char *)map.chroma + row * map.chroma_pitch
						: (char *)map.data + row * map.row_pitch;

				start[0] = start[plane->row_bytes - 1] = 1;
			}
		}
		assert_ok(dxs_resource_unmap(resource, index));
	}
}

/* A peer chooses the format that the opener's driver is asked to import. */
TEST(each_format_through_the_driver, NEEDS_DMABUF | NEEDS_VGEM)
{
	struct gbm_device *gbm = gbm_create_device(open(vgem_node(), O_RDWR | O_CLOEXEC));
	struct gbm_bo *bo;
	struct dxs_device *device = test_device(DXS_DEVICE_EXTENDED_SHARING);
	struct dxs_resource *resource;
	struct forgery forgery;
	unsigned accepted = 0;
	int pair[2];

	forgery_init(&forgery);
	forgery.description.storage.flags |= STORAGE_DRIVER;
	forgery.description.shape.width = 16;
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), 0);
	for (uint32_t format = 0; format < 256; format++) {
		forgery.description.shape.format = format;
		ck_assert(forgery_send(pair[0], &forgery));
		if (receive_and_open(device, pair[1], &resource) != DXS_OK)
			continue;
		touch_rows(resource);
		if (dxs_resource_export_gbm(resource, DXS_ACCESS_READ, gbm, 0, &bo) == DXS_OK)
			gbm_bo_destroy(bo);
		dxs_resource_destroy(resource);
		accepted++;
	}
	ck_assert_uint_gt(accepted, 0);
}

static uint32_t distort(uint32_t word)
{
	switch (chance(5)) {
	case 0:
		return chance(8);
	case 1:
		return chance(132); /* any format */
	case 2:
		return word + chance(33) - 16;
	case 3:
		return word ^ 1U << chance(32);
	default:
		return chance_bits() >> chance(32);
	}
}

/* Whatever gets through the checks must be safe to use. */
TEST(at_random, NEEDS_NOTHING)
{
	unsigned accepted = 0, refused = 0;
	struct forgery truth;
	int pair[2];

	forgery_init(&truth);
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), 0);
	const struct census before = census_take();
	/* Some descriptions make the device start a driver, which it then keeps. */
	struct dxs_device *device = test_device(DXS_DEVICE_EXTENDED_SHARING);

	for (unsigned round = 0; round < 25 * chance_rounds(); round++) {
		uint32_t words[sizeof(truth.description) / sizeof(uint32_t)];
		struct forgery forgery = truth;
		struct dxs_resource *resource;

		memcpy(words, &truth.description, sizeof(words));
		for (unsigned changes = 1 + chance(4); changes; changes--) {
			uint32_t *word = &words[chance(ARRAY_SIZE(words))];

			*word = distort(*word);
		}
		memcpy(&forgery.description, words, sizeof(words));
		ck_assert(forgery_send(pair[0], &forgery));
		if (receive_and_open(device, pair[1], &resource) == DXS_OK) {
			touch_rows(resource);
			dxs_resource_destroy(resource);
			accepted++;
		} else {
			refused++;
		}
	}
	dxs_device_destroy(device);
	ck_assert(accepted > 0 && refused > 0);
	census_expect(before, "after the lies");
}
