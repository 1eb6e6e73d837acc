/* SPDX-License-Identifier: MIT */
/*
 * Lets a waiter make a queued signal for a signaller that is stopped. The signaller puts the
 * signal's sync_file at a new point of the fence's timeline syncobj, and posts the point and the
 * value in the page. Whoever first finds that the work has finished takes the post and signals.
 */
#pragma once

#include "sync/page.h"

/* Both are borrowed. If either is -1, this process can neither post nor deliver. */
struct timeline {
	int drm_fd;
	int syncobj_fd;
};

/* Zeroed, the signal is not posted. */
struct post {
	uint64_t point;
	unsigned index;
	uint64_t wait_until; /* for another process that has taken the post */
};

/* sync_file is -1 if only earlier signals come first. False, with no report, if it cannot be. */
bool timeline_post(struct page *page, struct timeline timeline, uint64_t value, int sync_file,
		   struct post *post);

/*
 * For the signaller, once the work has finished: makes the signal unless another process has. It
 * need not have been posted. False if another process is making it: try again in a moment.
 */
bool timeline_signal(struct page *page, struct post *post, uint64_t value);

/* For a waiter: makes the posted signals that are due. Gives the time to call again, or NEVER. */
uint64_t timeline_deliver(struct page *page, struct timeline timeline);
/* False if timeline_deliver() has nothing to look at. Only reads the page. */
bool timeline_has_posts(const struct page *page);
