/* SPDX-License-Identifier: MIT */
/* The frames of a swap chain as wlr_buffers. */
#pragma once

#include <dxshare/dxshare.h>
#include <wlr/render/wlr_renderer.h>
#include <wlr/types/wlr_scene.h>

struct importer {
	struct wlr_renderer *renderer;
	struct wl_event_loop *loop;
};

/* A dxs_import_check, whose data is an importer. */
int importer_can_import(void *importer, uint32_t fourcc, uint64_t modifier);

/* Takes the frame over. It is released when wlroots has no more use for it. */
void frame_buffer_show(struct importer *importer, struct wlr_scene_buffer *node,
		       const struct dxs_frame *frame);
