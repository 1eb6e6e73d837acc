/* SPDX-License-Identifier: MIT */
/* Between the names that callers use and the table's keys. */
#pragma once

#include "naming/table.h"

/* Valid UTF-8, and no longer than a name may be. what begins the message. */
dxs_result name_check_text(const char *text, const char *what, dxs_result invalid);

dxs_result name_to_key(const char *name, dxs_result invalid, struct table_key *key);
void legacy_handle_to_key(dxs_handle handle, struct table_key *key);

/* The scope of an entry, with info pointing into key; 0 if it is not one that is listed. */
uint32_t name_from_key(enum table_area area, const char *key, uint32_t tag, uid_t owner,
		       struct dxs_name_info *info);

/* Refuses bad scopes, and gives a bit for each area that they cover. */
dxs_result scopes_to_areas(uint32_t scopes, unsigned *areas);
