/* SPDX-License-Identifier: MIT */
/* Names, their encodings and table entries, with glibc's iconv() as the judge of Unicode. */
#include "lib/sharing/name.h"
#include "naming/entry.h"
#include "tests/fuzz/fuzz.h"

#include <iconv.h>
#include <string.h>

#define LONGEST 2048

/* False unless text is valid UTF-8 of no more units than a name may have. */
static bool to_utf16(const char *text, uint16_t units[DXS_MAX_NAME_UNITS + 1])
{
	static iconv_t converter;
	char *from = (char *)text, *to = (char *)units;
	size_t left = strlen(text) + 1, room = (DXS_MAX_NAME_UNITS + 1) * sizeof(*units);

	if (!converter)
		converter = iconv_open("UTF-16LE", "UTF-8");
	return iconv(converter, &from, &left, &to, &room) == 0;
}

static void as_name(const char *text)
{
	uint16_t units[DXS_MAX_NAME_UNITS + 1];
	const bool valid = to_utf16(text, units);
	char converted[DXS_NAME_SIZE];
	struct dxs_name_info info;
	struct table_key key, again;

	holds((name_check_text(text, "it", DXS_E_INVALIDARG) == DXS_OK) == valid);
	if (valid)
		holds(dxs_name_from_utf16(units, converted) == DXS_OK && !strcmp(converted, text));
	if (name_to_key(text, DXS_E_INVALIDARG, &key) != DXS_OK)
		return;

	/* What a listing shows opens the same entry. */
	holds(valid && name_from_key(key.area, key.text, 0, 0, &info));
	holds(name_to_key(info.name, DXS_E_INVALIDARG, &again) == DXS_OK);
	holds(again.area == key.area && !strcmp(again.text, key.text));
}

static void as_other_encodings(const void *text)
{
	uint16_t units[DXS_MAX_NAME_UNITS + 1];
	char name[DXS_NAME_SIZE];

	if (dxs_name_from_wide(text, name) == DXS_OK)
		holds(to_utf16(name, units));
	if (dxs_name_from_utf16(text, name) != DXS_OK)
		return;
	holds(to_utf16(name, units));
	for (size_t i = 0; i == 0 || units[i - 1]; i++)
		holds(units[i] == ((const uint16_t *)text)[i]);
}

static void as_table_entry(const char *text)
{
	struct record record = { .header = { RECORD_MAGIC, 1, 1, sizeof(record) } };
	uint16_t units[DXS_MAX_NAME_UNITS + 1];
	struct dxs_name_info info;
	struct table_file file;
	uint64_t hash;

	if (table_parse_file(text, &file, &hash))
		holds(!strcmp(file.name, text) && !strchr(text, '/'));

	memcpy(record.key, text, sizeof(record.key));
	const bool readable = record_is_readable(&record, sizeof(record), table_hash(text));
	holds(readable == (strlen(text) < sizeof(record.key)));
	for (enum table_area area = AREA_USER; readable && area <= AREA_PRIVATE; area++) {
		if (name_from_key(area, record.key, 0, 0, &info))
			holds(to_utf16(info.name, units) && !info.legacy == !!*info.name);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_Alignas(wchar_t) char text[LONGEST + sizeof(wchar_t)] = "";

	memcpy(text, data, size < LONGEST ? size : LONGEST);
	as_name(text);
	as_other_encodings(text);
	as_table_entry(text);
	return 0;
}
