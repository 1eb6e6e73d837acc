/* SPDX-License-Identifier: MIT */
/*
 * A holder of a name can leave another asleep in accept(), by taking the connection and clearing
 * O_NONBLOCK at just the right moment. The accept4() here wins that race every time.
 */
#include "tests/faults/census.h"
#include "tests/faults/forger.h"
#include "tests/support/task.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_bool armed;
static _Atomic pid_t victim;

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved
__attribute__((visibility("default"))) int accept4(int fd, __SOCKADDR_ARG address,
						   socklen_t *restrict size, int flags)
{
	if (atomic_exchange(&armed, false)) {
		close((int)syscall(SYS_accept4, fd, NULL, NULL, flags));
		fcntl(fd, F_SETFL, 0);
		victim = gettid();
	}
	return (int)syscall(SYS_accept4, fd, address.__sockaddr__, size, flags);
}

static void share_by_legacy_handle(int socket, const void *data)
{
	dxs_handle handle;

	(void)data;
	assert_ok(dxs_resource_get_legacy_handle(test_texture(test_device(0), DXS_MISC_SHARED),
						 &handle));
	tell(socket, handle);
	hear(socket);
}

TEST(a_trapped_accept_holds_up_nothing_else, NEEDS_NO_SANITIZER)
{
	const struct peer game = peer_start(share_by_legacy_handle, NULL);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *theirs, *ours = test_texture(device, NT_MUTEX);
	const dxs_handle legacy = hear(game.socket);
	const struct table_paths paths = table_paths();

	test_share(ours, "frame");
	assert_result(acquire_as(QUEUED, ours, 1, 1), DXS_WAIT_TIMEOUT);
	struct census before = census_take();

	assert_ok(dxs_resource_open_legacy(device, legacy, DXS_INTERFACE_RESOURCE, &theirs));
	peer_kill(game);
	armed = true;
	close(connect_raw(&paths));
	while (!victim)
		usleep(1000);
	task_await_sleep(victim);

	assert_ok(open_as(QUEUED, device, "frame", PATIENCE_MS));
	assert_ok(acquire_as(QUEUED, ours, 0, PATIENCE_MS));

	dxs_resource_destroy(theirs);
	before.descriptors--; /* the game's socket */
	before.table_files -= 2;
	census_expect(before, "after the trap");
}
