/* SPDX-License-Identifier: MIT */
/*
 * The compositor is given the texture itself, and the key goes back once it releases that buffer.
 * Most compositors keep a dma-buf until another replaces it, while the producer cannot draw another
 * without the key. A buffer that is still held after it was shown is therefore covered with a copy.
 */
#include "tools/cli.h"
#include "tools/commands.h"
#include "tools/deadline.h"
#include "tools/snapshot.h"
#include "tools/texture.h"
#include "tools/window.h"

#include <dxshare/wayland.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT_MS 5000
/* A hidden window gets no frame callbacks, and must not stop the producer for that. */
#define LONGEST_FRAME_MS 100

struct frame {
	struct dxs_resource *texture;
	struct dxs_wayland_buffer *buffer;
	bool lent; /* committed, and not yet released */
};

struct view {
	const char *name; /* as a watch spells it */
	uint64_t key, release_key, timeout_ms;
	struct dxs_resource_desc desc;
	struct dxs_device *device;
	struct dxs_queue *queue;
	struct wl_display *display;
	struct dxs_wayland *wayland;
	struct window window;
	struct frame shared, copy;
	uint64_t frame_deadline;
	bool acquiring, covered, name_is_live, producer_gone;
};

static void released(void *data, dxs_result result)
{
	/* After a failure the next acquire fails too, and says so. */
	(void)result;
	((struct frame *)data)->lent = false;
}

static dxs_result make_buffer(struct view *view, struct frame *frame)
{
	return dxs_wayland_buffer_create(view->wayland, frame->texture, DXS_WAYLAND_OPAQUE,
					 released, frame, &frame->buffer);
}

static dxs_result show(struct view *view, struct frame *frame)
{
	view->covered = frame == &view->copy;
	/* With a single key, that pause is also what gives others their turn at the mutex. */
	if (!view->covered || view->key == view->release_key) {
		window_request_frame(&view->window);
		view->frame_deadline = deadline_after(LONGEST_FRAME_MS);
	}
	frame->lent = true;
	return dxs_wayland_buffer_commit(frame->buffer, view->window.surface, view->release_key);
}

static dxs_result cover(struct view *view)
{
	dxs_result result = snapshot_take(view->device, view->shared.texture, &view->copy.texture);

	if (result == DXS_OK && !view->copy.buffer)
		result = make_buffer(view, &view->copy);
	return result == DXS_OK ? show(view, &view->copy) : result;
}

/* Milliseconds until the next picture is due. */
static int frame_wait(const struct view *view)
{
	return view->window.frame ? (int)deadline_left(view->frame_deadline) : 0;
}

static dxs_result advance(struct view *view)
{
	if (!view->window.configured || view->acquiring)
		return DXS_OK;
	if (!(view->desc.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX))
		return show(view, &view->shared);
	if (view->shared.lent)
		return view->covered || view->copy.lent ? DXS_OK : cover(view);
	view->acquiring = true;
	return dxs_queue_acquire(view->queue, view->shared.texture, view->key, 0, DXS_INFINITE,
				 NULL, NULL);
}

static dxs_result handle_event(struct view *view, const struct dxs_event *event)
{
	if (event->result == DXS_WAIT_ABANDONED) {
		view->producer_gone = true;
	} else if (event->result != DXS_OK) {
		return event->result;
	} else if (event->type == DXS_EVENT_ACQUIRE) {
		view->acquiring = false;
		return show(view, &view->shared);
	} else if (event->name && !strcmp(event->name->name, view->name)) {
		/* A producer that dies without the mutex abandons nothing, but its name goes. */
		view->name_is_live = event->type == DXS_EVENT_NAME_ADDED;
		view->producer_gone |= !view->name_is_live;
	}
	return DXS_OK;
}

static dxs_result handle_events(struct view *view)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	dxs_result result = DXS_OK;

	while (result == DXS_OK && (result = dxs_queue_next(view->queue, &event)) == DXS_OK)
		result = handle_event(view, &event);
	return result == DXS_FALSE ? DXS_OK : result;
}

