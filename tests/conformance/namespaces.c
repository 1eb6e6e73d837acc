/* SPDX-License-Identifier: MIT */
/* Whose names meet: sessions, the global namespace and private ones. */
#include "tests/conformance/conformance.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

CASE("NAM-1 each user has a Local namespace of their own", NEEDS_ROOT)
{
	start_two_users();
	put_under(B, "x", 1);
	act(C, OPEN_NAME, .name = "x", NOT_FOUND);
	put_under(C, "Local\\x", 2);
	expect_under(B, "x", 1);
	expect_under(C, "x", 2);
}

static dxs_result move_to_another_login(const struct step *step)
{
	(void)step;
	setenv("XDG_RUNTIME_DIR", test_runtime_dir(), 1);
	setenv("XDG_SESSION_ID", "other", 1);
	unsetenv("HOME");
	return DXS_OK;
}

CASE("NAM-1 one user's processes meet, whatever their login", NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CALL, .function = move_to_another_login);
	put_under(A, "x", 1);
	expect_under(B, "x", 1);
}

CASE("NAM-7 NAM-13 any user creates in Global, also where a dead one's name was", NEEDS_ROOT)
{
	start_two_users();
	put_under(B, "Global\\x", 1);
	expect_under(C, "Global\\x", 1);
	act(C, CREATE, NT_PLAIN);
	act(C, SHARE, .name = "Global\\x", TAKEN);
	act(B, DIE);
	act(C, OPEN_NAME, .name = "Global\\x", NOT_FOUND);
	put_under(C, "Global\\x", 2);
	expect_under(A, "Global\\x", 2);
}

/* Does what systemd-tmpfiles would with the shipped file, in our folder and for GROUP_X. */
static void protect_global(void)
{
	char line[256], folder[64], mode[8], path[PATH_MAX];
	FILE *conf = fopen(GLOBAL_CONF, "re");
	int fields = 0;

	ck_assert_ptr_nonnull(conf);
	while (fields != 2 && fgets(line, sizeof(line), conf))
		fields = sscanf(line, "d /dev/shm/%63s %7s", folder, mode);
	fclose(conf);
	ck_assert_int_eq(fields, 2);

	snprintf(path, sizeof(path), "%s/%s", test_runtime_dir(), folder);
	ck_assert_int_eq(mkdir(path, 0), 0);
	ck_assert_int_eq(chown(path, 0, GROUP_X), 0);
	ck_assert_int_eq(chmod(path, strtoul(mode, NULL, 8)), 0);
}

CASE("NAM-13 a protected Global admits creators by group, and all openers", NEEDS_ROOT)
{
	protect_global();
	start_two_users();
	act(B, CREATE, NT_PLAIN);
	act(B, SHARE, .name = "Global\\x", .gives = DENIED, .words = "protected");
	act(B, CREATE_FENCE);
	act(B, SHARE_FENCE, .name = "Global\\x", .gives = DENIED, .words = "protected");
	act(B, SHARE, .name = "Local\\x");

	put_under(C, "Global\\x", 1);
	put_under(A, "Global\\y", 2);
	expect_under(B, "Global\\x", 1);
	expect_under(B, "Global\\y", 2);
}

#define BOUNDARY(...)                                                                              \
	(&(const struct dxs_boundary){ .struct_size = sizeof(struct dxs_boundary), __VA_ARGS__ })

static const struct dxs_boundary *const first = BOUNDARY(.name = "first");
static const struct dxs_boundary *const second = BOUNDARY(.name = "second");

CASE("NAM-14 an alias and a boundary identify a private namespace", NEEDS_NOTHING)
{
	actors_start(C);
	act(A, CREATE_NAMESPACE, .name = "app", .boundary = first);
	put_under(A, "app\\x", 1);
	act(B, OPEN_NAME, .name = "app\\x", .gives = INVALID_ARG, .words = "alias");
	act(B, OPEN_NAME, .name = "x", NOT_FOUND);
	act(B, OPEN_NAME, .name = "Global\\x", NOT_FOUND);
	act(B, CREATE_NAMESPACE, .name = "app", .boundary = first, TAKEN);
	act(B, OPEN_NAMESPACE, .name = "app", .boundary = second, NOT_FOUND);
	act(B, OPEN_NAMESPACE, .name = "App", .boundary = first, NOT_FOUND);
	act(B, OPEN_NAMESPACE, .name = "app", .boundary = first);

	act(C, CREATE_NAMESPACE, .name = "app", .boundary = second);
	put_under(C, "app\\x", 2);
	expect_under(B, "app\\x", 1);
	expect_under(C, "app\\x", 2);
}

CASE("NAM-14 once its creator closes it, only those already in it go on", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE_NAMESPACE, .name = "app", .boundary = first);
	act(B, OPEN_NAMESPACE, .name = "app", .boundary = first);
	put_under(A, "app\\x", 1);
	act(A, CLOSE_NAMESPACE);
	act(A, OPEN_NAME, .name = "app\\x", .gives = INVALID_ARG, .words = "alias");
	act(A, OPEN_NAMESPACE, .name = "app", .boundary = first, NOT_FOUND);
	expect_under(B, "app\\x", 1);

	act(A, CREATE_NAMESPACE, .name = "app", .boundary = first);
	act(A, OPEN_NAME, .name = "app\\x", NOT_FOUND);
}

static const struct border {
	const char *title;
	const struct dxs_boundary *boundary; /* with C inside it, and B outside */
} borders[] = {
	{ "NAM-14 a boundary of one user",
	  BOUNDARY(.flags = DXS_BOUNDARY_USER, .user = USER_B, .name = "b") },
	{ "NAM-14 a boundary of one group",
	  BOUNDARY(.flags = DXS_BOUNDARY_GROUP, .group = GROUP_X, .name = "b") },
};

CASE_EACH(borders, NEEDS_ROOT)
{
	const struct dxs_boundary *boundary = borders[_i].boundary;

	start_two_users();
	act(B, CREATE_NAMESPACE, .name = "app", .boundary = boundary, .gives = DENIED,
	    .words = "boundary");
	act(C, CREATE_NAMESPACE, .name = "app", .boundary = boundary);
	act(B, OPEN_NAMESPACE, .name = "app", .boundary = boundary, .gives = DENIED);
	act(C, CLOSE_NAMESPACE);

	act(C, CREATE_NAMESPACE, .name = "app", .boundary = boundary, .attributes = for_everyone);
	put_under(C, "app\\x", 1);
	act(B, OPEN_NAMESPACE, .name = "app", .boundary = boundary);
	expect_under(B, "app\\x", 1);
	act(B, CREATE, NT_PLAIN);
	act(B, SHARE, .name = "app\\y", .gives = DENIED, .words = "boundary");
}
