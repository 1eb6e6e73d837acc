/* SPDX-License-Identifier: MIT */
#include "lib/sharing/alias.h"
#include "util/process.h"
#include "util/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static struct list aliases = LIST_OF_NONE(aliases);

static const struct alias *find(const char *text, size_t length)
{
	list_for_each(struct alias, alias, &aliases, link) {
		if (strlen(alias->text) == length && !memcmp(alias->text, text, length))
			return alias;
	}
	return NULL;
}

dxs_result alias_add(struct alias *alias)
{
	process_lock();
	const struct alias *other = find(alias->text, strlen(alias->text));
	const bool taken = other && other->namespace_id != alias->namespace_id;
	if (!taken)
		list_append(&aliases, &alias->link);
	process_unlock();

	if (taken)
		return fail(DXS_ERROR_NAME_ALREADY_EXISTS,
			    "the alias \"%s\" stands for another namespace in this process",
			    alias->text);
	return DXS_OK;
}

void alias_remove(struct alias *alias)
{
	process_lock();
	list_remove(&alias->link);
	process_unlock();
}

bool alias_resolve(const char *text, size_t length, const char *leaf, struct table_key *key)
{
	process_lock();
	const struct alias *alias = find(text, length);
	if (alias) {
		*key = (struct table_key){ .area = AREA_PRIVATE, .boundary = alias->boundary };
		snprintf(key->text, sizeof(key->text), "Private\\%016" PRIx64 "\\%s",
			 alias->namespace_id, leaf);
	}
	process_unlock();
	return alias;
}
