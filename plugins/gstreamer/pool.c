/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/pool.h"
#include "plugins/gstreamer/memory.h"

#include <gst/allocators/allocators.h>

G_DECLARE_FINAL_TYPE(GstDxsharePool, gst_dxshare_pool, GST, DXSHARE_POOL, GstVideoBufferPool)

struct _GstDxsharePool {
	GstVideoBufferPool parent;
	struct dxs_device *device;
	struct producer *producer; /* or NULL */

	struct video_format video;
	bool has_video_meta;
	int lends; /* atomic */
};

G_DEFINE_TYPE(GstDxsharePool, gst_dxshare_pool, GST_TYPE_VIDEO_BUFFER_POOL)
#define PARENT GST_BUFFER_POOL_CLASS(gst_dxshare_pool_parent_class)

/* Marks a buffer that goes back to the swap chain, and not to the pool's own queue. */
static GQuark lent_quark;

static const char **get_options(G_GNUC_UNUSED GstBufferPool *base)
{
	static const char *options[] = { GST_BUFFER_POOL_OPTION_VIDEO_META, NULL };

	return options;
}

/* Only the driver knows the size of a dma-buf, and a pool discards buffers of any other size. */
static gboolean set_dmabuf_config(GstDxsharePool *pool, GstStructure *config, GstCaps *caps)
{
	GstBufferPoolClass *plain_pool = g_type_class_peek(GST_TYPE_BUFFER_POOL);
	g_autoptr(GstBuffer) sample = NULL;
	unsigned least, most;

	if (buffer_allocate(pool->device, &pool->video, &sample) != DXS_OK) {
		GST_WARNING_OBJECT(pool, "%s", dxs_last_error());
		return FALSE;
	}
	gst_buffer_pool_config_get_params(config, NULL, NULL, &least, &most);
	gst_buffer_pool_config_set_params(config, caps, gst_buffer_get_size(sample), least, most);
	return plain_pool->set_config(GST_BUFFER_POOL(pool), config);
}

static gboolean set_config(GstBufferPool *base, GstStructure *config)
{
	GstDxsharePool *pool = GST_DXSHARE_POOL(base);
	GstCaps *caps;

	if (!gst_buffer_pool_config_get_params(config, &caps, NULL, NULL, NULL) ||
	    !video_format_from_caps(&pool->video, caps))
		return FALSE;
	pool->has_video_meta =
		gst_buffer_pool_config_has_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
	/*
	 * We do not list the option for alignment. In system memory the parent class heeds it
	 * anyway. gldownload sets it too, but follows the GstVideoMeta, and the driver's layout
	 * suits it best.
	 */
	pool->lends = pool->producer && (pool->video.dmabuf ||
					 !gst_buffer_pool_config_has_option(
						 config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT));
	return pool->video.dmabuf ? set_dmabuf_config(pool, config, caps)
				  : PARENT->set_config(base, config);
}

/* Nothing is allocated ahead, since the pool's own buffers are seldom needed. */
static gboolean start(G_GNUC_UNUSED GstBufferPool *base)
{
	return TRUE;
}

static GstFlowReturn alloc_buffer(GstBufferPool *base, GstBuffer **buffer,
				  GstBufferPoolAcquireParams *params)
{
	GstDxsharePool *pool = GST_DXSHARE_POOL(base);

	if (!pool->video.dmabuf)
		return PARENT->alloc_buffer(base, buffer, params);
	if (buffer_allocate(pool->device, &pool->video, buffer) == DXS_OK)
		return GST_FLOW_OK;
	GST_ERROR_OBJECT(pool, "%s", dxs_last_error());
	return GST_FLOW_ERROR;
}

static bool suits_user(const GstDxsharePool *pool, GstBuffer *buffer)
{
	if (pool->video.dmabuf)
		return gst_is_dmabuf_memory(gst_buffer_peek_memory(buffer, 0));
	return pool->has_video_meta || buffer_has_default_layout(buffer, &pool->video.info);
}

