/* SPDX-License-Identifier: MIT */
/* Surfaces, and linux-drm-syncobj-v1 with the kernel's syncobjs and fences. */
#include "interop/wayland/drm-syncobj-client.h"
#include "tests/wayland/server.h"

#include <drm_fourcc.h>
#include <poll.h>
#include <unistd.h>

#define NEEDS_SYNCOBJ (NEEDS_DMABUF | NEEDS_VGEM | NEEDS_TIMELINE)

static struct server server;
static struct dxs_wayland_surface *surface;

struct held {
	struct dxs_resource *resource;
	struct dxs_wayland_buffer *buffer;
	int releases;
};

static void count_release(void *data, dxs_result result)
{
	assert_ok(result);
	((struct held *)data)->releases++;
}

static void hold(struct held *held, struct dxs_device *device, uint32_t misc_flags)
{
	struct dxs_resource_desc desc = test_desc(misc_flags);

	desc.format = DXS_FORMAT_B8G8R8A8_UNORM;
	*held = (struct held){ .releases = 0 };
	assert_ok(dxs_resource_create(device, &desc, NULL, &held->resource));
	assert_ok(dxs_wayland_buffer_create(server.wayland, held->resource, 0, count_release, held,
					    &held->buffer));
	if (misc_flags == NT_MUTEX)
		assert_ok(dxs_mutex_acquire(held->resource, 0, 0));
}

static dxs_result create_surface(uint32_t flags, bool with_object)
{
	struct dxs_wayland_surface_options options = { sizeof(options), flags, NULL };

	if (with_object)
		options.syncobj_surface =
			wp_linux_drm_syncobj_manager_v1_get_surface(server.syncobj, server.surface);
	return dxs_wayland_surface_create(server.wayland, server.surface, &options, &surface);
}

static void start(int read_fence)
{
	server = server_start(&(struct server_options){
		.dmabuf_version = 4,
		.adverts = { { DRM_FORMAT_ARGB8888, 0, DRM_FORMAT_MOD_LINEAR } },
		.syncobj = true,
		.read_fence = read_fence });
}

static void commit(const struct held *held, uint64_t release_key, int sync_file)
{
	assert_ok(dxs_wayland_surface_commit_buffer(surface, held->buffer, release_key, sync_file));
	server_dispatch(&server, surface);
}

static void clear(void)
{
	server_clear(&server);
	server_dispatch(&server, surface);
}

static bool acquire_point_signalled(void)
{
	wl_surface_commit(server.surface);
	server_sync(&server);
	return server.record->acquire_point_signalled;
}

/* The fence comes as a sync_file, and then on the dma-buf. */
TEST_FULL(the_acquire_point_signals_with_the_drawing, NEEDS_SYNCOBJ, NULL, 2)
{
	struct dxs_wayland_info info = { .struct_size = sizeof(info) };
	struct held held;
	int pending;

	start(0);
	assert_ok(dxs_wayland_get_info(server.wayland, &info));
	ck_assert(info.features & DXS_WAYLAND_FEATURE_EXPLICIT_SYNC);
	assert_ok(create_surface(0, false));
	hold(&held, test_device(0), NT_MUTEX);

	struct vgem_fence drawing = vgem_fence_create();
	if (_i) {
		assert_ok(dxs_mutex_release_fenced(held.resource, 0, drawing.sync_file));
		assert_ok(dxs_mutex_acquire_fenced(held.resource, 0, 0, &pending));
	}
	commit(&held, 1, _i ? DXS_SYNC_IMPLICIT : drawing.sync_file);
	ck_assert_int_eq(server.record->commits_with_points, 1);
	ck_assert(!acquire_point_signalled());
	vgem_fence_signal(&drawing);
	ck_assert(acquire_point_signalled());
	server_stop(&server);
}

