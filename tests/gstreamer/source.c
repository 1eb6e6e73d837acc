/* SPDX-License-Identifier: MIT */
/* dxsharesrc, reading a swap chain that the test presents to. */
#include "tests/gstreamer/pictures.h"

#define SOURCE "dxsharesrc name=source share-name=chain timeout=" G_STRINGIFY(PATIENCE_MS)
#define OUT "appsink name=out sync=false enable-last-sample=false async=false"
#define DMABUFS "video/x-raw(memory:DMABuf)"

static GstElement *play(const char *properties, const char *caps)
{
	return pipeline_play(pipeline_accept_video_meta(
		pipeline_parse(SOURCE " %s ! " OUT " caps=\"%s\"", properties, caps)));
}

/* Whether the picture came in the frame's own memory. */
static bool pass_frame(struct dxs_swapchain *chain, GstElement *pipeline, struct shape shape,
		       unsigned seed)
{
	const ino_t file = present_frame(chain, shape, seed);
	g_autoptr(GstSample) sample = pipeline_pull(pipeline);

	expect_sample(sample, shape, seed);
	return sample_file(sample) == file;
}

TEST(every_format_and_size_is_negotiated_and_arrives_uncopied, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	for (size_t i = 0; i < SHAPE_COUNT; i++)
		ck_assert_msg(pass_frame(chain, pipeline, shapes[i], i), "%s", shapes[i].name);
	ck_assert(pass_frame(chain, pipeline, SMALL_BGRA, 1));
	ck_assert(pass_frame(chain, pipeline, LARGE_NV12, 2));
	pipeline_stop(pipeline);
}

TEST(dmabuf_caps_are_used_only_when_asked_for, NEEDS_DMABUF)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	for (unsigned i = 0; i < 4; i++) {
		const bool asks = i % 2;
		const struct shape shape = i < 2 ? SMALL_BGRA : LARGE_NV12;
		g_autoptr(GstCaps) caps =
			gst_caps_from_string(asks ? "video/x-raw;" DMABUFS : "ANY");
		g_autoptr(GstCaps) expected = gst_caps_from_string(shape_caps(shape, asks));

		g_object_set(pipeline_element(pipeline, "out"), "caps", caps, NULL);
		gst_pad_push_event(pipeline_pad(pipeline, "out", "sink"),
				   gst_event_new_reconfigure());
		ck_assert(pass_frame(chain, pipeline, shape, i));

		g_autoptr(GstCaps) got =
			gst_pad_get_current_caps(pipeline_pad(pipeline, "out", "sink"));
		ck_assert_msg(gst_caps_is_subset(got, expected), "%s", gst_caps_to_string(got));
	}
	pipeline_stop(pipeline);
}

TEST(a_buffer_that_comes_round_has_the_same_memory, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");
	const GQuark mark = g_quark_from_static_string("imported");
	unsigned imports = 0;

	for (unsigned i = 0; i < 20; i++) {
		present_frame(chain, SMALL_BGRA, i);

		g_autoptr(GstSample) sample = pipeline_pull(pipeline);
		GstMiniObject *memory =
			GST_MINI_OBJECT(gst_buffer_peek_memory(gst_sample_get_buffer(sample), 0));
		expect_sample(sample, SMALL_BGRA, i);
		ck_assert_uint_eq(GST_BUFFER_OFFSET(gst_sample_get_buffer(sample)), i + 1);
		imports += !gst_mini_object_get_qdata(memory, mark);
		gst_mini_object_set_qdata(memory, mark, chain, NULL);
	}
	ck_assert_uint_le(imports, DXS_READER_MAX_FRAMES + 1);
	pipeline_stop(pipeline);
}

