/* SPDX-License-Identifier: MIT */
#include "tools/handle.h"
#include "tools/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Windows widens a HANDLE to 64 bits with its sign, so the upper half may be all ones. */
static dxs_handle read_in_base(const char *text, int base)
{
	char *end;

	errno = 0;
	const uint64_t value = strtoull(text, &end, base);
	const bool fits = value <= UINT32_MAX || value >= (uint64_t)INT32_MIN;
	/* Windows' pattern: bit 30 or 31 is set, and the low six bits are 2. */
	const bool legacy = (dxs_handle)value >> 30 && (value & 0x3f) == 2;
	const bool suffixed = base == 16 && !strcmp(end, "h");

	return !errno && (!*end || suffixed) && fits && legacy ? value : 0;
}

dxs_handle handle_read_legacy(const char *text)
{
	char digits[32];
	size_t length = 0;

	/* What is copied along with a number, and what groups its digits. */
	while (*text) {
		const uint32_t code = text_next(&text);

		if (text_is_invisible(code) || (code >= 0x2018 && code <= 0x201e) ||
		    (code < 0x80 && strchr("\"'`()[]<>{},.;:_", code)))
			continue;
		if (code >= 0x80 || length == sizeof(digits) - 1)
			return 0;
		digits[length++] = tolower(code);
	}
	digits[length] = '\0';

	/* No text is a handle in both bases: it has 8 or 16 digits in one, 9, 10 or 20 in the
	 * other. */
	const dxs_handle handle = read_in_base(digits, 10);
	return handle ? handle : read_in_base(digits, 16);
}
