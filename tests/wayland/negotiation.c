/* SPDX-License-Identifier: MIT */
/* What a compositor advertises, what it is then sent, and compositors that fail. */
#include "tests/egl/relabel.h"
#include "tests/wayland/server.h"

#include <drm_fourcc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define RGBA DXS_FORMAT_R8G8B8A8_UNORM
#define TILED I915_FORMAT_MOD_Y_TILED_CCS

static const int versions[] = { 3, 4 };

/* A compositor that takes test_desc()'s format with this one modifier. */
static struct server server_with(uint64_t modifier, uint64_t main_device)
{
	return server_start(&(struct server_options){
		4, { { DRM_FORMAT_ABGR8888, 0, modifier } }, .main_device = main_device });
}

/* Creates a buffer, and destroys it again. */
static dxs_result try_buffer(struct dxs_wayland *wayland, struct dxs_resource *resource,
			     uint32_t flags)
{
	struct dxs_wayland_buffer *buffer;
	const dxs_result result =
		dxs_wayland_buffer_create(wayland, resource, flags, NULL, NULL, &buffer);

	ck_assert_int_eq(buffer != NULL, result == DXS_OK);
	dxs_wayland_buffer_destroy(buffer);
	return result;
}

TEST_EACH(modifiers_come_once_and_in_order, NEEDS_NOTHING, versions)
{
	struct server server = server_start(&(struct server_options){
		.dmabuf_version = versions[_i],
		.adverts = { { DRM_FORMAT_ABGR8888, 0, TILED },
			     { DRM_FORMAT_ABGR8888, 0, DRM_FORMAT_MOD_INVALID },
			     { DRM_FORMAT_ABGR8888, 0, DRM_FORMAT_MOD_LINEAR },
			     { DRM_FORMAT_XBGR8888, 0, DRM_FORMAT_MOD_INVALID } } });
	uint64_t list[DXS_WAYLAND_MAX_MODIFIERS];
	uint32_t count;

	assert_ok(dxs_wayland_get_modifiers(server.wayland, RGBA, 0, list, &count));
	ck_assert(count == 2 && list[0] == TILED && list[1] == DRM_FORMAT_MOD_LINEAR);
	assert_ok(
		dxs_wayland_get_modifiers(server.wayland, RGBA, DXS_WAYLAND_OPAQUE, list, &count));
	ck_assert_uint_eq(count, 0);
	assert_error(dxs_wayland_get_modifiers(server.wayland, DXS_FORMAT_NV12, 0, list, &count),
		     DXS_ERROR_UNSUPPORTED, "NV12");
	assert_error(dxs_wayland_get_modifiers(server.wayland, RGBA, 2, list, &count),
		     DXS_E_INVALIDARG, "flags");
	assert_result(dxs_wayland_get_modifiers(server.wayland, RGBA, 0, NULL, &count),
		      DXS_E_INVALIDARG);
	server_stop(&server);
}

TEST(both_orders_of_ten_bits_have_an_opaque_twin, NEEDS_NOTHING)
{
	struct server server = server_start(&(struct server_options){
		.dmabuf_version = 4,
		.adverts = { { DRM_FORMAT_XRGB2101010, 0, TILED },
			     { DRM_FORMAT_XBGR2101010, 0, DRM_FORMAT_MOD_LINEAR } } });
	uint64_t list[DXS_WAYLAND_MAX_MODIFIERS];
	uint32_t count;

	assert_ok(dxs_wayland_get_modifiers(server.wayland, DXS_FORMAT_ARGB2101010,
					    DXS_WAYLAND_OPAQUE, list, &count));
	ck_assert(count == 1 && list[0] == TILED);
	assert_ok(dxs_wayland_get_modifiers(server.wayland, DXS_FORMAT_R10G10B10A2_UNORM,
					    DXS_WAYLAND_OPAQUE, list, &count));
	ck_assert(count == 1 && list[0] == DRM_FORMAT_MOD_LINEAR);
	assert_ok(
		dxs_wayland_get_modifiers(server.wayland, DXS_FORMAT_XRGB2101010, 0, list, &count));
	ck_assert(count == 1 && list[0] == TILED);
	server_stop(&server);
}

TEST(indices_beyond_the_format_table_are_ignored, NEEDS_NOTHING)
{
	struct server server = server_start(
		&(struct server_options){ 4,
					  { { DRM_FORMAT_ABGR8888, 0, TILED },
					    { DRM_FORMAT_ABGR8888, 0, DRM_FORMAT_MOD_LINEAR } },
					  .short_table = true });
	uint64_t list[DXS_WAYLAND_MAX_MODIFIERS];
	uint32_t count;

	assert_ok(dxs_wayland_get_modifiers(server.wayland, RGBA, 0, list, &count));
	ck_assert(count == 1 && list[0] == TILED);
	server_stop(&server);
}

