/* SPDX-License-Identifier: MIT */
#include "tools/window.h"
#include "tools/xdg-shell-client.h"

#include <string.h>

static void ping(void *data, struct xdg_wm_base *shell, uint32_t serial)
{
	(void)data;
	xdg_wm_base_pong(shell, serial);
}

static void add_global(void *data, struct wl_registry *registry, uint32_t name,
		       const char *interface, uint32_t version)
{
	static const struct xdg_wm_base_listener listener = { ping };
	struct window *window = data;

	if (!strcmp(interface, wl_compositor_interface.name)) {
		window->compositor = wl_registry_bind(registry, name, &wl_compositor_interface,
						      version < 4 ? version : 4);
	} else if (!strcmp(interface, xdg_wm_base_interface.name)) {
		window->shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
		xdg_wm_base_add_listener(window->shell, &listener, NULL);
	}
}

static void remove_global(void *data, struct wl_registry *registry, uint32_t name)
{
	(void)data, (void)registry, (void)name;
}

static void configure(void *data, struct xdg_surface *role, uint32_t serial)
{
	struct window *window = data;

	xdg_surface_ack_configure(role, serial);
	/* The compositor waits for this, and the next picture may be long in coming. */
	if (window->configured)
		wl_surface_commit(window->surface);
	window->configured = true;
}

static void ignore_size(void *data, struct xdg_toplevel *toplevel, int32_t width, int32_t height,
			struct wl_array *states)
{
	(void)data, (void)toplevel, (void)width, (void)height, (void)states;
}

static void request_close(void *data, struct xdg_toplevel *toplevel)
{
	(void)toplevel;
	((struct window *)data)->closed = true;
}

const char *window_init(struct window *window, struct wl_display *display, const char *title)
{
	static const struct wl_registry_listener registry_listener = { add_global, remove_global };
	static const struct xdg_surface_listener role_listener = { configure };
	static const struct xdg_toplevel_listener toplevel_listener = { .configure = ignore_size,
									.close = request_close };
	struct wl_registry *registry = wl_display_get_registry(display);

	window->display = display;
	wl_registry_add_listener(registry, &registry_listener, window);
	const int answered = wl_display_roundtrip(display);
	wl_registry_destroy(registry);
	if (answered < 0)
		return "the compositor closed the connection";
	if (!window->compositor || !window->shell)
		return "the compositor lacks xdg-shell";

	window->surface = wl_compositor_create_surface(window->compositor);
	window->role = xdg_wm_base_get_xdg_surface(window->shell, window->surface);
	xdg_surface_add_listener(window->role, &role_listener, window);
	window->toplevel = xdg_surface_get_toplevel(window->role);
	xdg_toplevel_add_listener(window->toplevel, &toplevel_listener, window);
	xdg_toplevel_set_app_id(window->toplevel, "dxshare");
	xdg_toplevel_set_title(window->toplevel, title);
	wl_surface_commit(window->surface);
	return NULL;
}

void window_finish(struct window *window)
{
	if (window->surface) {
		xdg_toplevel_destroy(window->toplevel);
		xdg_surface_destroy(window->role);
		wl_surface_destroy(window->surface);
	}
	if (window->shell)
		xdg_wm_base_destroy(window->shell);
	if (window->compositor)
		wl_compositor_destroy(window->compositor);
	*window = (struct window){ .display = NULL };
}

void window_set_size(struct window *window, int width, int height)
{
	if (window->width == width && window->height == height)
		return;
	window->width = width;
	window->height = height;
	xdg_toplevel_set_min_size(window->toplevel, width, height);
	xdg_toplevel_set_max_size(window->toplevel, width, height);
}

int window_dispatch(struct window *window)
{
	if (wl_display_prepare_read(window->display) == 0 &&
	    wl_display_read_events(window->display) < 0)
		return -1;
	return wl_display_dispatch_pending(window->display);
}
