/* SPDX-License-Identifier: MIT */
/* All that a compositor has to do to show a swap chain, beside wrapping its buffers. */
#include "examples/wlroots/game.h"

/* The node keeps a frame locked until another replaces it, so every repaint finds it whole. */
static int dispatch(int fd, uint32_t mask, void *data)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	const struct dxs_frame *frame;
	struct game *game = data;

	(void)fd, (void)mask;
	if (dxs_queue_next(game->queue, &event) != DXS_OK)
		return 0;
	const dxs_result result = dxs_reader_acquire(game->reader, 0, &frame, NULL);
	if (result == DXS_OK)
		frame_buffer_show(game->importer, game->node, frame);
	else if (result != DXS_WAIT_TIMEOUT)
		wlr_scene_buffer_set_buffer(game->node, NULL);
	dxs_queue_wait_frame(game->queue, game->reader, 0, DXS_INFINITE, NULL, NULL);
	return 0;
}

bool game_init(struct game *game, struct dxs_device *device, const char *name)
{
	const struct dxs_reader_options options = { sizeof(options), DXS_READER_FOLLOW,
						    .can_import = importer_can_import,
						    .data = game->importer };

	if (dxs_reader_open(device, name, &options, &game->reader) != DXS_OK ||
	    dxs_queue_create(&game->queue) != DXS_OK)
		return false;
	game->source = wl_event_loop_add_fd(game->importer->loop, dxs_queue_get_fd(game->queue),
					    WL_EVENT_READABLE, dispatch, game);
	return game->source && dxs_queue_wait_frame(game->queue, game->reader, 0, DXS_INFINITE,
						    NULL, NULL) == DXS_OK;
}

void game_finish(struct game *game)
{
	wl_event_source_remove(game->source);
	wlr_scene_node_destroy(&game->node->node);
	dxs_queue_destroy(game->queue);
	dxs_reader_destroy(game->reader);
}
