/* SPDX-License-Identifier: MIT */
/* The signals that one fence object has queued behind GPU work. The sync thread makes them. */
#pragma once

#include "sync/timeline.h"

struct signal_queue;

struct signal_terms {
	int page_fd; /* borrowed for the call */
	struct timeline timeline;
	uint32_t timeout_ms; /* for a syncobj point that is not submitted, once it is in the way */
	bool shared;	     /* another object may be waiting for the signals */
};

/*
 * Both create *queue if it is NULL, and borrow their descriptor. The syncobj is imported through
 * the timeline's DRM file. sync_file is -1 if only earlier signals come first.
 */
dxs_result signals_add_sync_file(struct signal_queue **queue, const struct signal_terms *terms,
				 uint64_t value, int sync_file);
dxs_result signals_add_point(struct signal_queue **queue, const struct signal_terms *terms,
			     uint64_t value, int syncobj_fd, uint64_t point);

/* True if *queue is NULL, or has made all its signals. */
bool signals_are_made(struct signal_queue **queue);

/* Accepts NULL. The queue lives on until its signals are made, and borrows nothing any more. */
void signals_release(struct signal_queue *queue);
