/* SPDX-License-Identifier: MIT */
#include "tests/wayland/server-parts.h"
#include "tests/wayland/xdg-shell-server.h"

static struct wl_resource *attached, *shown, *frame_callback;
static struct dxs_rect damaged;
static bool attaches;

static void forget_shown(struct wl_listener *listener, void *data)
{
	(void)data;
	wl_list_remove(&listener->link);
	shown = NULL;
}

static struct wl_listener shown_destroyed = { .notify = forget_shown };

static void attach(struct wl_client *client, struct wl_resource *surface,
		   struct wl_resource *buffer, int32_t x, int32_t y)
{
	(void)client, (void)surface, (void)x, (void)y;
	attached = buffer;
	attaches = true;
}

static void damage(struct wl_client *client, struct wl_resource *surface, int32_t x, int32_t y,
		   int32_t width, int32_t height)
{
	(void)client, (void)surface;
	if (width != INT32_MAX)
		damaged = (struct dxs_rect){ x, y, width, height };
}

static void set_transform(struct wl_client *client, struct wl_resource *surface, int32_t transform)
{
	(void)client, (void)surface;
	record->transform = transform;
}

static void request_frame(struct wl_client *client, struct wl_resource *surface, uint32_t id)
{
	(void)surface;
	frame_callback = create_object(client, &wl_callback_interface, 1, id, NULL);
}

static void record_shm(struct wl_shm_buffer *shm)
{
	const char *last_row = (char *)wl_shm_buffer_get_data(shm) +
			       wl_shm_buffer_get_stride(shm) * (wl_shm_buffer_get_height(shm) - 1);

	record->shm_format = wl_shm_buffer_get_format(shm);
	memcpy(&record->shm_last_pixel, last_row + 4 * (wl_shm_buffer_get_width(shm) - 1), 4);
}

static void replace_buffer(bool has_points)
{
	if (shown && shown != attached && !record->keeps_buffers)
		wl_buffer_send_release(shown);
	if (shown)
		forget_shown(&shown_destroyed, NULL);
	if (attached && has_points) {
		/* The protocol leaves this event undefined then, so it may well be premature. */
		wl_buffer_send_release(attached);
	} else if (attached) {
		shown = attached;
		wl_resource_add_destroy_listener(shown, &shown_destroyed);
	}
	record->damage = damaged;
	record->commits++;
}

static void commit(struct wl_client *client, struct wl_resource *surface)
{
	const bool has_points = commit_points(attaches, attached);

	(void)client, (void)surface;
	if (attaches)
		replace_buffer(has_points);
	if (shown && wl_shm_buffer_get(shown))
		record_shm(wl_shm_buffer_get(shown));
	if (frame_callback && !record->is_hidden) {
		wl_callback_send_done(frame_callback, 0);
		wl_resource_destroy(frame_callback);
		frame_callback = NULL;
	}
	attaches = false;
	attached = NULL;
	damaged = (struct dxs_rect){ 0 };
}

static void create_surface(struct wl_client *client, struct wl_resource *compositor, uint32_t id)
{
	static const struct wl_surface_interface requests = {
		.destroy = destroy_object,
		.attach = attach,
		.damage = damage,
		.frame = request_frame,
		.commit = commit,
		.set_buffer_transform = set_transform,
		.damage_buffer = damage,
	};

	create_object(client, &wl_surface_interface, wl_resource_get_version(compositor), id,
		      &requests);
}

static void bind_compositor(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct wl_compositor_interface requests = { .create_surface = create_surface };

	(void)data;
	create_object(client, &wl_compositor_interface, version, id, &requests);
}

static void create_shell_object(struct wl_client *client, const struct wl_interface *interface,
				uint32_t id);

/* Of all xdg-shell, a window needs only its objects and one configure event. */
static int handle_shell_request(const void *implementation, void *resource, uint32_t opcode,
				const struct wl_message *message, union wl_argument *arguments)
{
	(void)implementation, (void)opcode;
	if (message->signature[0] == 'n')
		create_shell_object(wl_resource_get_client(resource), message->types[0],
				    arguments[0].n);
	if (!strcmp(message->name, "get_toplevel"))
		xdg_surface_send_configure(resource, 1);
	else if (!strcmp(message->name, "destroy"))
		wl_resource_destroy(resource);
	return 0;
}

static void create_shell_object(struct wl_client *client, const struct wl_interface *interface,
				uint32_t id)
{
	wl_resource_set_dispatcher(wl_resource_create(client, interface, 1, id),
				   handle_shell_request, NULL, NULL, NULL);
}

static void bind_shell(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	(void)data, (void)version;
	create_shell_object(client, &xdg_wm_base_interface, id);
}

void add_surface_globals(struct wl_display *display)
{
	wl_global_create(display, &wl_compositor_interface, 4, NULL, bind_compositor);
	wl_global_create(display, &xdg_wm_base_interface, 1, NULL, bind_shell);
}
