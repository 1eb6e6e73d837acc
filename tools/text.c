/* SPDX-License-Identifier: MIT */
#include "tools/text.h"

#include <stdlib.h>
#include <string.h>

#define ESCAPE_LENGTH 6 /* of \uXXXX */

uint32_t text_next(const char **text)
{
	static const uint32_t least[] = { 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const unsigned char *)(*text)++;

	if (bytes[0] < 0x80)
		return bytes[0];
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return TEXT_BAD_BYTE + bytes[0];

	const int following = 1 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
	uint32_t code = bytes[0] & 0x3fU >> following;
	for (int i = 1; i <= following; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return TEXT_BAD_BYTE + bytes[0];
		code = code << 6 | (bytes[i] & 0x3f);
	}
	if (code < least[following] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
		return TEXT_BAD_BYTE + bytes[0];
	*text += following;
	return code;
}

/* It would steer a terminal, break a line or reverse the line's direction. */
static bool is_control(uint32_t code)
{
	return code < ' ' || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

bool text_is_invisible(uint32_t code)
{
	/* Unicode's White_Space and Default_Ignorable_Code_Point, up to U+FFFF. */
	static const uint16_t ranges[][2] = {
		{ 0x0000, 0x0020 }, { 0x007f, 0x00a0 }, { 0x00ad, 0x00ad }, { 0x034f, 0x034f },
		{ 0x061c, 0x061c }, { 0x115f, 0x1160 }, { 0x1680, 0x1680 }, { 0x17b4, 0x17b5 },
		{ 0x180b, 0x180f }, { 0x2000, 0x200f }, { 0x2028, 0x202f }, { 0x205f, 0x206f },
		{ 0x3000, 0x3000 }, { 0x3164, 0x3164 }, { 0xfe00, 0xfe0f }, { 0xfeff, 0xfeff },
		{ 0xffa0, 0xffa0 }, { 0xfff0, 0xfff8 },
	};

	/* A shell drops the zero bytes of UTF-16, which leaves its byte-order mark as these two. */
	if (code == TEXT_BAD_BYTE + 0xff || code == TEXT_BAD_BYTE + 0xfe)
		return true;
	for (size_t i = 0; i < sizeof(ranges) / sizeof(ranges[0]) && code >= ranges[i][0]; i++) {
		if (code <= ranges[i][1])
			return true;
	}
	return false;
}

static bool is_escaped(uint32_t code, enum text_style style)
{
	return is_control(code) ||
	       (style == TEXT_MESSAGE && code != ' ' && text_is_invisible(code));
}

void text_print(FILE *file, const char *text, enum text_style style)
{
	const bool json = style == TEXT_JSON;

	fputs(json ? "\"" : "", file);
	while (*text) {
		const char *start = text;
		const uint32_t code = text_next(&text);

		if (code >= TEXT_BAD_BYTE && json)
			fputs("\\ufffd", file);
		else if (code >= TEXT_BAD_BYTE)
			fprintf(file, "\\x%02x", code - TEXT_BAD_BYTE);
		else if (is_escaped(code, style))
			fprintf(file, "\\u%04x", code);
		else if (json && (code == '"' || code == '\\'))
			fprintf(file, "\\%c", *start);
		else
			fwrite(start, 1, text - start, file);
	}
	fputs(json ? "\"" : "", file);
}

/* The character that text_print() would have written so, or 0. */
static uint32_t read_escape(const char *text)
{
	if (strncmp(text, "\\u", 2) != 0 || strspn(text + 2, "0123456789abcdefABCDEF") < 4)
		return 0;

	const uint32_t code = strtoul((char[]){ text[2], text[3], text[4], text[5], 0 }, NULL, 16);
	return is_escaped(code, TEXT_MESSAGE) ? code : 0;
}

bool text_unescape(const char *text, char *plain, size_t size)
{
	size_t used = 0;
	bool found = false;

	while (*text) {
		const uint32_t code = read_escape(text);
		const size_t length = 1 + (code >= 0x80) + (code >= 0x800);

		if (used + length >= size)
			return false;
		if (!code) {
			plain[used++] = *text++;
			continue;
		}
		plain[used++] = (length == 3   ? 0xe0
				 : length == 2 ? 0xc0
					       : 0) |
				code >> 6 * (length - 1);
		for (size_t i = length - 1; i--;)
			plain[used++] = 0x80 | (code >> 6 * i & 0x3f);
		text += ESCAPE_LENGTH;
		found = true;
	}
	plain[used] = '\0';
	return found;
}
