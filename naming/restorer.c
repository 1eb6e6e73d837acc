/* SPDX-License-Identifier: MIT */
#include "naming/restorer.h"
#include "naming/entry.h"
#include "naming/notifier.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/helper.h"
#include "util/process.h"
#include "util/report.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define RETRY_MS 1000

struct restorer {
	struct table table;
	struct table_key key;
	uid_t user;
	bool admit_others;
	int entry;
	struct listener *listener;
	struct subscription subscription;
	struct helper_timer timer;
};

static bool is_removed(const struct restorer *restorer)
{
	struct stat st;

	return fstat(restorer->entry, &st) == 0 && st.st_nlink == 0;
}

static void on_change(struct subscription *subscription)
{
	struct restorer *restorer = container_of(subscription, struct restorer, subscription);

	if (!restorer->timer.set && is_removed(restorer))
		helper_set_timer(&restorer->timer, deadline_in(REMOVAL_PAUSE_MS));
}

static void keep_watch(struct restorer *restorer)
{
	AUTO_CLOSE int dir = -1;

	if (table_open_area(&restorer->table, restorer->key.area, false, &dir) != DXS_OK ||
	    !subscribe(&restorer->subscription, dir, table_hash(restorer->key.text),
		       EVENTS_OF_REMOVAL) ||
	    is_removed(restorer))
		helper_set_timer(&restorer->timer, deadline_in(RETRY_MS));
}

/* With the same instance, so that it is the same publication to those who have opened it. */
static void claim_again(struct restorer *restorer, const struct record *record)
{
	const struct claim_request request = {
		.key = &restorer->key,
		.name = restorer->key.text,
		.tag = record->tag,
		.admit_others = restorer->admit_others,
		.instance = record->instance,
	};
	AUTO_CLOSE int entry = -1;
	AUTO_CLOSE int listener = -1;

	if (claim(&restorer->table, &request, &entry, &listener) != DXS_OK)
		return;
	dup3(entry, restorer->entry, O_CLOEXEC);
	listener_replace(restorer->listener, listener);
}

/* False if the name has passed to another object. Another holder of ours may have restored it. */
static bool restore(struct restorer *restorer)
{
	struct table_entry rival = { .state = ENTRY_ABSENT };
	AUTO_CLOSE int dir = -1;
	struct record record;

	if (pread(restorer->entry, &record, sizeof(record), 0) != sizeof(record))
		return false;
	if (table_open_area(&restorer->table, restorer->key.area, true, &dir) != DXS_OK ||
	    entry_find(dir, &restorer->key, -1, &rival) != DXS_OK)
		return true;
	if (rival.state == ENTRY_LIVE)
		return rival.readable && rival.record.instance == record.instance;
	claim_again(restorer, &record);
	return true;
}

static void on_timer(struct helper_timer *timer)
{
	struct restorer *restorer = container_of(timer, struct restorer, timer);
	bool ours = true;

	report_mute();
	/* Under another user id it would be another user's name. */
	if (is_removed(restorer) && geteuid() == restorer->user && fork_guard_try_enter()) {
		ours = restore(restorer);
		fork_guard_leave();
	}
	if (ours)
		keep_watch(restorer);
	report_unmute();
	if (ours)
		return;
	unsubscribe(&restorer->subscription);
	dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_NAME_ALREADY_EXISTS,
		   "\"%s\" was removed from the name table, and now means another object",
		   restorer->key.text);
}

dxs_result restorer_create(const struct table *table, const struct claim_request *request,
			   int entry, struct listener *listener, struct restorer **out)
{
	struct restorer *restorer = malloc(sizeof(*restorer));

	if (!restorer)
		return fail_memory();
	*restorer = (struct restorer){
		.key = *request->key,
		.user = geteuid(),
		.admit_others = request->admit_others,
		.entry = entry,
		.listener = listener,
		.subscription.changed = on_change,
		.timer.expired = on_timer,
	};

	const dxs_result result = table_copy(&restorer->table, table);
	if (result != DXS_OK) {
		free(restorer);
		return result;
	}
	report_mute();
	keep_watch(restorer);
	report_unmute();
	*out = restorer;
	return DXS_OK;
}

void restorer_destroy(struct restorer *restorer)
{
	if (!restorer)
		return;
	helper_set_timer(&restorer->timer, NEVER);
	unsubscribe(&restorer->subscription);
	table_finish(&restorer->table);
	free(restorer);
}
