/* SPDX-License-Identifier: MIT */
#include "tests/gstreamer/pipeline.h"

#include <stdlib.h>

void load_file(const char *path)
{
	GError *error = NULL;

	if (!gst_plugin_load_file(path, &error))
		g_error("%s", error->message);
}

void load_plugin(const char *name)
{
	g_autofree char *path = g_strdup_printf("%s/libgst%s.so", GSTREAMER_PLUGINS, name);

	load_file(path);
}

/* Once, before the tests are forked. It starts no thread. */
__attribute__((constructor)) static void start_gstreamer(void)
{
	setenv("GST_REGISTRY_DISABLE", "yes", 1);
	g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
	gst_init(NULL, NULL);
	load_plugin("coreelements");
	load_plugin("app");
	load_plugin("videotestsrc");
	load_file(OUR_PLUGIN);
}

GstElement *pipeline_parse(const char *format, ...)
{
	const char *device = getenv("DXS_TEST_DEVICE");
	GError *error = NULL;
	va_list arguments;

	/* The elements make their own devices. */
	setenv("DXSHARE_BACKEND", dxs_backend_name(test_backend_option()), 1);
	if (device)
		setenv("DXSHARE_DEVICE", device, 1);

	va_start(arguments, format);
	g_autofree char *description = g_strdup_vprintf(format, arguments);
	va_end(arguments);

	GstElement *pipeline = gst_parse_launch(description, &error);
	ck_assert_msg(!error, "%s: %s", description, error ? error->message : "");
	return gst_object_ref_sink(pipeline);
}

static GstMessage *pop(GstElement *pipeline, GstClockTime timeout, GstMessageType types)
{
	return gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), timeout, types);
}

static void refuse_error(GstMessage *message)
{
	GError *error;
	char *debug;

	if (!message || GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR)
		return;
	gst_message_parse_error(message, &error, &debug);
	ck_abort_msg("%s: %s (%s)", GST_MESSAGE_SRC_NAME(message), error->message, debug);
}

GstElement *pipeline_play(GstElement *pipeline)
{
	if (gst_element_set_state(pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
		refuse_error(pop(pipeline, 0, GST_MESSAGE_ERROR));
		ck_abort_msg("the pipeline does not start");
	}
	return pipeline;
}

static void destroy(GstElement *pipeline)
{
	ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
	gst_object_unref(pipeline);
}

void pipeline_stop(GstElement *pipeline)
{
	gst_element_set_state(pipeline, GST_STATE_READY);
	refuse_error(pop(pipeline, 0, GST_MESSAGE_ERROR));
	destroy(pipeline);
}

GstElement *pipeline_element(GstElement *pipeline, const char *name)
{
	GstElement *element = gst_bin_get_by_name(GST_BIN(pipeline), name);

	ck_assert_ptr_nonnull(element);
	gst_object_unref(element);
	return element;
}

GstPad *pipeline_pad(GstElement *pipeline, const char *element, const char *pad)
{
	GstPad *found = gst_element_get_static_pad(pipeline_element(pipeline, element), pad);

	gst_object_unref(found);
	return found;
}

static GstPadProbeReturn add_video_meta(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
					G_GNUC_UNUSED void *data)
{
	GstQuery *query = GST_PAD_PROBE_INFO_QUERY(info);

	if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
		return GST_PAD_PROBE_OK;
	gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
	return GST_PAD_PROBE_HANDLED;
}

GstElement *pipeline_accept_video_meta(GstElement *pipeline)
{
	gst_pad_add_probe(pipeline_pad(pipeline, "out", "sink"),
			  GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
			  add_video_meta, NULL, NULL);
	return pipeline;
}

GstSample *pipeline_pull(GstElement *pipeline)
{
	GstSample *sample = NULL;

	g_signal_emit_by_name(pipeline_element(pipeline, "out"), "try-pull-sample",
			      (GstClockTime)PATIENCE, &sample);
	if (!sample)
		refuse_error(pop(pipeline, 0, GST_MESSAGE_ERROR));
	ck_assert_msg(sample, "no buffer came");
	return sample;
}

void pipeline_expect_end(GstElement *pipeline)
{
	g_autoptr(GstMessage) message =
		pop(pipeline, PATIENCE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

	ck_assert_msg(message, "the stream did not end");
	refuse_error(message);
}

void pipeline_expect_error(GstElement *pipeline, GQuark domain, int code, const char *words)
{
	g_autoptr(GError) error = NULL;

	gst_element_set_state(pipeline, GST_STATE_PLAYING);

	GstMessage *message = pop(pipeline, PATIENCE, GST_MESSAGE_ERROR);
	ck_assert_msg(message, "there was no error");
	gst_message_parse_error(message, &error, NULL);
	gst_message_unref(message);
	ck_assert_msg(g_error_matches(error, domain, code) && strstr(error->message, words),
		      "the error was %d of %s: %s", error->code, g_quark_to_string(error->domain),
		      error->message);
	destroy(pipeline);
}
