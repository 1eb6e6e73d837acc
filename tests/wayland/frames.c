/* SPDX-License-Identifier: MIT */
/* A swap chain on a surface. Where the kernel has timelines, this uses explicit synchronisation. */
#include "tests/egl/reader-spy.h"
#include "tests/wayland/producer.h"
#include "tests/wayland/program.h"
#include "tests/wayland/server.h"

#include <drm_fourcc.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#define PLAIN ((struct dxs_present_info){ 0 })
#define TILED I915_FORMAT_MOD_Y_TILED

static struct server server;
static struct dxs_device *device;
static struct dxs_wayland_surface *surface;
static struct dxs_swapchain *chain;
static struct dxs_reader *reader;

static bool uses_dmabuf(void)
{
	return test_backend() != DXS_BACKEND_MEMFD;
}

static void start_server_and_chain(void)
{
	server = server_start(&(struct server_options){
		.dmabuf_version = 4,
		.adverts = { { DRM_FORMAT_ARGB8888, 0, DRM_FORMAT_MOD_LINEAR },
			     { DRM_FORMAT_XRGB8888, 0, DRM_FORMAT_MOD_LINEAR } },
		.syncobj = true });
	device = test_device(0);
	chain = producer_start(device, "game");
}

static void set_up(void)
{
	start_server_and_chain();
	assert_ok(dxs_wayland_surface_create(server.wayland, server.surface, NULL, &surface));
	assert_ok(dxs_wayland_reader_open(server.wayland, device, "game", NULL, &reader));
}

static void tear_down(void)
{
	dxs_wayland_surface_destroy(surface);
	dxs_reader_destroy(reader);
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
	/* The compositor may not yet have seen that a viewer has gone. */
	for (const uint64_t deadline = now_ms() + PATIENCE_MS; server.record->live_buffers;
	     server_sync(&server))
		ck_assert_msg(now_ms() < deadline, "a wl_buffer was never destroyed");
	server_stop(&server);
}

static const struct dxs_frame *next_frame(uint32_t width, uint32_t seed,
					  struct dxs_present_info info)
{
	const struct dxs_frame *frame;

	producer_present(chain, producer_draw(chain, width, seed), info);
	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	return frame;
}

static const struct dxs_frame *show(const struct dxs_frame *frame, uint32_t flags)
{
	assert_ok(dxs_wayland_surface_commit_frame(surface, frame, flags, -1));
	server_dispatch(&server, surface);
	return frame;
}

/* The compositor's latest buffer is the resource's own memory. */
static void expect_no_copy(struct dxs_resource *resource)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	const struct dxs_box last = { 63, 47, 0, 64, 48, 1 };
	const uint32_t pixel = 0x12345678;
	struct stat file;

	if (uses_dmabuf()) {
		assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
		ck_assert(fstat(planes.fd[0], &file) == 0 && file.st_ino == server.record->inode);
		dxs_planes_close(&planes);
		return;
	}
	assert_ok(dxs_resource_update(resource, 0, &last,
				      &(struct dxs_subresource_data){ &pixel, 4, 0 }));
	wl_surface_commit(server.surface);
	server_sync(&server);
	ck_assert_uint_eq(server.record->shm_last_pixel, pixel);
}

TEST(the_compositor_keeps_its_frame_and_imports_each_buffer_once, NEEDS_NOTHING)
{
	const struct dxs_frame *frame;

	set_up();
	const struct dxs_frame *first = producer_draw(chain, 64, 0);
	producer_present(chain, first, (struct dxs_present_info){ .flags = DXS_PRESENT_KEEP });
	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	show(frame, 0);
	expect_no_copy(first->resource);
	assert_ok(dxs_frame_release(first, -1));

	for (uint32_t seed = 1; seed <= 30; seed++) {
		frame = show(next_frame(64, seed, PLAIN), 0);
		for (int i = 0; i < 3; i++)
			producer_present(chain, producer_draw(chain, 64, 99), PLAIN);
		test_expect(frame->resource, seed);
	}
	if (uses_dmabuf()) {
		ck_assert_int_le(server.record->created_buffers, 3);
		ck_assert_int_eq(server.record->commits_with_points, test_timeline_node() ? 31 : 0);
	}
	tear_down();
}

