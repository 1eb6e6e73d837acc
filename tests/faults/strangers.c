/* SPDX-License-Identifier: MIT */
/* Peers that have little in common: other namespaces, no right to trace, another word size. */
#include "tests/faults/calls.h"
#include "tests/faults/exchange.h"
#include "tests/faults/sandbox.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define ALL_NAMESPACES (CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID | CLONE_NEWNET)

struct stranger {
	uid_t user;
	int namespaces;
	bool undumpable;
	bool narrow; /* a 32-bit program */
};

struct part {
	struct stranger stranger;
	bool leads;
	int socket;
};

static const char *narrow_program(void)
{
	return getenv("DXS_TEST_EXCHANGE32");
}

static void play(int unused, const void *data)
{
	const struct part *part = data;
	const struct stranger *stranger = &part->stranger;
	const char *runtime_dir = test_runtime_dir();

	(void)unused;
	if (stranger->user)
		become_user(stranger->user, 0);
	if (stranger->namespaces)
		sandbox_enter(stranger->namespaces);
	/* A sandbox has the table at a path of its own. */
	if (stranger->namespaces & CLONE_NEWNS) {
		ck_assert_int_eq(mount(runtime_dir, "/tmp", NULL, MS_BIND, NULL), 0);
		ck_assert_int_eq(mount("tmpfs", "/dev/shm", "tmpfs", 0, NULL), 0);
		runtime_dir = "/tmp";
	}
	if (stranger->undumpable)
		ck_assert_int_eq(prctl(PR_SET_DUMPABLE, 0), 0);
	if (stranger->narrow) {
		/* It has no Mesa driver to allocate with, but must still open what GBM made. */
		if (test_backend() == DXS_BACKEND_GBM)
			setenv("DXSHARE_BACKEND", "dumb", 1);
		dup2(part->socket, STDIN_FILENO);
		execl(narrow_program(), "exchange", part->leads ? "lead" : "follow", runtime_dir,
		      (char *)NULL);
		ck_abort_msg("%s: %s", narrow_program(), strerror(errno));
	}
	(part->leads ? exchange_lead : exchange_follow)(part->socket, runtime_dir);
}

/* The leader's socket is the one that peer_start() makes for the follower. */
static void follow(int socket, const void *stranger)
{
	play(-1, &(struct part){ *(const struct stranger *)stranger, false, socket });
}

static void meet(struct stranger leader, struct stranger follower)
{
	const struct peer second = peer_start(follow, &follower);

	peer_join(peer_start(play, &(struct part){ leader, true, second.socket }));
	peer_join(second);
}

static const struct stranger sandboxes[] = {
	{ .namespaces = CLONE_NEWPID },
	{ .namespaces = CLONE_NEWNET },
	{ .namespaces = CLONE_NEWNS },
	{ .namespaces = CLONE_NEWUSER, .user = USER_A },
	{ .namespaces = ALL_NAMESPACES, .user = USER_A },
};

/* ThreadSanitizer's own thread would rule out a new user namespace. */
TEST_FULL(in_namespaces, NEEDS_ROOT | NEEDS_NO_SANITIZER, sandbox_unavailable,
	  ARRAY_SIZE(sandboxes))
{
	const struct stranger inside = sandboxes[_i], outside = { .user = inside.user };

	meet(inside, outside);
	meet(outside, inside);
	/* In two PID namespaces, both are process 1. */
	meet(inside, inside);
}

static void open_as_sandboxed_root(int socket, const void *data)
{
	(void)data;
	hear(socket);
	become_user(USER_A, 0);
	sandbox_enter(CLONE_NEWUSER);
	struct dxs_device *device = test_device(0);

	assert_result(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_INVALIDARG);
	assert_result(open_as(BLOCKING, device, "Global\\root's", PATIENCE_MS), DXS_E_ACCESSDENIED);
	assert_ok(open_as(BLOCKING, device, "Global\\everyone's", PATIENCE_MS));
}

TEST_FULL(root_of_a_user_namespace_is_not_root, NEEDS_ROOT | NEEDS_NO_SANITIZER,
	  sandbox_unavailable, 1)
{
	const struct peer peer = peer_start(open_as_sandboxed_root, NULL);
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	test_share(test_texture(device, NT_MUTEX), "frame");
	test_share(test_texture(device, NT_MUTEX), "Global\\root's");
	assert_ok(try_publish(device, "Global\\everyone's", &handle));
	tell(peer.socket, 0);
	peer_join(peer);
}