TEST(an_old_linux_dmabuf_is_named, NEEDS_NOTHING)
{
	struct server server = server_start(&(struct server_options){ .dmabuf_version = 2 });
	uint64_t list[DXS_WAYLAND_MAX_MODIFIERS];
	uint32_t count;

	assert_error(dxs_wayland_get_modifiers(server.wayland, RGBA, 0, list, &count),
		     DXS_ERROR_UNSUPPORTED, "linux-dmabuf version 3");
	if (test_backend() != DXS_BACKEND_MEMFD)
		assert_error(try_buffer(server.wayland, test_texture(test_device(0), 0), 0),
			     DXS_ERROR_UNSUPPORTED, "linux-dmabuf version 3");
	server_stop(&server);
}

TEST(a_silent_or_closed_compositor_is_an_error, NEEDS_NOTHING)
{
	struct dxs_wayland *wayland;
	int pair[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, pair), 0);
	struct wl_display *display = wl_display_connect_to_fd(pair[0]);
	assert_error(dxs_wayland_create(display, 20, &wayland), DXS_ERROR_WAIT_TIMEOUT, "20 ms");
	close(pair[1]);
	assert_error(dxs_wayland_create(display, PATIENCE_MS, &wayland), DXS_E_FAIL, "connection");
	ck_assert_ptr_null(wayland);
	assert_result(dxs_wayland_create(NULL, 0, &wayland), DXS_E_INVALIDARG);
	wl_display_disconnect(display);
}

TEST(a_vendor_modifier_goes_with_all_its_planes, NEEDS_DMABUF)
{
	struct server server = server_with(TILED, 0);
	const struct dxs_planes *sent = &server.record->planes;

	assert_ok(try_buffer(server.wayland, test_relabelled(TILED, 3), 0));
	ck_assert(sent->width == 64 && sent->height == 48 && sent->fourcc == DRM_FORMAT_ABGR8888);
	ck_assert(sent->modifier == TILED && sent->count == 3);
	ck_assert(sent->offset[2] == 128 && sent->stride[2] == 32);

	assert_error(try_buffer(server.wayland, test_relabelled(DRM_FORMAT_MOD_LINEAR, 1), 0),
		     DXS_ERROR_UNSUPPORTED, "modifier LINEAR");
	assert_error(try_buffer(server.wayland, test_relabelled(DRM_FORMAT_MOD_INVALID, 1), 0),
		     DXS_ERROR_UNSUPPORTED, "explicit modifier");
	assert_error(try_buffer(server.wayland, test_relabelled(TILED, 1), DXS_WAYLAND_OPAQUE),
		     DXS_ERROR_UNSUPPORTED, "R8G8B8A8_UNORM (XB24)");
	server_stop(&server);
}

/* A compositor would end the connection over it. */
TEST(rows_that_overrun_the_buffer_are_not_sent, NEEDS_DMABUF)
{
	struct server server = server_with(TILED, 0);
	const struct dxs_resource_desc desc = test_desc(0);
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_resource *resource;

	assert_ok(dxs_resource_export(test_relabelled(TILED, 1), DXS_ACCESS_READ, &planes));
	planes.stride[0] *= 16;
	assert_ok(dxs_resource_import(test_device(0), &desc, &planes, &resource));
	assert_error(try_buffer(server.wayland, resource, 0), DXS_ERROR_UNSUPPORTED, "overrun");
	server_stop(&server);
	ck_assert_uint_eq(server.record->planes.count, 0);
}

static uint64_t device_number(const char *path)
{
	struct stat node;

	ck_assert_int_eq(stat(path, &node), 0);
	return node.st_rdev;
}

TEST(a_compositor_that_names_no_gpu_has_no_path, NEEDS_NOTHING)
{
	struct server server = server_start(&(struct server_options){ .dmabuf_version = 0 });
	struct dxs_wayland_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_wayland_get_info(server.wayland, &info));
	ck_assert(info.features == DXS_WAYLAND_FEATURE_SHM && !info.drm_device && !info.path);
	assert_result(dxs_wayland_get_info(NULL, &info), DXS_E_INVALIDARG);
	assert_result(dxs_wayland_get_info(server.wayland, NULL), DXS_E_INVALIDARG);
	info.struct_size = 4;
	assert_error(dxs_wayland_get_info(server.wayland, &info), DXS_E_INVALIDARG, "struct_size");
	server_stop(&server);
}

