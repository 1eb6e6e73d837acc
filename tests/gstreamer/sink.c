/* SPDX-License-Identifier: MIT */
/* dxsharesink, with the test as the element before it and as the reader. */
#include "tests/gstreamer/pictures.h"

#include <unistd.h>

struct rig {
	GstElement *pipeline;
	GstPad *pad;
	struct dxs_reader *reader;
	GstBufferPool *pool;
};

static void start_segment(const struct rig *rig)
{
	GstSegment segment;

	gst_segment_init(&segment, GST_FORMAT_TIME);
	ck_assert(gst_pad_push_event(rig->pad, gst_event_new_segment(&segment)));
}

static void drop_pool(struct rig *rig)
{
	if (rig->pool)
		gst_buffer_pool_set_active(rig->pool, FALSE);
	gst_clear_object(&rig->pool);
}

/* Sets the caps, and takes the pool that the sink offers. option may be NULL. */
static void negotiate(struct rig *rig, const char *text, const char *option)
{
	g_autoptr(GstCaps) caps = gst_caps_from_string(text);
	unsigned size;

	gst_caps_set_simple(caps, "framerate", GST_TYPE_FRACTION, 30, 1, NULL);
	ck_assert(gst_pad_peer_query_accept_caps(rig->pad, caps));
	ck_assert(gst_pad_push_event(rig->pad, gst_event_new_caps(caps)));
	start_segment(rig);

	g_autoptr(GstQuery) query = gst_query_new_allocation(caps, TRUE);
	ck_assert(gst_pad_peer_query(rig->pad, query));
	drop_pool(rig);
	gst_query_parse_nth_allocation_pool(query, 0, &rig->pool, &size, NULL, NULL);
	ck_assert_msg(rig->pool, "no pool for %s", text);

	GstStructure *config = gst_buffer_pool_get_config(rig->pool);
	gst_buffer_pool_config_set_params(config, caps, size, 2, 0);
	if (option)
		gst_buffer_pool_config_add_option(config, option);
	ck_assert(gst_buffer_pool_set_config(rig->pool, config));
	ck_assert(gst_buffer_pool_set_active(rig->pool, TRUE));
}

static void negotiate_shape(struct rig *rig, struct shape shape, bool dmabuf)
{
	negotiate(rig, shape_caps(shape, dmabuf), GST_BUFFER_POOL_OPTION_VIDEO_META);
}

static struct rig rig_start_with(const char *properties)
{
	struct rig rig = {
		.pipeline =
			PLAY("pipeline.( dxsharesink name=sink share-name=chain %s )", properties),
		.pad = gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC)),
		.reader = open_reader("chain"),
	};

	ck_assert(!gst_pad_link(rig.pad, pipeline_pad(rig.pipeline, "sink", "sink")));
	gst_pad_set_active(rig.pad, TRUE);
	ck_assert(gst_pad_push_event(rig.pad, gst_event_new_stream_start("test")));
	return rig;
}

static struct rig rig_start(void)
{
	return rig_start_with("sync=false async=false show-preroll-frame=false");
}

static void rig_stop(struct rig *rig)
{
	pipeline_stop(rig->pipeline);
	drop_pool(rig);
	gst_object_unref(rig->pad);
	dxs_reader_destroy(rig->reader);
}

static GstBuffer *from_pool(const struct rig *rig, struct shape shape, unsigned seed)
{
	GstBuffer *buffer;

	ck_assert_int_eq(gst_buffer_pool_acquire_buffer(rig->pool, &buffer, NULL), GST_FLOW_OK);
	paint_buffer(buffer, shape, seed);
	return buffer;
}

static GstBuffer *from_heap(struct shape shape, unsigned seed)
{
	GstBuffer *buffer = gst_buffer_new_and_alloc(shape_info(shape).size);

	paint_buffer(buffer, shape, seed);
	return buffer;
}

/* Takes the buffer. Says whether the reader got its very memory. */
static bool pass_buffer(const struct rig *rig, GstBuffer *buffer, struct shape shape, unsigned seed)
{
	const ino_t file = buffer_file(buffer);

	ck_assert_int_eq(gst_pad_push(rig->pad, buffer), GST_FLOW_OK);

	const struct dxs_frame *frame = next_frame(rig->reader);
	const bool same = frame_file(frame) == file;
	expect_frame(frame, shape, seed);
	assert_ok(dxs_frame_release(frame, -1));
	return same;
}

TEST(every_format_is_copied_from_the_heap_and_not_from_the_pool, NEEDS_NOTHING)
{
	struct rig rig = rig_start();

	for (size_t i = 0; i < SHAPE_COUNT; i++) {
		negotiate_shape(&rig, shapes[i], false);
		ck_assert(pass_buffer(&rig, from_pool(&rig, shapes[i], i), shapes[i], i));
		ck_assert(!pass_buffer(&rig, from_heap(shapes[i], i + 1), shapes[i], i + 1));
	}
	rig_stop(&rig);
}

