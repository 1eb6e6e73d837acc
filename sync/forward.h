/* SPDX-License-Identifier: MIT */
/* The syncobj points that one fence object signals as the fence reaches their values. */
#pragma once

#include "sync/thread.h"
#include "sync/timeline.h"

struct forwarder {
	struct job job; /* added exactly while there are points */
	struct page *page;
	struct timeline timeline;
	struct list points;
};

/* Borrows the page until forwarder_finish(). */
void forwarder_init(struct forwarder *forwarder, struct page *page);
/* Signals the points that are left. */
void forwarder_finish(struct forwarder *forwarder);

/* Borrows the timeline likewise, and imports the syncobj through the timeline's DRM file. */
dxs_result forwarder_add(struct forwarder *forwarder, struct timeline timeline, uint64_t value,
			 int syncobj_fd, uint64_t point);
