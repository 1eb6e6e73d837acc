/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

/* The first and last code point of each length of UTF-8, and those beside the surrogates. */
TEST(utf16_and_wide_names_become_the_same_utf8, NEEDS_NOTHING)
{
	static const char expected[] = "\x01\x7f"
				       "\xc2\x80\xdf\xbf"
				       "\xe0\xa0\x80\xed\x9f\xbf\xee\x80\x80\xef\xbf\xbf"
				       "\xf0\x90\x80\x80\xf4\x8f\xbf\xbf";
	static const uint16_t utf16[] = { 1,	  0x7f,	  0x80,	  0x7ff,  0x800,  0xd7ff, 0xe000,
					  0xffff, 0xd800, 0xdc00, 0xdbff, 0xdfff, 0 };
	static const wchar_t wide[] = { 1,	0x7f,	0x80,	 0x7ff,	   0x800, 0xd7ff,
					0xe000, 0xffff, 0x10000, 0x10ffff, 0 };
	char name[DXS_NAME_SIZE];

	assert_ok(dxs_name_from_utf16(utf16, name));
	ck_assert_str_eq(name, expected);
	assert_ok(dxs_name_from_wide(L"", name));
	ck_assert_str_eq(name, "");
	assert_ok(dxs_name_from_wide(wide, name));
	ck_assert_str_eq(name, expected);

	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = name);
	act(A, OPEN_NAME, .name = expected);
}

TEST(lone_surrogates_and_values_beyond_unicode_are_refused, NEEDS_NOTHING)
{
	static const uint16_t utf16[][4] = { { 'a', 0xd800 }, { 0xd800, 'a' }, { 0xdc00, 0xd800 } };
	static const wchar_t wide[][4] = { { 'a', 0xdfff }, { 0x110000 }, { (wchar_t)-1 } };
	char name[DXS_NAME_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(utf16); i++) {
		assert_invalid(dxs_name_from_utf16(utf16[i], name), "bad encoding");
		ck_assert_str_eq(name, "");
		assert_invalid(dxs_name_from_wide(wide[i], name), "bad encoding");
		ck_assert_str_eq(name, "");
	}
}

TEST(malformed_utf8_is_refused, NEEDS_NOTHING)
{
	static const char *const names[] = {
		"\x80",
		"\xff",
		"a\xc3",
		"\xe2\x82",
		"\xc3(",
		"\xc0\x80",
		"\xc1\x9c",
		"\xe0\x9f\xbf",
		"\xed\xa0\x80",
		"\xf4\x90\x80\x80",
		"\xf8\x88\x80\x80\x80",
	};

	act(A, CREATE, NT_MUTEX);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		act(A, SHARE, .name = names[i], .gives = DXS_ERROR_INVALID_CALL, .words = "UTF-8");
		act(A, OPEN_NAME, .name = names[i], .gives = DXS_E_INVALIDARG, .words = "UTF-8");
	}
}

TEST(length_is_counted_in_utf16_units, NEEDS_NOTHING)
{
	uint16_t utf16[DXS_MAX_NAME_UNITS + 2] = { 0 };
	wchar_t wide[DXS_MAX_NAME_UNITS / 2 + 2] = { 0 };
	char name[DXS_NAME_SIZE];

	for (size_t i = 0; i <= DXS_MAX_NAME_UNITS; i++) {
		utf16[i] = 0x20ac;
		wide[i / 2] = i < 2 ? 'a' : 0x1f3ae;
	}
	assert_ok(dxs_name_from_utf16(utf16 + 1, name));
	ck_assert_uint_eq(strlen(name), DXS_NAME_SIZE - 1);
	assert_invalid(dxs_name_from_utf16(utf16, name), "longer than 260");
	assert_ok(dxs_name_from_wide(wide + 1, name));
	assert_invalid(dxs_name_from_wide(wide, name), "longer than 260");
}
