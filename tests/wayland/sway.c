/* SPDX-License-Identifier: MIT */
/* The library and dxshare view on a real compositor. */
#include "tests/wayland/producer.h"
#include "tests/wayland/program.h"
#include "tests/wayland/screen.h"
#include "tools/window.h"

#include <drm_fourcc.h>
#include <dxshare/wayland.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define VIEW(...) PROGRAM("tools/dxshare", "view", "--timeout=30000", __VA_ARGS__)
#define VIEW_FRAMES(name) VIEW("--key=1", "--release-key=0", name)

/* It keeps its device alive by itself. */
static struct dxs_resource *lone_texture(uint32_t misc_flags)
{
	struct dxs_device *device = test_device(0);
	struct dxs_resource *texture = test_texture(device, misc_flags);

	dxs_device_destroy(device);
	return texture;
}

SCREEN_TEST(sway_shows_each_buffer_and_returns_the_one_before, 1)
{
	struct dxs_wayland_buffer *buffers[2];
	struct dxs_resource *textures[2];
	struct window window = { .display = NULL };
	struct dxs_wayland *wayland;

	screen_select();
	struct wl_display *display = wl_display_connect(NULL);
	assert_ok(dxs_wayland_create(display, PATIENCE_MS, &wayland));
	ck_assert_pstr_eq(window_init(&window, display, "test"), NULL);
	window_set_size(&window, 64, 48);
	while (!window.configured)
		ck_assert_int_ge(wl_display_dispatch(display), 0);
	for (int i = 0; i < 2; i++) {
		textures[i] = lone_texture(NT_MUTEX);
		assert_ok(dxs_wayland_buffer_create(wayland, textures[i], DXS_WAYLAND_OPAQUE, NULL,
						    NULL, &buffers[i]));
	}

	for (int frame = 0; frame < 3; frame++) {
		struct dxs_resource *texture = textures[frame % 2];

		while (dxs_mutex_get_state(texture, NULL) == DXS_MUTEX_HELD)
			ck_assert_int_ge(wl_display_dispatch(display), 0);
		assert_ok(dxs_mutex_acquire(texture, frame / 2, PATIENCE_MS));
		test_fill(texture, frame);
		assert_ok(dxs_wayland_buffer_commit(buffers[frame % 2], window.surface,
						    frame / 2 + 1));
		ck_assert_int_ge(wl_display_roundtrip(display), 0);
		screen_expect(pixels_read(texture));
	}

	window_finish(&window);
	for (int i = 0; i < 2; i++) {
		dxs_wayland_buffer_destroy(buffers[i]);
		dxs_resource_destroy(textures[i]);
	}
	dxs_wayland_destroy(wayland);
	wl_display_disconnect(display);
}

/* libwayland's trace of the program's requests shows which protocol carried the texture. */
static struct program view_over_the_right_protocol(const char *name)
{
	const char *request =
		test_backend() == DXS_BACKEND_MEMFD ? ".create_pool(" : ".create_params(";

	screen_select();
	setenv("WAYLAND_DEBUG", "client", 1);
	struct program view = VIEW_FRAMES(name);
	unsetenv("WAYLAND_DEBUG");
	program_expect(&view, request);
	return view;
}

SCREEN_TEST(view_follows_frames_and_gives_the_key_back_when_stopped, 1)
{
	struct dxs_resource *texture = lone_texture(NT_MUTEX);

	test_share(texture, "frames");
	struct program view = view_over_the_right_protocol("Local\\frames");
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	for (int frame = 0; frame < 3; frame++) {
		test_fill(texture, frame);
		const struct pixels pixels = pixels_read(texture);

		assert_ok(dxs_mutex_release(texture, 1));
		assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
		/* Nothing that is drawn once the key is back may show. */
		test_fill(texture, 99);
		screen_expect(pixels);
	}

	/* With sway stopped, the viewer cannot get rid of the key in the usual way. */
	const char *sway = getenv("DXS_TEST_SCREEN_PID");
	ck_assert_ptr_nonnull(sway);
	kill(atoi(sway), SIGSTOP);
	dxs_mutex_release(texture, 1);
	for (int i = 0; i < PATIENCE_MS && dxs_mutex_get_state(texture, NULL) == DXS_MUTEX_FREE;
	     i++)
		usleep(1000);
	const enum dxs_mutex_state state = dxs_mutex_get_state(texture, NULL);
	kill(view.pid, SIGINT);
	const dxs_result result = dxs_mutex_acquire(texture, 0, PATIENCE_MS);
	kill(atoi(sway), SIGCONT);
	ck_assert_int_eq(state, DXS_MUTEX_HELD_ELSEWHERE);
	assert_ok(result);
	program_join(&view, 0);
}

