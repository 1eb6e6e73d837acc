/* SPDX-License-Identifier: MIT */
/* The compositor and the ring, run as a user would. */
#include "tests/support/support.h"
#include "tests/wayland/program.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* Trades 61 frames, and goes on holding the mutex. */
static void play(int socket, const void *name)
{
	struct dxs_resource *texture = test_texture(test_device(0), NT_MUTEX);
	const struct dxs_box first = { 0, 0, 0, 1, 1, 1 };

	test_share(texture, name);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	for (uint8_t frame = 1; frame <= 61; frame++) {
		const uint8_t pixel[4] = { frame + 100 };

		assert_ok(dxs_resource_update(texture, 0, &first,
					      &(struct dxs_subresource_data){ pixel, 4, 0 }));
		assert_ok(dxs_mutex_release(texture, 1));
		assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
	}
	if (hear(socket))
		assert_ok(dxs_mutex_release(texture, 0));
	tell(socket, 0);
	pause();
}

TEST(the_compositor_outlives_its_games, NEEDS_NOTHING)
{
	struct program compositor = PROGRAM("examples/compositor");
	const struct peer holding = peer_start(play, "holding");

	program_expect(&compositor, "holding: frame 61 starts with byte 161");
	tell(holding.socket, false);
	hear(holding.socket);
	peer_stop(holding);

	const struct peer idle = peer_start(play, "idle");
	program_expect(&compositor, "idle: frame 61 starts with byte 161");
	tell(idle.socket, true);
	hear(idle.socket);
	peer_kill(idle);
	program_expect(&compositor, "idle: dropped after 61 frames: its name is gone");
	peer_kill(holding);
	program_expect(&compositor, "holding: dropped after 61 frames");

	kill(compositor.pid, SIGTERM);
	program_join(&compositor, 0);
}

static long next_number(struct program *program, const char *words)
{
	return strtol(program_expect(program, words), NULL, 10);
}

/* The screen exits if a frame changes under it. */
TEST(a_slow_screen_never_stalls_the_ring, NEEDS_NOTHING)
{
	struct program game = PROGRAM("examples/ring", "game", "ring");

	program_expect(&game, "drew frame");
	struct program screen = PROGRAM("examples/ring", "screen", "ring", "10", "20");
	for (long i = 0, last = 0; i < 10; i++) {
		const long frame = next_number(&screen, "showing frame ");

		ck_assert_int_gt(frame, last);
		last = frame;
	}
	program_join(&screen, 0);

	/* This one keeps its first frame for an hour, and then dies holding it. */
	screen = PROGRAM("examples/ring", "screen", "ring", "1", "3600000");
	const long held = next_number(&screen, "showing frame ");
	while (next_number(&game, "drew frame ") < held + 100)
		;
	program_kill(&screen);

	screen = PROGRAM("examples/ring", "screen", "ring", "3", "20");
	ck_assert_int_ge(next_number(&screen, "showing frame "), held + 100);
	program_join(&screen, 0);
	program_kill(&game);
}
