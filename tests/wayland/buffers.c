/* SPDX-License-Identifier: MIT */
/* Buffers, and when their keys go back. */
#include "tests/wayland/server.h"

#include <drm_fourcc.h>
#include <linux/dma-buf.h>
#include <sys/ioctl.h>
#include <unistd.h>

static struct server server;
static struct dxs_device *device;
static struct dxs_resource *resource;
static struct dxs_wayland_buffer *buffer;
static int releases;

static void count_release(void *data, dxs_result result)
{
	assert_ok(result);
	++*(int *)data;
}

static void set_up(uint32_t misc_flags, uint32_t flags)
{
	struct dxs_resource_desc desc = test_desc(misc_flags);

	server = server_start(&(struct server_options){
		.dmabuf_version = 4,
		.adverts = { { DRM_FORMAT_ARGB8888, 0, DRM_FORMAT_MOD_INVALID } } });
	desc.format = DXS_FORMAT_B8G8R8A8_UNORM;
	device = test_device(0);
	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	assert_ok(dxs_wayland_buffer_create(server.wayland, resource, flags, count_release,
					    &releases, &buffer));
}

static void tear_down(void)
{
	dxs_wayland_buffer_destroy(buffer);
	server_stop(&server);
	dxs_resource_destroy(resource);
	dxs_device_destroy(device);
}

TEST(the_key_goes_back_on_release_and_no_sooner, NEEDS_NOTHING)
{
	uint64_t key;

	set_up(NT_MUTEX, 0);
	/* The buffer needs it no longer. */
	dxs_wayland_destroy(server.wayland);
	server.wayland = NULL;

	assert_error(dxs_wayland_buffer_commit(buffer, server.surface, 1), DXS_ERROR_INVALID_CALL,
		     "without holding");
	for (int turn = 0; turn < 3; turn++) {
		assert_ok(dxs_mutex_acquire(resource, turn, 0));
		assert_ok(dxs_wayland_buffer_commit(buffer, server.surface, turn + 1));
		server_sync(&server);
		ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
		assert_error(dxs_wayland_buffer_commit(buffer, server.surface, 9),
			     DXS_ERROR_INVALID_CALL, "not released");
		ck_assert_int_eq(releases, turn);

		server_clear(&server);
		ck_assert_int_eq(releases, turn + 1);
		ck_assert_int_eq(dxs_mutex_get_state(resource, &key), DXS_MUTEX_FREE);
		ck_assert_uint_eq(key, turn + 1);
	}
	tear_down();
}

TEST(a_buffer_attached_by_hand_leaves_the_mutex_alone, NEEDS_NOTHING)
{
	set_up(NT_MUTEX, 0);
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	wl_surface_attach(server.surface, dxs_wayland_buffer_get_wl_buffer(buffer), 0, 0);
	wl_surface_commit(server.surface);
	server_clear(&server);
	ck_assert_int_eq(releases, 1);
	ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
	tear_down();
}

TEST(destroying_a_lent_buffer_keeps_the_mutex, NEEDS_NOTHING)
{
	set_up(NT_MUTEX, 0);
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_wayland_buffer_commit(buffer, server.surface, 1));
	dxs_wayland_buffer_destroy(buffer);
	buffer = NULL;
	server_sync(&server);
	assert_ok(dxs_mutex_release(resource, 0));
	tear_down();
}

/* A fence that this process did not attach stands for the compositor's reads. */
TEST(the_next_holder_waits_for_the_compositors_reads, NEEDS_DMABUF | NEEDS_VGEM)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	set_up(NT_MUTEX, 0);
	assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_wayland_buffer_commit(buffer, server.surface, 1));

	struct vgem_fence fence = vgem_fence_create();
	struct dma_buf_import_sync_file reads = { DMA_BUF_SYNC_READ, fence.sync_file };
	ck_assert_int_eq(ioctl(planes.fd[0], DMA_BUF_IOCTL_IMPORT_SYNC_FILE, &reads), 0);
	server_clear(&server);
	ck_assert_int_eq(releases, 1);
	assert_error(dxs_mutex_acquire(resource, 1, 20), DXS_WAIT_TIMEOUT, "GPU work");
	vgem_fence_signal(&fence);
	assert_ok(dxs_mutex_acquire(resource, 1, PATIENCE_MS));
	tear_down();
}

static const char *needs_memfd(void)
{
	return test_backend() == DXS_BACKEND_MEMFD ? NULL : "needs the memfd back end";
}

TEST_FULL(wl_shm_shares_the_memory_itself, NEEDS_NOTHING, needs_memfd, 2)
{
	const struct dxs_box last = { 63, 47, 0, 64, 48, 1 };

	set_up(NT_PLAIN, _i ? DXS_WAYLAND_OPAQUE : 0);
	for (uint32_t pixel = 0x11223344; pixel < 0x11223346; pixel++) {
		assert_ok(dxs_resource_update(resource, 0, &last,
					      &(struct dxs_subresource_data){ &pixel, 4, 0 }));
		assert_ok(dxs_wayland_buffer_commit(buffer, server.surface, 0));
		server_sync(&server);
		ck_assert_uint_eq(server.record->shm_last_pixel, pixel);
	}
	ck_assert_uint_eq(server.record->shm_format,
			  _i ? WL_SHM_FORMAT_XRGB8888 : WL_SHM_FORMAT_ARGB8888);
	tear_down();
}

TEST(refusals_name_their_cause, NEEDS_NOTHING)
{
	struct dxs_wayland_buffer *none;

	set_up(NT_PLAIN, 0);
	struct dxs_resource *rgba = test_texture(device, NT_PLAIN);
	const int descriptors = count_descriptors();

	assert_error(dxs_wayland_buffer_create(server.wayland, rgba, 0, NULL, NULL, &none),
		     DXS_ERROR_UNSUPPORTED, "R8G8B8A8_UNORM (AB24)");
	assert_error(dxs_wayland_buffer_create(server.wayland, resource, 4, NULL, NULL, &none),
		     DXS_E_INVALIDARG, "flags");
	assert_result(dxs_wayland_buffer_create(server.wayland, NULL, 0, NULL, NULL, &none),
		      DXS_E_INVALIDARG);
	assert_result(dxs_wayland_buffer_create(NULL, resource, 0, NULL, NULL, &none),
		      DXS_E_INVALIDARG);
	assert_result(dxs_wayland_buffer_commit(buffer, NULL, 0), DXS_E_INVALIDARG);
	ck_assert_ptr_null(dxs_wayland_buffer_get_wl_buffer(NULL));
	server_sync(&server);
	ck_assert_int_le(count_descriptors(), descriptors);
	dxs_resource_destroy(rgba);
	tear_down();
}
