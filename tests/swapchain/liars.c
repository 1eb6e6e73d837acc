/* SPDX-License-Identifier: MIT */
/* Each end against another that writes nonsense to the page, or answers with it. */
#include "drm/memory.h"
#include "lib/sharing/name.h"
#include "lib/swapchain/reader.h"
#undef fail /* Check has one too. */
#include "tests/swapchain/frames.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void scribble(const struct frames *frames, unsigned *seed)
{
	unsigned char *page = (unsigned char *)frames->table - PAGE_BYTES;

	for (size_t i = 0; i < FRAMES_FILE_BYTES; i++)
		page[i] = rand_r(seed) >> 8;
}

static void pin_everything(struct frames *frames, unsigned *seed)
{
	(void)seed;
	frames_unpin(frames, UINT64_MAX, UINT64_MAX);
}

/* As many pins as are believed, in every entry, on the slots that the producer would use next. */
static void pin_the_most(struct frames *frames, unsigned *seed)
{
	(void)seed;
	for (unsigned i = 0; i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		frames->table->readers[i].member = frames->page.id;
		frames->table->readers[i].pins = (slot_bit(READER_MAX_PINS) - 1)
						 << i * READER_MAX_PINS;
		frames->table->readers[i].fenced = UINT64_MAX;
	}
}

static void write_anything(struct frames *frames, unsigned *seed)
{
	scribble(frames, seed);
}

static void (*const reader_lies[])(struct frames *frames, unsigned *seed) = { pin_everything,
									      pin_the_most,
									      write_anything };

TEST_EACH(a_lying_reader_cannot_stop_the_producer, NEEDS_NOTHING, reader_lies)
{
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain = make_chain(device);
	struct dxs_reader *liar = make_reader(device, 0);
	const struct dxs_frame *held[DXS_SWAPCHAIN_MAX_FRAMES - 1];
	unsigned seed = 1;

	for (uint32_t stamp = 1; stamp <= 150; stamp++) {
		reader_lies[_i](&liar->connection->frames, &seed);
		present(chain, stamp);
	}
	for (size_t i = 0; i < ARRAY_SIZE(held); i++) {
		reader_lies[_i](&liar->connection->frames, &seed);
		stamp_frame(held[i] = acquire_frame(chain), i);
	}
	present(chain, 1000);
	for (size_t i = 0; i < ARRAY_SIZE(held); i++) {
		expect_stamp(held[i], i);
		assert_ok(dxs_frame_release(held[i], -1));
	}
	dxs_swapchain_destroy(chain);
}

TEST(a_scribbled_page_gives_a_reader_only_sound_frames, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain = make_chain(device);
	unsigned seed = 1, given = 0;

	present(chain, 7);
	struct dxs_reader *reader = make_reader(device, 0);
	struct frames *frames = &reader->connection->frames;
	const uint64_t state = frames->page.shared->state;

	for (int round = 0; round < 200; round++) {
		const struct dxs_frame *frame;

		scribble(frames, &seed);
		frames->page.shared->state = state;
		/* Half the time it names the buffer that the reader has. */
		frames->table->slots[0].serial = 1;
		if (round % 2)
			frames->page.shared->value &= ~FRAME_SLOT_MASK;
		reader->connection->next = 0;

		const dxs_result result = dxs_reader_acquire(reader, 1, &frame, NULL);
		if (result == DXS_WAIT_TIMEOUT)
			continue;
		assert_ok(result);
		ck_assert(frame->damage.x + frame->damage.width <= 64 &&
			  frame->damage.y + frame->damage.height <= 48);
		ck_assert(frame->alpha_mode <= DXS_ALPHA_MODE_IGNORE &&
			  frame->flags <= DXS_FRAME_FLIPPED);
		expect_stamp(frame, 7);
		assert_ok(dxs_frame_release(frame, -1));
		given++;
	}
	ck_assert_uint_ge(given, 100);
}

TEST(a_slot_that_is_presented_while_it_is_held_is_not_given_twice, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain = make_chain(device);
	struct dxs_reader *reader = make_reader(device, 0);

	present(chain, 1);
	const struct dxs_frame *frame = read_frame(reader, 1);
	reader->connection->frames.page.shared->value += 1 << FRAME_NUMBER_SHIFT;
	assert_result(try_frame(reader, 10), DXS_WAIT_TIMEOUT);
	ck_assert_uint_eq(frame->number, 1);
}

enum answer_lie {
	HONEST,
	NO_DESCRIPTORS,
	SMALL_PAGE,
	UNSEALED_PAGE,
	UNKNOWN_TYPE,
	SLOT_OUT_OF_RANGE,
	NO_BUFFER,
	SMALL_BUFFER,
	UNSEALED_BUFFER,
	NOT_AN_IMAGE,
	WITH_KEYED_MUTEX,
	NEVER_THE_BUFFER,
};

