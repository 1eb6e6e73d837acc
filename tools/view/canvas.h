/* SPDX-License-Identifier: MIT */
/* Converted copies in wl_shm, which every compositor takes. */
#pragma once

#include <dxshare/wayland.h>
#include <stdbool.h>

struct canvas_copy {
	struct dxs_resource *texture;
	struct dxs_wayland_buffer *buffer;
	uint32_t width, height;
	bool lent; /* committed, and not yet released */
};

/* Starts out zeroed, but for the first three members. */
struct canvas {
	struct dxs_wayland *wayland;
	struct dxs_wayland_surface *surface;
	uint32_t timeout_ms;
	struct dxs_device *device;
	struct canvas_copy copies[2]; /* a compositor may keep one until the other replaces it */
};

bool canvas_is_ready(const struct canvas *canvas);

/* Copies the picture and commits the copy. The canvas must be ready. */
dxs_result canvas_show(struct canvas *canvas, const struct dxs_frame *picture);

/* Frees the copies. The canvas can be used again. */
void canvas_clear(struct canvas *canvas);
