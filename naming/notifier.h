/* SPDX-License-Identifier: MIT */
/*
 * Tells of changes to single keys of the table. One inotify instance, which the helper thread
 * reads, serves any number of subscriptions, and an event costs nothing for those of other keys.
 */
#pragma once

#include "naming/table.h"
#include "util/list.h"

#include <sys/inotify.h>

/* What to ask of a folder, to hear of an entry going live, dying, or being removed. */
#define EVENTS_OF_BIRTH IN_ATTRIB
#define EVENTS_OF_REMOVAL (IN_DELETE | IN_MOVED_FROM)
#define EVENTS_OF_DEATH (IN_CLOSE_WRITE | EVENTS_OF_REMOVAL)

/* After any of these, a path may lead to another folder than the one that is watched. */
#define EVENTS_OF_FOLDERS (IN_ISDIR | IN_DELETE_SELF | IN_MOVE_SELF | IN_IGNORED)

/* How long whoever removes a folder is given to finish, before the library makes it anew. */
#define REMOVAL_PAUSE_MS 250

/* How often to look where inotify is not to be had. */
#define POLL_MS 100

/*
 * Adds events to the watch on a folder, and gives the watch or -1. With EVENTS_OF_BIRTH it watches
 * the parent too: a removed folder reports nothing itself while a file that was in it is open.
 */
int watch_folder(int instance, int dir, uint32_t events);

/* Zeroed but for changed, it is not subscribed. */
struct subscription {
	void (*changed)(
		struct subscription *subscription); /* on the helper thread; may be spurious */
	uint64_t hash;
	bool subscribed;
	struct list link;
};

/*
 * Both need the process lock and a hold on the helper. Subscribe before each look at the table,
 * since the folder may have been replaced. False means that the caller must poll.
 */
bool subscribe(struct subscription *subscription, int dir, uint64_t hash, uint32_t events);
void unsubscribe(struct subscription *subscription);

/* A subscription for event loops. Zeroed, it is not in use. It must not move while it is. */
struct key_watch {
	struct subscription subscription;
	int fd; /* an eventfd, while in_use */
	bool in_use;
};

/*
 * Call it before each look at the key. Look again once *fd, if not -1, is readable, or at the time
 * that it returns. With EVENTS_OF_BIRTH it makes the user's folder if there is none.
 */
uint64_t key_watch_arm(struct key_watch *watch, struct table *table, enum table_area area,
		       uint64_t hash, uint32_t events, int *fd);
/* True if the key has changed since the last call. */
bool key_watch_fired(struct key_watch *watch);
void key_watch_finish(struct key_watch *watch);
