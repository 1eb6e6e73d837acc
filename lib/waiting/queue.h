/* SPDX-License-Identifier: MIT */
/* A request is a wait cut into steps, which dxs_queue_next() takes on the caller's thread. */
#pragma once

#include "lib/waiting/timers.h"
#include "sync/watch.h"

#include <dxshare/queue.h>

struct request;

struct request_type {
	/*
	 * Never blocks. PENDING, with fd and wake_at set, if there is no event yet. Otherwise the
	 * event's result, with its other members filled in as far as they are the type's to know.
	 */
	dxs_result (*step)(struct request *request, struct dxs_event *event);
	/* Releases all but the memory. */
	void (*finish)(struct request *request);
	enum dxs_event_type event;
};

/* The first member of a calloc()ed struct. */
struct request {
	const struct request_type *type;
	int fd;		  /* to step when it is readable, or -1; the type owns it */
	uint64_t wake_at; /* to step at that time */
	bool endless;	  /* to step again after an event */

	/* The rest is the queue's. */
	struct dxs_queue *queue;
	dxs_request id;
	void *data;
	struct timer timer;
	struct page_listener listener;
	bool watches_page;
	uint64_t page_check_at;
	bool ready; /* under watch_lock() */
	struct list link, ready_link;
};

/* size is that of the type's struct. Locks the queue until request_submit(). */
dxs_result request_create(struct dxs_queue *queue, const struct request_type *type, size_t size,
			  void *data, struct request **request);

/* Consumes the request. prepared is how setting it up went; id may be NULL. */
dxs_result request_submit(struct request *request, dxs_result prepared, dxs_request *id);

/*
 * For a step that may give PENDING, before its last look at the page: step again at the page's next
 * wake-up in that class, or when a member dies. Each step may name another page, or NULL for none.
 * The page may be finished at any time between steps.
 */
void request_watch_page(struct request *request, struct page *page, uint32_t class);

/* Makes the request step again. For any thread, until the request's finish() has returned. */
void request_wake(struct request *request);
