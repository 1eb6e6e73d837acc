/* SPDX-License-Identifier: MIT */
/* The part of the compositor that has nothing to do with sharing: outputs and clients' windows. */
#pragma once

#include <wlr/backend.h>
#include <wlr/render/allocator.h>
#include <wlr/types/wlr_scene.h>

struct desktop {
	struct wl_display *display;
	struct wlr_backend *backend;
	struct wlr_renderer *renderer;
	struct wlr_allocator *allocator;
	struct wlr_output_layout *layout;
	struct wlr_scene *scene;
	struct wl_listener new_output, new_toplevel;
};

/* Starts the back end that wlroots chooses. Returns the name of the Wayland socket, or NULL. */
const char *desktop_init(struct desktop *desktop, struct wl_display *display);

/* Leaves the display to the caller. */
void desktop_finish(struct desktop *desktop);