TEST(an_element_without_video_meta_gets_the_default_layout, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = PLAY(SOURCE " ! " OUT);

	for (size_t i = 0; i < SHAPE_COUNT; i++) {
		present_frame(chain, shapes[i], i);

		g_autoptr(GstSample) sample = pipeline_pull(pipeline);
		g_autoptr(GstBuffer) bare = gst_buffer_new();
		gst_buffer_copy_into(bare, gst_sample_get_buffer(sample), GST_BUFFER_COPY_MEMORY, 0,
				     -1);
		ck_assert_uint_eq(gst_buffer_get_size(bare), shape_info(shapes[i]).size);
		expect_buffer(bare, shapes[i], i, false);
	}
	pipeline_stop(pipeline);
}

static void hold_many(const char *caps, struct shape shape)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", caps);
	GstBuffer *held[24];

	for (unsigned i = 0; i < ARRAY_SIZE(held); i++) {
		const ino_t file = present_frame(chain, shape, i);
		g_autoptr(GstSample) sample = pipeline_pull(pipeline);

		expect_sample(sample, shape, i);
		ck_assert_int_eq(sample_file(sample) == file, i < DXS_READER_MAX_FRAMES - 1);
		/* Only the memory is held, as by an element that has changed a timestamp. */
		held[i] = gst_buffer_copy(gst_sample_get_buffer(sample));
	}
	for (unsigned i = 0; i < ARRAY_SIZE(held); i++) {
		expect_buffer(held[i], shape, i, false);
		gst_buffer_unref(held[i]);
	}
	ck_assert(pass_frame(chain, pipeline, shape, 99));
	pipeline_stop(pipeline);
	dxs_swapchain_destroy(chain);
}

TEST(a_downstream_that_holds_many_buffers_gets_copies, NEEDS_NOTHING)
{
	hold_many("video/x-raw", SMALL_BGRA);
	hold_many("video/x-raw", LARGE_NV12);
}

TEST(the_copies_are_dmabufs_if_the_caps_say_so, NEEDS_DMABUF)
{
	hold_many(DMABUFS, SMALL_BGRA);
	hold_many(DMABUFS, LARGE_NV12);
}

TEST(memfds_are_copied_for_an_element_that_takes_only_dmabufs, NEEDS_DMABUF)
{
	const struct dxs_device_options options = { sizeof(options), .backend = DXS_BACKEND_MEMFD };
	struct dxs_swapchain *chain;
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_swapchain_create(device, NULL, "chain", &chain));

	GstElement *pipeline = play("", DMABUFS);
	ck_assert(!pass_frame(chain, pipeline, SMALL_BGRA, 1));
	pipeline_stop(pipeline);
}

TEST(writing_to_a_buffer_leaves_the_frame_alone, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	present_frame(chain, SMALL_BGRA, 1);

	g_autoptr(GstSample) sample = pipeline_pull(pipeline);
	g_autoptr(GstBuffer) buffer = gst_buffer_copy(gst_sample_get_buffer(sample));
	paint_buffer(buffer, SMALL_BGRA, 2);
	expect_buffer(buffer, SMALL_BGRA, 2, false);
	expect_frame(next_frame(open_reader("chain")), SMALL_BGRA, 1);
	pipeline_stop(pipeline);
}

TEST(a_buffer_outlives_the_pipeline_and_then_leaves_nothing, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	present_frame(chain, SMALL_BGRA, 1);

	GstSample *sample = pipeline_pull(pipeline);
	pipeline_stop(pipeline);
	for (unsigned i = 2; i < 6; i++)
		present_frame(chain, SMALL_BGRA, i);
	expect_sample(sample, SMALL_BGRA, 1);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 1);
	gst_sample_unref(sample);
	ck_assert_uint_eq(dxs_swapchain_count_readers(chain), 0);
}

static GstSample *pass_with_info(struct dxs_swapchain *chain, GstElement *pipeline,
				 const struct dxs_frame *frame, struct dxs_present_info info)
{
	info.struct_size = sizeof(info);
	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
	return pipeline_pull(pipeline);
}

static const char *caps_field(GstSample *sample, const char *field)
{
	return gst_structure_get_string(gst_caps_get_structure(gst_sample_get_caps(sample), 0),
					field);
}

