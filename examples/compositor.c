/* SPDX-License-Identifier: MIT */
/*
 * A compositor's side: one thread on wl_event_loop takes frames from every texture that its user
 * publishes, with key 1, and hands them back with key 0. A game that hangs, stops or dies holds up
 * neither the loop nor the other games. Runs until it is interrupted.
 *
 * cc compositor.c $(pkg-config --cflags --libs dxshare wayland-server)
 */
#include <dxshare/dxshare.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wayland-server-core.h>

struct game {
	struct wl_list link;
	char name[DXS_NAME_SIZE];
	struct dxs_resource *texture;
	dxs_request pending; /* the open, then each acquire */
	unsigned long frames;
};

static struct dxs_device *device;
static struct dxs_queue *queue;
static struct wl_list games;

static void drop(struct game *game, const char *why)
{
	printf("%s: dropped after %lu frames: %s\n", game->name, game->frames, why);
	if (game->pending)
		dxs_queue_cancel(queue, game->pending);
	dxs_resource_destroy(game->texture);
	wl_list_remove(&game->link);
	free(game);
}

static void name_added(const struct dxs_name_info *info)
{
	struct game *game = info->type == DXS_OBJECT_RESOURCE ? calloc(1, sizeof(*game)) : NULL;

	if (!game)
		return;
	snprintf(game->name, sizeof(game->name), "%s", info->name);
	wl_list_insert(&games, &game->link);
	if (dxs_queue_open_resource(queue, device, game->name, DXS_ACCESS_READ,
				    DXS_INTERFACE_KEYED_MUTEX, NULL, game,
				    &game->pending) != DXS_OK)
		drop(game, dxs_last_error());
}

/* A game that dies without the mutex abandons nothing. Its name going is the only sign. */
static void name_removed(const struct dxs_name_info *info)
{
	struct game *game, *next;

	wl_list_for_each_safe(game, next, &games, link) {
		if (!strcmp(game->name, info->name))
			drop(game, "its name is gone");
	}
}

/* A real compositor would sample the texture here: see dxs_egl_acquire(3). */
static dxs_result take_frame(struct game *game)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	dxs_result result = dxs_resource_map(game->texture, 0, DXS_ACCESS_READ, 0, &map);

	if (result == DXS_OK) {
		if (++game->frames % 60 == 1)
			printf("%s: frame %lu starts with byte %u\n", game->name, game->frames,
			       *(const unsigned char *)map.data);
		result = dxs_resource_unmap(game->texture, 0);
	}
	/* Whatever happened, the game gets its texture back. A busy GPU only costs this frame. */
	const dxs_result released = dxs_mutex_release(game->texture, 0);
	return result == DXS_OK || result == DXS_ERROR_WAS_STILL_DRAWING ? released : result;
}

static void request_ended(struct game *game, const struct dxs_event *event)
{
	dxs_result result = event->result;

	game->pending = 0;
	if (result == DXS_OK && event->type == DXS_EVENT_OPEN)
		game->texture = event->resource;
	else if (result == DXS_OK)
		result = take_frame(game);
	if (result == DXS_OK)
		result = dxs_queue_acquire(queue, game->texture, 1, 0, DXS_INFINITE, game,
					   &game->pending);
	if (result != DXS_OK)
		drop(game, dxs_last_error());
}

/* One event a call: the descriptor stays readable, and a fast game cannot starve the loop. */
static int dispatch(int fd, uint32_t mask, void *data)
{
	struct dxs_event event = { .struct_size = sizeof(event) };

	(void)fd, (void)mask, (void)data;
	if (dxs_queue_next(queue, &event) != DXS_OK)
		return 0;
	if (event.type == DXS_EVENT_NAME_ADDED)
		name_added(event.name);
	else if (event.type == DXS_EVENT_NAME_REMOVED)
		name_removed(event.name);
	else if (event.type == DXS_EVENT_WATCH_FAILED)
		fprintf(stderr, "compositor: no more games will be found: %s\n", dxs_last_error());
	else
		request_ended(event.data, &event);
	return 0;
}

static int stop(int signal_number, void *display)
{
	(void)signal_number;
	wl_display_terminate(display);
	return 0;
}

int main(void)
{
	struct wl_display *display = wl_display_create();
	struct game *game, *next;

	if (!display)
		return 1;
	struct wl_event_loop *loop = wl_display_get_event_loop(display);
	/* First, so that a driver's threads inherit the blocked signals. */
	wl_event_loop_add_signal(loop, SIGINT, stop, display);
	wl_event_loop_add_signal(loop, SIGTERM, stop, display);

	setvbuf(stdout, NULL, _IOLBF, 0);
	wl_list_init(&games);
	if (dxs_device_create(NULL, &device) != DXS_OK || dxs_queue_create(&queue) != DXS_OK ||
	    dxs_queue_watch_names(queue, device, DXS_SCOPE_LOCAL, NULL, NULL) != DXS_OK) {
		fprintf(stderr, "compositor: %s\n", dxs_last_error());
		return 1;
	}
	wl_event_loop_add_fd(loop, dxs_queue_get_fd(queue), WL_EVENT_READABLE, dispatch, NULL);
	wl_display_run(display);

	wl_list_for_each_safe(game, next, &games, link)
		drop(game, "the compositor is stopping");
	wl_display_destroy(display);
	dxs_queue_destroy(queue);
	dxs_device_destroy(device);
	return 0;
}
