/* SPDX-License-Identifier: MIT */
/* Remembers one publication of a key, so as to tell later whether the key still means it. */
#pragma once

#include "naming/notifier.h"

struct name_mark {
	struct table_key key;
	uint64_t instance;
};

/* DXS_OK, DXS_ERROR_NOT_FOUND, DXS_ERROR_NAME_ALREADY_EXISTS or a failure. Asks no process. */
dxs_result name_mark_check(struct table *table, const struct name_mark *mark);

/* Zeroed but for mark, it is ready for its first step. */
struct name_mark_wait {
	struct name_mark mark;
	struct key_watch watch;
	unsigned rechecks;
};

/* The check, but PENDING for DXS_OK: step again once *fd, if not -1, is readable, or at *wake_at.
 */
dxs_result name_mark_wait_step(struct table *table, struct name_mark_wait *wait, int *fd,
			       uint64_t *wake_at);
void name_mark_wait_finish(struct name_mark_wait *wait);
