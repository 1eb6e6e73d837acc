/* SPDX-License-Identifier: MIT */
/* How names are spelt, and how long they last. */
#include "tests/conformance/conformance.h"

CASE("NAM-1 NAM-7 NAM-12 a plain name is a Local one, and Global is apart", NEEDS_NOTHING)
{
	actors_start(B);
	put_under(A, "x", 1);
	put_under(A, "Local\\y", 2);
	expect_under(B, "Local\\x", 1);
	expect_under(B, "y", 2);
	act(B, OPEN_NAME, .name = "Global\\x", NOT_FOUND);
	put_under(A, "Global\\x", 3);
	expect_under(B, "Global\\x", 3);

	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "x", TAKEN);
	act(B, SHARE, .name = "Local\\x", TAKEN);
	act(B, SHARE, .name = "Global\\x", TAKEN);
	act(B, SHARE, .name = "z");
	expect_under(B, "x", 1);
}

CASE("NAM-2 NAM-3 the name goes with the last handle, not the last object", NEEDS_NOTHING)
{
	actors_start(B);
	put_under(A, "x", 1);
	act(B, OPEN_NAME, .name = "x");
	act(A, CLOSE);
	act(B, OPEN_NAME, .name = "x", NOT_FOUND);
	act(A, FILL, 2);
	act(B, EXPECT, 2);
	put_under(A, "x", 3);
	expect_under(B, "x", 3);
}

static const struct ending {
	const char *title;
	enum action action;
} endings[] = {
	{ "NAM-2 NAM-4 another process keeps the name until it closes its handle", CLOSE },
	{ "NAM-2 NAM-4 another process keeps the name until it is killed", DIE },
};

CASE_EACH(endings, NEEDS_NOTHING)
{
	actors_start(C);
	act(B, CREATE, NT_PLAIN);
	act(B, FILL, 1);
	act(B, SHARE, .name = "x");
	act(B, GIVE_HANDLE);
	act(C, TAKE_HANDLE);
	act(A, CLOSE);
	act(B, DIE);
	act(A, OPEN_NAME, .name = "x");
	act(A, EXPECT, 1);
	act(C, endings[_i].action);
	act(A, OPEN_NAME, .name = "x", NOT_FOUND);
	put_under(A, "x", 2);
}

CASE("NAM-5 NAM-6 NAM-9 any character counts, exactly as it is written", NEEDS_NOTHING)
{
	static const char *const names[] = {
		"Name", "name",	     "\u00e9", "e\u0301", "a/b",	"..",
		".",	" \t\n*?%s", "Global", "Local",	  "\U0001F600",
	};

	actors_start(B);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		act(B, OPEN_NAME, .name = names[i], NOT_FOUND);
		put_under(A, names[i], i);
	}
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		expect_under(B, names[i], i);
}

static void expect_malformed(const char *name, const char *words)
{
	act(A, SHARE, .name = name, .gives = INVALID_CALL, .words = words);
	act(A, OPEN_NAME, .name = name, .gives = INVALID_ARG, .words = words);
}

/* Valid until the next call. */
static const char *repeat(const char *prefix, const char *character, int times)
{
	static char name[2 * DXS_NAME_SIZE];
	char *end = stpcpy(name, prefix);

	while (times--)
		end = stpcpy(end, character);
	return name;
}

CASE("NAM-8 a name has 260 UTF-16 units at most", NEEDS_NOTHING)
{
	static const struct {
		const char *prefix, *character;
		int most;
	} limits[] = {
		{ "", "a", 260 },
		{ "", "\u20ac", 260 },
		{ "", "\U0001F600", 130 },
		{ "Global\\", "\u20ac", 253 },
	};

	actors_start(B);
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
		const char *prefix = limits[i].prefix, *character = limits[i].character;

		act(A, CREATE, NT_PLAIN);
		expect_malformed(repeat(prefix, character, limits[i].most + 1), "260");
		put_under(A, repeat(prefix, character, limits[i].most), i);
		expect_under(B, repeat(prefix, character, limits[i].most), i);
		act(B, OPEN_NAME, .name = repeat(prefix, character, limits[i].most - 1), NOT_FOUND);
	}
}

CASE("NAM-9 NAM-12 malformed names", NEEDS_NOTHING)
{
	static const char *const names[][2] = {
		{ "a\\b", "backslash" },	{ "\\a", "backslash" },
		{ "Local\\a\\b", "backslash" }, { "Global\\a\\", "backslash" },
		{ "global\\a", "backslash" },	{ "LOCAL\\a", "backslash" },
		{ "Session\\a", "backslash" },	{ "Session\\1\\a", "backslash" },
		{ "Global\\", "empty" },	{ "\xff", "encoding" },
		{ "\xc0\xaf", "encoding" },	{ "\xed\xa0\x80", "encoding" },
	};

	act(A, CREATE, NT_PLAIN);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		expect_malformed(names[i][0], names[i][1]);
}

CASE("NAM-10 NAM-11 an empty name is no name", NEEDS_NOTHING)
{
	put_under(A, "", 1);
	put_under(A, "", 2);
	act(A, OPEN_NAME, .name = "", .gives = INVALID_ARG, .words = "empty");
	act(A, OPEN_NAME, .name = NULL, .gives = INVALID_ARG, .words = "NULL");
	act(A, OPEN);
	act(A, EXPECT, 2);
}

CASE("DOC-6 a wide name is the same name", NEEDS_NOTHING)
{
	char name[DXS_NAME_SIZE];

	actors_start(B);
	put_under(A, "Global\\\u20ac\U0001F600", 1);
	assert_ok(dxs_name_from_utf16(u"Global\\\u20ac\U0001F600", name));
	expect_under(B, name, 1);
	assert_ok(dxs_name_from_wide(L"Global\\\u20ac\U0001F600", name));
	expect_under(B, name, 1);
}

static dxs_result generate_and_publish(const struct step *step)
{
	char name[DXS_NAME_SIZE];

	assert_ok(dxs_name_generate(step->name, name));
	ck_assert_uint_eq(strspn(name + strlen(step->name), "0123456789abcdef"), 128 / 4);
	put_under(A, name, 1);
	act(A, OPEN_NAME, .name = name);
	return DXS_OK;
}

CASE("DOC-4 generated names differ, in forked processes too", NEEDS_NOTHING)
{
	actors_start(B);
	for (int i = 0; i < 4; i++)
		act(i % 2 ? A : B, CALL, .function = generate_and_publish, .name = "Global\\app-");
}