TEST(an_element_without_video_meta_gets_the_default_layout, NEEDS_NOTHING)
{
	struct rig rig = rig_start();

	for (size_t i = 0; i < SHAPE_COUNT; i++) {
		GstBuffer *buffer;

		negotiate(&rig, shape_caps(shapes[i], false), NULL);
		ck_assert(!gst_buffer_pool_acquire_buffer(rig.pool, &buffer, NULL));

		GstBuffer *bare = gst_buffer_new();
		gst_buffer_append_memory(bare, gst_buffer_get_memory(buffer, 0));
		gst_buffer_unref(buffer);
		paint_buffer(bare, shapes[i], i);
		pass_buffer(&rig, bare, shapes[i], i);
	}
	rig_stop(&rig);
}

static void hold_many(struct shape shape, bool dmabuf)
{
	struct rig rig = rig_start();
	GstBuffer *held[DXS_SWAPCHAIN_MAX_FRAMES + 4];

	negotiate_shape(&rig, shape, dmabuf);
	for (unsigned i = 0; i < ARRAY_SIZE(held); i++) {
		held[i] = from_pool(&rig, shape, i);
		ck_assert(!dmabuf || gst_is_dmabuf_memory(gst_buffer_peek_memory(held[i], 0)));
	}
	for (unsigned i = ARRAY_SIZE(held); i--;)
		ck_assert_int_eq(pass_buffer(&rig, gst_buffer_ref(held[i]), shape, i),
				 i < DXS_SWAPCHAIN_MAX_FRAMES - 1);
	for (unsigned i = 0; i < ARRAY_SIZE(held); i++) {
		expect_buffer(held[i], shape, i, false);
		gst_buffer_unref(held[i]);
	}
	ck_assert(pass_buffer(&rig, from_pool(&rig, shape, 99), shape, 99));
	rig_stop(&rig);
}

TEST(an_upstream_that_holds_many_buffers_is_never_blocked, NEEDS_NOTHING)
{
	hold_many(SMALL_BGRA, false);
}

TEST(the_pool_gives_dmabufs_if_the_caps_say_so, NEEDS_DMABUF)
{
	hold_many(SMALL_BGRA, true);
	hold_many(LARGE_NV12, true);
}

/* A frame of another swap chain, in memory from GStreamer's own allocator. */
static GstBuffer *from_stranger(struct dxs_swapchain *chain, struct shape shape, unsigned seed)
{
	g_autoptr(GstAllocator) allocator = gst_dmabuf_allocator_new();
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	GstBuffer *buffer = gst_buffer_new();
	gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
	int strides[GST_VIDEO_MAX_PLANES] = { 0 };

	assert_ok(dxs_resource_export(draw_frame(chain, shape, seed)->resource, DXS_ACCESS_READ,
				      &planes));
	for (uint32_t i = 0; i < planes.count; i++) {
		offsets[i] = gst_buffer_get_size(buffer) + planes.offset[i];
		strides[i] = planes.stride[i];
		gst_buffer_append_memory(
			buffer, gst_dmabuf_allocator_alloc(allocator, planes.fd[i],
							   lseek(planes.fd[i], 0, SEEK_END)));
	}
	gst_buffer_add_video_meta_full(buffer, GST_VIDEO_FRAME_FLAG_NONE,
				       gst_video_format_from_string(shape.name), shape.width,
				       shape.height, planes.count, offsets, strides);
	return buffer;
}

TEST(a_dmabuf_from_elsewhere_is_copied, NEEDS_DMABUF)
{
	struct dxs_swapchain *other = create_chain("other");
	struct rig rig = rig_start();

	for (unsigned i = 0; i < 2; i++) {
		const struct shape shape = i ? LARGE_NV12 : SMALL_BGRA;

		negotiate_shape(&rig, shape, true);
		ck_assert(!pass_buffer(&rig, from_stranger(other, shape, i), shape, i));
	}
	rig_stop(&rig);
}

TEST(a_failed_preroll_does_not_keep_the_name, NEEDS_NOTHING)
{
	struct rig rig = rig_start_with("");

	negotiate_shape(&rig, SMALL_BGRA, false);
	ck_assert_int_eq(gst_pad_push(rig.pad, gst_buffer_new_and_alloc(16)), GST_FLOW_ERROR);
	gst_element_set_state(rig.pipeline, GST_STATE_NULL);
	dxs_swapchain_destroy(create_chain("chain"));
	rig_stop(&rig);
}

TEST(a_presented_buffer_is_not_written_to_and_can_be_shown_again, NEEDS_NOTHING)
{
	struct rig rig = rig_start();

	g_object_set(pipeline_element(rig.pipeline, "sink"), "enable-last-sample", FALSE, NULL);
	negotiate_shape(&rig, SMALL_BGRA, false);

	GstBuffer *buffer = from_pool(&rig, SMALL_BGRA, 1);
	ck_assert(!gst_pad_push(rig.pad, gst_buffer_ref(buffer)));

	const struct dxs_frame *first = next_frame(rig.reader);
	ck_assert(!pass_buffer(&rig, gst_buffer_ref(buffer), SMALL_BGRA, 1));
	paint_buffer(buffer, SMALL_BGRA, 2);
	expect_frame(first, SMALL_BGRA, 1);
	ck_assert(!pass_buffer(&rig, buffer, SMALL_BGRA, 2));
	rig_stop(&rig);
}