TEST(a_flipped_frame_is_turned_upright, NEEDS_NOTHING)
{
	const struct dxs_present_info info = { .flags = DXS_FRAME_FLIPPED,
					       .alpha_mode = DXS_ALPHA_MODE_STRAIGHT };
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	for (unsigned i = 0; i < 2; i++) {
		const struct shape shape = i ? LARGE_NV12 : SMALL_BGRA;
		g_autoptr(GstSample) sample =
			pass_with_info(chain, pipeline, draw_frame(chain, shape, i), info);

		expect_buffer(gst_sample_get_buffer(sample), shape, i, true);
	}
	pipeline_stop(pipeline);
}

TEST(alpha_is_straight_or_absent, NEEDS_NOTHING)
{
	static const struct {
		const char *name;
		uint32_t format, alpha_mode;
		const char *arrives_as;
		uint64_t texel, becomes;
	} rows[] = {
		{ "BGRA", DXS_FORMAT_B8G8R8A8_UNORM, DXS_ALPHA_MODE_UNSPECIFIED, "BGRx", 0x102030,
		  0x102030 },
		{ "RGBA", DXS_FORMAT_R8G8B8A8_UNORM_SRGB, DXS_ALPHA_MODE_IGNORE, "RGBx", 0x102030,
		  0x102030 },
		{ "BGRA", DXS_FORMAT_B8G8R8A8_UNORM, DXS_ALPHA_MODE_PREMULTIPLIED, "BGRA",
		  0x33401100, 0x33ff5500 },
		{ "RGBA64_LE", DXS_FORMAT_R16G16B16A16_UNORM, DXS_ALPHA_MODE_PREMULTIPLIED,
		  "RGBA64_LE", 0x3333333311110000, 0x3333ffff55550000 },
		{ "RGB10A2_LE", DXS_FORMAT_R10G10B10A2_UNORM, DXS_ALPHA_MODE_IGNORE, "RGB10A2_LE",
		  0x12345678, 0xd2345678 },
	};
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const struct shape shape = { rows[i].name, rows[i].format, 16, 16 };
		const struct dxs_frame *frame = draw_frame(chain, shape, 0);
		const struct dxs_subresource_data data = { &rows[i].texel, 8, 0 };
		uint64_t texel = 0;

		assert_ok(dxs_resource_update(frame->resource, 0,
					      &(struct dxs_box){ 0, 0, 0, 1, 1, 1 }, &data));

		g_autoptr(GstSample) sample = pass_with_info(
			chain, pipeline, frame,
			(struct dxs_present_info){ .alpha_mode = rows[i].alpha_mode });
		gst_buffer_extract(gst_sample_get_buffer(sample), 0, &texel,
				   shape_info(shape).stride[0] / shape.width);
		ck_assert_str_eq(caps_field(sample, "format"), rows[i].arrives_as);
		ck_assert_uint_eq(texel, rows[i].becomes);
	}
	pipeline_stop(pipeline);
}

TEST(the_colour_space_becomes_colorimetry, NEEDS_NOTHING)
{
	static const struct {
		uint32_t color_space;
		const char *colorimetry;
	} rows[] = {
		{ DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709, "bt709" },
		{ DXS_COLOR_SPACE_RGB_FULL_G22_NONE_P709, "bt601" },
		{ DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020, "bt2100-pq" },
	};
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		g_autoptr(GstSample) sample = pass_with_info(
			chain, pipeline, draw_frame(chain, LARGE_NV12, 0),
			(struct dxs_present_info){ .color_space = rows[i].color_space });

		ck_assert_str_eq(caps_field(sample, "colorimetry"), rows[i].colorimetry);
	}
	pipeline_stop(pipeline);
}

