/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/producer.h"
#include "plugins/gstreamer/copy.h"
#include "plugins/gstreamer/memory.h"

#include <gst/allocators/allocators.h>

/* One frame is kept back, to copy into. */
#define MAX_LOANS (DXS_SWAPCHAIN_MAX_FRAMES - 1)

struct producer {
	char *name;
	struct dxs_device *device;

	GMutex lock;
	struct dxs_swapchain *chain; /* NULL after the end */
	struct loans *loans;	     /* of that swap chain */
};

static dxs_result publish(struct producer *producer)
{
	if (producer->chain)
		return DXS_OK;
	TRY(dxs_swapchain_create(producer->device, NULL, producer->name, &producer->chain));
	producer->loans = loans_create();
	return DXS_OK;
}

void producer_end(struct producer *producer)
{
	g_mutex_lock(&producer->lock);
	g_clear_pointer(&producer->chain, dxs_swapchain_destroy);
	g_clear_pointer(&producer->loans, loans_unref);
	g_mutex_unlock(&producer->lock);
}

dxs_result producer_create(const char *name, struct producer **producer)
{
	struct producer *created = g_atomic_rc_box_new0(struct producer);

	created->name = g_strdup(name);
	g_mutex_init(&created->lock);

	dxs_result result = dxs_device_create(NULL, &created->device);
	if (result == DXS_OK)
		result = publish(created);
	if (result == DXS_OK)
		*producer = created;
	else
		producer_unref(created);
	return result;
}

struct producer *producer_ref(struct producer *producer)
{
	return g_atomic_rc_box_acquire(producer);
}

static void finish(void *data)
{
	struct producer *producer = data;

	producer_end(producer);
	dxs_device_destroy(producer->device);
	g_mutex_clear(&producer->lock);
	g_free(producer->name);
}

void producer_unref(struct producer *producer)
{
	g_atomic_rc_box_release_full(producer, finish);
}

struct dxs_device *producer_get_device(struct producer *producer)
{
	return producer->device;
}

static dxs_result acquire(struct producer *producer, const struct video_format *video,
			  const struct dxs_frame **frame)
{
	const struct dxs_frame_desc desc = {
		.struct_size = sizeof(desc),
		.width = video->info.width,
		.height = video->info.height,
		.format = video->format,
		.bind_flags = video_format_bind_flags(video),
		.modifier_count = video->dmabuf,
		.modifiers = &video->modifier,
	};

	return dxs_swapchain_acquire(producer->chain, &desc, frame, NULL);
}

GstBuffer *producer_lend(struct producer *producer, const struct video_format *video)
{
	const struct dxs_frame *frame;
	GstBuffer *buffer = NULL;

	/* A failure that matters comes again in the present, which can report it. */
	g_mutex_lock(&producer->lock);
	if (producer->chain && loans_count(producer->loans) < MAX_LOANS &&
	    acquire(producer, video, &frame) == DXS_OK &&
	    buffer_from_frame(frame, &video->info, producer->loans, &buffer) != DXS_OK)
		dxs_frame_release(frame, -1);
	g_mutex_unlock(&producer->lock);
	return buffer;
}

static dxs_result copy_to_frame(struct producer *producer, const struct video_format *video,
				GstBuffer *buffer, const struct dxs_frame *frame)
{
	struct picture from = { .buffer = buffer };

	/* A plain mmap() of a dma-buf does not show what every GPU has drawn. */
	if (video->dmabuf && !buffer_get_resource(buffer) && gst_buffer_n_memory(buffer) &&
	    gst_is_dmabuf_memory(gst_buffer_peek_memory(buffer, 0)))
		TRY(buffer_import(buffer, video, producer->device, &from.resource));

	const dxs_result result =
		copy_picture(&video->info, (struct picture){ .resource = frame->resource }, from,
			     (struct copy_options){ .alpha = ALPHA_KEEP });
	dxs_resource_destroy(from.resource);
	return result;
}

static bool can_present(const struct dxs_frame *frame, const struct video_format *video)
{
	return frame && !frame->number && frame->format == video->format &&
	       (int)frame->width == video->info.width && (int)frame->height == video->info.height;
}

static dxs_result present_locked(struct producer *producer, const struct video_format *video,
				 GstBuffer *buffer)
{
	struct dxs_present_info info = {
		.struct_size = sizeof(info),
		.alpha_mode = GST_VIDEO_INFO_HAS_ALPHA(&video->info) ? DXS_ALPHA_MODE_STRAIGHT
								     : DXS_ALPHA_MODE_IGNORE,
		.color_space = video_format_color_space(video),
	};

	TRY(publish(producer));

	const struct dxs_frame *frame = buffer_get_frame(buffer, &video->info, producer->loans);
	if (can_present(frame, video)) {
		/* Other elements may go on reading it. One that writes now gets a copy. */
		GST_MINI_OBJECT_FLAG_SET(gst_buffer_peek_memory(buffer, 0),
					 GST_MEMORY_FLAG_READONLY);
		info.flags = DXS_PRESENT_KEEP;
		return dxs_swapchain_present(producer->chain, frame, &info, DXS_SYNC_IMPLICIT);
	}

	GST_LOG("copying a buffer into \"%s\"", producer->name);
	TRY(acquire(producer, video, &frame));

	dxs_result result = copy_to_frame(producer, video, buffer, frame);
	if (result == DXS_OK)
		result = dxs_swapchain_present(producer->chain, frame, &info, -1);
	if (result != DXS_OK)
		dxs_frame_release(frame, -1);
	return result;
}

dxs_result producer_present(struct producer *producer, const struct video_format *video,
			    GstBuffer *buffer)
{
	g_mutex_lock(&producer->lock);
	const dxs_result result = present_locked(producer, video, buffer);
	g_mutex_unlock(&producer->lock);
	return result;
}
