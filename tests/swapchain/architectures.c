/* SPDX-License-Identifier: MIT */
/* 32-bit and 64-bit processes on one swap chain. $DXS_TEST_OTHER_END32 is the 32-bit program. */
#include "tests/support/support.h"

#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

struct end {
	const char *program;
	enum dxs_backend backend;
};

static pid_t start_end(struct end end, const char *role)
{
	char *const arguments[] = { (char *)end.program, (char *)role, NULL };
	pid_t pid;

	if (!end.program)
		abort();
	setenv("DXSHARE_BACKEND", dxs_backend_name(end.backend), 1);
	ck_assert_int_eq(posix_spawn(&pid, end.program, NULL, NULL, arguments, environ), 0);
	return pid;
}

static void expect_success(pid_t pid)
{
	int status;

	ck_assert_int_eq(waitpid(pid, &status, 0), pid);
	ck_assert_int_eq(status, 0);
}

static const char *has_32_bit_program(void)
{
	return getenv("DXS_TEST_OTHER_END32") ? NULL : "needs a 32-bit build";
}

TEST_FULL(each_width_reads_the_others_frames, NEEDS_NOTHING, has_32_bit_program, 2)
{
	char self[PATH_MAX] = "", native[PATH_MAX + 16];
	const enum dxs_backend backend = test_backend();
	/* The 32-bit sysroot has libgbm, but no Mesa driver for it to load. */
	const struct end ends[] = {
		{ native, backend },
		{ getenv("DXS_TEST_OTHER_END32"),
		  backend == DXS_BACKEND_GBM ? DXS_BACKEND_DUMB : backend },
	};

	ck_assert_int_gt(readlink("/proc/self/exe", self, sizeof(self) - 1), 0);
	snprintf(native, sizeof(native), "%.*s/other-end", (int)(strrchr(self, '/') - self), self);

	const pid_t producer = start_end(ends[_i], "produce");
	expect_success(start_end(ends[!_i], "read"));
	expect_success(producer);
}
