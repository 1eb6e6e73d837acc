/* SPDX-License-Identifier: MIT */
#include "tests/faults/sandbox.h"
#include "tests/support/support.h"

#include <sched.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

static int mount_proc(void)
{
	return mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL);
}

static void end_as(pid_t child)
{
	int status = -1;

	waitpid(child, &status, 0);
	_exit(WIFEXITED(status) ? WEXITSTATUS(status) : 2);
}

const char *sandbox_unavailable(void)
{
	pid_t child = fork();
	int status = -1;

	if (child == 0) {
		if (unshare(CLONE_NEWNS) < 0 || setresuid(USER_A, USER_A, USER_A) < 0 ||
		    unshare(CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID | CLONE_NEWNET) < 0)
			_exit(1);
		child = fork();
		if (child == 0)
			_exit(mount_proc() < 0);
		end_as(child);
	}
	waitpid(child, &status, 0);
	return status == 0 ? NULL : "needs namespaces";
}

void sandbox_own_mounts(void)
{
	ck_assert_int_eq(unshare(CLONE_NEWNS), 0);
	ck_assert_int_eq(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL), 0);
}

static void write_file(const char *path, const char *text)
{
	FILE *file = fopen(path, "we");

	ck_assert_ptr_nonnull(file);
	fputs(text, file);
	ck_assert_int_eq(fclose(file), 0);
}

void sandbox_enter_as(uid_t user)
{
	char users[32], groups[32];

	snprintf(users, sizeof(users), "%u %u 1", user, geteuid());
	snprintf(groups, sizeof(groups), "%u %u 1", user, getegid());
	ck_assert_int_eq(unshare(CLONE_NEWUSER), 0);
	write_file("/proc/self/uid_map", users);
	write_file("/proc/self/setgroups", "deny");
	write_file("/proc/self/gid_map", groups);
}

void sandbox_enter(int namespaces)
{
	if (namespaces & CLONE_NEWUSER)
		sandbox_enter_as(0);
	if (namespaces & CLONE_NEWNS)
		sandbox_own_mounts();
	ck_assert_int_eq(unshare(namespaces & (CLONE_NEWPID | CLONE_NEWNET)), 0);
	if (!(namespaces & CLONE_NEWPID))
		return;

	const pid_t child = fork();
	ck_assert_int_ge(child, 0);
	if (child)
		end_as(child);
	if (namespaces & CLONE_NEWNS)
		ck_assert_int_eq(mount_proc(), 0);
}

void sandbox_forbid_inotify(const char *limit)
{
	char path[64];

	sandbox_enter_as(0);
	snprintf(path, sizeof(path), "/proc/sys/user/max_inotify_%s", limit);
	write_file(path, "0");
}
