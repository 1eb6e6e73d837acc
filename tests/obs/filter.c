/* SPDX-License-Identifier: MIT */
/* The filter, read through the library as any program would. */
#include "tests/obs/expect.h"
#include "tests/support/objects.h"

#include <unistd.h>

static struct dxs_device *device;
/* While it is set, the card's rendering announces itself and then takes a while. */
static _Atomic bool renders_slowly, is_rendering;

/* A source in OBS's oldest style, with straight alpha. Like a camera, it is blank unless on show.
 */
struct card {
	obs_source_t *self;
	gs_texture_t *texture;
	uint32_t width;
};

static const uint32_t CARD[4] = { 0xffff0000, 0x00ffffff, 0xff4080c0, 0x8000ff00 };
static const uint32_t CARD_PUBLISHED[4] = { 0xffff0000, 0, 0xff4080c0, 0x80008000 };
static const uint32_t CARD_SHOWN[4] = { 0xff0000, BACKGROUND, 0x4080c0, 0x00807f };

static void update_card(void *data, obs_data_t *settings)
{
	struct card *card = data;
	uint32_t texels[48 * 128];
	const uint8_t *level = (const uint8_t *)texels;

	card->width = obs_data_get_int(settings, "width");
	for (uint32_t i = 0; i < card->width * 48; i++)
		texels[i] =
			CARD[(i % card->width >= card->width / 2) + 2 * (i / card->width >= 24)];
	obs_enter_graphics();
	gs_texture_destroy(card->texture);
	card->texture = gs_texture_create(card->width, 48, GS_BGRA, 1, &level, 0);
	obs_leave_graphics();
}

static void *create_card(obs_data_t *settings, obs_source_t *self)
{
	struct card *card = bzalloc(sizeof(*card));

	card->self = self;
	update_card(card, settings);
	return card;
}

static void destroy_card(void *card)
{
	obs_enter_graphics();
	gs_texture_destroy(((struct card *)card)->texture);
	obs_leave_graphics();
	bfree(card);
}

static void render_card(void *data, gs_effect_t *effect)
{
	struct card *card = data;

	(void)effect;
	if (renders_slowly) {
		is_rendering = true;
		usleep(300000);
		renders_slowly = false;
	}
	if (obs_source_showing(card->self))
		obs_source_draw(card->texture, 0, 0, 0, 0, false);
}

static uint32_t card_width(void *card)
{
	return ((struct card *)card)->width;
}

static uint32_t card_height(void *card)
{
	(void)card;
	return 48;
}

static const char *card_name(void *data)
{
	(void)data;
	return "Card";
}

static obs_source_t *begin(void)
{
	static const struct obs_source_info info = {
		.id = "card",
		.output_flags = OBS_SOURCE_VIDEO,
		.get_name = card_name,
		.create = create_card,
		.destroy = destroy_card,
		.update = update_card,
		.video_render = render_card,
		.get_width = card_width,
		.get_height = card_height,
	};

	test_begin();
	if (!obs_source_get_display_name("card"))
		obs_register_source(&info);
	device = test_device(0);
	return studio_add("card", "my card", "{\"width\": 64}");
}

static void count_name(void *count, const struct dxs_name_info *info)
{
	(void)info;
	++*(int *)count;
}

static int count_names(void)
{
	int count = 0;

	assert_ok(dxs_name_enumerate(device, DXS_SCOPE_LOCAL, count_name, &count));
	return count;
}

static void end(void)
{
	test_end();
	AWAIT(!count_names(), "the name outlives the filter");
	dxs_device_destroy(device);
}

/* The source owns the filter. */
static obs_source_t *add_filter(obs_source_t *source, const char *settings)
{
	obs_data_t *data = obs_data_create_from_json(settings);
	obs_source_t *filter = obs_source_create_private("dxshare_filter", "filter", data);

	obs_source_filter_add(source, filter);
	obs_source_release(filter);
	obs_data_release(data);
	return filter;
}

