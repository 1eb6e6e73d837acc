/* SPDX-License-Identifier: MIT */
/* From videotestsrc through dxsharesink in one process, to dxsharesrc in another. */
#include "tests/gstreamer/pictures.h"

#define CARD "videotestsrc pattern=colors"

static const struct shape sizes[] = {
	{ "BGRx", DXS_FORMAT_B8G8R8X8_UNORM, 128, 32 },
	{ "NV12", DXS_FORMAT_NV12, 256, 64 },
};

/* Remembers each file that videotestsrc has drawn to. */
static GstPadProbeReturn note_file(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, void *queue)
{
	g_async_queue_push(queue, GSIZE_TO_POINTER(buffer_file(info->data) + 1));
	return GST_PAD_PROBE_OK;
}

static void publish(int socket, G_GNUC_UNUSED const void *data)
{
	GstElement *pipeline = pipeline_parse(CARD " is-live=true ! capsfilter name=filter ! "
						   "dxsharesink name=sink share-name=chain");
	GAsyncQueue *files = g_async_queue_new();

	gst_pad_add_probe(pipeline_pad(pipeline, "sink", "sink"), GST_PAD_PROBE_TYPE_BUFFER,
			  note_file, files, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		gst_util_set_object_arg(G_OBJECT(pipeline_element(pipeline, "filter")), "caps",
					shape_caps(sizes[i], false));
		pipeline_play(pipeline);

		const gsize wanted = hear(socket) + 1;
		gsize seen;
		do
			seen = GPOINTER_TO_SIZE(g_async_queue_try_pop(files));
		while (seen && seen != wanted);
		ck_assert_msg(seen, "the reader's memory is none that videotestsrc drew to");
	}
	ck_assert(gst_element_send_event(pipeline, gst_event_new_eos()));
	pipeline_expect_end(pipeline);
	hear(socket);
	pipeline_stop(pipeline);
}

static void expect_card(GstSample *sample, struct shape shape)
{
	GstElement *pipeline =
		PLAY(CARD " num-buffers=1 ! %s ! appsink name=out", shape_caps(shape, false));
	g_autoptr(GstSample) card = pipeline_pull(pipeline);
	const GstVideoInfo info = shape_info(shape);
	GstVideoFrame frames[2];

	ck_assert(gst_video_frame_map(&frames[0], &info, gst_sample_get_buffer(sample),
				      GST_MAP_READ));
	ck_assert(
		gst_video_frame_map(&frames[1], &info, gst_sample_get_buffer(card), GST_MAP_READ));
	for (unsigned plane = 0; plane < GST_VIDEO_INFO_N_PLANES(&info); plane++) {
		for (size_t y = 0; y < shape.height >> plane; y++)
			ck_assert_mem_eq(
				(char *)frames[0].data[plane] + y * frames[0].info.stride[plane],
				(char *)frames[1].data[plane] + y * frames[1].info.stride[plane],
				info.stride[plane]);
	}
	gst_video_frame_unmap(&frames[0]);
	gst_video_frame_unmap(&frames[1]);
	pipeline_stop(pipeline);
}

/* Not the second frame of the stream, which is a copy of the one that prerolled. */
static GstSample *pull_size(GstElement *pipeline, struct shape shape)
{
	for (;;) {
		GstSample *sample = pipeline_pull(pipeline);
		GstVideoInfo info;

		ck_assert(gst_video_info_from_caps(&info, gst_sample_get_caps(sample)));
		if (info.width == (int)shape.width &&
		    GST_BUFFER_OFFSET(gst_sample_get_buffer(sample)) != 2)
			return sample;
		gst_sample_unref(sample);
	}
}

TEST(a_stream_crosses_uncopied_through_a_resize_to_its_end, NEEDS_NOTHING)
{
	const struct peer peer = peer_start(publish, NULL);
	GstElement *pipeline = pipeline_play(pipeline_accept_video_meta(pipeline_parse(
		"dxsharesrc share-name=chain timeout=%d ! appsink name=out drop=true "
		"max-buffers=1 wait-on-eos=false enable-last-sample=false",
		PATIENCE_MS)));

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		g_autoptr(GstSample) sample = pull_size(pipeline, sizes[i]);

		expect_card(sample, sizes[i]);
		tell(peer.socket, sample_file(sample));
	}
	pipeline_expect_end(pipeline);
	tell(peer.socket, 0);
	peer_join(peer);
	pipeline_stop(pipeline);
}
