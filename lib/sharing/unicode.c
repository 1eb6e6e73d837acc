/* SPDX-License-Identifier: MIT */
/*
 * The encodings of names. Not libc's: mbrtowc() follows the locale, and iconv() loads modules that
 * a sandbox may not have.
 */
#include "lib/arguments.h"
#include "lib/sharing/name.h"

#define INVALID UINT32_MAX

static bool is_scalar(uint32_t c)
{
	return c <= 0x10ffff && (c < 0xd800 || c > 0xdfff);
}

static unsigned utf8_length(uint32_t c)
{
	return c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
}

/* Each reads one code point and moves on. 0 ends the text. */
typedef uint32_t (*decoder)(const void **text);

static uint32_t next_utf8(const void **text)
{
	const uint8_t *bytes = *text;
	const unsigned ones = __builtin_clz(~((uint32_t)bytes[0] << 24));
	const unsigned length = ones ? ones : 1;
	uint32_t c = bytes[0] & 0x7f >> ones;

	if (ones == 1 || ones > 4)
		return INVALID;
	for (unsigned i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return INVALID;
		c = c << 6 | (bytes[i] & 0x3f);
	}
	*text = bytes + length;
	return utf8_length(c) == length ? c : INVALID;
}

static uint32_t next_utf16(const void **text)
{
	const uint16_t *units = *text;
	const bool pair = (units[0] & 0xfc00) == 0xd800 && (units[1] & 0xfc00) == 0xdc00;

	*text = units + 1 + pair;
	return pair ? 0x10000 + ((units[0] & 0x3ffU) << 10 | (units[1] & 0x3ffU)) : units[0];
}

static uint32_t next_wide(const void **text)
{
	const wchar_t *wide = *text;

	*text = wide + 1;
	return (uint32_t)wide[0];
}

static char *put_utf8(char *out, uint32_t c)
{
	const unsigned length = utf8_length(c);

	for (unsigned i = length - 1; i > 0; i--, c >>= 6)
		out[i] = (char)(0x80 | (c & 0x3f));
	out[0] = (char)(length == 1 ? c : 0xff00U >> length | c);
	return out + length;
}

/* name is left empty after a failure. */
static dxs_result convert(const void *text, decoder next, const char *what, dxs_result invalid,
			  char name[DXS_NAME_SIZE])
{
	unsigned units = 0;
	char *end = name;

	for (uint32_t c; (c = next(&text));) {
		units += c > 0xffff ? 2 : 1;
		if (!is_scalar(c) || units > DXS_MAX_NAME_UNITS)
			name[0] = '\0';
		if (!is_scalar(c))
			return fail_with(invalid, "%s has a bad encoding: it is not valid %s", what,
					 next == next_utf8 ? "UTF-8" : "Unicode");
		if (units > DXS_MAX_NAME_UNITS)
			return fail_with(invalid, "%s is longer than %u UTF-16 units", what,
					 DXS_MAX_NAME_UNITS);
		end = put_utf8(end, c);
	}
	*end = '\0';
	return DXS_OK;
}

dxs_result name_check_text(const char *text, const char *what, dxs_result invalid)
{
	char copy[DXS_NAME_SIZE];

	return convert(text, next_utf8, what, invalid, copy);
}

dxs_result dxs_name_from_utf16(const uint16_t *utf16, char name[DXS_NAME_SIZE])
{
	REQUIRE(name);
	REQUIRE(utf16);
	return convert(utf16, next_utf16, "the name", DXS_E_INVALIDARG, name);
}

dxs_result dxs_name_from_wide(const wchar_t *wide, char name[DXS_NAME_SIZE])
{
	REQUIRE(name);
	REQUIRE(wide);
	return convert(wide, next_wide, "the name", DXS_E_INVALIDARG, name);
}
