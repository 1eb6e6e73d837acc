/* SPDX-License-Identifier: MIT */
#include "naming/mark.h"
#include "naming/entry.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"

dxs_result name_mark_check(struct table *table, const struct name_mark *mark)
{
	struct table_entry entry = { .state = ENTRY_ABSENT };
	AUTO_CLOSE int dir = -1;
	const dxs_result opened = table_open_area(table, mark->key.area, false, &dir);

	if (opened != ABSENT)
		TRY(opened == DXS_OK ? entry_find(dir, &mark->key, -1, &entry) : opened);

	const bool live = entry.state == ENTRY_LIVE;
	if (live && entry.readable && entry.record.instance == mark->instance)
		return DXS_OK;
	report_unlogged(live ? "the name now means another object" : "the name has gone");
	return live ? DXS_ERROR_NAME_ALREADY_EXISTS : DXS_ERROR_NOT_FOUND;
}

dxs_result name_mark_wait_step(struct table *table, struct name_mark_wait *wait, int *fd,
			       uint64_t *wake_at)
{
	const struct table_key *key = &wait->mark.key;
	int ready_fd;

	if (key_watch_fired(&wait->watch))
		wait->rechecks = 0;

	const uint64_t poll_at = key_watch_arm(&wait->watch, table, key->area,
					       table_hash(key->text), EVENTS_OF_DEATH, &ready_fd);
	TRY(name_mark_check(table, &wait->mark));
	*fd = ready_fd;
	*wake_at = earlier(poll_at, next_recheck(&wait->rechecks));
	return PENDING;
}

void name_mark_wait_finish(struct name_mark_wait *wait)
{
	key_watch_finish(&wait->watch);
}
