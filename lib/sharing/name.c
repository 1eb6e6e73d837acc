/* SPDX-License-Identifier: MIT */
#include "lib/sharing/name.h"
#include "lib/arguments.h"
#include "lib/device.h"
#include "lib/sharing/alias.h"
#include "lib/sharing/handle-table.h"
#include "naming/entry.h"
#include "util/fd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LOCAL "Local\\"
#define GLOBAL "Global\\"
#define LEGACY "Legacy\\"

#define RANDOM_BYTES 16

/* What follows prefix, or NULL. */
static const char *after(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

dxs_result name_to_key(const char *name, dxs_result invalid, struct table_key *key)
{
	if (!name)
		return fail_with(invalid, "the name is NULL");
	TRY(name_check_text(name, "the name", invalid));

	const char *backslash = strchr(name, '\\');
	const char *leaf = backslash ? backslash + 1 : name;
	const bool global = after(name, GLOBAL);

	if (!*leaf)
		return fail_with(invalid, "the name \"%s\" is empty%s", name,
				 backslash ? " after its prefix" : "");
	if (strchr(leaf, '\\'))
		return fail_with(invalid, "the name \"%s\" has a stray backslash", name);

	*key = (struct table_key){ .area = global ? AREA_GLOBAL : AREA_USER };
	if (global || !backslash || after(name, LOCAL))
		snprintf(key->text, sizeof(key->text), "%s%s", global ? GLOBAL : LOCAL, leaf);
	else if (!alias_resolve(name, backslash - name, leaf, key))
		return fail_with(invalid,
				 "the name \"%s\" has a stray backslash: its prefix is not Local, "
				 "Global or the alias of an open namespace",
				 name);
	return DXS_OK;
}

void legacy_handle_to_key(dxs_handle handle, struct table_key *key)
{
	*key = (struct table_key){ .area = AREA_USER };
	snprintf(key->text, sizeof(key->text), LEGACY "%08x", handle);
}

/* Anyone can write a global entry, so its name gets the check that a caller's does. */
static bool is_plain_name(const char *name, const char *leaf)
{
	report_mute();
	const bool valid = name_check_text(name, "a listed name", DXS_E_INVALIDARG) == DXS_OK;
	report_unmute();
	return valid && *leaf && !strchr(leaf, '\\');
}

uint32_t name_from_key(enum table_area area, const char *key, uint32_t tag, uid_t owner,
		       struct dxs_name_info *info)
{
	const char *leaf;

	*info = (struct dxs_name_info){ sizeof(*info), tag, owner, 0, "" };
	if (area == AREA_GLOBAL && (leaf = after(key, GLOBAL))) {
		info->name = key;
		return is_plain_name(key, leaf) ? DXS_SCOPE_GLOBAL : 0;
	}
	if (area == AREA_USER && (leaf = after(key, LOCAL))) {
		info->name = leaf;
		return is_plain_name(leaf, leaf) ? DXS_SCOPE_LOCAL : 0;
	}
	if (area == AREA_USER && (leaf = after(key, LEGACY))) {
		info->legacy = strtoul(leaf, NULL, 16);
		return handle_is_legacy(info->legacy) ? DXS_SCOPE_LEGACY : 0;
	}
	return 0;
}

dxs_result scopes_to_areas(uint32_t scopes, unsigned *areas)
{
	if (!scopes || (scopes & ~DXS_SCOPE_ALL))
		return fail(DXS_E_INVALIDARG, "the scopes %#x are none, or unknown", scopes);
	*areas = (scopes & ~DXS_SCOPE_GLOBAL ? 1U << AREA_USER : 0) |
		 (scopes & DXS_SCOPE_GLOBAL ? 1U << AREA_GLOBAL : 0);
	return DXS_OK;
}

struct enumeration {
	enum table_area area;
	uint32_t scopes;
	dxs_name_callback callback;
	void *data;
};

static dxs_result enumerate_entry(void *data, const struct table_entry *entry)
{
	const struct enumeration *e = data;
	struct dxs_name_info info;

	if (name_from_key(e->area, entry->record.key, entry->record.tag, entry->owner, &info) &
	    e->scopes)
		e->callback(e->data, &info);
	return DXS_OK;
}

dxs_result dxs_name_enumerate(struct dxs_device *device, uint32_t scopes,
			      dxs_name_callback callback, void *data)
{
	NOT_CANCELLABLE;
	struct enumeration e = { AREA_USER, scopes, callback, data };
	unsigned areas;

	REQUIRE(device);
	REQUIRE(callback);
	TRY(scopes_to_areas(scopes, &areas));
	for (; e.area <= AREA_GLOBAL; e.area++) {
		AUTO_CLOSE int dir = -1;
		const dxs_result opened =
			areas & 1U << e.area ? table_open_area(&device->table, e.area, false, &dir)
					     : ABSENT;

		if (opened != ABSENT)
			TRY(opened == DXS_OK ? entry_for_each(dir, enumerate_entry, &e) : opened);
	}
	return DXS_OK;
}

dxs_result dxs_name_generate(const char *prefix, char name[DXS_NAME_SIZE])
{
	NOT_CANCELLABLE;
	uint8_t bytes[RANDOM_BYTES];
	char text[DXS_NAME_SIZE + 2 * RANDOM_BYTES];
	struct table_key key;

	REQUIRE(name);
	TRY(name_check_text(prefix ? prefix : "", "the prefix", DXS_E_INVALIDARG));
	TRY(random_bytes(bytes, sizeof(bytes)));

	size_t length = snprintf(text, sizeof(text), "%s", prefix ? prefix : "");
	for (size_t i = 0; i < sizeof(bytes); i++)
		length += snprintf(text + length, sizeof(text) - length, "%02x", bytes[i]);
	TRY(name_to_key(text, DXS_E_INVALIDARG, &key));
	memcpy(name, text, length + 1);
	return DXS_OK;
}