/* No key is at stake, so no copy is ever made: the screen has the producer's own buffer. */
SCREEN_TEST(view_follows_a_texture_without_a_mutex, 1)
{
	struct dxs_resource *texture = lone_texture(NT_PLAIN);
	const dxs_handle handle = test_share(texture, "Global\\plain");

	screen_select();
	struct program view = VIEW("Global\\plain");
	for (int frame = 0; frame < 2; frame++) {
		test_fill(texture, 10 + frame);
		screen_expect(pixels_read(texture));
	}
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(texture);
	program_expect(&view, "the producer has gone");
	program_join(&view, 0);
}

SCREEN_TEST(view_shares_a_single_key_of_a_legacy_handle, 1)
{
	struct dxs_resource *texture = lone_texture(DXS_MISC_SHARED_KEYEDMUTEX);
	dxs_handle handle;
	char number[16];

	assert_ok(dxs_resource_get_legacy_handle(texture, &handle));
	snprintf(number, sizeof(number), "%#x", handle);
	screen_select();
	struct program view = VIEW(number);
	for (int frame = 0; frame < 2; frame++) {
		assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
		test_fill(texture, 20 + frame);
		const struct pixels pixels = pixels_read(texture);

		assert_ok(dxs_mutex_release(texture, 0));
		screen_expect(pixels);
	}
	/* Here only the abandoned mutex can tell. */
	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	dxs_resource_destroy(texture);
	program_join(&view, 0);
}

static void produce_one_frame(int socket, const void *holding)
{
	struct dxs_resource *texture = lone_texture(NT_MUTEX);

	test_share(texture, "doomed");
	tell(socket, 0);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release(texture, 1));
	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	if (!*(const int *)holding)
		assert_ok(dxs_mutex_release(texture, 0));
	tell(socket, 0);
	pause();
}

SCREEN_TEST(view_exits_when_its_producer_dies_with_or_without_the_mutex, 2)
{
	const struct peer producer = peer_start(produce_one_frame, &_i);

	hear(producer.socket);
	screen_select();
	struct program view = VIEW_FRAMES("doomed");
	hear(producer.socket);
	peer_kill(producer);
	program_expect(&view, "the producer has gone");
	program_join(&view, 0);
}

SCREEN_TEST(view_says_what_it_cannot_show, 1)
{
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	struct dxs_resource *texture;
	struct dxs_device *device;
	char missing[128];

	desc.format = DXS_FORMAT_R32_UINT;
	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_resource_create(device, &desc, NULL, &texture));
	test_share(texture, "numbers");
	screen_select();
	struct program view = VIEW("numbers");
	program_expect(&view, "R32_UINT");
	program_join(&view, 1);

	view = VIEW("--alpha=some", "numbers");
	program_expect(&view, "--alpha takes");
	program_join(&view, 2);

	view = VIEW("--timeout=1", "nothing");
	program_expect(&view, "nothing");
	program_join(&view, 1);

	snprintf(missing, sizeof(missing), "%s/no-compositor", test_runtime_dir());
	setenv("WAYLAND_DISPLAY", missing, 1);
	view = VIEW("numbers");
	program_expect(&view, "cannot connect to a Wayland compositor");
	program_join(&view, 1);
	dxs_resource_destroy(texture);
	dxs_device_destroy(device);
}

static void stop(struct program *view)
{
	kill(view->pid, SIGTERM);
	program_join(view, 0);
}

static void present_and_expect(struct dxs_swapchain *chain, uint32_t width, uint32_t seed,
			       uint32_t flags)
{
	const struct dxs_frame *frame = producer_draw(chain, width, seed);
	const struct pixels pixels = pixels_read(frame->resource);

	if (flags & DXS_FRAME_FLIPPED)
		pixels_flip(pixels);
	producer_present(chain, frame, (struct dxs_present_info){ .flags = flags });
	screen_expect(pixels);
}

