/* SPDX-License-Identifier: MIT */
/* Every pixel of the example compositor's output, while a game does what games do. */
#include "tests/compositor/game.h"
#include "tests/egl/gl.h"
#include "tests/wayland/program.h"
#include "tests/wayland/screen.h"

#include <dirent.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>

#define SCENE(number, columns, rows)                                                               \
	((struct scene){ .seed = (number), .width = (columns), .height = (rows) })
#define NOTHING SCENE(0, 0, 0)

/* The variables that name the two compositors' folders. */
#define FIRST "DXS_COMPOSITOR"
#define SECOND "DXS_OUTER_COMPOSITOR"

static const char *needs_compositors(void)
{
	return getenv(SECOND) ? NULL : "needs tests/stages/compositor.sh";
}

#define COMPOSITOR_TEST(name, needs) TEST_FULL(name, needs, needs_compositors, 1)

static FILE *open_file(const char *compositor, const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", getenv(compositor), name);
	FILE *file = fopen(path, "re");
	ck_assert_ptr_nonnull(file);
	return file;
}

static pid_t process_of(const char *compositor)
{
	FILE *file = open_file(compositor, "pid");
	pid_t pid = 0;

	ck_assert_int_eq(fscanf(file, "%d", &pid), 1);
	fclose(file);
	return pid;
}

static int count_log_lines(const char *words)
{
	FILE *log = open_file(FIRST, "log");
	char line[4096];
	int count = 0;

	while (fgets(line, sizeof(line), log))
		count += strstr(line, words) != NULL;
	fclose(log);
	return count;
}

static struct pixels take_screenshot(const char *compositor)
{
	char command[128];

	snprintf(command, sizeof(command), FIRST "=$%s tests/compositor/control screenshot",
		 compositor);
	return pixels_from_command(command);
}

/* Whether the screen has the scene in its corner and the desktop everywhere else. */
static bool has_scene(struct pixels screen, struct scene scene)
{
	const uint8_t *got = screen.rgb;

	for (size_t y = 0; y < screen.height; y++) {
		for (size_t x = 0; x < screen.width; x++, got += 3) {
			const bool inside = x < scene.width && y < scene.height;
			uint8_t rgba[4] = { 0, 0, 0x66 };

			if (inside)
				pattern_pixel(scene.seed, x,
					      scene.flags & DXS_FRAME_FLIPPED ? scene.height - 1 - y
									      : y,
					      rgba);
			/* Premultiplied colour with no alpha adds to what lies behind. */
			if (inside && scene.alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED)
				rgba[2] = rgba[2] > 255 - 0x66 ? 255 : rgba[2] + 0x66;
			if (got[0] != rgba[0] || got[1] != rgba[1] || got[2] != rgba[2])
				return false;
		}
	}
	return true;
}

static bool shows(const char *compositor, struct scene scene)
{
	const struct pixels screen = take_screenshot(compositor);
	const bool found = has_scene(screen, scene);

	free(screen.rgb);
	return found;
}

static void await_scene(const char *compositor, struct scene scene)
{
	const uint64_t deadline = now_ms() + PATIENCE_MS;

	while (!shows(compositor, scene))
		ck_assert_msg(now_ms() < deadline, "frame %u of %ux%u never reached the screen",
			      scene.seed, scene.width, scene.height);
}

static void show(struct peer game, struct scene scene)
{
	game_order(game, PRESENT, scene);
	await_scene(FIRST, scene);
}

/* Asserts that the screen has one whole frame of that size, and returns its seed. */
static uint32_t read_seed(const char *compositor, struct scene scene)
{
	const struct pixels screen = take_screenshot(compositor);

	scene.seed = screen.rgb[0] | screen.rgb[1] << 8;
	ck_assert_msg(has_scene(screen, scene), "frame %u is torn", scene.seed);
	free(screen.rgb);
	return scene.seed;
}

static void expect_motion(const char *compositor, struct scene scene, int steps)
{
	const uint64_t deadline = now_ms() + steps * PATIENCE_MS;

	for (uint32_t last = read_seed(compositor, scene); steps;) {
		const uint32_t seed = read_seed(compositor, scene);

		ck_assert_msg(seed >= last && now_ms() < deadline, "frame %u follows %u", seed,
			      last);
		steps -= seed > last;
		last = seed;
	}
}

COMPOSITOR_TEST(a_running_game_moves_and_is_never_torn_or_copied, NEEDS_NOTHING)
{
	const int imports_before = count_log_lines("Imported");
	const struct scene scene = SCENE(1, 320, 180);
	const struct peer game = game_start();

	show(game, scene);
	game_order(game, RUN, scene);
	expect_motion(FIRST, scene, 4);
	const uint32_t frames = read_seed(FIRST, scene);
	peer_kill(game);

	const uint32_t imports = count_log_lines("Imported") - imports_before;
	ck_assert_int_eq(count_log_lines("copying"), 0);
	ck_assert_int_eq(imports > 0, gl_is_virgl());
	ck_assert_msg(imports < frames / 2, "%u imports for %u frames", imports, frames);
}

