/* SPDX-License-Identifier: MIT */
#include "interop/wayland/drm-syncobj-client.h"
#include "interop/wayland/linux-dmabuf-server.h"
#include "tests/wayland/server-parts.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct server_options options;
struct server_record *record;

void destroy_object(struct wl_client *client, struct wl_resource *resource)
{
	(void)client;
	wl_resource_destroy(resource);
}

struct wl_resource *create_object(struct wl_client *client, const struct wl_interface *interface,
				  int version, uint32_t id, const void *requests)
{
	struct wl_resource *resource = wl_resource_create(client, interface, version, id);

	wl_resource_set_implementation(resource, requests, NULL, NULL);
	return resource;
}

static void add_plane(struct wl_client *client, struct wl_resource *params, int32_t fd,
		      uint32_t plane, uint32_t offset, uint32_t stride, uint32_t high, uint32_t low)
{
	struct stat file;

	(void)client, (void)params;
	if (!plane && fstat(fd, &file) == 0)
		record->inode = file.st_ino;
	close(fd);
	record->planes.count++;
	record->planes.offset[plane] = offset;
	record->planes.stride[plane] = stride;
	record->planes.modifier = (uint64_t)high << 32 | low;
}

static void forget_buffer(struct wl_resource *buffer)
{
	(void)buffer;
	record->live_buffers--;
}

static void create_buffer(struct wl_client *client, struct wl_resource *params, int32_t width,
			  int32_t height, uint32_t fourcc, uint32_t flags)
{
	static const struct wl_buffer_interface requests = { destroy_object };

	(void)flags;
	record->planes.width = width;
	record->planes.height = height;
	record->planes.fourcc = fourcc;
	if (record->refuse) {
		zwp_linux_buffer_params_v1_send_failed(params);
		return;
	}
	record->live_buffers++;
	record->created_buffers++;

	struct wl_resource *buffer = create_object(client, &wl_buffer_interface, 1, 0, &requests);
	wl_resource_set_destructor(buffer, forget_buffer);
	zwp_linux_buffer_params_v1_send_created(params, buffer);
}

static void create_params(struct wl_client *client, struct wl_resource *dmabuf, uint32_t id)
{
	static const struct zwp_linux_buffer_params_v1_interface requests = {
		.destroy = destroy_object, .add = add_plane, .create = create_buffer
	};

	record->planes.count = 0;
	create_object(client, &zwp_linux_buffer_params_v1_interface,
		      wl_resource_get_version(dmabuf), id, &requests);
}

static uint16_t count_adverts(void)
{
	uint16_t count = 0;

	while (options.adverts[count].fourcc)
		count++;
	return count;
}

/* The first advert in a tranche of its own, and then all of them. */
static void send_feedback(struct wl_client *client, struct wl_resource *dmabuf, uint32_t id)
{
	static const struct zwp_linux_dmabuf_feedback_v1_interface requests = { destroy_object };
	struct wl_resource *feedback =
		create_object(client, &zwp_linux_dmabuf_feedback_v1_interface,
			      wl_resource_get_version(dmabuf), id, &requests);
	struct wl_array device = { sizeof(options.main_device), 0, &options.main_device };
	const size_t size = options.short_table ? sizeof(struct advert) : sizeof(options.adverts);
	const int table = memfd_create("formats", MFD_CLOEXEC);
	uint16_t indices[] = { 0, 1, 2, 3, 4, 5, 6, 7 };

	ck_assert_int_eq(write(table, options.adverts, size), size);
	zwp_linux_dmabuf_feedback_v1_send_format_table(feedback, table, sizeof(options.adverts));
	close(table);
	zwp_linux_dmabuf_feedback_v1_send_main_device(feedback, &device);
	for (int i = 0; i < 2; i++) {
		struct wl_array formats = { (i ? count_adverts() : 1) * sizeof(*indices), 0,
					    indices };

		zwp_linux_dmabuf_feedback_v1_send_tranche_target_device(feedback, &device);
		zwp_linux_dmabuf_feedback_v1_send_tranche_flags(feedback, !i);
		zwp_linux_dmabuf_feedback_v1_send_tranche_formats(feedback, &formats);
		zwp_linux_dmabuf_feedback_v1_send_tranche_done(feedback);
	}
	zwp_linux_dmabuf_feedback_v1_send_done(feedback);
}

