/* SPDX-License-Identifier: MIT */
/* A reader, as far as its blocking and its queued wait share it. */
#pragma once

#include "lib/swapchain/connection.h"
#include "naming/lookup.h"
#include "util/report.h"

/* Lock order: a queue's lock, the reader's, and then as util/process.h has it. */
struct dxs_reader {
	pthread_mutex_t lock;
	atomic_uint refs; /* the caller's, each connection's, and that of a wait */
	unsigned generation;
	struct dxs_device *device;
	struct importer importer;
	bool follows;
	bool ended; /* for good */
	bool interrupted;
	struct connection *connection; /* NULL while there is no producer */

	/* Asking the name, for the swap chain or for one of its buffers. */
	struct lookup terms; /* never stepped: each lookup starts as a copy */
	struct lookup lookup;
	bool asking;
	uint64_t ask_at, pause; /* after asking has brought nothing */

	/* A failure that a queue has announced, for the next acquire to give. */
	dxs_result failure;
	char sentence[REPORT_SIZE];

	/*
	 * One thread or request at a time waits for the reader. Where the page is not enough, it
	 * polls this epoll set, which stays open whatever another thread's acquire closes.
	 */
	bool has_waiter;
	atomic_uint wakings; /* counts the news for it that is not in the page */
	int epoll;
	int event;   /* in the set: readable when the waiter must step again */
	int watched; /* in the set too, or -1 */
	bool waiter_polls;
};

/* What a step that gave PENDING waits for, beside the page of the connection if there is one. */
struct reader_wait {
	int fd; /* or -1 */
	uint64_t wake_at;
	/* The page as the step saw it. */
	uint64_t newest;
	bool ended;
	const char *reason; /* for a timeout */
};

void reader_unref(struct dxs_reader *reader);

/* Makes the caller the reader's one waiter, until it clears has_waiter. Needs the lock. */
dxs_result reader_become_waiter(struct dxs_reader *reader);

/*
 * Never blocks, and needs the lock. Gives what an acquire would, but takes no frame. Before
 * the deadline it may give PENDING.
 */
dxs_result reader_step(struct dxs_reader *reader, bool fenced, uint64_t deadline,
		       struct reader_wait *wait);

/* The waiter's sleep lies between these. It polls the epoll set if the first sets waiter_polls. */
dxs_result reader_start_polling(struct dxs_reader *reader, const struct reader_wait *wait);
void reader_stop_polling(struct dxs_reader *reader);
void reader_wake_poller(struct dxs_reader *reader);

/* Consumes the share. The swap chain's first answer makes the connection. */
dxs_result reader_connect(struct dxs_reader *reader, const struct lookup *lookup,
			  struct share *share);

/* Both need the lock, and a reference to the reader beside the connection's. */
void reader_disconnect(struct dxs_reader *reader, struct frame_buffer **unwanted);
void reader_leave_connection(struct connection *connection);
