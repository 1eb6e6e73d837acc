/* SPDX-License-Identifier: MIT */
#include "examples/wlroots/desktop.h"

#include <stdlib.h>
#include <time.h>
#include <wlr/render/wlr_renderer.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_output_layout.h>
#include <wlr/types/wlr_screencopy_v1.h>
#include <wlr/types/wlr_subcompositor.h>
#include <wlr/types/wlr_viewporter.h>
#include <wlr/types/wlr_xdg_output_v1.h>
#include <wlr/types/wlr_xdg_shell.h>

/* Calls a function with an object for each of its events, until that object is destroyed. */
struct hook {
	struct wl_listener event, destroy;
	void (*call)(void *object);
	void *object;
};

static void hook_event(struct wl_listener *listener, void *data)
{
	struct hook *hook = wl_container_of(listener, hook, event);

	(void)data;
	hook->call(hook->object);
}

static void hook_destroy(struct wl_listener *listener, void *data)
{
	struct hook *hook = wl_container_of(listener, hook, destroy);

	(void)data;
	wl_list_remove(&hook->event.link);
	wl_list_remove(&hook->destroy.link);
	free(hook);
}

static void add_hook(struct wl_signal *event, struct wl_signal *destroy, void (*call)(void *),
		     void *object)
{
	struct hook *hook = malloc(sizeof(*hook));

	if (!hook)
		return;
	*hook = (struct hook){ { .notify = hook_event }, { .notify = hook_destroy }, call, object };
	wl_signal_add(event, &hook->event);
	wl_signal_add(destroy, &hook->destroy);
}

static void repaint(void *scene_output)
{
	struct timespec now;

	wlr_scene_output_commit(scene_output, NULL);
	clock_gettime(CLOCK_MONOTONIC, &now);
	wlr_scene_output_send_frame_done(scene_output, &now);
}

/* Every output shows the scene from its top left corner. */
static void handle_new_output(struct wl_listener *listener, void *data)
{
	struct desktop *desktop = wl_container_of(listener, desktop, new_output);
	struct wlr_output *output = data;
	struct wlr_output_mode *mode = wlr_output_preferred_mode(output);
	struct wlr_output_state state;

	wlr_output_init_render(output, desktop->allocator, desktop->renderer);
	wlr_output_state_init(&state);
	wlr_output_state_set_enabled(&state, true);
	if (mode)
		wlr_output_state_set_mode(&state, mode);
	else
		wlr_output_state_set_custom_mode(&state, 640, 360, 0);
	wlr_output_commit_state(output, &state);
	wlr_output_state_finish(&state);

	struct wlr_scene_output *scene_output = wlr_scene_output_create(desktop->scene, output);
	if (scene_output && wlr_output_layout_add(desktop->layout, output, 0, 0))
		add_hook(&output->events.frame, &scene_output->events.destroy, repaint,
			 scene_output);
}

static void answer_first_commit(void *data)
{
	struct wlr_xdg_toplevel *toplevel = data;

	if (toplevel->base->initial_commit)
		wlr_xdg_surface_schedule_configure(toplevel->base);
}

/* A window lies in the corner, on top of all before it, at the size of its choice. */
static void handle_new_toplevel(struct wl_listener *listener, void *data)
{
	struct desktop *desktop = wl_container_of(listener, desktop, new_toplevel);
	struct wlr_xdg_toplevel *toplevel = data;

	wlr_scene_xdg_surface_create(&desktop->scene->tree, toplevel->base);
	add_hook(&toplevel->base->surface->events.commit, &toplevel->events.destroy,
		 answer_first_commit, toplevel);
}

static bool add_globals(struct desktop *desktop)
{
	struct wl_display *display = desktop->display;
	struct wlr_xdg_shell *shell = wlr_xdg_shell_create(display, 2);

	desktop->layout = wlr_output_layout_create(display);
	if (!shell || !desktop->layout)
		return false;
	wl_signal_add(&shell->events.new_toplevel, &desktop->new_toplevel);
	return wlr_renderer_init_wl_display(desktop->renderer, display) &&
	       wlr_compositor_create(display, 5, desktop->renderer) &&
	       wlr_subcompositor_create(display) && wlr_viewporter_create(display) &&
	       wlr_xdg_output_manager_v1_create(display, desktop->layout) &&
	       wlr_screencopy_manager_v1_create(display);
}

const char *desktop_init(struct desktop *desktop, struct wl_display *display)
{
	static const float blue[] = { 0, 0, 0.4F, 1 };

	*desktop = (struct desktop){
		.display = display,
		.backend = wlr_backend_autocreate(wl_display_get_event_loop(display), NULL),
		.scene = wlr_scene_create(),
		.new_output.notify = handle_new_output,
		.new_toplevel.notify = handle_new_toplevel,
	};
	if (desktop->backend)
		desktop->renderer = wlr_renderer_autocreate(desktop->backend);
	if (desktop->renderer)
		desktop->allocator = wlr_allocator_autocreate(desktop->backend, desktop->renderer);
	if (!desktop->allocator || !desktop->scene || !add_globals(desktop) ||
	    !wlr_scene_rect_create(&desktop->scene->tree, INT16_MAX, INT16_MAX, blue))
		return NULL;
	wl_signal_add(&desktop->backend->events.new_output, &desktop->new_output);
	return wlr_backend_start(desktop->backend) ? wl_display_add_socket_auto(display) : NULL;
}

void desktop_finish(struct desktop *desktop)
{
	wl_display_destroy_clients(desktop->display);
	wl_list_remove(&desktop->new_output.link);
	wl_list_remove(&desktop->new_toplevel.link);
	wlr_scene_node_destroy(&desktop->scene->tree.node);
	wlr_backend_destroy(desktop->backend);
	wlr_allocator_destroy(desktop->allocator);
	wlr_renderer_destroy(desktop->renderer);
}
