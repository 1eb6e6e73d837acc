/* SPDX-License-Identifier: MIT */
#include "plugins/obs/feed.h"
#include "plugins/obs/format.h"
#include "plugins/obs/gpu.h"

#include <inttypes.h>
#include <unistd.h>

dxs_result feed_init(struct feed *feed, const char *name)
{
	const struct dxs_reader_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_READER_FOLLOW,
		.can_import = format_can_import,
	};
	dxs_result result = gpu_create_device(&feed->device);

	feed->name = bstrdup(name);
	if (result == DXS_OK)
		result = dxs_egl_reader_open(eglGetCurrentDisplay(), feed->device, name, &options,
					     &feed->reader);
	if (result != DXS_OK)
		feed_finish(feed);
	return result;
}

void feed_finish(struct feed *feed)
{
	dxs_resource_destroy(feed->texture.resource);
	dxs_queue_destroy(feed->queue);
	dxs_reader_destroy(feed->reader);
	dxs_device_destroy(feed->device);
	bfree(feed->name);
	*feed = (struct feed){ 0 };
}

static void stop_opening(struct feed *feed)
{
	dxs_queue_destroy(feed->queue);
	feed->queue = NULL;
}

static dxs_result start_opening(struct feed *feed)
{
	dxs_result result = dxs_queue_create(&feed->queue);

	if (result == DXS_OK)
		result = dxs_queue_open_resource(feed->queue, feed->device, feed->name,
						 DXS_ACCESS_READ, DXS_INTERFACE_TEXTURE2D, NULL,
						 NULL, NULL);
	if (result != DXS_OK)
		stop_opening(feed);
	return result;
}

static void take_texture(struct feed *feed, struct dxs_resource *resource)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };

	dxs_resource_get_desc(resource, &desc);
	feed->has_mutex = desc.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX;
	feed->texture = (struct dxs_frame){
		.width = desc.width,
		.height = desc.height,
		.format = desc.format,
		/* A render target's alpha is mostly left over from blending. */
		.alpha_mode = desc.bind_flags & DXS_BIND_RENDER_TARGET ? DXS_ALPHA_MODE_IGNORE
								       : DXS_ALPHA_MODE_STRAIGHT,
		.resource = resource,
	};
}

static dxs_result go_on_opening(struct feed *feed)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	const dxs_result result = dxs_queue_next(feed->queue, &event);

	if (result == DXS_FALSE)
		return dxs_report(DXS_FAULT_PEER, DXS_WAIT_TIMEOUT,
				  "waiting for the publisher of \"%s\" to answer", feed->name);
	stop_opening(feed);
	if (result != DXS_OK || event.result != DXS_OK)
		return result == DXS_OK ? event.result : result;
	take_texture(feed, event.resource);
	return DXS_OK;
}

static dxs_result acquire_from_chain(struct feed *feed, const struct dxs_frame **frame)
{
	struct dxs_reader_info info = { .struct_size = sizeof(info) };

	dxs_reader_get_info(feed->reader, &info);

	/* Only finished frames, or the producer's slow drawing would hold up OBS's. */
	const dxs_result result = dxs_reader_acquire(feed->reader, 0, frame, NULL);
	if (result == DXS_WAIT_TIMEOUT && info.connected)
		return DXS_FALSE;
	return result == DXS_WAIT_ABANDONED ? DXS_WAIT_TIMEOUT : result;
}

static dxs_result acquire_texture(struct feed *feed, uint64_t key)
{
	struct dxs_resource *resource = feed->texture.resource;
	uint64_t latest;

	if (dxs_resource_check_name(resource) != DXS_OK) {
		dxs_resource_destroy(resource);
		feed->texture.resource = NULL;
		return DXS_WAIT_TIMEOUT;
	}

	const dxs_result result = feed->has_mutex ? dxs_mutex_acquire(resource, key, 0) : DXS_OK;
	if (result == DXS_WAIT_ABANDONED)
		return DXS_WAIT_TIMEOUT;
	if (result != DXS_WAIT_TIMEOUT)
		return result;
	if (dxs_mutex_get_state(resource, &latest) == DXS_MUTEX_FREE && latest != key)
		dxs_report(DXS_FAULT_PEER, result,
			   "the keyed mutex of \"%s\" was released with key %" PRIu64
			   ", and this source waits for key %" PRIu64,
			   feed->name, latest, key);
	return DXS_FALSE;
}

dxs_result feed_acquire(struct feed *feed, uint64_t key, const struct dxs_frame **frame)
{
	dxs_result result = DXS_OK;

	if (!feed->texture.resource && !feed->queue) {
		result = acquire_from_chain(feed, frame);
		if (result != DXS_E_NOINTERFACE)
			return result;
		result = start_opening(feed);
	}
	if (feed->queue)
		result = go_on_opening(feed);
	if (result == DXS_OK)
		result = acquire_texture(feed, key);
	*frame = result == DXS_OK ? &feed->texture : NULL;
	return result;
}

void feed_release(struct feed *feed, const struct dxs_frame *frame, uint64_t key, bool by_gpu)
{
	const bool is_texture = frame == &feed->texture;
	int sync_file = -1;

	if (is_texture && !feed->has_mutex)
		return;
	if (by_gpu && dxs_egl_export_sync_file(&sync_file) != DXS_OK)
		sync_file = DXS_SYNC_IMPLICIT;
	if (!is_texture)
		dxs_frame_release(frame, sync_file);
	else if (dxs_mutex_release_fenced(frame->resource, key, sync_file) != DXS_OK)
		dxs_mutex_release(frame->resource, key);
	if (sync_file >= 0)
		close(sync_file);
}