TEST(the_buffers_of_other_sizes_are_destroyed, NEEDS_NOTHING)
{
	int descriptors = 0;

	set_up();
	for (uint32_t width = 40; width < 70; width++) {
		show(next_frame(width, 1, PLAIN), 0);
		if (width == 45)
			descriptors = count_descriptors();
	}
	/* The helper thread may still have the reader's last connection. */
	ck_assert_int_le(count_descriptors(), descriptors + 2);
	server_sync(&server);
	ck_assert_int_le(server.record->live_buffers, 3);

	/* The frame on the surface outlives both ends. */
	dxs_swapchain_destroy(chain);
	dxs_reader_destroy(reader);
	chain = NULL;
	reader = NULL;
	server_clear(&server);
	server_dispatch(&server, surface);
	server_sync(&server);
	ck_assert_int_eq(server.record->live_buffers, 0);
	tear_down();
}

static bool shows_alpha(void)
{
	return uses_dmabuf() ? server.record->planes.fourcc == DRM_FORMAT_ARGB8888
			     : server.record->shm_format == WL_SHM_FORMAT_ARGB8888;
}

TEST(the_alpha_mode_chooses_the_format, NEEDS_NOTHING)
{
	const struct dxs_present_info straight = { .alpha_mode = DXS_ALPHA_MODE_STRAIGHT };
	const struct dxs_present_info blended = { .alpha_mode = DXS_ALPHA_MODE_PREMULTIPLIED };

	set_up();
	show(next_frame(64, 1, PLAIN), 0);
	ck_assert(!shows_alpha());
	show(next_frame(64, 2, blended), 0);
	ck_assert(shows_alpha());
	show(next_frame(60, 3, blended), DXS_WAYLAND_OPAQUE);
	ck_assert(!shows_alpha());

	const struct dxs_frame *frame = next_frame(56, 4, straight);
	assert_error(dxs_wayland_surface_commit_frame(surface, frame, 0, -1), DXS_ERROR_UNSUPPORTED,
		     "straight alpha");
	assert_error(dxs_wayland_surface_commit_frame(surface, frame, 3, -1), DXS_E_INVALIDARG,
		     "flags");
	assert_result(dxs_wayland_surface_commit_frame(surface, NULL, 0, -1), DXS_E_INVALIDARG);
	show(frame, DXS_WAYLAND_OPAQUE);
	assert_error(dxs_wayland_surface_commit_frame(surface, frame, DXS_WAYLAND_OPAQUE, -1),
		     DXS_ERROR_INVALID_CALL, "already");
	tear_down();
}

TEST(damage_and_flips_reach_the_compositor, NEEDS_NOTHING)
{
	struct dxs_present_info info = { .damage = { 1, 2, 3, 4 } };

	set_up();
	const struct dxs_rect *damage = &server.record->damage;
	show(next_frame(64, 1, PLAIN), 0);
	show(next_frame(64, 2, info), 0);
	ck_assert_mem_eq(damage, &info.damage, sizeof(*damage));

	/* The damage of a frame that the caller dropped must not be lost. */
	assert_ok(dxs_frame_release(next_frame(64, 3, PLAIN), -1));
	show(next_frame(64, 4, info), 0);
	ck_assert_uint_eq(damage->width, 0);

	info.flags = DXS_FRAME_FLIPPED;
	show(next_frame(64, 5, info), 0);
	ck_assert(server.record->transform == WL_OUTPUT_TRANSFORM_FLIPPED_180 && !damage->width);
	show(next_frame(64, 6, PLAIN), 0);
	ck_assert_int_eq(server.record->transform, WL_OUTPUT_TRANSFORM_NORMAL);
	tear_down();
}