SCREEN_TEST(view_follows_a_swap_chain_through_resizes_and_restarts, 1)
{
	struct dxs_swapchain *chain = producer_start(test_device(0), "game");

	screen_select();
	struct program view = VIEW("game");
	present_and_expect(chain, 64, 1, 0);
	present_and_expect(chain, 200, 2, 0);
	present_and_expect(chain, 33, 3, DXS_FRAME_FLIPPED);
	dxs_swapchain_destroy(chain);
	/* As its first line, so it has not spoken of a copy. */
	ck_assert_ptr_nonnull(strstr(program_expect(&view, ""), "the producer has gone"));

	chain = producer_start(test_device(0), "game");
	present_and_expect(chain, 100, 4, 0);
	stop(&view);
	dxs_swapchain_destroy(chain);
}

/* Paints bands of alpha, and returns how they look on the desktop. */
static struct pixels paint_bands(struct dxs_resource *texture, uint32_t alpha_mode)
{
	static const uint8_t alphas[] = { 255, 128, 0, 255 };
	const struct pixels desktop = screen_capture();
	struct pixels pixels = pixels_create(64, 48);
	uint8_t bgra[48 * 64][4];

	for (size_t i = 0; i < ARRAY_SIZE(bgra); i++) {
		const uint8_t rgb[] = { 250, 4 * (i % 64), 5 * (i / 64) };
		const int alpha = bgra[i][3] = alphas[i / 64 / 12];
		const int cover = alpha_mode == DXS_ALPHA_MODE_IGNORE ? 255 : alpha;

		for (int j = 0; j < 3; j++) {
			bgra[i][2 - j] = alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED
						 ? rgb[j] * alpha / 255
						 : rgb[j];
			pixels.rgb[3 * i + j] =
				(rgb[j] * cover + desktop.rgb[j] * (255 - cover)) / 255;
		}
	}
	free(desktop.rgb);
	assert_ok(dxs_resource_update(texture, 0, NULL,
				      &(struct dxs_subresource_data){ bgra, 64 * 4, 0 }));
	pixels.tolerance = 2;
	return pixels;
}

SCREEN_TEST(view_composites_frames_by_their_alpha_mode, 1)
{
	static const uint32_t modes[] = { DXS_ALPHA_MODE_STRAIGHT, DXS_ALPHA_MODE_IGNORE,
					  DXS_ALPHA_MODE_PREMULTIPLIED, DXS_ALPHA_MODE_STRAIGHT };
	struct dxs_swapchain *chain = producer_start(test_device(0), "game");

	screen_select();
	struct program view = VIEW("game");
	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		const struct dxs_frame *frame = producer_draw(chain, 64, 0);
		const struct pixels pixels = paint_bands(frame->resource, modes[i]);
		const uint32_t flags = i == 3 ? DXS_FRAME_FLIPPED : 0;

		if (flags)
			pixels_flip(pixels);
		producer_present(
			chain, frame,
			(struct dxs_present_info){ .flags = flags, .alpha_mode = modes[i] });
		screen_expect(pixels);
	}
	program_expect(&view, "showing a copy, because the frame has straight alpha");
	stop(&view);
	dxs_swapchain_destroy(chain);
}

/* For what no back end changes, since a viewer is slow to start in the VM. */
static const char *needs_screen_and_memfd(void)
{
	return test_backend() == DXS_BACKEND_MEMFD ? needs_screen() : "needs the memfd back end";
}

static const struct {
	uint32_t bind_flags;
	const char *option;
	uint32_t alpha_mode;
} alpha_cases[] = {
	{ DXS_BIND_SHADER_RESOURCE, "--", DXS_ALPHA_MODE_STRAIGHT },
	{ DXS_BIND_SHADER_RESOURCE, "--alpha=ignore", DXS_ALPHA_MODE_IGNORE },
	{ DXS_BIND_RENDER_TARGET, "--alpha=premultiplied", DXS_ALPHA_MODE_PREMULTIPLIED },
};

TEST_FULL(view_composites_a_texture, NEEDS_NOTHING, needs_screen_and_memfd, ARRAY_SIZE(alpha_cases))
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_resource *texture;

	desc.format = DXS_FORMAT_B8G8R8A8_UNORM;
	desc.bind_flags = alpha_cases[_i].bind_flags;
	assert_ok(dxs_resource_create(test_device(0), &desc, NULL, &texture));
	screen_select();
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	const struct pixels pixels = paint_bands(texture, alpha_cases[_i].alpha_mode);
	assert_ok(dxs_mutex_release(texture, 0));
	test_share(texture, "picture");

	struct program view = VIEW(alpha_cases[_i].option, "picture");
	screen_expect(pixels);
	stop(&view);
}

