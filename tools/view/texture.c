/* SPDX-License-Identifier: MIT */
/*
 * The compositor is given the texture itself, and the key goes back once it releases that buffer.
 * Most compositors keep a dma-buf until another replaces it, while the producer cannot draw another
 * without the key. A buffer that is still held after it was shown is therefore covered with a copy.
 * A texture that the compositor cannot show as it is goes through the canvas instead.
 */
#include "tools/cli.h"
#include "tools/deadline.h"
#include "tools/texels.h"
#include "tools/view/snapshot.h"
#include "tools/view/view.h"

#include <stdlib.h>
#include <string.h>

/* A hidden window gets no frame callbacks, and must not stop the producer for that. */
#define LONGEST_FRAME_MS 100
/* How long to wait for the keyed mutex before looking at whether the key is wrong. */
#define KEY_PATIENCE_MS 1000

struct lendable {
	struct dxs_resource *texture;
	struct dxs_wayland_buffer *buffer;
	bool lent; /* committed, and not yet released */
};

struct texture_feed {
	struct feed base;
	struct view *view;
	struct dxs_frame picture;
	struct dxs_device *cover_device;
	struct lendable shared; /* which has no buffer if the canvas is used */
	struct lendable cover;
	uint64_t frame_deadline;
	bool has_mutex, acquiring, covered, name_is_live, has_explained_key;
};

static void released(void *data, dxs_result result)
{
	/* After a failure the next acquire fails too, and says so. */
	(void)result;
	((struct lendable *)data)->lent = false;
}

static dxs_result make_buffer(struct texture_feed *feed, struct lendable *lendable)
{
	const bool blends = feed->picture.alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED;

	return dxs_wayland_buffer_create(feed->view->wayland, lendable->texture,
					 blends ? 0 : DXS_WAYLAND_OPAQUE, released, lendable,
					 &lendable->buffer);
}

static dxs_result lend(struct texture_feed *feed, struct lendable *lendable)
{
	lendable->lent = true;
	return dxs_wayland_surface_commit_buffer(feed->view->surface, lendable->buffer,
						 feed->view->release_key, DXS_SYNC_IMPLICIT);
}

static dxs_result show(struct texture_feed *feed)
{
	feed->covered = false;
	feed->frame_deadline = deadline_after(LONGEST_FRAME_MS);
	if (feed->shared.buffer)
		return lend(feed, &feed->shared);

	const dxs_result result = canvas_show(&feed->view->canvas, &feed->picture);
	if (result != DXS_OK || !feed->has_mutex)
		return result;
	return dxs_mutex_release(feed->shared.texture, feed->view->release_key);
}

static dxs_result cover(struct texture_feed *feed)
{
	const struct view *view = feed->view;
	dxs_result result = DXS_OK;

	if (!feed->cover_device)
		result = snapshot_create_device(feed->shared.texture, view->timeout_ms,
						&feed->cover_device);
	if (result == DXS_OK)
		result = snapshot_take(feed->cover_device, feed->shared.texture, view->timeout_ms,
				       &feed->cover.texture);
	if (result == DXS_OK && !feed->cover.buffer)
		result = make_buffer(feed, &feed->cover);
	feed->covered = true;
	/* With a single key, the pause is what gives others their turn at the mutex. */
	feed->frame_deadline =
		deadline_after(view->key == view->release_key ? LONGEST_FRAME_MS : 0);
	return result == DXS_OK ? lend(feed, &feed->cover) : result;
}

static dxs_result step(struct texture_feed *feed)
{
	const struct view *view = feed->view;

	if (feed->acquiring || !canvas_is_ready(&view->canvas))
		return DXS_OK;
	if (!feed->has_mutex)
		return show(feed);
	if (feed->shared.lent)
		return feed->covered || feed->cover.lent ? DXS_OK : cover(feed);
	feed->acquiring = true;
	return dxs_queue_acquire(view->queue, feed->shared.texture, view->key, 0,
				 feed->has_explained_key ? DXS_INFINITE : KEY_PATIENCE_MS, NULL,
				 NULL);
}

/* Milliseconds until the next picture is due. */
static uint32_t frame_wait(const struct texture_feed *feed)
{
	return dxs_wayland_surface_is_ready(feed->view->surface)
		       ? 0
		       : deadline_left(feed->frame_deadline);
}

static dxs_result advance(struct feed *base, uint32_t *wait_ms)
{
	struct texture_feed *feed = (struct texture_feed *)base;
	const dxs_result result = frame_wait(feed) ? DXS_OK : step(feed);
	const uint32_t left_ms = frame_wait(feed);

	if (left_ms)
		*wait_ms = left_ms;
	return result;
}

