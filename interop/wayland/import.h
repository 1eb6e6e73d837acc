/* SPDX-License-Identifier: MIT */
/*
 * Planes to a wl_buffer. A compositor answers most bad requests by ending the connection, so
 * whatever it would hold against one is checked here first.
 */
#pragma once

#include "interop/wayland/connection.h"

/* The result is on the default queue. */
dxs_result import_picture(const struct dxs_wayland *wayland, const struct picture *picture,
			  struct wl_buffer **buffer);
