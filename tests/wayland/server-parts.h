/* SPDX-License-Identifier: MIT */
/* Inside the process of the tests' compositor. */
#pragma once

#include "tests/wayland/server.h"

#include <wayland-server.h>

extern struct server_options options;
extern struct server_record *record;

struct wl_resource *create_object(struct wl_client *client, const struct wl_interface *interface,
				  int version, uint32_t id, const void *requests);
void destroy_object(struct wl_client *client, struct wl_resource *resource);

/* wl_compositor and xdg_wm_base, for one surface at a time. */
void add_surface_globals(struct wl_display *display);

void add_syncobj_global(struct wl_display *display);

/*
 * Raises the protocol's errors, and signals the release point of the buffer that is replaced.
 * Returns whether the commit has points.
 */
bool commit_points(bool attaches, struct wl_resource *buffer);
