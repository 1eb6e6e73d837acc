/* SPDX-License-Identifier: MIT */
/* The prefixes that stand for open private namespaces in this process. */
#pragma once

#include "naming/table.h"
#include "util/list.h"

/* In bytes, so that an alias and a boundary's name fit one key. */
#define MAX_LABEL 255

struct alias {
	char text[MAX_LABEL + 1];
	struct table_boundary boundary;
	uint64_t namespace_id;
	struct list link;
};

/* One namespace may be open twice, but an alias cannot stand for two. */
dxs_result alias_add(struct alias *alias);
void alias_remove(struct alias *alias);

/* The key of leaf in the namespace that text stands for. False if there is none. */
bool alias_resolve(const char *text, size_t length, const char *leaf, struct table_key *key);
