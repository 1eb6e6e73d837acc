/* SPDX-License-Identifier: MIT */
/* A game's swap chain as a node of a wlroots scene. */
#pragma once

#include "examples/wlroots/frame-buffer.h"

#include <wlr/types/wlr_scene.h>

struct game {
	struct importer *importer;
	struct wlr_scene_buffer *node;
	struct dxs_reader *reader;
	struct dxs_queue *queue;
	struct wl_event_source *source;
};

/* The caller sets importer and node, and zeroes the rest. The game need not be running yet. */
bool game_init(struct game *game, struct dxs_device *device, const char *name);
void game_finish(struct game *game);
