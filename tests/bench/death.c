/* SPDX-License-Identifier: MIT */
/* From the SIGKILL of a holder until a sleeping waiter returns. */
#include "tests/bench/compare.h"
#include "tests/support/task.h"

#include <signal.h>
#include <unistd.h>

static void hold(int socket, const void *data)
{
	struct dxs_resource *texture = test_texture(test_device(0), NT_MUTEX);

	(void)data;
	test_share(texture, "held");
	/* A real holder has waited too, and so has an inotify instance for the kernel to close. */
	assert_result(dxs_mutex_acquire(texture, 1, 1), DXS_WAIT_TIMEOUT);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	tell(socket, 0);
	pause();
}

static void await_death(int socket, const void *data)
{
	struct dxs_resource *texture = test_open(test_device(0), "held");

	(void)data;
	assert_result(dxs_mutex_acquire(texture, 0, 1), DXS_WAIT_TIMEOUT);
	tell(socket, 0);
	must(dxs_mutex_acquire(texture, 0, DXS_INFINITE) == DXS_WAIT_ABANDONED);
	tell(socket, now_ns());
}

static void run(const void *data, struct samples *samples)
{
	const struct peer holder = peer_start(hold, data);

	hear(holder.socket);
	const struct peer waiter = peer_start(await_death, data);
	hear(waiter.socket);
	task_await_sleep(waiter.pid);

	const uint64_t killed_at = now_ns();
	kill(holder.pid, SIGKILL);
	samples_add(samples, (double)(hear(waiter.socket) - killed_at));
	peer_kill(holder);
	peer_join(waiter);
}

TEST(death, NEEDS_NOTHING)
{
	const struct contender contenders[] = { { "libdxshare", run, NULL, 0 } };

	COMPARE("Holder killed, until the waiter returns (goal: median under 5 ms)", 300,
		contenders);
}
