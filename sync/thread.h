/* SPDX-License-Identifier: MIT */
/*
 * The sync thread. It wakes blocked threads when a member dies, and runs jobs: the queued signals
 * of fences, and their forwarding to syncobjs. It starts when it is first needed and ends with the
 * last hold. It talks to no peer and never takes the process lock, so nothing can trap it.
 */
#pragma once

#include "sync/watch.h"

/* Every page, queue and device has a hold. The last drop also closes the inotify instances. */
void sync_hold(void);
void sync_drop(void);

/* As watch_deaths(). If the thread cannot be started, the caller polls. */
uint64_t thread_watch_deaths(struct page *page);

struct job {
	/* Runs under job_lock(), and may remove its own job. Running it needlessly is harmless. */
	void (*run)(struct job *job);
	/* Runs in a forked child, where the job has been removed: the work is the parent's. */
	void (*forget)(struct job *job);

	bool added;
	atomic_bool due;
	int fd;
	uint64_t run_at;
	struct page_listener listener;
	struct list link;
};

/* Recursive. All that follows needs it. */
void job_lock(void);
void job_unlock(void);

/* Both do nothing the second time. */
dxs_result job_add(struct job *job);
void job_remove(struct job *job);

/* Runs the job while fd is readable. Change it to another, or to -1, before closing it. */
void job_watch_fd(struct job *job, int fd);
/* Runs the job at the page's next wake-up in that class. Call it before looking at the page. */
void job_watch_page(struct job *job, struct page *page, uint32_t class);
/* Runs the job no later than that. */
void job_run_by(struct job *job, uint64_t time);