/* A mutex that is held, or that we released last, only means that the producer is slow. */
static void explain_key(struct texture_feed *feed)
{
	char advice[SOURCE_ADVICE_SIZE];
	uint64_t latest;

	if (dxs_mutex_get_state(feed->shared.texture, &latest) == DXS_MUTEX_FREE &&
	    latest != feed->view->release_key &&
	    source_explain_key(feed->shared.texture, feed->view->key, advice)) {
		cli_warn("still waiting: %s", advice);
		feed->has_explained_key = true;
	}
}

static dxs_result handle_event(struct feed *base, const struct dxs_event *event)
{
	struct texture_feed *feed = (struct texture_feed *)base;
	struct view *view = feed->view;

	if (event->type == DXS_EVENT_ACQUIRE)
		feed->acquiring = false;
	if (event->result == DXS_WAIT_ABANDONED) {
		view->producer_gone = true;
	} else if (event->result == DXS_WAIT_TIMEOUT) {
		explain_key(feed);
	} else if (event->result != DXS_OK) {
		return event->result;
	} else if (event->type == DXS_EVENT_ACQUIRE) {
		return show(feed);
	} else if (event->name && !strcmp(event->name->name, view->source.name)) {
		/* A producer that dies without the mutex abandons nothing, but its name goes. */
		feed->name_is_live = event->type == DXS_EVENT_NAME_ADDED;
		view->producer_gone |= !feed->name_is_live;
	}
	return DXS_OK;
}

static void destroy(struct feed *base)
{
	struct texture_feed *feed = (struct texture_feed *)base;

	dxs_wayland_buffer_destroy(feed->shared.buffer);
	dxs_wayland_buffer_destroy(feed->cover.buffer);
	/* With the window gone, it no longer matters what the compositor reads. */
	if (dxs_mutex_get_state(feed->shared.texture, NULL) == DXS_MUTEX_HELD)
		dxs_mutex_release(feed->shared.texture, feed->view->release_key);
	dxs_resource_destroy(feed->cover.texture);
	dxs_device_destroy(feed->cover_device);
	free(feed);
}

/* A legacy handle is no name, and lives on in us. */
static dxs_result watch_producer(struct texture_feed *feed)
{
	struct view *view = feed->view;

	if (!view->source.name[0])
		return DXS_OK;

	dxs_result result = dxs_queue_watch_names(view->queue, view->source.device,
						  DXS_SCOPE_LOCAL | DXS_SCOPE_GLOBAL, NULL, NULL);
	if (result == DXS_OK)
		result = view_handle_events(view, &feed->base);
	/* It may have gone since the open. */
	view->producer_gone |= !feed->name_is_live;
	return result;
}

/*
 * A texture does not say what its alpha means. In a render target it is mostly left over from
 * blending, and DXGI ignores it by default. Any other texture is taken as grab saves it.
 */
static uint32_t choose_alpha_mode(const struct view *view, const struct dxs_resource_desc *desc)
{
	if (view->alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED)
		return view->alpha_mode;
	if (!texels_have_alpha(desc->format))
		return DXS_ALPHA_MODE_IGNORE;
	if (view->alpha_mode)
		return view->alpha_mode;
	return desc->bind_flags & DXS_BIND_RENDER_TARGET ? DXS_ALPHA_MODE_IGNORE
							 : DXS_ALPHA_MODE_STRAIGHT;
}

dxs_result texture_feed_create(struct view *view, struct feed **created)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	dxs_result result = dxs_resource_get_desc(view->source.texture, &desc);

	if (result != DXS_OK)
		return result;
	struct texture_feed *feed = malloc(sizeof(*feed));
	if (!feed)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory");
	*feed = (struct texture_feed){
		.base = { advance, handle_event, destroy },
		.view = view,
		.picture = { .width = desc.width,
			     .height = desc.height,
			     .format = desc.format,
			     .alpha_mode = choose_alpha_mode(view, &desc),
			     .resource = view->source.texture },
		.shared.texture = view->source.texture,
		.has_mutex = desc.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX,
	};
	*created = &feed->base;
	window_set_size(&view->window, desc.width, desc.height);

	if (feed->picture.alpha_mode != DXS_ALPHA_MODE_STRAIGHT)
		result = make_buffer(feed, &feed->shared);
	if (result != DXS_OK && !view_can_copy_instead(view, result, desc.format))
		return result;
	return watch_producer(feed);
}