COMPOSITOR_TEST(a_stopped_game_is_repainted_whole, NEEDS_NOTHING)
{
	const struct scene scene = SCENE(7, 320, 180);
	const struct peer game = game_start();

	show(game, scene);
	game_order(game, SCRIBBLE, SCENE(99, 320, 180));
	peer_stop(game);
	/* More repaints than the output has buffers. */
	for (int i = 0; i < 5; i++)
		ck_assert(shows(FIRST, scene));
	kill(game.pid, SIGCONT);
	show(game, SCENE(8, 320, 180));
	peer_kill(game);
}

COMPOSITOR_TEST(frames_are_resized_flipped_and_blended, NEEDS_NOTHING)
{
	const struct peer game = game_start();

	show(game, SCENE(1, 320, 180));
	show(game, SCENE(2, 601, 333));
	show(game, SCENE(3, 33, 17));
	show(game, (struct scene){ 4, 100, 50, .flags = DXS_FRAME_FLIPPED });
	show(game, (struct scene){ 5, 100, 50, .alpha_mode = DXS_ALPHA_MODE_PREMULTIPLIED });
	show(game, (struct scene){ 6, 100, 50, .alpha_mode = DXS_ALPHA_MODE_IGNORE });
	peer_kill(game);
}

static int descriptors_of(const char *compositor)
{
	char path[64];
	int count = 0;

	snprintf(path, sizeof(path), "/proc/%d/fd", process_of(compositor));
	DIR *folder = opendir(path);
	ck_assert_ptr_nonnull(folder);
	while (readdir(folder))
		count++;
	closedir(folder);
	return count;
}

COMPOSITOR_TEST(a_killed_game_goes_and_a_restarted_one_comes_back, NEEDS_NOTHING)
{
	int descriptors = 0;

	for (uint32_t life = 1; life <= 2; life++) {
		const struct scene scene = SCENE(10 * life, 100 * life, 90);
		const struct peer game = game_start();

		show(game, scene);
		game_order(game, RUN, scene);
		expect_motion(FIRST, scene, 1);
		peer_kill(game);
		await_scene(FIRST, NOTHING);
		if (life == 1)
			descriptors = descriptors_of(FIRST);
	}
	/* It may not yet have seen that the screenshot's client has gone. */
	for (const uint64_t deadline = now_ms() + PATIENCE_MS; descriptors_of(FIRST) > descriptors;)
		ck_assert_msg(now_ms() < deadline, "the compositor leaks descriptors");
}

COMPOSITOR_TEST(two_compositors_show_one_game_and_neither_holds_it_up, NEEDS_NOTHING)
{
	const struct scene scene = SCENE(1, 320, 180), last = SCENE(60000, 320, 180);
	const struct peer game = game_start();

	show(game, scene);
	await_scene(SECOND, scene);
	game_order(game, RUN, scene);
	expect_motion(SECOND, scene, 2);

	kill(process_of(SECOND), SIGSTOP);
	expect_motion(FIRST, scene, 2);
	show(game, last);
	kill(process_of(SECOND), SIGCONT);
	await_scene(SECOND, last);
	peer_kill(game);
}

/* The kernel signals a vgem fence after 10 s, so a slow attempt proves nothing and is repeated. */
COMPOSITOR_TEST(a_frame_is_not_shown_before_its_fence_signals, NEEDS_DMABUF | NEEDS_VGEM)
{
	const struct peer game = game_start();
	bool was_pending = false;

	for (uint32_t attempt = 0; attempt < 5 && !was_pending; attempt++) {
		const struct scene done = SCENE(2 * attempt, 64, 48);
		const struct scene pending = SCENE(2 * attempt + 1, 64, 48);

		show(game, done);
		game_order(game, PRESENT_PENDING, pending);
		/* Only the compositor's hold now keeps the game off the frame on the screen. */
		game_order(game, SCRIBBLE, SCENE(99, 64, 48));
		const bool kept = shows(FIRST, done);
		was_pending = game_order(game, SIGNAL, NOTHING);
		ck_assert(kept || !was_pending);
		await_scene(FIRST, pending);
	}
	ck_assert(was_pending);
	peer_kill(game);
}

COMPOSITOR_TEST(a_clients_window_comes_and_goes, NEEDS_NOTHING)
{
	struct dxs_resource *texture = test_texture(test_device(0), NT_PLAIN);

	test_fill(texture, 1);
	test_share(texture, "texture");
	struct program view = PROGRAM("tools/dxshare", "view", "--timeout=30000", "texture");
	screen_expect(pixels_read(texture));
	program_kill(&view);
	await_scene(FIRST, NOTHING);
}
