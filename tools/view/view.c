/* SPDX-License-Identifier: MIT */
/* dxshare view: the options, the window and the event loop. */
#include "tools/view/view.h"
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/texels.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT_MS 5000

bool view_can_copy_instead(struct view *view, dxs_result result, uint32_t format)
{
	if ((result != DXS_ERROR_UNSUPPORTED && result != DXS_E_ACCESSDENIED) ||
	    !texels_bits(format))
		return false;
	if (!view->has_explained_copy)
		cli_warn("showing a copy, because %s", dxs_last_error());
	view->has_explained_copy = true;
	return true;
}

dxs_result view_handle_events(struct view *view, struct feed *feed)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	dxs_result result = DXS_OK;

	while (result == DXS_OK && (result = dxs_queue_next(view->queue, &event)) == DXS_OK)
		result = feed->handle_event(feed, &event);
	return result == DXS_FALSE ? DXS_OK : result;
}

static int fail_to_show(const struct view *view)
{
	return cli_fail_to(view->source.texture ? "show the texture" : "show the swap chain");
}

static int run(struct view *view, struct feed *feed, int signals)
{
	struct pollfd sources[] = {
		{ signals, POLLIN, 0 },
		{ wl_display_get_fd(view->display), POLLIN, 0 },
		{ dxs_queue_get_fd(view->queue), POLLIN, 0 },
		{ dxs_wayland_surface_get_fd(view->surface), POLLIN, 0 },
	};

	while (!view->producer_gone && !view->window.closed && !sources[0].revents) {
		uint32_t wait_ms = DXS_INFINITE;

		if (view->window.configured && feed->advance(feed, &wait_ms) != DXS_OK)
			return fail_to_show(view);
		/* Making a buffer may have read events that the socket will not announce again. */
		int events = wl_display_dispatch_pending(view->display);
		if (!events) {
			wl_display_flush(view->display);
			if (poll(sources, sizeof(sources) / sizeof(sources[0]),
				 wait_ms == DXS_INFINITE ? -1 : (int)wait_ms) > 0 &&
			    sources[1].revents)
				events = window_dispatch(&view->window);
		}
		if (events < 0)
			return cli_fail("lost the compositor: %s", strerror(errno));
		if (dxs_wayland_surface_dispatch(view->surface) != DXS_OK ||
		    view_handle_events(view, feed) != DXS_OK)
			return fail_to_show(view);
	}
	return EXIT_SUCCESS;
}

/* To die holding the mutex would abandon it for everyone, for good. They stay blocked. */
static int run_without_signals(struct view *view, struct feed *feed)
{
	static const int fatal[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < sizeof(fatal) / sizeof(fatal[0]); i++)
		sigaddset(&set, fatal[i]);
	pthread_sigmask(SIG_BLOCK, &set, NULL);

	const int signals = signalfd(-1, &set, SFD_CLOEXEC);
	if (signals < 0)
		return cli_fail("cannot watch for signals: %s", strerror(errno));
	const int status = run(view, feed, signals);
	close(signals);
	return status;
}

static int open_window(struct view *view, const char *title)
{
	view->display = wl_display_connect(NULL);
	if (!view->display)
		return cli_fail(
			"cannot connect to a Wayland compositor: %s; check WAYLAND_DISPLAY, "
			"or save a frame with 'dxshare grab'",
			strerror(errno));
	if (dxs_wayland_create(view->display, view->timeout_ms, &view->wayland) != DXS_OK)
		return cli_fail_to("open a window");

	const char *problem = window_init(&view->window, view->display, title);
	if (problem)
		return cli_fail("cannot open a window: %s", problem);
	if (dxs_wayland_surface_create(view->wayland, view->window.surface, NULL, &view->surface) !=
	    DXS_OK)
		return cli_fail_to("open a window");
	view->canvas = (struct canvas){ .wayland = view->wayland,
					.surface = view->surface,
					.timeout_ms = view->timeout_ms };
	return EXIT_SUCCESS;
}

static int create_feed(struct view *view, struct feed **feed)
{
	dxs_result result = dxs_queue_create(&view->queue);

	if (result == DXS_OK)
		result = view->source.texture ? texture_feed_create(view, feed)
					      : chain_feed_create(view, feed);
	return result == DXS_OK ? EXIT_SUCCESS : fail_to_show(view);
}

static void view_finish(struct view *view, struct feed *feed)
{
	window_finish(&view->window);
	if (view->display)
		wl_display_flush(view->display);
	dxs_wayland_surface_destroy(view->surface);
	dxs_queue_destroy(view->queue);
	if (feed)
		feed->destroy(feed);
	canvas_clear(&view->canvas);
	dxs_wayland_destroy(view->wayland);
	if (view->display)
		wl_display_disconnect(view->display);
	source_finish(&view->source);
}

static bool read_alpha_mode(const char *word, uint32_t *mode)
{
	static const char *const words[] = { [DXS_ALPHA_MODE_PREMULTIPLIED] = "premultiplied",
					     [DXS_ALPHA_MODE_STRAIGHT] = "straight",
					     [DXS_ALPHA_MODE_IGNORE] = "ignore" };

	for (*mode = DXS_ALPHA_MODE_PREMULTIPLIED; *mode <= DXS_ALPHA_MODE_IGNORE; ++*mode) {
		if (!strcasecmp(word, words[*mode]))
			return true;
	}
	return false;
}

int command_view(int argc, char **argv)
{
	struct view view = { .timeout_ms = DEFAULT_TIMEOUT_MS };
	bool other_key = false, timeout_given = false;
	const char *alpha = NULL;
	const struct cli_option known[] = {
		{ "alpha", .text = &alpha },
		{ "key", .value = &view.key, .limit = UINT64_MAX },
		{ "release-key", .value = &view.release_key, .limit = UINT64_MAX,
		  .given = &other_key },
		{ "timeout", .value = &view.timeout_ms, .limit = UINT32_MAX,
		  .given = &timeout_given },
		{ 0 },
	};
	const char *operand = cli_parse(argc, argv, known, 1)[0];
	struct feed *feed = NULL;

	if (alpha && !read_alpha_mode(alpha, &view.alpha_mode))
		return cli_fail_usage("--alpha takes ignore, straight or premultiplied, not '%s'",
				      alpha);
	if (!other_key)
		view.release_key = view.key;

	int status = source_open(&view.source, operand, view.timeout_ms, timeout_given);
	/* As for a device, 0 stands for the default. */
	if (!view.timeout_ms)
		view.timeout_ms = DEFAULT_TIMEOUT_MS;
	if (status == EXIT_SUCCESS)
		status = open_window(&view, view.source.name[0] ? view.source.name : operand);
	if (status == EXIT_SUCCESS)
		status = create_feed(&view, &feed);
	if (status == EXIT_SUCCESS)
		status = run_without_signals(&view, feed);
	view_finish(&view, feed);
	if (status == EXIT_SUCCESS && view.producer_gone)
		cli_warn("the producer has gone");
	return status;
}
