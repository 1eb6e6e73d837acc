/* SPDX-License-Identifier: MIT */
#include "naming/monitor.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/list.h"
#include "util/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#define AREAS (AREA_GLOBAL + 1)

/* Going live touches the entry. The last holder's going closes it, however the holder ends. */
#define EVENTS (IN_ATTRIB | IN_CLOSE_WRITE | IN_DELETE | IN_MOVED_FROM | IN_EXCL_UNLINK)

/* An entry that was reported as live, or that needs a look. */
struct item {
	enum table_area area;
	struct table_file file;
	uint64_t hash;
	uint64_t look_at;
	unsigned rechecks;
	bool closed; /* a descriptor of it was closed, and its lock may be about to go */

	char *key; /* NULL until reported */
	uint64_t instance;
	uint32_t tag;
	uid_t owner;
	struct list link;
};

struct monitor {
	struct table *table;
	int inotify;
	int watches[AREAS]; /* -1 for an area that is not followed */
	struct list items;
};

struct marking {
	struct monitor *monitor;
	enum table_area area;
	bool closed;
};

static dxs_result mark(void *data, const struct table_file *file, uint64_t hash)
{
	const struct marking *marking = data;
	struct item *item = NULL;

	list_for_each(struct item, known, &marking->monitor->items, link) {
		if (known->hash == hash && known->area == marking->area &&
		    !strcmp(known->file.name, file->name)) {
			item = known;
			break;
		}
	}
	if (!item) {
		item = malloc(sizeof(*item));
		if (!item)
			return fail_memory();
		*item = (struct item){ .area = marking->area, .file = *file, .hash = hash };
		list_append(&marking->monitor->items, &item->link);
	}
	item->look_at = 0;
	item->rechecks = 0;
	item->closed |= marking->closed;
	return DXS_OK;
}

/* At the start, and after events were lost. */
static dxs_result mark_all(struct monitor *monitor)
{
	list_for_each(struct item, item, &monitor->items, link)
		item->look_at = 0;
	for (enum table_area area = 0; area < AREAS; area++) {
		struct marking marking = { monitor, area, false };
		AUTO_CLOSE int dir = -1;

		if (monitor->watches[area] < 0)
			continue;
		TRY(table_open_area(monitor->table, area, true, &dir));
		TRY(entry_for_each_file(dir, mark, &marking));
	}
	return DXS_OK;
}

static dxs_result start(struct monitor *monitor, unsigned areas)
{
	monitor->inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (monitor->inotify < 0)
		return fail_errno("inotify_init1 (see fs.inotify.max_user_instances)");

	for (enum table_area area = 0; area < AREAS; area++) {
		AUTO_CLOSE int dir = -1;

		monitor->watches[area] = -1;
		if (!(areas & 1U << area))
			continue;
		TRY(table_open_area(monitor->table, area, true, &dir));
		monitor->watches[area] =
			inotify_add_watch(monitor->inotify, fd_path(dir, NULL).text, EVENTS);
		if (monitor->watches[area] < 0)
			return fail_errno("inotify_add_watch (see fs.inotify.max_user_watches)");
	}
	return mark_all(monitor);
}

dxs_result monitor_create(struct table *table, unsigned areas, struct monitor **out)
{
	struct monitor *monitor = calloc(1, sizeof(*monitor));

	if (!monitor)
		return fail_memory();
	monitor->table = table;
	list_init(&monitor->items);

	const dxs_result result = start(monitor, areas);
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
	list_for_each(struct item, item, &monitor->items, link) {
		free(item->key);
		free(item);
	}
	fd_close(&monitor->inotify);
	free(monitor);
}

int monitor_get_fd(const struct monitor *monitor)
{
	return monitor->inotify;
}

/* One buffer at a time, so that a flood of events cannot keep the caller here. */
static dxs_result read_events(struct monitor *monitor)
{
	_Alignas(struct inotify_event) char buffer[4096];
	const ssize_t size = read(monitor->inotify, buffer, sizeof(buffer));
	const struct inotify_event *event;

	for (ssize_t at = 0; at < size; at += sizeof(*event) + event->len) {
		event = (const struct inotify_event *)(buffer + at);
		struct marking marking = {
			.monitor = monitor,
			.area = event->wd == monitor->watches[AREA_USER] ? AREA_USER : AREA_GLOBAL,
			.closed = event->mask & IN_CLOSE_WRITE,
		};
		struct table_file file;
		uint64_t hash;

		if (event->mask & IN_IGNORED)
			return fail_system(DXS_E_FAIL, "the name table's folder was removed");
		if (event->mask & IN_Q_OVERFLOW)
			TRY(mark_all(monitor));
		else if (event->len && table_parse_file(event->name, &file, &hash))
			TRY(mark(&marking, &file, hash));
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
	struct entry entry;

	TRY(table_open_area(monitor->table, item->area, true, &dir));
	TRY(entry_read(dir, &item->file, item->hash, NULL, &entry));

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
	item->look_at = item->closed ? next_recheck(&item->rechecks) : NEVER;
	item->closed = item->look_at != NEVER;
	return PENDING;
}

dxs_result monitor_next(struct monitor *monitor, struct monitor_change *change, uint64_t *wake_at)
{
	const uint64_t now = clock_now();

	TRY(read_events(monitor));
	*wake_at = NEVER;
	list_for_each(struct item, item, &monitor->items, link) {
		if (item->look_at <= now) {
			const dxs_result result = look(monitor, item, change);

			if (result != PENDING)
				return result;
		}
		if (item->key) {
			*wake_at = earlier(*wake_at, item->look_at);
		} else {
			list_remove(&item->link);
			free(item);
		}
	}
	return PENDING;
}
