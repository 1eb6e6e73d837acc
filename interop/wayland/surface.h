/* SPDX-License-Identifier: MIT */
/* Commits on a wl_surface, with explicit synchronisation where the compositor offers it. */
#pragma once

#include "interop/wayland/buffer.h"

struct dxs_wayland_surface {
	struct dxs_wayland *wayland;
	struct wl_surface *proxy;
	struct wl_callback *frame_callback; /* NULL when the compositor wants a new picture */
	bool is_flipped;

	bool is_explicit;
	/* The caller's, or ours while the attached buffer is a dma-buf. */
	struct wp_linux_drm_syncobj_surface_v1 *syncobj;
	bool owns_syncobj;
	int event_fd;
	struct wl_list slots; /* struct slot */

	struct wl_list imports; /* struct import, of frames.c */
	uint32_t frames_held;
	uint64_t frame_number; /* of what was committed last, or 0 if that was no frame */
	uint32_t frame_flags;
};

struct submission {
	struct dxs_wayland_buffer *buffer;
	uint64_t release_key;
	int sync_file;
	bool is_flipped;
	const struct dxs_rect *damage; /* NULL for everything */
};

dxs_result surface_commit(struct dxs_wayland_surface *surface, const struct submission *submission);

/* Of frames.c: releases the frames that the surface holds, and destroys their wl_buffers. */
void surface_drop_frames(struct dxs_wayland_surface *surface);
