/* SPDX-License-Identifier: MIT */
/* dxsharesink: publishes a stream as a swap chain. */
#include "plugins/gstreamer/pool.h"

G_DECLARE_FINAL_TYPE(GstDxshareSink, gst_dxshare_sink, GST, DXSHARE_SINK, GstVideoSink)

struct _GstDxshareSink {
	GstVideoSink parent;

	/* Under the object's lock. */
	char *name;
	struct producer *producer; /* in PAUSED and PLAYING */

	struct video_format video; /* the streaming thread's */
};

G_DEFINE_TYPE(GstDxshareSink, gst_dxshare_sink, GST_TYPE_VIDEO_SINK)
GST_ELEMENT_REGISTER_DEFINE(dxsharesink, "dxsharesink", GST_RANK_NONE, gst_dxshare_sink_get_type())
#define PARENT gst_dxshare_sink_parent_class

enum {
	PROP_SHARE_NAME = 1
};

#define AUTO_UNREF __attribute__((cleanup(drop_producer)))

static void drop_producer(struct producer **producer)
{
	if (*producer)
		producer_unref(*producer);
}

/* A reference, or NULL once the sink has stopped. */
static struct producer *get_producer(void *element)
{
	GstDxshareSink *sink = GST_DXSHARE_SINK(element);

	GST_OBJECT_LOCK(sink);
	struct producer *producer = sink->producer ? producer_ref(sink->producer) : NULL;
	GST_OBJECT_UNLOCK(sink);
	return producer;
}

static void set_producer(GstDxshareSink *sink, struct producer *producer)
{
	GST_OBJECT_LOCK(sink);
	struct producer *old = sink->producer;
	sink->producer = producer;
	GST_OBJECT_UNLOCK(sink);

	if (old) {
		producer_end(old);
		producer_unref(old);
	}
}

static bool publish(GstDxshareSink *sink)
{
	g_autofree char *name = require_name(sink, &sink->name);
	struct producer *producer;

	if (!name)
		return false;
	set_producer(sink, NULL);

	const dxs_result result = producer_create(name, &producer);
	if (result == DXS_OK)
		set_producer(sink, producer);
	else
		post_error(sink, result);
	return result == DXS_OK;
}

/* GstBaseSink's start and stop would keep the name in READY, where it may be changed. */
static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
	GstDxshareSink *sink = GST_DXSHARE_SINK(element);
	const bool starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;

	if (starting && !publish(sink))
		return GST_STATE_CHANGE_FAILURE;

	const GstStateChangeReturn result =
		GST_ELEMENT_CLASS(PARENT)->change_state(element, transition);
	/* After a failed preroll, the way down does not pass through PAUSED_TO_READY. */
	if (GST_STATE_TRANSITION_NEXT(transition) <= GST_STATE_READY ||
	    (starting && result == GST_STATE_CHANGE_FAILURE))
		set_producer(sink, NULL);
	return result;
}

static bool lacks_dmabufs(GstBaseSink *base)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	AUTO_UNREF struct producer *producer = get_producer(base);

	return producer && (dxs_device_get_info(producer_get_device(producer), &info) != DXS_OK ||
			    info.backend == DXS_BACKEND_MEMFD);
}

static GstCaps *get_caps(GstBaseSink *base, GstCaps *filter)
{
	g_autoptr(GstCaps) caps = lacks_dmabufs(base)
					  ? system_memory_caps()
					  : gst_pad_get_pad_template_caps(base->sinkpad);

	return filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
		      : gst_caps_ref(caps);
}

static gboolean set_info(GstVideoSink *base, GstCaps *caps, G_GNUC_UNUSED const GstVideoInfo *info)
{
	return video_format_from_caps(&GST_DXSHARE_SINK(base)->video, caps);
}

static gboolean propose_allocation(GstBaseSink *base, GstQuery *query)
{
	AUTO_UNREF struct producer *producer = get_producer(base);

	if (!producer)
		return FALSE;
	pool_propose(producer, query);
	gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
	return TRUE;
}

static GstFlowReturn show_frame(GstVideoSink *base, GstBuffer *buffer)
{
	AUTO_UNREF struct producer *producer = get_producer(base);

	if (!producer)
		return GST_FLOW_FLUSHING;

	const dxs_result result =
		producer_present(producer, &GST_DXSHARE_SINK(base)->video, buffer);
	return result == DXS_OK ? GST_FLOW_OK : post_error(base, result);
}

/* The readers hear of the end when the last frame has had its time, as the application does. */
static GstFlowReturn wait_event(GstBaseSink *base, GstEvent *event)
{
	const GstFlowReturn flow = GST_BASE_SINK_CLASS(PARENT)->wait_event(base, event);
	AUTO_UNREF struct producer *producer = get_producer(base);

	if (producer && flow == GST_FLOW_OK && GST_EVENT_TYPE(event) == GST_EVENT_EOS)
		producer_end(producer);
	return flow;
}

static void set_property(GObject *object, G_GNUC_UNUSED unsigned id, const GValue *value,
			 G_GNUC_UNUSED GParamSpec *spec)
{
	GstDxshareSink *sink = GST_DXSHARE_SINK(object);

	GST_OBJECT_LOCK(sink);
	g_free(sink->name);
	sink->name = g_value_dup_string(value);
	GST_OBJECT_UNLOCK(sink);
}

static void get_property(GObject *object, G_GNUC_UNUSED unsigned id, GValue *value,
			 G_GNUC_UNUSED GParamSpec *spec)
{
	GST_OBJECT_LOCK(object);
	g_value_set_string(value, GST_DXSHARE_SINK(object)->name);
	GST_OBJECT_UNLOCK(object);
}

static void finalize(GObject *object)
{
	g_free(GST_DXSHARE_SINK(object)->name);
	G_OBJECT_CLASS(PARENT)->finalize(object);
}

static void gst_dxshare_sink_init(G_GNUC_UNUSED GstDxshareSink *sink)
{
}

static void gst_dxshare_sink_class_init(GstDxshareSinkClass *sink_class)
{
	GObjectClass *object = G_OBJECT_CLASS(sink_class);
	GstElementClass *element = GST_ELEMENT_CLASS(sink_class);
	GstBaseSinkClass *base = GST_BASE_SINK_CLASS(sink_class);
	GstVideoSinkClass *video = GST_VIDEO_SINK_CLASS(sink_class);

	object->set_property = set_property;
	object->get_property = get_property;
	object->finalize = finalize;
	element->change_state = change_state;
	base->get_caps = get_caps;
	base->propose_allocation = propose_allocation;
	base->wait_event = wait_event;
	video->set_info = set_info;
	video->show_frame = show_frame;

	g_object_class_install_property(object, PROP_SHARE_NAME,
					g_param_spec_string("share-name", "Share name",
							    "The name to publish the frames under",
							    NULL, PROPERTY_FLAGS));
	gst_element_class_set_static_metadata(element, "libdxshare sink", "Sink/Video",
					      "Publishes video as a swap chain", AUTHOR);
	add_pad_template(element, "sink", GST_PAD_SINK,
			 gst_caps_merge(dmabuf_caps(true), system_memory_caps()));
}