/* With the library's syncobj object, and with the caller's. */
TEST_FULL(the_key_goes_back_with_the_release_point, NEEDS_SYNCOBJ, NULL, 2)
{
	struct held held[2];
	int descriptors = 0;
	uint64_t key;

	start(0);
	assert_ok(create_surface(0, _i));
	hold(&held[0], test_device(0), NT_MUTEX);
	hold(&held[1], test_device(0), NT_MUTEX);
	for (int turn = 0; turn < 100; turn++) {
		struct held *shown = &held[turn % 2], *replaced = &held[!(turn % 2)];

		commit(shown, turn, -1);
		ck_assert(server.record->acquire_point_signalled);
		ck_assert_int_eq(dxs_mutex_get_state(shown->resource, NULL), DXS_MUTEX_HELD);
		ck_assert_int_eq(shown->releases + replaced->releases, turn);
		if (turn == 0)
			continue;
		ck_assert_int_eq(dxs_mutex_get_state(replaced->resource, &key), DXS_MUTEX_FREE);
		ck_assert_uint_eq(key, turn - 1);
		assert_ok(dxs_mutex_acquire(replaced->resource, key, 0));
		if (turn == 2)
			descriptors = count_descriptors();
	}
	ck_assert_int_eq(count_descriptors(), descriptors);
	ck_assert_int_eq(server.record->live_timelines, 2);

	dxs_wayland_surface_destroy(surface);
	server_sync(&server);
	ck_assert_int_eq(dxs_mutex_get_state(held[1].resource, NULL), DXS_MUTEX_HELD);
	ck_assert_int_eq(server.record->live_timelines, 0);
	ck_assert_int_eq(server.record->syncobj_surfaces, _i);
	server_stop(&server);
}

TEST(the_next_holder_waits_for_the_release_points_fence, NEEDS_SYNCOBJ)
{
	struct dxs_device *device = test_device(0);
	struct vgem_fence reads = vgem_fence_create();
	struct held held;

	start(reads.sync_file);
	assert_ok(create_surface(0, false));
	hold(&held, device, NT_MUTEX);
	commit(&held, 1, -1);
	clear();
	ck_assert_int_eq(held.releases, 1);
	assert_error(dxs_mutex_acquire(held.resource, 1, 20), DXS_WAIT_TIMEOUT, "GPU work");
	vgem_fence_signal(&reads);
	assert_ok(dxs_mutex_acquire(held.resource, 1, PATIENCE_MS));
	server_stop(&server);
}

TEST(a_later_release_does_not_release_an_earlier_commit, NEEDS_SYNCOBJ)
{
	struct held kept, other, doomed;

	start(0);
	assert_ok(create_surface(0, false));
	hold(&kept, test_device(0), NT_PLAIN);
	hold(&other, test_device(0), NT_PLAIN);
	hold(&doomed, test_device(0), NT_PLAIN);
	commit(&kept, 0, -1);
	server.record->keeps_buffers = true;
	commit(&kept, 0, -1);
	server.record->keeps_buffers = false;
	commit(&other, 0, -1);
	commit(&doomed, 0, -1);
	dxs_wayland_buffer_destroy(doomed.buffer);
	clear();
	ck_assert(kept.releases == 0 && other.releases == 1 && doomed.releases == 0);
	server_stop(&server);
}

static struct dxs_device *memfd_device(void)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	return device;
}

TEST(wl_shm_and_dma_bufs_take_turns_on_one_surface, NEEDS_SYNCOBJ)
{
	struct held dmabuf, memfd;

	start(0);
	assert_ok(create_surface(0, false));
	hold(&dmabuf, test_device(0), NT_PLAIN);
	hold(&memfd, memfd_device(), NT_PLAIN);
	for (int turn = 1; turn <= 2; turn++) {
		commit(&dmabuf, 0, -1);
		commit(&memfd, 0, -1);
		ck_assert(dmabuf.releases == turn && memfd.releases == turn - 1);
	}
	dxs_wayland_surface_destroy(surface);

	/* The caller's object is not the library's to destroy. */
	assert_ok(create_surface(0, true));
	assert_error(dxs_wayland_surface_commit_buffer(surface, memfd.buffer, 0, -1),
		     DXS_ERROR_UNSUPPORTED, "only dma-bufs");
	server_stop(&server);
}

