/* SPDX-License-Identifier: MIT */
/*
 * A wlroots 0.18 compositor that shows a swap chain with no copy. It takes no input: stop it with
 * a signal. Inside another compositor or an X server it opens a window. game.c is the part to read.
 *
 *	compositor NAME		and, before or after it:
 *	dxshare pattern NAME
 *
 * wayland-scanner server-header \
 *	"$(pkg-config --variable=pkgdatadir wayland-protocols)/stable/xdg-shell/xdg-shell.xml" \
 *	xdg-shell-protocol.h
 * cc -I. -I../.. -DWLR_USE_UNSTABLE -o compositor *.c \
 *	$(pkg-config --cflags --libs dxshare wlroots-0.18 wayland-server pixman-1)
 */
#include "examples/wlroots/desktop.h"
#include "examples/wlroots/game.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <wlr/util/log.h>

static int stop(int signal_number, void *display)
{
	(void)signal_number;
	wl_display_terminate(display);
	return 0;
}

static void log_failure(void *data, enum dxs_fault fault, dxs_result result, const char *message)
{
	(void)data, (void)fault;
	wlr_log(WLR_ERROR, "%s: %s", dxs_result_name(result), message);
}

/* On the renderer's GPU, which tells producers on other GPUs to use linear buffers. */
static dxs_result create_device(struct wlr_renderer *renderer, struct dxs_device **device)
{
	const int drm_fd = wlr_renderer_get_drm_fd(renderer);

	return drm_fd < 0 ? dxs_device_create(NULL, device)
			  : dxs_device_create_from_fd(drm_fd, NULL, device);
}

int main(int argc, char **argv)
{
	struct dxs_device *device;
	struct desktop desktop;

	if (argc != 2) {
		fputs("usage: compositor NAME\n", stderr);
		return 2;
	}
	wlr_log_init(WLR_INFO, NULL);
	dxs_set_log_handler(log_failure, NULL);

	struct wl_display *display = wl_display_create();
	if (!display)
		return EXIT_FAILURE;
	struct wl_event_loop *loop = wl_display_get_event_loop(display);
	/* First, so that a driver's threads inherit the blocked signals. */
	wl_event_loop_add_signal(loop, SIGINT, stop, display);
	wl_event_loop_add_signal(loop, SIGTERM, stop, display);

	const char *socket = desktop_init(&desktop, display);
	if (!socket || create_device(desktop.renderer, &device) != DXS_OK)
		return EXIT_FAILURE;

	struct importer importer = { desktop.renderer, loop };
	struct game game = { .importer = &importer,
			     .node = wlr_scene_buffer_create(&desktop.scene->tree, NULL) };
	if (!game.node || !game_init(&game, device, argv[1]))
		return EXIT_FAILURE;

	wlr_log(WLR_INFO, "Showing \"%s\" on WAYLAND_DISPLAY=%s", argv[1], socket);
	wl_display_run(display);

	game_finish(&game);
	wl_event_loop_dispatch_idle(loop);
	dxs_device_destroy(device);
	desktop_finish(&desktop);
	wl_display_destroy(display);
	return EXIT_SUCCESS;
}
