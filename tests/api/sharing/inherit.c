/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <drm_fourcc.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

/* Runs heir.c's program on the handle, and checks what it prints. posix_spawn() runs no fork hook.
 */
static struct peer start_heir(dxs_handle handle, const char *expected)
{
	char path[PATH_MAX] = "", value[16], said[64] = "";
	char *const arguments[] = { path, value, NULL };
	posix_spawn_file_actions_t actions;
	struct peer heir;
	int pair[2];

	ck_assert_int_gt(readlink("/proc/self/exe", path, sizeof(path) - sizeof("heir")), 0);
	memcpy(basename(path), "heir", sizeof("heir"));
	snprintf(value, sizeof(value), "%#x", handle);
	/* The heir allocates nothing, and need not load Mesa. */
	setenv("DXSHARE_BACKEND", "memfd", 1);

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, pair[1], STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, pair[1], STDOUT_FILENO);
	ck_assert_int_eq(posix_spawn(&heir.pid, path, &actions, NULL, arguments, environ), 0);
	posix_spawn_file_actions_destroy(&actions);
	close(pair[1]);
	heir.socket = pair[0];

	ck_assert_int_gt(read(heir.socket, said, sizeof(said) - 1), 0);
	ck_assert_str_eq(said, expected);
	return heir;
}

static void finish_heir(struct peer heir)
{
	shutdown(heir.socket, SHUT_WR);
	peer_join(heir);
}

static dxs_handle share_a_seven(struct dxs_device *device, uint32_t inherit, const char *name)
{
	const uint32_t texel = 7;
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	SCOPED(resource) struct dxs_resource *texture = NULL;
	dxs_handle handle;

	desc.width = desc.height = 1;
	assert_ok(dxs_resource_create_with_modifiers(
		device, &desc, &(uint64_t){ DRM_FORMAT_MOD_LINEAR }, 1,
		&(struct dxs_subresource_data){ &texel, 4, 0 }, &texture));
	assert_ok(dxs_resource_create_shared_handle(
		texture, &SIZED(dxs_security_attributes, .inherit = inherit), READ_WRITE, name,
		&handle));
	return handle;
}

TEST(an_inherited_handle_keeps_its_value_and_holds_the_name, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = share_a_seven(device, 1, "frame");
	const struct peer heir = start_heir(handle, "rw 7 S_OK");

	drop_handle(&handle);
	assert_result(probe_name(device, "frame"), DXS_FALSE);
	finish_heir(heir);
	assert_invalid(probe_name(device, "frame"), "not found");
}

TEST(only_the_inheritable_duplicate_reaches_the_child, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = share_a_seven(device, 0, NULL);
	SCOPED(handle) dxs_handle duplicate = 0;
	const int descriptors = count_descriptors();

	assert_ok(dxs_handle_duplicate(handle, READ, DXS_DUPLICATE_INHERIT, &duplicate));
	finish_heir(start_heir(handle, "E_INVALIDARG"));
	finish_heir(start_heir(duplicate, "r 7 S_OK"));
	drop_handle(&duplicate);
	ck_assert_int_eq(count_descriptors(), descriptors);
}

static void wait_to_be_killed(int socket, const void *data)
{
	(void)data;
	hear(socket);
}

TEST(a_forked_child_does_not_keep_a_name_alive, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = share_a_seven(device, 0, "frame");
	const struct peer child = peer_start(wait_to_be_killed, NULL);

	/* fork() waits only so long for the child to let go. */
	task_await_sleep(child.pid);
	drop_handle(&handle);
	assert_invalid(probe_name(device, "frame"), "not found");
	handle = share_a_seven(device, 0, "frame");
	peer_kill(child);
}
