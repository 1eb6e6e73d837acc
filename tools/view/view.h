/* SPDX-License-Identifier: MIT */
/* What the two halves of dxshare view share: the one for textures, and the one for swap chains. */
#pragma once

#include "tools/source.h"
#include "tools/view/canvas.h"
#include "tools/window.h"

#include <dxshare/wayland.h>

struct view {
	struct source source;
	uint64_t key, release_key, timeout_ms;
	uint32_t alpha_mode; /* from the command line, or DXS_ALPHA_MODE_UNSPECIFIED */
	struct dxs_queue *queue;
	struct wl_display *display;
	struct dxs_wayland *wayland;
	struct window window;
	struct dxs_wayland_surface *surface;
	struct canvas canvas;
	bool has_explained_copy, producer_gone;
};

/* What puts pictures on the view's surface. */
struct feed {
	/* Takes the next step if one is due, and may lower *wait_ms, the time until it is called.
	 */
	dxs_result (*advance)(struct feed *feed, uint32_t *wait_ms);
	dxs_result (*handle_event)(struct feed *feed, const struct dxs_event *event);
	/* Once the window has gone. */
	void (*destroy)(struct feed *feed);
};

/* After a failure *created may still need to be destroyed. */
dxs_result texture_feed_create(struct view *view, struct feed **created);
dxs_result chain_feed_create(struct view *view, struct feed **created);

/*
 * Whether a converted copy gets round this failure to give the compositor a picture. If so, the
 * user is told why, once.
 */
bool view_can_copy_instead(struct view *view, dxs_result result, uint32_t format);

/* Gives the feed the events that the queue has. */
dxs_result view_handle_events(struct view *view, struct feed *feed);