TEST(the_main_device_is_told_as_its_render_node, NEEDS_VM | NEEDS_VGEM)
{
	struct server server = server_with(DRM_FORMAT_MOD_LINEAR, device_number(vgem_node()));
	struct dxs_wayland_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_wayland_get_info(server.wayland, &info));
	ck_assert_uint_eq(info.features, DXS_WAYLAND_FEATURE_SHM | DXS_WAYLAND_FEATURE_DMABUF);
	ck_assert_uint_eq(info.drm_device, device_number(vgem_node()));
	ck_assert_pstr_eq(info.path, "/dev/dri/renderD128");
	server_stop(&server);
}

static const char *needs_vgem_buffers(void)
{
	const char *node = getenv("DXSHARE_DEVICE"), *vgem = vgem_node();

	return node && vgem && !strcmp(node, vgem) ? NULL : "needs buffers on vgem";
}

TEST_FULL(only_linear_buffers_cross_gpus_without_a_modifier, NEEDS_VM, needs_vgem_buffers, 1)
{
	struct dxs_resource *implicit = test_relabelled(DRM_FORMAT_MOD_INVALID, 1);
	struct server server =
		server_with(DRM_FORMAT_MOD_INVALID, device_number("/dev/dri/renderD129"));

	assert_error(try_buffer(server.wayland, implicit, 0), DXS_ERROR_UNSUPPORTED,
		     "on /dev/dri/renderD129");
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "from /dev/dri/renderD128"));
	assert_ok(try_buffer(server.wayland, test_relabelled(DRM_FORMAT_MOD_LINEAR, 1), 0));
	ck_assert_uint_eq(server.record->planes.modifier, DRM_FORMAT_MOD_INVALID);
	server_stop(&server);

	/* The render node of the GPU whose primary node made the buffer. */
	server = server_with(DRM_FORMAT_MOD_INVALID, device_number("/dev/dri/renderD128"));
	assert_ok(try_buffer(server.wayland, implicit, 0));
	server_stop(&server);
}

static const char *needs_gbm(void)
{
	return test_backend() == DXS_BACKEND_GBM ? needs_vgem_buffers() : "needs GBM";
}

/* Mesa's GBM on vgem allocates such buffers. */
TEST_FULL(a_linear_buffer_without_a_modifier_goes_as_linear, NEEDS_VGEM, needs_gbm, 1)
{
	struct server server = server_with(DRM_FORMAT_MOD_LINEAR, 0);
	struct dxs_resource *resource = test_texture(test_device(0), 0);
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_resource_get_info(resource, &info));
	ck_assert(info.is_linear && info.modifier == DRM_FORMAT_MOD_INVALID);
	assert_ok(try_buffer(server.wayland, resource, 0));
	ck_assert(server.record->planes.count == 1 &&
		  server.record->planes.modifier == DRM_FORMAT_MOD_LINEAR);
	server_stop(&server);
}

TEST(a_refusal_leaves_the_connection_alive, NEEDS_DMABUF)
{
	struct server server = server_with(DRM_FORMAT_MOD_LINEAR, 0);
	struct dxs_resource *resource = test_relabelled(DRM_FORMAT_MOD_LINEAR, 1);
	const int descriptors = count_descriptors();

	server.record->refuse = true;
	assert_error(try_buffer(server.wayland, resource, 0), DXS_ERROR_UNSUPPORTED, "refused");
	server.record->refuse = false;
	assert_ok(try_buffer(server.wayland, resource, 0));
	ck_assert_int_eq(count_descriptors(), descriptors);
	server_stop(&server);
}

TEST(a_late_answer_is_cleaned_up, NEEDS_DMABUF)
{
	struct server server = server_with(DRM_FORMAT_MOD_LINEAR, 0);
	struct dxs_resource *resource = test_relabelled(DRM_FORMAT_MOD_LINEAR, 1);
	struct dxs_wayland *hasty;

	while (dxs_wayland_create(server.display, 200, &hasty) == DXS_ERROR_WAIT_TIMEOUT)
		;
	peer_stop(server.peer);
	assert_error(try_buffer(hasty, resource, 0), DXS_ERROR_WAIT_TIMEOUT, "200 ms");
	dxs_wayland_destroy(hasty);
	kill(server.peer.pid, SIGCONT);

	assert_ok(try_buffer(server.wayland, resource, 0));
	server_sync(&server);
	server_stop(&server);
	ck_assert_int_eq(server.record->live_buffers, 0);
}
