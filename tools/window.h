/* SPDX-License-Identifier: MIT */
/* A bare toplevel window of a fixed size, for dxshare view and the tests. Not in the library. */
#pragma once

#include <stdbool.h>
#include <wayland-client.h>

/* Starts out zeroed. */
struct window {
	struct wl_display *display;
	struct wl_compositor *compositor;
	struct xdg_wm_base *shell;
	struct wl_surface *surface;
	struct xdg_surface *role;
	struct xdg_toplevel *toplevel;
	struct wl_callback *frame; /* NULL when the compositor is ready for a new picture */
	bool configured;	   /* no buffer may be committed before */
	bool closed;
};

/* Returns NULL, or what went wrong. Needs window_finish() either way. */
const char *window_init(struct window *window, struct wl_display *display, const char *title,
			int width, int height);
void window_finish(struct window *window);

/* Before a commit. */
void window_request_frame(struct window *window);

/* For when the socket is readable. Unlike wl_display_dispatch(), it never waits for more. */
int window_dispatch(struct window *window);