TEST(without_points_the_fence_goes_on_the_dma_buf_or_is_waited_for, NEEDS_DMABUF | NEEDS_VGEM)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct held dmabuf, memfd;

	start(0);
	dxs_wayland_destroy(server.wayland);
	while (dxs_wayland_create(server.display, 1000, &server.wayland) == DXS_ERROR_WAIT_TIMEOUT)
		;
	assert_ok(create_surface(DXS_WAYLAND_SURFACE_IMPLICIT_SYNC, false));
	hold(&dmabuf, test_device(0), NT_PLAIN);
	hold(&memfd, memfd_device(), NT_PLAIN);
	assert_ok(dxs_resource_export(dmabuf.resource, DXS_ACCESS_READ, &planes));

	struct pollfd readable = { planes.fd[0], POLLIN, 0 };
	struct vgem_fence drawing = vgem_fence_create();
	commit(&dmabuf, 0, drawing.sync_file);
	ck_assert_int_eq(poll(&readable, 1, 0), 0);
	assert_error(dxs_wayland_surface_commit_buffer(surface, memfd.buffer, 0, drawing.sync_file),
		     DXS_ERROR_WAIT_TIMEOUT, "1000 ms");
	vgem_fence_signal(&drawing);
	ck_assert_int_eq(poll(&readable, 1, PATIENCE_MS), 1);
	clear();
	ck_assert(dmabuf.releases == 1 && server.record->syncobj_surfaces == 0);
	server_stop(&server);
}

static const char *needs_no_timelines(void)
{
	return test_timeline_node() ? "needs a machine without timeline syncobjs" : NULL;
}

TEST_FULL(the_protocol_is_left_alone_without_a_gpu_for_it, NEEDS_NOTHING, needs_no_timelines, 1)
{
	struct dxs_wayland_info info = { .struct_size = sizeof(info) };
	struct held held;

	start(0);
	assert_ok(dxs_wayland_get_info(server.wayland, &info));
	ck_assert(!(info.features & DXS_WAYLAND_FEATURE_EXPLICIT_SYNC));
	assert_ok(create_surface(0, false));
	hold(&held, test_device(0), NT_MUTEX);
	commit(&held, 1, DXS_SYNC_IMPLICIT);
	clear();
	assert_ok(dxs_mutex_acquire(held.resource, 1, 0));
	assert_error(create_surface(0, true), DXS_ERROR_UNSUPPORTED, "timeline syncobjs");
	server_stop(&server);
}

TEST(a_surface_refuses_bad_arguments, NEEDS_NOTHING)
{
	const struct dxs_wayland_surface_options unsized = { 0 };
	struct held held;

	start(0);
	assert_error(create_surface(2, false), DXS_E_INVALIDARG, "flags");
	assert_error(dxs_wayland_surface_create(server.wayland, server.surface, &unsized, &surface),
		     DXS_E_INVALIDARG, "struct_size");
	assert_result(dxs_wayland_surface_create(server.wayland, NULL, NULL, &surface),
		      DXS_E_INVALIDARG);
	assert_ok(dxs_wayland_surface_create(server.wayland, server.surface, NULL, &surface));
	hold(&held, test_device(0), NT_MUTEX);
	assert_error(dxs_wayland_surface_commit_buffer(surface, held.buffer, 1, STDOUT_FILENO),
		     DXS_E_INVALIDARG, "not a sync_file");
	assert_result(dxs_wayland_surface_commit_buffer(surface, NULL, 1, -1), DXS_E_INVALIDARG);
	assert_ok(dxs_mutex_release(held.resource, 0));
	assert_error(dxs_wayland_surface_commit_buffer(surface, held.buffer, 1, -1),
		     DXS_ERROR_INVALID_CALL, "without holding");
	server_sync(&server);
	ck_assert_int_eq(server.record->commits, 0);

	assert_error(create_surface(DXS_WAYLAND_SURFACE_IMPLICIT_SYNC, true), DXS_E_INVALIDARG,
		     "implicit");
	assert_result(dxs_wayland_surface_dispatch(NULL), DXS_E_INVALIDARG);
	ck_assert(dxs_wayland_surface_get_fd(NULL) == -1 && !dxs_wayland_surface_is_ready(NULL));
	dxs_wayland_surface_destroy(NULL);
	server_stop(&server);
}
