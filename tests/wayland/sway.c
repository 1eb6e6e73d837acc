/* SPDX-License-Identifier: MIT */
/* The library and dxshare view on a real compositor. */
#include "tests/wayland/program.h"
#include "tests/wayland/screen.h"
#include "tools/window.h"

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
	ck_assert_pstr_eq(window_init(&window, display, "test", 64, 48), NULL);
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

	desc.format = DXS_FORMAT_R32_FLOAT;
	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_resource_create(device, &desc, NULL, &texture));
	test_share(texture, "floats");
	screen_select();
	struct program view = VIEW("floats");
	program_expect(&view, "R32_FLOAT");
	program_join(&view, 1);

	view = VIEW("nothing");
	program_expect(&view, "cannot open the texture");
	program_join(&view, 1);

	snprintf(missing, sizeof(missing), "%s/no-compositor", test_runtime_dir());
	setenv("WAYLAND_DISPLAY", missing, 1);
	view = VIEW("floats");
	program_expect(&view, "cannot connect to a Wayland compositor");
	program_join(&view, 1);
	dxs_resource_destroy(texture);
	dxs_device_destroy(device);
}

static const char *needs_screen_and_gl(void)
{
	return getenv("DXS_TEST_RENDERER") ? needs_screen() : "needs a GL driver";
}

/* If $DXS_TEST_CAPTURE names a file, the screen is saved there. That is docs/sway.png. */
TEST_FULL(the_gl_producers_frames_reach_the_screen, NEEDS_DMABUF, needs_screen_and_gl, 1)
{
	struct program producer = PROGRAM("examples/gl-producer", "sunset", "10");

	program_expect(&producer, "published");
	struct program view = view_over_the_right_protocol("sunset");
	program_expect(&producer, "drew 10 frames");

	struct dxs_resource *texture = test_open(test_device(0), "sunset");
	assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	screen_expect(pixels_read(texture));
	if (getenv("DXS_TEST_CAPTURE"))
		ck_assert_int_eq(system("grim -l 9 \"$DXS_TEST_CAPTURE\""), 0);

	program_kill(&producer);
	program_expect(&view, "the producer has gone");
	program_join(&view, 0);
}
