/* SPDX-License-Identifier: MIT */
/* dlclose(), with the helper thread running and without. */
#include "tests/faults/calls.h"
#include "tests/support/task.h"

#include <dlfcn.h>
#include <sys/socket.h>
#include <unistd.h>

static void run_host(int socket, const void *manner)
{
	Dl_info library;

	ck_assert(dladdr(dxs_version(), &library));
	dup2(socket, STDIN_FILENO);
	execl(built_file("plugin-host"), "plugin-host", library.dli_fname, manner, (char *)NULL);
	ck_abort_msg("plugin-host has not been built");
}

static struct peer start_host(const char *manner)
{
	const struct peer host = peer_start(run_host, manner);

	tell(host.socket, 0);
	hear(host.socket);
	return host;
}

static void end_host(struct peer host)
{
	shutdown(host.socket, SHUT_WR);
	peer_join(host);
	ck_assert_uint_eq(count_live_names(test_device(0)), 0);
}

TEST(after_tidying_up, NEEDS_NO_SANITIZER)
{
	const struct peer host = start_host("tidy");

	ck_assert_uint_eq(count_live_names(test_device(0)), 0);
	for (int waited = 0; task_status(host.pid, "Threads", 10) > 1; waited++) {
		ck_assert_msg(waited < PATIENCE_MS, "the helper thread is still there");
		usleep(1000);
	}
	end_host(host);
}

TEST(with_a_name_still_published, NEEDS_NO_SANITIZER)
{
	const struct peer host = start_host("careless");

	ck_assert_uint_eq(dxs_fence_get_value(opened_fence(test_device(0), "fence")), 5);
	end_host(host);
}