static const struct {
	enum answer_lie lie;
	dxs_result open, acquire;
} answer_lies[] = {
	{ HONEST, DXS_OK, DXS_OK },
	{ NO_DESCRIPTORS, DXS_E_INVALIDARG, 0 },
	{ SMALL_PAGE, DXS_E_INVALIDARG, 0 },
	{ UNSEALED_PAGE, DXS_E_INVALIDARG, 0 },
	{ UNKNOWN_TYPE, DXS_E_INVALIDARG, 0 },
	{ SLOT_OUT_OF_RANGE, DXS_E_INVALIDARG, 0 },
	{ NO_BUFFER, DXS_E_INVALIDARG, 0 },
	{ SMALL_BUFFER, DXS_E_INVALIDARG, 0 },
	{ UNSEALED_BUFFER, DXS_E_INVALIDARG, 0 },
	{ NOT_AN_IMAGE, DXS_E_INVALIDARG, 0 },
	{ WITH_KEYED_MUTEX, DXS_OK, DXS_OK },
	{ NEVER_THE_BUFFER, DXS_OK, DXS_WAIT_TIMEOUT },
};

static int make_memfd(off_t size, bool sealed)
{
	const int fd = memfd_create("lie", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	ck_assert_int_eq(ftruncate(fd, size), 0);
	ck_assert(!sealed || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
	return fd;
}

static struct share forge_answer(enum answer_lie lie, int page_fd)
{
	struct swapchain_answer answer = {
		.description = {
			.type = lie == UNKNOWN_TYPE ? 99 : DXS_OBJECT_SWAPCHAIN,
			.shape = { DXS_DIMENSION_TEXTURE2D, 64, 48, 1, 1, lie == NOT_AN_IMAGE ? 2 : 1,
				   .format = DXS_FORMAT_B8G8R8A8_UNORM,
				   .misc_flags = lie == WITH_KEYED_MUTEX ? NT_MUTEX : 0 },
			.storage = { DRM_FORMAT_MOD_LINEAR, 0, DXS_BACKEND_MEMFD, STORAGE_MAPPABLE, 1,
				     .planes[0].stride = 256 },
		},
		.slot = lie == SLOT_OUT_OF_RANGE ? FRAME_SLOTS : 0,
		.serial = lie == NEVER_THE_BUFFER ? 2 : 1,
	};
	struct share share = {
		.fd_count = lie == NO_DESCRIPTORS ? 0
			    : lie == NO_BUFFER	  ? 1
						  : 2,
		.fds = { page_fd,
			 make_memfd(lie == SMALL_BUFFER ? 4096 : 65536, lie != UNSEALED_BUFFER) },
	};

	if (lie == SMALL_PAGE || lie == UNSEALED_PAGE)
		share.fds[0] = make_memfd(lie == SMALL_PAGE ? PAGE_BYTES : FRAMES_FILE_BYTES,
					  lie != UNSEALED_PAGE);
	memcpy(share.payload, &answer, sizeof(answer));
	return share;
}

TEST_EACH(a_forged_answer_is_refused, NEEDS_NOTHING, answer_lies)
{
	struct dxs_device *device = test_device(0);
	const struct dxs_frame traits = { .damage = { 0, 0, 64, 48 } };
	struct publication *publication;
	struct dxs_reader *reader;
	struct access_list access;
	struct table_key key;
	struct frames frames;

	assert_ok(frames_init_producer(&frames));
	frames.table->slots[0].serial = 1;
	frames_present(&frames, 1 << FRAME_NUMBER_SHIFT, &traits);

	const struct share share = forge_answer(answer_lies[_i].lie, frames.page.fd);
	const struct publication_terms terms = { .share = &share, .access = &access };
	const struct claim_request request = { &key, CHAIN, DXS_OBJECT_SWAPCHAIN,
					       .deadline = UINT64_MAX };
	access_list_init(&access, DXS_ACCESS_READ);
	assert_ok(name_to_key(CHAIN, DXS_E_INVALIDARG, &key));
	assert_ok(publication_create(&device->table, request, &terms, &publication));

	assert_result(dxs_reader_open(device, CHAIN, NULL, &reader), answer_lies[_i].open);
	if (reader) {
		const struct dxs_frame *frame;

		assert_result(dxs_reader_acquire(reader, 50, &frame, NULL),
			      answer_lies[_i].acquire);
		if (frame) {
			ck_assert_int_eq(dxs_mutex_get_state(frame->resource, NULL),
					 DXS_MUTEX_NONE);
			expect_stamp(frame, 0);
		}
	} else {
		ck_assert_uint_eq(frames_drop_dead_readers(&frames), 0);
	}
	publication_unref(publication);
}