static GstFlowReturn acquire_buffer(GstBufferPool *base, GstBuffer **buffer,
				    GstBufferPoolAcquireParams *params)
{
	GstDxsharePool *pool = GST_DXSHARE_POOL(base);

	if (GST_BUFFER_POOL_IS_FLUSHING(base))
		return GST_FLOW_FLUSHING;
	*buffer =
		g_atomic_int_get(&pool->lends) ? producer_lend(pool->producer, &pool->video) : NULL;
	if (*buffer && !suits_user(pool, *buffer)) {
		GST_INFO_OBJECT(pool, "upstream cannot use the layout of the swap chain's frames");
		g_atomic_int_set(&pool->lends, false);
		gst_clear_buffer(buffer);
	}
	if (!*buffer)
		return PARENT->acquire_buffer(base, buffer, params);
	gst_mini_object_set_qdata(GST_MINI_OBJECT(*buffer), lent_quark, pool, NULL);
	return GST_FLOW_OK;
}

static bool is_lent(GstBuffer *buffer)
{
	return gst_mini_object_get_qdata(GST_MINI_OBJECT(buffer), lent_quark);
}

static void reset_buffer(GstBufferPool *base, GstBuffer *buffer)
{
	if (!is_lent(buffer))
		PARENT->reset_buffer(base, buffer);
}

static void release_buffer(GstBufferPool *base, GstBuffer *buffer)
{
	if (is_lent(buffer))
		gst_buffer_unref(buffer);
	else
		PARENT->release_buffer(base, buffer);
}

static void finalize(GObject *object)
{
	g_clear_pointer(&GST_DXSHARE_POOL(object)->producer, producer_unref);
	G_OBJECT_CLASS(PARENT)->finalize(object);
}

static void gst_dxshare_pool_init(G_GNUC_UNUSED GstDxsharePool *pool)
{
}

static void gst_dxshare_pool_class_init(GstDxsharePoolClass *pool_class)
{
	GstBufferPoolClass *base = GST_BUFFER_POOL_CLASS(pool_class);

	lent_quark = g_quark_from_static_string("GstDxshareLent");
	G_OBJECT_CLASS(pool_class)->finalize = finalize;
	base->get_options = get_options;
	base->set_config = set_config;
	base->start = start;
	base->alloc_buffer = alloc_buffer;
	base->acquire_buffer = acquire_buffer;
	base->reset_buffer = reset_buffer;
	base->release_buffer = release_buffer;
}

/* NULL if no such buffer can be allocated. */
static GstBufferPool *create(struct dxs_device *device, struct producer *producer, GstCaps *caps,
			     size_t size)
{
	GstDxsharePool *pool = gst_object_ref_sink(g_object_new(gst_dxshare_pool_get_type(), NULL));
	GstBufferPool *base = GST_BUFFER_POOL(pool);
	GstStructure *config = gst_buffer_pool_get_config(base);

	pool->device = device;
	pool->producer = producer ? producer_ref(producer) : NULL;
	gst_buffer_pool_config_set_params(config, caps, size, 0, 0);
	if (!gst_buffer_pool_set_config(base, config))
		gst_clear_object(&base);
	return base;
}

dxs_result pool_start(struct dxs_device *device, const struct video_format *video,
		      GstBufferPool **pool)
{
	g_autoptr(GstCaps) caps = video_format_to_caps(video);

	*pool = create(device, NULL, caps, video->info.size);
	return *pool && gst_buffer_pool_set_active(*pool, TRUE) ? DXS_OK : DXS_ERROR_UNSUPPORTED;
}

void pool_propose(struct producer *producer, GstQuery *allocation)
{
	struct video_format video;
	gboolean wanted;
	GstCaps *caps;

	gst_query_parse_allocation(allocation, &caps, &wanted);
	if (!video_format_from_caps(&video, caps))
		return;

	g_autoptr(GstBufferPool) pool =
		wanted ? create(producer_get_device(producer), producer, caps, video.info.size)
		       : NULL;
	/* At least two buffers, since one stays behind as the sink's last sample. */
	gst_query_add_allocation_pool(allocation, pool, video.info.size, 2, 0);
}
