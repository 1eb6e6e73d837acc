/* SPDX-License-Identifier: MIT */
/* A swap chain: each frame goes to the compositor as it is, whenever the window wants one. */
#include "tools/cli.h"
#include "tools/view/view.h"

#include <stdlib.h>

struct chain_feed {
	struct feed base;
	struct view *view;
	struct dxs_reader *reader;
	bool waiting;
};

static dxs_result advance(struct feed *base, uint32_t *wait_ms)
{
	struct chain_feed *feed = (struct chain_feed *)base;
	struct view *view = feed->view;

	(void)wait_ms;
	if (feed->waiting || !dxs_wayland_surface_is_ready(view->surface) ||
	    !canvas_is_ready(&view->canvas))
		return DXS_OK;
	feed->waiting = true;
	return dxs_queue_wait_frame(view->queue, feed->reader, 0, DXS_INFINITE, NULL, NULL);
}

/* Takes the frame over. */
static dxs_result show(struct chain_feed *feed, const struct dxs_frame *frame)
{
	struct view *view = feed->view;
	bool copy = dxs_resource_get_private_data(frame->resource, feed);
	dxs_result result = DXS_OK;

	window_set_size(&view->window, frame->width, frame->height);
	if (!copy) {
		result = dxs_wayland_surface_commit_frame(view->surface, frame, 0, -1);
		if (result == DXS_OK) {
			canvas_clear(&view->canvas);
			return DXS_OK;
		}
		copy = view_can_copy_instead(view, result, frame->format);
		/* The compositor is not asked about a buffer that it has refused. */
		if (copy && frame->alpha_mode != DXS_ALPHA_MODE_STRAIGHT)
			dxs_resource_set_private_data(frame->resource, feed, feed, NULL);
	}
	if (copy)
		result = canvas_show(&view->canvas, frame);
	dxs_frame_release(frame, -1);
	return result;
}

static dxs_result handle_event(struct feed *base, const struct dxs_event *event)
{
	struct chain_feed *feed = (struct chain_feed *)base;
	const struct dxs_frame *frame;
	const dxs_result result = dxs_reader_acquire(feed->reader, 0, &frame, NULL);

	(void)event;
	feed->waiting = false;
	if (result == DXS_OK)
		return show(feed, frame);
	if (result == DXS_WAIT_ABANDONED)
		cli_warn("the producer has gone; waiting for another to publish \"%s\"",
			 feed->view->source.name);
	return result == DXS_WAIT_ABANDONED || result == DXS_WAIT_TIMEOUT ? DXS_OK : result;
}

static void destroy(struct feed *base)
{
	struct chain_feed *feed = (struct chain_feed *)base;

	dxs_reader_destroy(feed->reader);
	free(feed);
}

dxs_result chain_feed_create(struct view *view, struct feed **created)
{
	const struct dxs_reader_options options = { .struct_size = sizeof(options),
						    .flags = DXS_READER_FOLLOW };
	struct chain_feed *feed = malloc(sizeof(*feed));

	if (!feed)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory");
	*feed = (struct chain_feed){ .base = { advance, handle_event, destroy }, .view = view };
	*created = &feed->base;
	if (view->alpha_mode)
		cli_warn("--alpha is ignored, since the frames of a swap chain have an alpha mode");
	return dxs_wayland_reader_open(view->wayland, view->source.device, view->source.name,
				       &options, &feed->reader);
}
