/* SPDX-License-Identifier: MIT */
/* Which modifiers the producer chooses from. The drivers stage shows real drivers using them. */
#include "lib/swapchain/reader.h"
#undef fail /* Check has one too. */
#include "tests/swapchain/frames.h"

#include <drm_fourcc.h>
#include <sys/sysmacros.h>

#define X I915_FORMAT_MOD_X_TILED
#define Y I915_FORMAT_MOD_Y_TILED
#define LINEAR DRM_FORMAT_MOD_LINEAR
#define OUR_GPU makedev(226, 200)

/* Sets, in the order of the offer. */
enum {
	HAS_Y = 1,
	HAS_X = 2,
	HAS_LINEAR = 4,
	ALL = 7,
	/* Kinds of reader. */
	NO_CHECK = 0x10,
	ON_OTHER_GPU = 0x20,
	SILENT = 0x40, /* stopped before the offer was made */
};

static const uint64_t offered[] = { Y, X, LINEAR };

static const struct {
	uint32_t offer_count;
	uint32_t readers[2];
	uint32_t common;
} cases[] = {
	{ 3, { 0 }, ALL },
	{ 3, { ALL, ALL }, ALL },
	{ 3, { ALL, HAS_X | HAS_LINEAR }, HAS_X | HAS_LINEAR },
	{ 3, { HAS_Y, HAS_X }, HAS_LINEAR },
	{ 3, { ALL, NO_CHECK }, HAS_LINEAR },
	{ 3, { ALL, ALL | ON_OTHER_GPU }, HAS_LINEAR },
	{ 3, { ALL, ALL | SILENT }, HAS_LINEAR },
	{ 2, { NO_CHECK, HAS_X }, HAS_X },
	{ 2, { HAS_Y, HAS_X }, HAS_Y },
};

static int can_import(void *set, uint32_t fourcc, uint64_t modifier)
{
	(void)fourcc;
	return *(uint32_t *)set & (modifier == Y ? HAS_Y : modifier == X ? HAS_X : HAS_LINEAR);
}

TEST_EACH(the_producer_chooses_from_what_all_readers_import, NEEDS_NOTHING, cases)
{
	struct frame_table table = { .removals = 0 };
	struct frames frames = { .table = &table };
	struct dxs_frame_desc desc = frame_desc(64, 48);
	struct offer offer = { .serial = 0 };

	desc.modifiers = offered;
	desc.modifier_count = cases[_i].offer_count;
	ck_assert(offer_update(&offer, &frames, &desc, OUR_GPU));
	ck_assert(!offer_update(&offer, &frames, &desc, OUR_GPU));
	for (size_t i = 0; i < ARRAY_SIZE(cases[_i].readers); i++) {
		uint32_t kind = cases[_i].readers[i];
		const struct importer importer = { OUR_GPU + !!(kind & ON_OTHER_GPU),
						   kind & NO_CHECK ? NULL : can_import, &kind };

		table.readers[i].member = kind;
		if (!(kind & SILENT))
			table.readers[i].accepted = importer_answer(&importer, &table.offer);
	}
	ck_assert_uint_eq(offer_common_set(&offer, &frames), cases[_i].common);
}

TEST(a_long_list_keeps_linear, NEEDS_NOTHING)
{
	struct frame_table table = { .removals = 0 };
	struct frames frames = { .table = &table };
	struct dxs_frame_desc desc = frame_desc(64, 48);
	struct offer offer = { .serial = 0 };
	uint64_t many[MAX_OFFERED_MODIFIERS + 8];

	for (size_t i = 0; i < ARRAY_SIZE(many); i++)
		many[i] = ARRAY_SIZE(many) - 1 - i;
	desc.modifiers = many;
	desc.modifier_count = ARRAY_SIZE(many);
	offer_update(&offer, &frames, &desc, 0);
	ck_assert_uint_eq(offer_whole_set(&offer), UINT32_MAX);
	ck_assert_uint_eq(offer_set_of(&offer, LINEAR), 1U << 31);
}

TEST(a_reader_that_changes_its_mind_skips_the_frame_and_says_so, NEEDS_DMABUF)
{
	uint32_t accepted = ALL;
	const struct dxs_reader_options options = { sizeof(options), .can_import = can_import,
						    .data = &accepted };
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain = make_chain(device);
	struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *frame;
	struct dxs_reader *reader;

	desc.modifiers = offered;
	desc.modifier_count = ARRAY_SIZE(offered);
	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	/* No driver here has such a layout, so the buffer only claims it. */
	frame->resource->object->description.storage.modifier = Y;
	frame->resource->object->description.storage.flags = STORAGE_DRIVER;
	assert_ok(dxs_reader_open(device, CHAIN, &options, &reader));
	ck_assert_uint_eq((uint32_t)reader->connection->frames.entry->accepted, ALL);

	accepted = HAS_LINEAR;
	assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
	do
		assert_result(try_frame(reader, 10), DXS_WAIT_TIMEOUT);
	while (!strstr(dxs_last_error(), "cannot import"));
	ck_assert_uint_eq((uint32_t)reader->connection->frames.entry->accepted, HAS_LINEAR);
}