/* As "bwrap --dev" does: first as root, to mount, and then under the id that the program gets. */
static void enter_nested_sandbox(uid_t inside)
{
	become_user(USER_A, 0);
	sandbox_enter_as(0);
	sandbox_enter_as(inside);
}

static const uid_t nested_ids[] = { USER_A, 0, USER_B };

static void open_from_nested_sandbox(int socket, const void *inside)
{
	hear(socket);
	enter_nested_sandbox(*(const uid_t *)inside);
	assert_ok(open_as(BLOCKING, test_device(0), "frame", PATIENCE_MS));
}

TEST_FULL(a_nested_sandbox_finds_its_users_names, NEEDS_ROOT | NEEDS_NO_SANITIZER,
	  sandbox_unavailable, ARRAY_SIZE(nested_ids))
{
	const struct peer peer = peer_start(open_from_nested_sandbox, &nested_ids[_i]);

	become_user(USER_A, 0);
	test_share(test_texture(test_device(0), NT_MUTEX), "frame");
	tell(peer.socket, 0);
	peer_join(peer);
}

static void publish_from_nested_sandbox(int socket, const void *inside)
{
	enter_nested_sandbox(*(const uid_t *)inside);
	test_share(test_texture(test_device(0), NT_MUTEX), "game");
	tell(socket, 0);
	hear(socket);
}

static void open_game_as_user(int socket, const void *data)
{
	(void)socket, (void)data;
	become_user(USER_A, 0);
	assert_ok(open_as(BLOCKING, test_device(0), "game", PATIENCE_MS));
}

TEST_FULL(a_nested_sandbox_that_publishes_first_leaves_root_alone, NEEDS_ROOT | NEEDS_NO_SANITIZER,
	  sandbox_unavailable, ARRAY_SIZE(nested_ids))
{
	const struct peer game = peer_start(publish_from_nested_sandbox, &nested_ids[_i]);
	dxs_handle handle;

	hear(game.socket);
	if (nested_ids[_i] == USER_A)
		peer_join(peer_start(open_game_as_user, NULL));
	assert_ok(try_publish(test_device(0), "game", &handle));
	peer_kill(game);
}

TEST(undumpable, NEEDS_NOTHING)
{
	const struct stranger stranger = { geteuid() ? 0 : USER_A, .undumpable = true };

	meet(stranger, stranger);
}

static const char *why_tracing_is_allowed(void)
{
	const int fd = open("/proc/sys/kernel/yama/ptrace_scope", O_RDONLY | O_CLOEXEC);
	char scope = '0';
	const bool forbidden = read(fd, &scope, 1) == 1 && scope == '3';

	close(fd);
	return forbidden ? NULL : "needs Yama's ptrace_scope at 3";
}

TEST_FULL(with_all_tracing_forbidden, NEEDS_NOTHING, why_tracing_is_allowed, 1)
{
	const struct stranger stranger = { .user = geteuid() ? 0 : USER_A };
	const int runner = (int)syscall(SYS_pidfd_open, getppid(), 0);

	ck_assert_int_ge(runner, 0);
	ck_assert(syscall(SYS_pidfd_getfd, runner, STDOUT_FILENO, 0) < 0 && errno == EPERM);
	meet(stranger, stranger);
}

static const char *why_no_narrow_program(void)
{
	return narrow_program() ? NULL : "needs $DXS_TEST_EXCHANGE32";
}

TEST_FULL(of_32_and_64_bits, NEEDS_NOTHING, why_no_narrow_program, 1)
{
	const struct stranger narrow = { .narrow = true }, wide = { .narrow = false };
	unsigned char ident[EI_NIDENT];

	ck_assert_int_eq(read(open(narrow_program(), O_RDONLY | O_CLOEXEC), ident, sizeof(ident)),
			 sizeof(ident));
	ck_assert(ident[EI_CLASS] == ELFCLASS32 && sizeof(void *) == 8);
	meet(narrow, wide);
	meet(wide, narrow);
}