/* Greys whose luma differs from pixel to pixel. Without chroma, every matrix gives the same. */
static struct pixels paint_nv12(struct dxs_resource *texture)
{
	struct pixels pixels = pixels_create(64, 48);
	uint8_t planes[48 * 3 / 2 * 64];

	memset(planes, 128, sizeof(planes));
	for (size_t i = 0; i < pixels.width * pixels.height; i++) {
		planes[i] = 16 + 2 * (i % 64) + i / 64;
		memset(pixels.rgb + 3 * i, (planes[i] - 16) * 255 / 219, 3);
	}
	assert_ok(dxs_resource_update(texture, 0, NULL,
				      &(struct dxs_subresource_data){ planes, 64, 0 }));
	pixels.tolerance = 2;
	return pixels;
}

/* virtio-gpu imports no udmabuf, and wl_shm takes no NV12. */
static struct dxs_device *device_for_copies(void)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.backend = test_backend() == DXS_BACKEND_MEMFD ? DXS_BACKEND_MEMFD
							       : DXS_BACKEND_UDMABUF,
	};
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	return device;
}

SCREEN_TEST(view_converts_an_nv12_texture, 1)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_resource *texture;

	desc.format = DXS_FORMAT_NV12;
	desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
	assert_ok(dxs_resource_create(device_for_copies(), &desc, NULL, &texture));
	test_share(texture, "video");
	screen_select();
	struct program view = VIEW_FRAMES("video");
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	const struct pixels pixels = paint_nv12(texture);
	assert_ok(dxs_mutex_release(texture, 1));
	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	screen_expect(pixels);
	program_expect(&view, "showing a copy, because");
	stop(&view);
}

TEST_FULL(view_copies_a_linear_udmabuf_that_the_compositor_refuses, NEEDS_DMABUF, needs_screen, 1)
{
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	const uint64_t linear = DRM_FORMAT_MOD_LINEAR;
	struct dxs_device *device = device_for_copies();
	struct dxs_swapchain *chain = producer_start(device, "game");
	struct dxs_resource *texture;

	assert_ok(dxs_resource_create_with_modifiers(device, &desc, &linear, 1, NULL, &texture));
	test_share(texture, "linear");
	screen_select();
	struct program view = VIEW("linear");
	for (uint32_t seed = 1; seed <= 2; seed++) {
		test_fill(texture, seed);
		screen_expect(pixels_read(texture));
	}
	program_expect(&view, "showing a copy, because");
	stop(&view);

	view = VIEW("game");
	for (uint32_t seed = 3; seed <= 6; seed++)
		present_and_expect(chain, seed < 6 ? 64 : 80, seed, 0);
	program_expect(&view, "showing a copy, because");
	stop(&view);
}

TEST_FULL(view_says_which_key_to_pass, NEEDS_NOTHING, needs_screen_and_memfd, 1)
{
	struct dxs_resource *texture = lone_texture(NT_MUTEX);

	test_share(texture, "frames");
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release(texture, 7));
	screen_select();
	struct program view = VIEW("frames");
	program_expect(&view, "pass --key 7");
	stop(&view);
}

static const char *needs_screen_and_gl(void)
{
	return getenv("DXS_TEST_RENDERER") ? needs_screen() : "needs a GL driver";
}

/* If $DXS_TEST_CAPTURE names a file, the screen is saved there. */
TEST_FULL(the_gl_producers_frames_reach_the_screen, NEEDS_DMABUF, needs_screen_and_gl, 1)
{
	struct program producer = PROGRAM("examples/gl-producer", "sunset", "10");

	program_expect(&producer, "published");
	struct program view = view_over_the_right_protocol("sunset");
	program_expect(&producer, "drew 10 frames");

	const struct dxs_frame *frame;
	struct dxs_reader *reader;

	assert_ok(dxs_reader_open(test_device(0), "sunset", NULL, &reader));
	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	while (frame->number < 10) {
		assert_ok(dxs_frame_release(frame, -1));
		assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	}
	screen_expect(pixels_read(frame->resource));
	if (getenv("DXS_TEST_CAPTURE"))
		ck_assert_int_eq(system("grim -l 9 \"$DXS_TEST_CAPTURE\""), 0);

	program_kill(&producer);
	program_expect(&view, "the producer has gone");
	stop(&view);
}
