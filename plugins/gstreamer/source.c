/* SPDX-License-Identifier: MIT */
/* dxsharesrc: a live source that reads a swap chain. */
#include "plugins/gstreamer/copy.h"
#include "plugins/gstreamer/memory.h"
#include "plugins/gstreamer/pool.h"

#include <drm_fourcc.h>
#include <gst/allocators/allocators.h>
#include <gst/base/gstpushsrc.h>

/* One frame is kept back, to copy from. */
#define MAX_LOANS (DXS_READER_MAX_FRAMES - 1)
/* No timestamp is further in the past than this, which is therefore the source's latency. */
#define MAX_AGE (10 * GST_MSECOND)
#define DEFAULT_TIMEOUT_MS 5000

/* All about a frame that the caps depend on. */
struct frame_kind {
	uint32_t width, height, format, alpha_mode, color_space;
	uint32_t is_dmabuf;
	uint64_t modifier;
};

G_DECLARE_FINAL_TYPE(GstDxshareSrc, gst_dxshare_src, GST, DXSHARE_SRC, GstPushSrc)

struct _GstDxshareSrc {
	GstPushSrc parent;

	/* Changed under the object's lock. */
	char *name;
	unsigned timeout_ms;
	bool follow;
	struct dxs_reader *reader;

	/* The rest is the streaming thread's. */
	struct dxs_device *device;
	struct loans *loans;
	GstCaps *peer_dmabufs;	/* the dma-bufs that downstream asks for */
	struct frame_kind kind; /* zeros before the first frame */
	struct video_format video;
	bool has_video_meta;
	GstBufferPool *copies; /* made when it is first needed */
	bool new_producer;
	GstClockTime next_time; /* the earliest timestamp that the next buffer may have */
};

G_DEFINE_TYPE(GstDxshareSrc, gst_dxshare_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(dxsharesrc, "dxsharesrc", GST_RANK_NONE, gst_dxshare_src_get_type())
#define PARENT gst_dxshare_src_parent_class

enum {
	PROP_SHARE_NAME = 1,
	PROP_TIMEOUT,
	PROP_FOLLOW
};

static int can_import(void *data, uint32_t fourcc, uint64_t modifier)
{
	const GstDxshareSrc *source = data;
	struct dxs_format_info format = { .struct_size = sizeof(format) };

	if (modifier == DRM_FORMAT_MOD_LINEAR)
		return true;
	/* Any frame may have to be copied, and the CPU cannot read tiled planar ones. */
	return dxs_format_get_info(dxs_format_from_fourcc(fourcc), &format) == DXS_OK &&
	       format.plane_count == 1 && caps_allow_dmabuf(source->peer_dmabufs, fourcc, modifier);
}

static void drop_copies(GstDxshareSrc *source)
{
	if (source->copies)
		gst_buffer_pool_set_active(source->copies, FALSE);
	gst_clear_object(&source->copies);
}

static gboolean stop(GstBaseSrc *base)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(base);

	GST_OBJECT_LOCK(source);
	struct dxs_reader *reader = g_steal_pointer(&source->reader);
	GST_OBJECT_UNLOCK(source);

	dxs_reader_destroy(reader);
	drop_copies(source);
	g_clear_pointer(&source->device, dxs_device_destroy);
	g_clear_pointer(&source->loans, loans_unref);
	gst_clear_caps(&source->peer_dmabufs);
	return TRUE;
}

static gboolean start(GstBaseSrc *base)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(base);
	g_autofree char *name = require_name(source, &source->name);
	/* Following leaves all waiting to the acquire, which a flush can interrupt. */
	const struct dxs_reader_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_READER_FOLLOW,
		.can_import = can_import,
		.data = source,
	};
	struct dxs_reader *reader;

	if (!name)
		return FALSE;
	source->loans = loans_create();
	source->peer_dmabufs = gst_caps_new_empty();
	source->kind = (struct frame_kind){ 0 };
	source->next_time = 0;

	dxs_result result = dxs_device_create(NULL, &source->device);
	if (result == DXS_OK)
		result = dxs_reader_open(source->device, name, &options, &reader);
	if (result != DXS_OK) {
		post_error(source, result);
		stop(base);
		return FALSE;
	}
	GST_OBJECT_LOCK(source);
	source->reader = reader;
	GST_OBJECT_UNLOCK(source);
	return TRUE;
}

static gboolean set_interrupted(GstBaseSrc *base, bool interrupted)
{
	GST_OBJECT_LOCK(base);
	dxs_reader_set_interrupted(GST_DXSHARE_SRC(base)->reader, interrupted);
	GST_OBJECT_UNLOCK(base);
	return TRUE;
}