static void bind_dmabuf(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct zwp_linux_dmabuf_v1_interface requests = {
		.destroy = destroy_object,
		.create_params = create_params,
		.get_default_feedback = send_feedback,
	};
	struct wl_resource *dmabuf =
		create_object(client, &zwp_linux_dmabuf_v1_interface, version, id, &requests);

	(void)data;
	for (const struct advert *at = options.adverts; version == 3 && at->fourcc; at++) {
		zwp_linux_dmabuf_v1_send_format(dmabuf, at->fourcc);
		zwp_linux_dmabuf_v1_send_modifier(dmabuf, at->fourcc, at->modifier >> 32,
						  (uint32_t)at->modifier);
	}
}

static void client_gone(struct wl_listener *listener, void *client)
{
	(void)listener;
	wl_display_terminate(wl_client_get_display(client));
}

static void serve(int socket, const void *data)
{
	struct wl_listener listener = { .notify = client_gone };
	struct wl_display *display = wl_display_create();

	(void)data;
	wl_display_init_shm(display);
	ck_assert_int_eq(wl_display_add_socket(display, NULL), 0);
	add_surface_globals(display);
	if (options.syncobj)
		add_syncobj_global(display);
	if (options.dmabuf_version)
		wl_global_create(display, &zwp_linux_dmabuf_v1_interface, options.dmabuf_version,
				 NULL, bind_dmabuf);
	wl_client_add_destroy_listener(wl_client_create(display, socket), &listener);
	wl_display_run(display);
}

static void add_global(void *data, struct wl_registry *registry, uint32_t name,
		       const char *interface, uint32_t version)
{
	struct server *server = data;

	if (!strcmp(interface, wp_linux_drm_syncobj_manager_v1_interface.name))
		server->syncobj = wl_registry_bind(registry, name,
						   &wp_linux_drm_syncobj_manager_v1_interface, 1);
	if (strcmp(interface, wl_compositor_interface.name) != 0)
		return;
	struct wl_compositor *compositor =
		wl_registry_bind(registry, name, &wl_compositor_interface, version);
	server->surface = wl_compositor_create_surface(compositor);
	wl_compositor_destroy(compositor);
}

struct server server_start(const struct server_options *wanted)
{
	static const struct wl_registry_listener listener = { .global = add_global };
	static unsigned count;
	struct stat node;
	char socket[32];

	options = *wanted;
	if (options.syncobj && test_timeline_node() && stat(test_timeline_node(), &node) == 0)
		options.main_device = node.st_rdev;
	snprintf(socket, sizeof(socket), "wayland-%u", count++);
	setenv("XDG_RUNTIME_DIR", test_runtime_dir(), 1);
	setenv("WAYLAND_DISPLAY", socket, 1);
	unsetenv("WAYLAND_SOCKET");
	record = shared_memory(sizeof(*record));

	struct server server = { .peer = peer_start(serve, NULL), .record = record };
	server.display = wl_display_connect_to_fd(dup(server.peer.socket));
	ck_assert_ptr_nonnull(server.display);

	struct wl_registry *registry = wl_display_get_registry(server.display);
	wl_registry_add_listener(registry, &listener, &server);
	server_sync(&server);
	wl_registry_destroy(registry);
	assert_ok(dxs_wayland_create(server.display, PATIENCE_MS, &server.wayland));
	return server;
}

void server_sync(const struct server *server)
{
	ck_assert_int_ge(wl_display_roundtrip(server->display), 0);
}

void server_clear(const struct server *server)
{
	wl_surface_attach(server->surface, NULL, 0, 0);
	wl_surface_commit(server->surface);
	server_sync(server);
}

void server_stop(struct server *server)
{
	dxs_wayland_destroy(server->wayland);
	if (server->syncobj)
		wp_linux_drm_syncobj_manager_v1_destroy(server->syncobj);
	wl_surface_destroy(server->surface);
	server_sync(server);
	peer_kill(server->peer);
	wl_display_disconnect(server->display);
}

void server_dispatch(const struct server *server, struct dxs_wayland_surface *surface)
{
	struct pollfd releases = { dxs_wayland_surface_get_fd(surface), POLLIN, 0 };

	server_sync(server);
	if (poll(&releases, 1, 0) == 1)
		assert_ok(dxs_wayland_surface_dispatch(surface));
	ck_assert_int_eq(poll(&releases, 1, 0), 0);
}
