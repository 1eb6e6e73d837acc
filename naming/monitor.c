/* SPDX-License-Identifier: MIT */
#include "naming/monitor.h"
#include "naming/notifier.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define AREAS (AREA_GLOBAL + 1)

/* Without inotify, a large table is scanned less often: one more millisecond for so many entries.
 */
#define ENTRIES_PER_POLL_MS 4

/* An entry that was reported as live, or that needs a look. */
struct item {
	enum table_area area;
	struct table_file file;
	uint64_t hash;
	bool closed; /* a descriptor of it was closed, and its lock may be about to go */
	unsigned rechecks;
	uint64_t recheck_at;

	char *key; /* NULL until reported */
	uint64_t instance;
	uint32_t tag;
	uid_t owner;
	struct list link;
};

struct monitor {
	struct table *table;
	unsigned areas;
	int inotify;
	int watches[AREAS]; /* -1 for an area that inotify does not cover */
	uint64_t review_at; /* when to see that the watches are on the right folders */

	void *tree;
	size_t count;
	/* Each item is in one of these. */
	struct list due, rechecking, settled;
	uint64_t recheck_at;
};

static int compare(const void *a, const void *b)
{
	const struct item *left = a, *right = b;

	return left->area != right->area ? (int)left->area - (int)right->area
					 : strcmp(left->file.name, right->file.name);
}

static void move(struct item *item, struct list *list)
{
	list_remove(&item->link);
	list_append(list, &item->link);
}

static void forget(struct monitor *monitor, struct item *item)
{
	tdelete(item, &monitor->tree, compare);
	list_remove(&item->link);
	monitor->count--;
	free(item->key);
	free(item);
}

static void make_all_due(struct monitor *monitor)
{
	list_for_each(struct item, item, &monitor->rechecking, link)
		move(item, &monitor->due);
	list_for_each(struct item, item, &monitor->settled, link)
		move(item, &monitor->due);
}

struct marking {
	struct monitor *monitor;
	enum table_area area;
	bool closed;
};

static dxs_result mark(void *data, const struct table_file *file, uint64_t hash)
{
	const struct marking *marking = data;
	struct monitor *monitor = marking->monitor;
	const struct item wanted = { .area = marking->area, .file = *file, .hash = hash };
	struct item **found = tfind(&wanted, &monitor->tree, compare);
	struct item *item = found ? *found : malloc(sizeof(*item));

	if (!item)
		return fail_memory();
	if (!found) {
		*item = wanted;
		if (!tsearch(item, &monitor->tree, compare)) {
			free(item);
			return fail_memory();
		}
		list_init(&item->link);
		monitor->count++;
	}
	move(item, &monitor->due);
	if (marking->closed) {
		item->closed = true;
		item->rechecks = 0;
	}
	return DXS_OK;
}

/* Watches the area's folder if it can. Scans it unless the watch has covered it all along. */
static dxs_result review_area(struct monitor *monitor, enum table_area area, bool first)
{
	const int before = monitor->watches[area];
	AUTO_CLOSE int dir = -1;
	dxs_result opened = table_open_area(monitor->table, area, first, &dir);

	/* The base folder is not the library's to make, so if that has gone, wait for it. */
	if (opened == ABSENT && access(monitor->table->base, F_OK) == 0)
		opened = table_open_area(monitor->table, area, true, &dir);
	if (opened != ABSENT)
		TRY(opened);

	const int watch =
		dir >= 0 && monitor->inotify >= 0
			? watch_folder(monitor->inotify, dir, EVENTS_OF_BIRTH | EVENTS_OF_DEATH)
			: -1;
	monitor->watches[area] = watch;
	if (watch < 0)
		monitor->review_at = deadline_in(POLL_MS + monitor->count / ENTRIES_PER_POLL_MS);
	else if (watch == before)
		return DXS_OK;
	make_all_due(monitor);
	return dir < 0 ? DXS_OK
		       : entry_for_each_file(dir, mark, &(struct marking){ monitor, area, false });
}

static dxs_result review(struct monitor *monitor, bool first)
{
	monitor->review_at = NEVER;
	if (monitor->inotify < 0)
		monitor->inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	for (enum table_area area = 0; area < AREAS; area++) {
		if (monitor->areas & 1U << area)
			TRY(review_area(monitor, area, first));
	}
	return DXS_OK;
}

dxs_result monitor_create(struct table *table, unsigned areas, struct monitor **out)
{
	struct monitor *monitor = malloc(sizeof(*monitor));

	if (!monitor)
		return fail_memory();
	*monitor = (struct monitor){
		.table = table,
		.areas = areas,
		.inotify = -1,
		.watches = { -1, -1 },
		.due = LIST_OF_NONE(monitor->due),
		.rechecking = LIST_OF_NONE(monitor->rechecking),
		.settled = LIST_OF_NONE(monitor->settled),
		.recheck_at = NEVER,
	};

	const dxs_result result = review(monitor, true);
	if (result == DXS_OK)
		*out = monitor;
	else
		monitor_destroy(monitor);
	return result;
}