static GstClockTime query_latency(GstElement *pipeline)
{
	g_autoptr(GstQuery) query = gst_query_new_latency();
	GstClockTime least;
	gboolean live;

	ck_assert(gst_pad_query(pipeline_pad(pipeline, "source", "src"), query));
	gst_query_parse_latency(query, &live, &least, NULL);
	ck_assert(live);
	return least;
}

TEST(timestamps_are_running_times_within_the_latency, NEEDS_NOTHING)
{
	/* Now, long ago, and far ahead. */
	const uint64_t times[] = { 0, 1, UINT64_MAX, 1, 0 };
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = pipeline_parse(SOURCE " ! " OUT);
	g_autoptr(GstClock) clock =
		g_object_new(GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_REALTIME, NULL);
	GstClockTimeDiff previous = -1;

	gst_pipeline_use_clock(GST_PIPELINE(pipeline), gst_object_ref_sink(clock));
	pipeline_play(pipeline);

	g_autoptr(GstClock) offered =
		gst_element_provide_clock(pipeline_element(pipeline, "source"));
	ck_assert(GST_IS_SYSTEM_CLOCK(offered));

	const GstClockTimeDiff latency = query_latency(pipeline);
	for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
		const GstClockTimeDiff before = gst_element_get_current_running_time(pipeline);
		g_autoptr(GstSample) sample =
			pass_with_info(chain, pipeline, draw_frame(chain, SMALL_BGRA, 0),
				       (struct dxs_present_info){ .time_ns = times[i] });
		const GstClockTimeDiff time = GST_BUFFER_PTS(gst_sample_get_buffer(sample));

		ck_assert_int_gt(time, previous);
		ck_assert_int_ge(time, before - latency);
		ck_assert_int_le(time, gst_element_get_current_running_time(pipeline));
		previous = time;
	}
	pipeline_stop(pipeline);
}

TEST(time_in_a_pause_does_not_count, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	pass_frame(chain, pipeline, SMALL_BGRA, 1);
	ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_PAUSED),
			 GST_STATE_CHANGE_NO_PREROLL);
	/* These wait for nothing. The longer the pause, the plainer a wrong timestamp is. */
	g_usleep(100000);
	present_frame(chain, SMALL_BGRA, 2);
	g_usleep(20000);
	pipeline_play(pipeline);

	g_autoptr(GstSample) sample = pipeline_pull(pipeline);
	expect_sample(sample, SMALL_BGRA, 2);
	ck_assert_uint_le(GST_BUFFER_PTS(gst_sample_get_buffer(sample)),
			  gst_element_get_current_running_time(pipeline));
	pipeline_stop(pipeline);
}

static void flush(GstElement *pipeline)
{
	GstElement *source = pipeline_element(pipeline, "source");

	ck_assert(gst_element_send_event(source, gst_event_new_flush_start()));
	ck_assert(gst_element_send_event(source, gst_event_new_flush_stop(FALSE)));
}

TEST(a_flush_interrupts_each_wait_and_frames_go_on, NEEDS_NOTHING)
{
	GstElement *pipeline = play("follow=true", "ANY");

	flush(pipeline);

	struct dxs_swapchain *chain = create_chain("chain");
	for (unsigned i = 0; i < 2 * DXS_READER_MAX_FRAMES; i++) {
		ck_assert(pass_frame(chain, pipeline, SMALL_BGRA, i));
		flush(pipeline);
	}
	pipeline_stop(pipeline);
}

TEST(the_application_can_end_the_stream_while_no_frame_comes, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");
	GstElement *pipeline = play("", "ANY");

	pass_frame(chain, pipeline, SMALL_BGRA, 1);
	ck_assert(gst_element_send_event(pipeline, gst_event_new_eos()));
	pipeline_expect_end(pipeline);

	/* Started again, it is a new reader and gets the newest frame. */
	gst_element_set_state(pipeline, GST_STATE_NULL);
	g_autoptr(GstSample) sample = pipeline_pull(pipeline_play(pipeline));
	expect_sample(sample, SMALL_BGRA, 1);
	pipeline_stop(pipeline);
}