static gboolean unlock(GstBaseSrc *base)
{
	return set_interrupted(base, true);
}

static gboolean unlock_stop(GstBaseSrc *base)
{
	return set_interrupted(base, false);
}

/* An element that takes anything, such as filesink, has not asked for dma-bufs. */
static GstCaps *select_dmabufs(const GstCaps *caps)
{
	GstCaps *selected = gst_caps_new_empty();

	for (unsigned i = 0; i < gst_caps_get_size(caps); i++) {
		const GstCapsFeatures *features = gst_caps_get_features(caps, i);

		if (!gst_caps_features_is_any(features) &&
		    gst_caps_features_contains(features, GST_CAPS_FEATURE_MEMORY_DMABUF))
			gst_caps_append(selected, gst_caps_copy_nth(caps, i));
	}
	return selected;
}

/* Sets source->video to that form of the frames, and gives its caps if they are allowed. */
static GstCaps *try_form(GstDxshareSrc *source, const GstCaps *allowed, bool dmabuf,
			 uint64_t modifier)
{
	source->video.dmabuf = dmabuf;
	source->video.modifier = modifier;

	GstCaps *caps = video_format_to_caps(&source->video);
	if (caps && !gst_caps_can_intersect(caps, allowed))
		gst_clear_caps(&caps);
	return caps;
}

static gboolean negotiate(GstBaseSrc *base)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(base);
	const struct frame_kind *kind = &source->kind;
	g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(base->srcpad, NULL);
	g_autoptr(GstCaps) caps = NULL;

	gst_caps_take(&source->peer_dmabufs, select_dmabufs(allowed));
	if (!kind->width)
		return TRUE;

	drop_copies(source);
	if (kind->is_dmabuf)
		caps = try_form(source, source->peer_dmabufs, true, kind->modifier);
	if (!caps)
		caps = try_form(source, allowed, false, DRM_FORMAT_MOD_LINEAR);
	/* Copies, for an element that takes only dma-bufs, and not these. */
	if (!caps)
		caps = try_form(source, source->peer_dmabufs, true, DRM_FORMAT_MOD_LINEAR);
	if (caps)
		return gst_base_src_set_caps(base, caps);

	post_error(source,
		   dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
			      "the next element does not take the frames, which are %s of "
			      "%ux%u at a variable rate: put videoconvert, videoscale or "
			      "videorate before it",
			      GST_VIDEO_INFO_NAME(&source->video.info), kind->width, kind->height));
	return FALSE;
}

/* Copies come from a pool of our own, since downstream's may have a limit and then block. */
static gboolean decide_allocation(GstBaseSrc *base, GstQuery *query)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(base);

	source->has_video_meta =
		gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
	while (gst_query_get_n_allocation_pools(query))
		gst_query_remove_nth_allocation_pool(query, 0);
	return TRUE;
}

static bool is_connected(struct dxs_reader *reader)
{
	struct dxs_reader_info info = { .struct_size = sizeof(info) };

	return dxs_reader_get_info(reader, &info) == DXS_OK && info.connected;
}

static GstFlowReturn acquire(GstDxshareSrc *source, const struct dxs_frame **frame)
{
	GST_OBJECT_LOCK(source);
	const bool follow = source->follow;
	const uint32_t timeout_ms = source->timeout_ms;
	GST_OBJECT_UNLOCK(source);

	for (;;) {
		const bool unlimited = follow || is_connected(source->reader);
		const dxs_result result = dxs_reader_acquire(
			source->reader, unlimited ? DXS_INFINITE : timeout_ms, frame, NULL);

		if (result == DXS_OK)
			return GST_FLOW_OK;
		if (result == DXS_E_ABORT)
			return GST_FLOW_FLUSHING;
		if (result == DXS_WAIT_ABANDONED) {
			source->new_producer = true;
			if (!follow)
				return GST_FLOW_EOS;
		} else if (result != DXS_WAIT_TIMEOUT || !is_connected(source->reader)) {
			return post_error(source, result);
		}
	}
}

/* Negotiates if the frame is of another kind than the last, or downstream changed during the wait.
 */
