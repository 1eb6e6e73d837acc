/* SPDX-License-Identifier: MIT */
/* A bare toplevel window that the user cannot resize, for dxshare view and the tests. Not in the
 * library. */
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
	int width, height;
	bool configured; /* no buffer may be committed before */
	bool closed;
};

/* Returns NULL, or what went wrong. Needs window_finish() either way. */
const char *window_init(struct window *window, struct wl_display *display, const char *title);
void window_finish(struct window *window);

/* Takes effect with the next commit. */
void window_set_size(struct window *window, int width, int height);

/* For when the socket is readable. Unlike wl_display_dispatch(), it never waits for more. */
int window_dispatch(struct window *window);