static void produce_one(int socket, const void *shape)
{
	hear(socket);
	present_frame(create_chain("chain"), *(const struct shape *)shape, 7);
	tell(socket, 0);
	hear(socket);
}

static GstSample *pull_from_peer(GstElement *pipeline, struct peer peer)
{
	tell(peer.socket, 0);
	hear(peer.socket);
	return pipeline_pull(pipeline);
}

TEST(a_killed_producer_ends_the_stream, NEEDS_NOTHING)
{
	const struct shape shape = SMALL_BGRA;
	const struct peer peer = peer_start(produce_one, &shape);
	GstElement *pipeline = play("", "ANY");
	g_autoptr(GstSample) sample = pull_from_peer(pipeline, peer);

	peer_kill(peer);
	pipeline_expect_end(pipeline);
	expect_sample(sample, shape, 7);
	pipeline_stop(pipeline);
}

TEST(a_follower_goes_on_to_the_next_producer, NEEDS_NOTHING)
{
	const struct shape shape[] = { SMALL_BGRA, LARGE_NV12 };
	const struct peer peers[] = { peer_start(produce_one, &shape[0]),
				      peer_start(produce_one, &shape[1]) };
	GstElement *pipeline = play("follow=true timeout=1", "ANY");

	for (size_t i = 0; i < ARRAY_SIZE(peers); i++) {
		g_autoptr(GstSample) sample = pull_from_peer(pipeline, peers[i]);

		peer_kill(peers[i]);
		expect_sample(sample, shape[i], 7);
		ck_assert(GST_BUFFER_IS_DISCONT(gst_sample_get_buffer(sample)));
	}
	pipeline_stop(pipeline);
}

TEST(a_missing_or_wrong_name_is_an_error, NEEDS_NOTHING)
{
	pipeline_expect_error(pipeline_parse(SOURCE " timeout=1 ! fakesink"), GST_RESOURCE_ERROR,
			      GST_RESOURCE_ERROR_NOT_FOUND, "\"chain\": no running producer");
	pipeline_expect_error(pipeline_parse("dxsharesrc ! fakesink"), GST_RESOURCE_ERROR,
			      GST_RESOURCE_ERROR_SETTINGS, "share-name property is not set");
	pipeline_expect_error(pipeline_parse("dxsharesrc share-name=\"\" ! fakesink"),
			      GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, "name");

	test_share(test_texture(test_device(0), NT_PLAIN), "chain");
	pipeline_expect_error(pipeline_parse(SOURCE " ! fakesink"), GST_RESOURCE_ERROR,
			      GST_RESOURCE_ERROR_SETTINGS, "swap chain");
}

TEST(an_unusable_format_is_an_error, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain("chain");

	present_frame(chain, SMALL_BGRA, 1);
	pipeline_expect_error(pipeline_parse(SOURCE " ! video/x-raw,format=NV12 ! fakesink"),
			      GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, "BGRA of 64x48");
	present_frame(chain, (struct shape){ "RGBA", DXS_FORMAT_R32_FLOAT, 16, 16 }, 1);
	pipeline_expect_error(pipeline_parse(SOURCE " ! fakesink"), GST_STREAM_ERROR,
			      GST_STREAM_ERROR_FORMAT, "R32_FLOAT");
}

static void read_as_stranger(int socket, G_GNUC_UNUSED const void *data)
{
	become_user(USER_A, 0);
	hear(socket);

	GstElement *pipeline = pipeline_parse(SOURCE " ! fakesink");
	g_object_set(pipeline_element(pipeline, "source"), "share-name", "Global\\chain", NULL);
	pipeline_expect_error(pipeline, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED,
			      "chain");
}

TEST(a_denied_name_is_an_error, NEEDS_ROOT)
{
	const struct peer peer = peer_start(read_as_stranger, NULL);

	present_frame(create_chain("Global\\chain"), SMALL_BGRA, 1);
	tell(peer.socket, 0);
	peer_join(peer);
}