void monitor_destroy(struct monitor *monitor)
{
	if (!monitor)
		return;
	make_all_due(monitor);
	list_for_each(struct item, item, &monitor->due, link)
		forget(monitor, item);
	fd_close(&monitor->inotify);
	free(monitor);
}

int monitor_get_fd(const struct monitor *monitor)
{
	return monitor->inotify;
}

static dxs_result on_event(struct monitor *monitor, const struct inotify_event *event)
{
	struct table_file file;
	uint64_t hash;

	if (event->mask & IN_Q_OVERFLOW) {
		monitor->watches[AREA_USER] = monitor->watches[AREA_GLOBAL] = -1;
		return review(monitor, false);
	}
	if (event->mask & EVENTS_OF_FOLDERS)
		monitor->review_at = earlier(monitor->review_at, deadline_in(REMOVAL_PAUSE_MS));
	if (!event->len || !table_parse_file(event->name, &file, &hash))
		return DXS_OK;
	for (enum table_area area = 0; area < AREAS; area++) {
		if (event->wd == monitor->watches[area])
			TRY(mark(&(struct marking){ monitor, area, event->mask & IN_CLOSE_WRITE },
				 &file, hash));
	}
	return DXS_OK;
}

/* One buffer at a time, so that a flood of events cannot keep the caller here. */
static dxs_result read_events(struct monitor *monitor)
{
	_Alignas(struct inotify_event) char buffer[4096];
	const ssize_t size =
		monitor->inotify < 0 ? 0 : read(monitor->inotify, buffer, sizeof(buffer));
	const struct inotify_event *event;

	for (ssize_t at = 0; at < size; at += sizeof(*event) + event->len) {
		event = (const struct inotify_event *)(buffer + at);
		TRY(on_event(monitor, event));
	}
	return DXS_OK;
}

static void describe(const struct item *item, bool live, struct monitor_change *change)
{
	change->live = live;
	change->area = item->area;
	change->tag = item->tag;
	change->owner = item->owner;
	snprintf(change->key, sizeof(change->key), "%s", item->key);
}

/* PENDING if it is as reported. A changed item stays due, as it may have changed twice. */
static dxs_result look(struct monitor *monitor, struct item *item, struct monitor_change *change)
{
	AUTO_CLOSE int dir = -1;
	struct table_entry entry = { .readable = false };
	const dxs_result opened = table_open_area(monitor->table, item->area, false, &dir);

	if (opened != ABSENT)
		TRY(opened == DXS_OK ? entry_read(dir, &item->file, item->hash, NULL, &entry)
				     : opened);

	if (item->key && (!entry.readable || entry.record.instance != item->instance)) {
		describe(item, false, change);
		free(item->key);
		item->key = NULL;
		return DXS_OK;
	}
	if (!item->key && entry.readable) {
		item->key = strdup(entry.record.key);
		if (!item->key)
			return fail_memory();
		item->instance = entry.record.instance;
		item->tag = entry.record.tag;
		item->owner = entry.owner;
		describe(item, true, change);
		return DXS_OK;
	}
	return PENDING;
}

/* For an item that is as reported. */
static void put_away(struct monitor *monitor, struct item *item)
{
	if (!item->key) {
		forget(monitor, item);
		return;
	}
	item->recheck_at = item->closed ? next_recheck(&item->rechecks) : NEVER;
	item->closed = item->recheck_at != NEVER;
	move(item, item->closed ? &monitor->rechecking : &monitor->settled);
	monitor->recheck_at = earlier(monitor->recheck_at, item->recheck_at);
}

static void make_rechecks_due(struct monitor *monitor)
{
	const uint64_t now = clock_now();

	monitor->recheck_at = NEVER;
	list_for_each(struct item, item, &monitor->rechecking, link) {
		if (item->recheck_at <= now)
			move(item, &monitor->due);
		else
			monitor->recheck_at = earlier(monitor->recheck_at, item->recheck_at);
	}
}

dxs_result monitor_next(struct monitor *monitor, struct monitor_change *change, uint64_t *wake_at)
{
	TRY(read_events(monitor));
	/* Times wait for the list to empty, or a slow caller would be given the same looks for
	 * ever. */
	if (list_is_empty(&monitor->due)) {
		if (deadline_passed(monitor->review_at))
			TRY(review(monitor, false));
		if (deadline_passed(monitor->recheck_at))
			make_rechecks_due(monitor);
	}
	list_for_each(struct item, item, &monitor->due, link) {
		const dxs_result result = look(monitor, item, change);

		if (result != PENDING)
			return result;
		put_away(monitor, item);
	}
	*wake_at = earlier(monitor->review_at, monitor->recheck_at);
	return PENDING;
}
