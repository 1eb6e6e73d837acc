/* SPDX-License-Identifier: MIT */
/*
 * Two texts are compared with more and more of their differences ignored. The step at which they
 * become equal tells the cause. If none does, a slip or two of the fingers may still explain it.
 */
#include "tools/likeness.h"
#include "tools/text.h"

#include <iconv.h>
#include <locale.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

#define LONGEST 400

/* Each step also ignores what those before it do. */
enum step {
	EXACT,
	INVISIBLES,
	CASE,
	QUOTES,
	ACCENTS,
	PREFIX,
	PUNCTUATION,
	STEP_COUNT
};

static const char *const differences[] = {
	[EXACT] = "nothing",
	[INVISIBLES] = "spaces or invisible characters",
	[CASE] = "letter case",
	[QUOTES] = "quotation marks",
	[ACCENTS] = "accents, look-alike characters or their encoding",
	[PREFIX] = "the prefix or its backslash, which a shell removes unless it is quoted",
	[PUNCTUATION] = "punctuation",
};

struct folded {
	wchar_t text[LONGEST + 1];
	size_t length;
};

/* The C library knows letter case and transliteration, but only in a UTF-8 locale. */
static locale_t unicode_locale(void)
{
	static locale_t locale;

	if (!locale)
		locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
	if (!locale)
		locale = LC_GLOBAL_LOCALE;
	return locale;
}

/* Gives "e" for an accented e, "-" for a dash and "" for a combining accent. */
static bool transliterate(wchar_t code, char *ascii, size_t size)
{
	static iconv_t converter;
	char *in = (char *)&code, *out = ascii;
	size_t in_left = sizeof(code), out_left = size - 1;

	if (!converter)
		converter = iconv_open("ASCII//TRANSLIT", "WCHAR_T");
	if ((intptr_t)converter == -1 ||
	    iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1)
		return false;
	*out = '\0';
	return strcmp(ascii, "?") != 0;
}

static void append(struct folded *folded, wchar_t code, enum step step)
{
	if (step >= PUNCTUATION && iswpunct(code))
		return;
	if (step >= PREFIX && (code == '\\' || code == '/'))
		return;
	if (folded->length < LONGEST)
		folded->text[folded->length++] = step >= CASE ? towlower(code) : (wint_t)code;
}

static void drop_start(struct folded *folded, size_t length)
{
	folded->length -= length;
	wmemmove(folded->text, folded->text + length, folded->length + 1);
}

static bool drop_word(struct folded *folded, const wchar_t *word)
{
	const size_t length = wcslen(word);
	const bool found = folded->length > length && !wcsncmp(folded->text, word, length);

	if (found)
		drop_start(folded, length);
	return found;
}

/* Ours, and those with which Windows' tools show a name. */
static void drop_prefixes(struct folded *folded)
{
	if (drop_word(folded, L"sessions") || drop_word(folded, L"session"))
		drop_start(folded, wcsspn(folded->text, L"0123456789"));
	drop_word(folded, L"basenamedobjects");
	while (drop_word(folded, L"global") || drop_word(folded, L"local"))
		;
}

static void fold(const char *text, enum step step, struct folded *folded)
{
	char ascii[16];

	folded->length = 0;
	while (*text) {
		wchar_t code = text_next(&text);

		if ((step >= INVISIBLES && text_is_invisible(code)) ||
		    (step >= QUOTES &&
		     wcschr(L"\"'`\u00ab\u00bb\u2018\u2019\u201c\u201d\u201e", code)))
			continue;
		/* What is not UTF-8 is most often Latin-1. */
		if (step >= ACCENTS && code >= (wchar_t)TEXT_BAD_BYTE)
			code -= TEXT_BAD_BYTE;
		if (step >= ACCENTS && code >= 0x80 && transliterate(code, ascii, sizeof(ascii))) {
			for (const char *letter = ascii; *letter; letter++)
				append(folded, *letter, step);
		} else {
			append(folded, code, step);
		}
	}
	folded->text[folded->length] = 0;
	if (step >= PREFIX)
		drop_prefixes(folded);
}

/* Whether that many insertions, deletions, replacements and swaps turn one into the other. */
static bool is_within(const wchar_t *a, const wchar_t *b, unsigned slips)
{
	for (; *a && *a == *b; a++)
		b++;
	if (!*a || !*b)
		return wcslen(a) + wcslen(b) <= slips;
	if (!slips--)
		return false;
	return is_within(a + 1, b, slips) || is_within(a, b + 1, slips) ||
	       is_within(a + 1, b + 1, slips) ||
	       (a[0] == b[1] && a[1] == b[0] && is_within(a + 2, b + 2, slips));
}

static unsigned compare(const char *typed, const char *candidate, const char **difference)
{
	enum {
		PART = 1,
		TWO_SLIPS,
		ONE_SLIP
	};
	struct folded a, b;

	fold(typed, PUNCTUATION, &a);
	fold(candidate, PUNCTUATION, &b);
	const size_t shorter = a.length < b.length ? a.length : b.length;
	if (wcscmp(a.text, b.text) != 0) {
		*difference = "spelling";
		if (shorter >= 3 && is_within(a.text, b.text, 1))
			return ONE_SLIP;
		if (shorter >= 6 && is_within(a.text, b.text, 2))
			return TWO_SLIPS;
		*difference = "length: one is a part of the other";
		return shorter >= 3 && (wcsstr(a.text, b.text) || wcsstr(b.text, a.text)) ? PART
											  : 0;
	}

	enum step step = EXACT;
	for (; step < PUNCTUATION; step++) {
		fold(typed, step, &a);
		fold(candidate, step, &b);
		if (!wcscmp(a.text, b.text))
			break;
	}
	*difference = differences[step];
	return ONE_SLIP + STEP_COUNT - step;
}

bool likeness_offer(struct likeness *likeness, const char *candidate)
{
	const locale_t usual = uselocale(unicode_locale());
	const char *difference;
	const unsigned score = compare(likeness->typed, candidate, &difference);

	uselocale(usual);
	if (score <= likeness->score)
		return false;
	likeness->score = score;
	likeness->difference = difference;
	return true;
}