TEST(a_surface_is_ready_after_its_callback_while_the_reader_has_room, NEEDS_NOTHING)
{
	set_up();
	ck_assert(dxs_wayland_surface_is_ready(surface));
	server.record->is_hidden = server.record->keeps_buffers = true;
	show(next_frame(64, 0, PLAIN), 0);
	ck_assert(!dxs_wayland_surface_is_ready(surface));

	server.record->is_hidden = false;
	for (uint32_t held = 2; held <= DXS_READER_MAX_FRAMES; held++) {
		show(next_frame(64, held, PLAIN), 0);
		ck_assert_int_eq(dxs_wayland_surface_is_ready(surface),
				 held < DXS_READER_MAX_FRAMES);
	}

	/* Its frames go back with it. */
	dxs_wayland_surface_destroy(surface);
	surface = NULL;
	assert_ok(dxs_frame_release(next_frame(64, 9, PLAIN), -1));
	tear_down();
}

TEST(a_reader_asks_for_what_the_compositor_lists, NEEDS_NOTHING)
{
	const struct dxs_reader_options follow = { sizeof(follow), .flags = DXS_READER_FOLLOW };

	server = server_start(
		&(struct server_options){ 4,
					  { { DRM_FORMAT_ARGB8888, 0, TILED },
					    { DRM_FORMAT_XRGB8888, 0, TILED },
					    { DRM_FORMAT_ARGB8888, 0, I915_FORMAT_MOD_X_TILED } },
					  .main_device = 1234 });
	device = test_device(0);
	assert_ok(dxs_wayland_reader_open(server.wayland, device, "later", &follow, &reader));
	ck_assert_uint_eq(spied_reader_options.drm_device, 1234);
	ck_assert(spied_reader_imports(DRM_FORMAT_ARGB8888, TILED));
	ck_assert(!spied_reader_imports(DRM_FORMAT_ARGB8888, I915_FORMAT_MOD_X_TILED));
	ck_assert(!spied_reader_imports(DRM_FORMAT_ABGR8888, TILED));
	dxs_reader_destroy(reader);
	assert_result(dxs_wayland_reader_open(NULL, device, "later", NULL, &reader),
		      DXS_E_INVALIDARG);
	tear_down();
}

static void await_commits(int count)
{
	const uint64_t deadline = now_ms() + PATIENCE_MS;

	for (; server.record->commits < count; usleep(1000))
		ck_assert_msg(now_ms() < deadline, "commit %d never came", count);
}

/* More frames than a reader can hold, so they have to come back. */
TEST(view_passes_a_swap_chains_own_buffers, NEEDS_NOTHING)
{
	start_server_and_chain();
	const struct dxs_frame *first = producer_draw(chain, 64, 0);
	producer_present(chain, first, (struct dxs_present_info){ .flags = DXS_PRESENT_KEEP });
	struct program view = PROGRAM("tools/dxshare", "view", "--timeout=30000", "game");
	await_commits(1);
	expect_no_copy(first->resource);
	assert_ok(dxs_frame_release(first, -1));

	for (int count = 2; count <= 20; count++) {
		producer_present(chain, producer_draw(chain, 64, count), PLAIN);
		await_commits(count);
	}
	ck_assert_int_eq(server.record->commits_with_points,
			 uses_dmabuf() && test_timeline_node() ? 20 : 0);
	kill(view.pid, SIGTERM);
	program_join(&view, 0);
	tear_down();
}

/* This compositor keeps a buffer until another replaces it, so each frame needs its cover. */
TEST(view_gives_a_textures_key_back, NEEDS_NOTHING)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_resource *texture;

	start_server_and_chain();
	desc.format = DXS_FORMAT_B8G8R8A8_UNORM;
	assert_ok(dxs_resource_create(device, &desc, NULL, &texture));
	test_share(texture, "texture");
	struct program view = PROGRAM("tools/dxshare", "view", "--timeout=30000", "--key=1",
				      "--release-key=0", "texture");
	for (int frame = 0; frame < 10; frame++) {
		assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
		assert_ok(dxs_mutex_release(texture, 1));
	}
	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	await_commits(20);
	kill(view.pid, SIGTERM);
	program_join(&view, 0);
	dxs_resource_destroy(texture);
	tear_down();
}