static GstFlowReturn follow_kind(GstDxshareSrc *source, const struct dxs_frame *frame)
{
	GstBaseSrc *base = GST_BASE_SRC(source);
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	dxs_result result = dxs_resource_get_info(frame->resource, &info);
	const struct frame_kind kind = {
		frame->width,
		frame->height,
		frame->format,
		frame->alpha_mode,
		frame->color_space,
		info.is_dmabuf,
		info.is_linear ? DRM_FORMAT_MOD_LINEAR : info.modifier,
	};

	if (result == DXS_OK && !memcmp(&kind, &source->kind, sizeof(kind)) &&
	    !gst_pad_needs_reconfigure(base->srcpad))
		return GST_FLOW_OK;
	if (result == DXS_OK)
		result = video_format_from_frame(&source->video, frame);
	if (result != DXS_OK)
		return post_error(source, result);
	source->kind = kind;
	if (gst_base_src_negotiate(base))
		return GST_FLOW_OK;
	return GST_PAD_IS_FLUSHING(base->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

/* The producer's time for the frame as a running time, which may be on any clock. */
static GstClockTime choose_timestamp(GstDxshareSrc *source, const struct dxs_frame *frame)
{
	g_autoptr(GstClock) clock = gst_element_get_clock(GST_ELEMENT(source));

	if (!clock)
		return GST_CLOCK_TIME_NONE;

	const uint64_t now = g_get_monotonic_time() * GST_USECOND;
	const GstClockTimeDiff age = now > frame->time_ns ? MIN(now - frame->time_ns, MAX_AGE) : 0;
	const GstClockTimeDiff running = GST_CLOCK_DIFF(
		gst_element_get_base_time(GST_ELEMENT(source)), gst_clock_get_time(clock));
	const GstClockTimeDiff earliest = source->next_time;

	/* The running time starts again after a flushing seek. */
	const GstClockTime time = MAX(running - age, earliest <= running + 1 ? earliest : 0);
	source->next_time = time + 1;
	return time;
}

/* Whether downstream can have the frame's own memory, as far as is known without wrapping it. */
static bool can_lend(GstDxshareSrc *source, struct copy_options changes)
{
	return !changes.flip && changes.alpha == ALPHA_KEEP &&
	       source->kind.modifier == source->video.modifier &&
	       (source->kind.is_dmabuf || !source->video.dmabuf) &&
	       loans_count(source->loans) < MAX_LOANS;
}

static GstFlowReturn copy_frame(GstDxshareSrc *source, const struct dxs_frame *frame,
				struct copy_options changes, GstBuffer **buffer)
{
	g_autoptr(GstBuffer) copy = NULL;
	dxs_result result = DXS_OK;

	GST_LOG_OBJECT(source, "copying frame %" G_GUINT64_FORMAT, frame->number);
	if (!source->copies)
		result = pool_start(source->device, &source->video, &source->copies);
	if (result == DXS_OK && gst_buffer_pool_acquire_buffer(source->copies, &copy, NULL))
		result = DXS_E_OUTOFMEMORY;
	if (result == DXS_OK)
		result = copy_picture(&source->video.info,
				      (struct picture){ buffer_get_resource(copy), copy },
				      (struct picture){ .resource = frame->resource }, changes);
	if (result != DXS_OK)
		return post_error(source, result);
	*buffer = g_steal_pointer(&copy);
	return GST_FLOW_OK;
}

/* Takes the frame. */
static GstFlowReturn make_buffer(GstDxshareSrc *source, const struct dxs_frame *frame,
				 GstBuffer **buffer)
{
	const GstVideoInfo *info = &source->video.info;
	const struct copy_options changes = {
		.flip = frame->flags & DXS_FRAME_FLIPPED,
		.alpha = video_format_alpha_change(&source->video, frame->alpha_mode),
	};
	GstBuffer *lent = NULL;

	if (can_lend(source, changes) &&
	    buffer_from_frame(frame, info, source->loans, &lent) == DXS_OK &&
	    (source->video.dmabuf || source->has_video_meta ||
	     buffer_has_default_layout(lent, info))) {
		*buffer = lent;
		return GST_FLOW_OK;
	}

	const GstFlowReturn flow = copy_frame(source, frame, changes, buffer);
	if (lent)
		gst_buffer_unref(lent);
	else
		dxs_frame_release(frame, -1);
	return flow;
}

static GstFlowReturn create(GstPushSrc *base, GstBuffer **buffer)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(base);
	const struct dxs_frame *frame;
	GstFlowReturn flow = acquire(source, &frame);

	if (flow != GST_FLOW_OK)
		return flow;
	/* The pipeline may have paused meanwhile, and then there is no running time. */
	flow = gst_base_src_wait_playing(GST_BASE_SRC(base));
	if (flow == GST_FLOW_OK)
		flow = follow_kind(source, frame);
	if (flow != GST_FLOW_OK) {
		dxs_frame_release(frame, -1);
		return flow;
	}

	const GstClockTime time = choose_timestamp(source, frame);
	const uint64_t number = frame->number;
	GST_LOG_OBJECT(source, "read frame %" G_GUINT64_FORMAT, number);
	flow = make_buffer(source, frame, buffer);
	if (flow != GST_FLOW_OK)
		return flow;
	GST_BUFFER_PTS(*buffer) = time;
	GST_BUFFER_OFFSET(*buffer) = number;
	GST_BUFFER_OFFSET_END(*buffer) = number + 1;
	if (source->new_producer)
		GST_BUFFER_FLAG_SET(*buffer, GST_BUFFER_FLAG_DISCONT);
	source->new_producer = false;
	return GST_FLOW_OK;
}

static gboolean query(GstBaseSrc *base, GstQuery *asked)
{
	if (GST_QUERY_TYPE(asked) != GST_QUERY_LATENCY)
		return GST_BASE_SRC_CLASS(PARENT)->query(base, asked);
	/* There is no maximum: however long downstream blocks, frames are only missed. */
	gst_query_set_latency(asked, TRUE, MAX_AGE, GST_CLOCK_TIME_NONE);
	return TRUE;
}

/* Frames come in real time. A sink's clock may stand still until it has data, as PipeWire's does.
 */
static GstClock *provide_clock(G_GNUC_UNUSED GstElement *element)
{
	return gst_system_clock_obtain();
}

static void set_property(GObject *object, unsigned id, const GValue *value,
			 G_GNUC_UNUSED GParamSpec *spec)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(object);

	GST_OBJECT_LOCK(source);
	if (id == PROP_SHARE_NAME) {
		g_free(source->name);
		source->name = g_value_dup_string(value);
	} else if (id == PROP_TIMEOUT) {
		source->timeout_ms = g_value_get_uint(value);
	} else {
		source->follow = g_value_get_boolean(value);
	}
	GST_OBJECT_UNLOCK(source);
}