TEST(a_buffer_that_is_still_mapped_shows_what_was_written, NEEDS_NOTHING)
{
	struct rig rig = rig_start();
	GstBuffer *buffer;
	GstMapInfo map;

	negotiate_shape(&rig, SMALL_BGRA, false);
	ck_assert(!gst_buffer_pool_acquire_buffer(rig.pool, &buffer, NULL));
	ck_assert(gst_buffer_map(buffer, &map, GST_MAP_READWRITE));
	paint_buffer(buffer, SMALL_BGRA, 1);
	pass_buffer(&rig, gst_buffer_ref(buffer), SMALL_BGRA, 1);
	gst_buffer_unmap(buffer, &map);
	gst_buffer_unref(buffer);
	rig_stop(&rig);
}

TEST(alpha_and_colorimetry_reach_the_reader, NEEDS_NOTHING)
{
	const struct {
		struct shape shape;
		const char *colorimetry;
		uint32_t alpha_mode, color_space;
	} rows[] = {
		{ SMALL_BGRA, "sRGB", DXS_ALPHA_MODE_STRAIGHT,
		  DXS_COLOR_SPACE_RGB_FULL_G22_NONE_P709 },
		{ LARGE_NV12, "bt601", DXS_ALPHA_MODE_IGNORE,
		  DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601 },
		{ LARGE_NV12, "1:3:5:1", DXS_ALPHA_MODE_IGNORE,
		  DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709 },
		{ LARGE_NV12, "bt2100-pq", DXS_ALPHA_MODE_IGNORE,
		  DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020 },
	};
	struct rig rig = rig_start();

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		g_autofree char *caps =
			g_strdup_printf("%s,colorimetry=(string)%s",
					shape_caps(rows[i].shape, false), rows[i].colorimetry);

		negotiate(&rig, caps, NULL);
		ck_assert(!gst_pad_push(rig.pad, from_heap(rows[i].shape, 0)));

		const struct dxs_frame *frame = next_frame(rig.reader);
		ck_assert_uint_eq(frame->alpha_mode, rows[i].alpha_mode);
		ck_assert_uint_eq(frame->color_space, rows[i].color_space);
		assert_ok(dxs_frame_release(frame, -1));
	}
	rig_stop(&rig);
}

static void flush(const struct rig *rig)
{
	ck_assert(gst_pad_push_event(rig->pad, gst_event_new_flush_start()));
	ck_assert(gst_pad_push_event(rig->pad, gst_event_new_flush_stop(TRUE)));
	start_segment(rig);
}

TEST(a_flush_keeps_the_readers_and_the_end_of_the_stream_does_not, NEEDS_NOTHING)
{
	struct rig rig = rig_start();
	const struct dxs_frame *frame;

	negotiate_shape(&rig, SMALL_BGRA, false);
	pass_buffer(&rig, from_pool(&rig, SMALL_BGRA, 1), SMALL_BGRA, 1);
	flush(&rig);
	ck_assert(pass_buffer(&rig, from_pool(&rig, SMALL_BGRA, 2), SMALL_BGRA, 2));

	GstBuffer *early = from_pool(&rig, SMALL_BGRA, 3);
	ck_assert(gst_pad_push_event(rig.pad, gst_event_new_eos()));
	pipeline_expect_end(rig.pipeline);
	assert_result(dxs_reader_acquire(rig.reader, 0, &frame, NULL), DXS_WAIT_ABANDONED);
	dxs_reader_destroy(rig.reader);

	/* As after a seek back to the start. */
	flush(&rig);
	ck_assert(!gst_pad_push(rig.pad, early));
	rig.reader = open_reader("chain");
	expect_frame(next_frame(rig.reader), SMALL_BGRA, 3);
	ck_assert(pass_buffer(&rig, from_pool(&rig, SMALL_BGRA, 4), SMALL_BGRA, 4));
	rig_stop(&rig);
}

TEST(a_taken_name_and_an_unusable_buffer_are_errors, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");

	pipeline_expect_error(pipeline_parse("videotestsrc ! dxsharesink share-name=chain"),
			      GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY, "\"chain\"");
	dxs_swapchain_destroy(chain);
	pipeline_expect_error(pipeline_parse("videotestsrc ! dxsharesink"), GST_RESOURCE_ERROR,
			      GST_RESOURCE_ERROR_SETTINGS, "share-name property is not set");
	pipeline_expect_error(pipeline_parse("videotestsrc ! video/x-raw,format=NV12,width=33 ! "
					     "dxsharesink share-name=chain"),
			      GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, "NV12");
	pipeline_expect_error(
		pipeline_parse("fakesrc sizetype=fixed sizemax=16 ! %s ! "
			       "dxsharesink share-name=chain",
			       "video/x-raw,format=BGRA,width=8,height=8,framerate=1/1"),
		GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE, "16 bytes");
}