static int run(struct view *view, int signals)
{
	struct pollfd sources[] = {
		{ signals, POLLIN, 0 },
		{ wl_display_get_fd(view->display), POLLIN, 0 },
		{ dxs_queue_get_fd(view->queue), POLLIN, 0 },
	};

	while (!view->producer_gone && !view->window.closed && !sources[0].revents) {
		int wait = frame_wait(view);

		if (!wait) {
			if (advance(view) != DXS_OK)
				return cli_fail_to("show the texture");
			wait = frame_wait(view);
		}
		/* Making a buffer may have read events that the socket will not announce again. */
		int events = wl_display_dispatch_pending(view->display);
		if (!events) {
			wl_display_flush(view->display);
			if (poll(sources, 3, wait ? wait : -1) > 0 && sources[1].revents)
				events = window_dispatch(&view->window);
		}
		if (events < 0)
			return cli_fail("lost the compositor: %s", strerror(errno));
		if (handle_events(view) != DXS_OK)
			return cli_fail_to("show the texture");
	}
	return EXIT_SUCCESS;
}

/* To die holding the mutex would abandon it for everyone, for good. They stay blocked. */
static int run_without_signals(struct view *view)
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
	const int status = run(view, signals);
	close(signals);
	return status;
}

static int watch_producer(struct view *view, const char *operand)
{
	static const char local[] = "Local\\";
	uint64_t handle;

	view->name = operand + (strncmp(operand, local, strlen(local)) == 0 ? strlen(local) : 0);
	if (snapshot_create_device(view->shared.texture, view->timeout_ms, &view->device) !=
		    DXS_OK ||
	    dxs_queue_create(&view->queue) != DXS_OK ||
	    dxs_queue_watch_names(view->queue, view->device, DXS_SCOPE_LOCAL | DXS_SCOPE_GLOBAL,
				  NULL, NULL) != DXS_OK ||
	    handle_events(view) != DXS_OK)
		return cli_fail_to("watch the producer");

	/* It may have gone since the open. A legacy handle is no name, and lives on in us. */
	const bool legacy = cli_read_number(operand, UINT32_MAX, &handle) && handle >> 30;
	view->producer_gone |= !view->name_is_live && !legacy;
	return EXIT_SUCCESS;
}

static int open_window(struct view *view)
{
	view->display = wl_display_connect(NULL);
	if (!view->display)
		return cli_fail("cannot connect to a Wayland compositor: %s", strerror(errno));
	if (dxs_resource_get_desc(view->shared.texture, &view->desc) != DXS_OK ||
	    dxs_wayland_create(view->display, view->timeout_ms, &view->wayland) != DXS_OK ||
	    make_buffer(view, &view->shared) != DXS_OK)
		return cli_fail_to("show the texture");

	const char *problem = window_init(&view->window, view->display, view->name,
					  view->desc.width, view->desc.height);
	return problem ? cli_fail("cannot open a window: %s", problem) : EXIT_SUCCESS;
}

static void view_finish(struct view *view)
{
	window_finish(&view->window);
	dxs_wayland_buffer_destroy(view->shared.buffer);
	dxs_wayland_buffer_destroy(view->copy.buffer);
	dxs_wayland_destroy(view->wayland);
	if (view->display)
		wl_display_disconnect(view->display);

	/* With the window gone, it no longer matters what the compositor reads. */
	if (dxs_mutex_get_state(view->shared.texture, NULL) == DXS_MUTEX_HELD)
		dxs_mutex_release(view->shared.texture, view->release_key);
	dxs_queue_destroy(view->queue);
	dxs_resource_destroy(view->copy.texture);
	dxs_resource_destroy(view->shared.texture);
	dxs_device_destroy(view->device);
}

int command_view(int argc, char **argv)
{
	struct view view = { .timeout_ms = DEFAULT_TIMEOUT_MS,
			     .desc.struct_size = sizeof(view.desc) };
	bool other_key = false;
	const struct cli_option known[] = {
		{ "key", &view.key, UINT64_MAX, NULL },
		{ "release-key", &view.release_key, UINT64_MAX, &other_key },
		{ "timeout", &view.timeout_ms, UINT32_MAX, NULL },
		{ 0 },
	};
	const char *operand = cli_parse(argc, argv, known, 1)[0];

	if (!other_key)
		view.release_key = view.key;

	int status = texture_open(operand, view.timeout_ms, &view.shared.texture);
	if (status == EXIT_SUCCESS)
		status = watch_producer(&view, operand);
	if (status == EXIT_SUCCESS)
		status = open_window(&view);
	if (status == EXIT_SUCCESS)
		status = run_without_signals(&view);
	view_finish(&view);
	if (status == EXIT_SUCCESS && view.producer_gone)
		fputs("dxshare: the producer has gone\n", stderr);
	return status;
}
