/* SPDX-License-Identifier: MIT */
/* Follows the entries of the table as they go live and die, without asking their holders. */
#pragma once

#include "naming/entry.h"

struct monitor;

struct monitor_change {
	bool live;
	enum table_area area;
	uint32_t tag;
	uid_t owner;
	char key[KEY_SIZE];
};

/* areas has bit 1 << area set for each to follow. Entries that are live already count as new. */
dxs_result monitor_create(struct table *table, unsigned areas, struct monitor **out);
void monitor_destroy(struct monitor *monitor);

/* PENDING if nothing has changed: ask again once the descriptor, if any, is readable, or at
 * *wake_at. */
dxs_result monitor_next(struct monitor *monitor, struct monitor_change *change, uint64_t *wake_at);
int monitor_get_fd(const struct monitor *monitor);