static void check_frame(const struct dxs_frame *frame, uint32_t width, const uint32_t quarters[4])
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	ck_assert_uint_eq(frame->format, DXS_FORMAT_B8G8R8A8_UNORM);
	ck_assert_uint_eq(frame->alpha_mode, DXS_ALPHA_MODE_PREMULTIPLIED);
	ck_assert_uint_eq(frame->flags, 0);
	assert_ok(dxs_resource_get_info(frame->resource, &info));
	ck_assert(info.is_dmabuf || !test_is_on_virgl());
	assert_ok(dxs_resource_map(frame->resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
	for (size_t y = 0; y < 48; y++) {
		const uint32_t *row = (uint32_t *)((char *)map.data + y * map.row_pitch);

		for (size_t x = 0; x < width; x++) {
			const uint32_t wanted = quarters[(x >= width / 2) + 2 * (y >= 24)];

			if (!colors_match(row[x], wanted))
				ck_abort_msg("(%zu, %zu) is %08x, not %08x", x, y, row[x], wanted);
		}
	}
	assert_ok(dxs_resource_unmap(frame->resource, 0));
}

/* Several frames of that width, so that buffers come round again. */
static void expect_published(const char *name, uint32_t width, const uint32_t quarters[4])
{
	const struct dxs_reader_options options = { sizeof(options), .flags = DXS_READER_FOLLOW };
	struct dxs_reader *reader;
	uint64_t time_ns = 0;

	expect_frames(3);
	assert_ok(dxs_reader_open(device, name, &options, &reader));
	for (int i = 0; i < 5; i++) {
		const struct dxs_frame *frame;

		assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
		ck_assert_uint_eq(frame->width, width);
		ck_assert_uint_gt(frame->time_ns, time_ns);
		time_ns = frame->time_ns;
		check_frame(frame, width, quarters);
		assert_ok(dxs_frame_release(frame, -1));
	}
	dxs_reader_destroy(reader);
}

OBS_TEST(a_source_is_published_through_a_resize_and_passed_on, NEEDS_NOTHING)
{
	obs_source_t *card = begin();

	expect_quarters(64, 48, CARD_SHOWN);
	watch_corner(CARD_SHOWN[0]);
	obs_source_t *filter = add_filter(card, "{\"name\": \"out\"}");
	expect_status(filter, OBS_TEXT_INFO_NORMAL,
		      test_is_on_virgl() ? "64x48, on the GPU" : "64x48, read back by the CPU");
	expect_published("out", 64, CARD_PUBLISHED);
	expect_quarters(64, 48, CARD_SHOWN);

	studio_update(card, "{\"width\": 101}");
	expect_quarters(101, 48, CARD_SHOWN);
	expect_published("out", 101, CARD_PUBLISHED);
	expect_corner_was_steady();
	end();
}

OBS_TEST(a_hidden_source_is_published_until_the_filter_is_turned_off, NEEDS_NOTHING)
{
	obs_source_t *card = begin();

	obs_sceneitem_set_visible(studio_item(card), false);
	obs_source_t *filter = add_filter(card, "{}");
	expect_published("my card", 64, CARD_PUBLISHED);
	obs_source_set_name(card, "renamed");
	expect_published("renamed", 64, CARD_PUBLISHED);
	ck_assert_int_eq(count_names(), 1);

	obs_source_set_enabled(filter, false);
	AWAIT(!count_names() && !obs_source_showing(card), "the filter goes on");
	obs_source_set_enabled(filter, true);
	expect_published("renamed", 64, CARD_PUBLISHED);
	obs_source_filter_remove(card, filter);
	AWAIT(!count_names() && !obs_source_showing(card), "the filter goes on");
	end();
}

static void slow_down(void *data)
{
	(void)data;
	renders_slowly = true;
}

OBS_TEST(the_filter_can_be_removed_while_it_renders, NEEDS_NOTHING)
{
	obs_source_t *card = begin();
	obs_source_t *filter = add_filter(card, "{}");

	expect_published("my card", 64, CARD_PUBLISHED);
	/* The first rendering of a frame is the one that is published. */
	obs_queue_task(OBS_TASK_GRAPHICS, slow_down, NULL, true);
	while (!is_rendering)
		usleep(1000);
	obs_source_filter_remove(card, filter);
	expect_frames(2);
	expect_quarters(64, 48, CARD_SHOWN);
	end();
}

/* The scene is not the output. Its picture comes back into the output through the source. */
OBS_TEST(a_scene_is_published_and_can_be_shown_again, NEEDS_NOTHING)
{
	obs_source_t *card = begin();
	obs_scene_t *scene = obs_scene_create("scene");

	obs_sceneitem_set_visible(studio_item(card), false);
	obs_scene_add(scene, card);
	add_filter(obs_scene_get_source(scene), "{}");
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"scene\"}");
	expect_quarters(64, 48, (const uint32_t[]){ 0xff0000, BACKGROUND, 0x4080c0, 0x0080bb });
	expect_status(source, OBS_TEXT_INFO_NORMAL, "128x96");
	obs_scene_release(scene);
	end();
}

OBS_TEST(a_name_that_is_taken_is_reported_and_claimed_once_it_is_free, NEEDS_NOTHING)
{
	obs_source_t *card = begin();
	struct dxs_swapchain *rival;

	assert_ok(dxs_swapchain_create(device, NULL, "out", &rival));
	obs_source_t *filter = add_filter(card, "{\"name\": \"out\"}");
	expect_status(filter, OBS_TEXT_INFO_ERROR, "is in use");
	expect_quarters(64, 48, CARD_SHOWN);
	dxs_swapchain_destroy(rival);
	expect_published("out", 64, CARD_PUBLISHED);
	end();
}