static void get_property(GObject *object, unsigned id, GValue *value,
			 G_GNUC_UNUSED GParamSpec *spec)
{
	GstDxshareSrc *source = GST_DXSHARE_SRC(object);

	GST_OBJECT_LOCK(source);
	if (id == PROP_SHARE_NAME)
		g_value_set_string(value, source->name);
	else if (id == PROP_TIMEOUT)
		g_value_set_uint(value, source->timeout_ms);
	else
		g_value_set_boolean(value, source->follow);
	GST_OBJECT_UNLOCK(source);
}

static void finalize(GObject *object)
{
	g_free(GST_DXSHARE_SRC(object)->name);
	G_OBJECT_CLASS(PARENT)->finalize(object);
}

static void gst_dxshare_src_init(GstDxshareSrc *source)
{
	source->timeout_ms = DEFAULT_TIMEOUT_MS;
	GST_OBJECT_FLAG_SET(source, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
	gst_base_src_set_live(GST_BASE_SRC(source), TRUE);
	gst_base_src_set_format(GST_BASE_SRC(source), GST_FORMAT_TIME);
}

static void install_properties(GObjectClass *object)
{
	g_object_class_install_property(object, PROP_SHARE_NAME,
					g_param_spec_string("share-name", "Share name",
							    "The name of the swap chain to read",
							    NULL, PROPERTY_FLAGS));
	g_object_class_install_property(
		object, PROP_TIMEOUT,
		g_param_spec_uint("timeout", "Timeout",
				  "How many milliseconds to wait for the name, unless following", 1,
				  DXS_INFINITE, DEFAULT_TIMEOUT_MS, PROPERTY_FLAGS));
	g_object_class_install_property(
		object, PROP_FOLLOW,
		g_param_spec_boolean(
			"follow", "Follow",
			"Whenever there is no producer, wait for one instead of ending", FALSE,
			PROPERTY_FLAGS));
}

static void gst_dxshare_src_class_init(GstDxshareSrcClass *source_class)
{
	GObjectClass *object = G_OBJECT_CLASS(source_class);
	GstElementClass *element = GST_ELEMENT_CLASS(source_class);
	GstBaseSrcClass *base = GST_BASE_SRC_CLASS(source_class);

	object->set_property = set_property;
	object->get_property = get_property;
	object->finalize = finalize;
	element->provide_clock = provide_clock;
	base->start = start;
	base->stop = stop;
	base->unlock = unlock;
	base->unlock_stop = unlock_stop;
	base->negotiate = negotiate;
	base->decide_allocation = decide_allocation;
	base->query = query;
	GST_PUSH_SRC_CLASS(source_class)->create = create;

	install_properties(object);
	gst_element_class_set_static_metadata(element, "libdxshare source", "Source/Video",
					      "Reads the frames of a swap chain", AUTHOR);

	GstCaps *caps = gst_caps_merge(dmabuf_caps(false), system_memory_caps());
	gst_caps_set_simple(caps, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
	add_pad_template(element, "src", GST_PAD_SRC, caps);
}
