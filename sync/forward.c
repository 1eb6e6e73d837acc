/* SPDX-License-Identifier: MIT */
#include "sync/forward.h"
#include "drm/syncobj.h"
#include "sync/fence.h"
#include "util/report.h"

#include <stdlib.h>

struct forward {
	struct fence_target target;
	struct timeline_point point;
	struct list link;
};

static void signal_and_remove(struct forward *forward)
{
	timeline_point_signal(&forward->point);
	timeline_point_finish(&forward->point);
	list_remove(&forward->link);
	free(forward);
}

static void run(struct job *job)
{
	struct forwarder *forwarder = container_of(job, struct forwarder, job);

	job_watch_page(job, forwarder->page, FENCE_CLASS);
	job_run_by(job, timeline_deliver(forwarder->page, forwarder->timeline));
	list_for_each(struct forward, forward, &forwarder->points, link) {
		if (fence_has_reached(forwarder->page, &forward->target))
			signal_and_remove(forward);
	}
	if (list_is_empty(&forwarder->points))
		job_remove(job);
}

/* The syncobj handles are the parent's, on a DRM file that we share. */
static void forget(struct job *job)
{
	struct forwarder *forwarder = container_of(job, struct forwarder, job);

	list_for_each(struct forward, forward, &forwarder->points, link)
		free(forward);
	list_init(&forwarder->points);
}

void forwarder_init(struct forwarder *forwarder, struct page *page)
{
	*forwarder = (struct forwarder){ .job = { .run = run, .forget = forget }, .page = page };
	list_init(&forwarder->points);
}

void forwarder_finish(struct forwarder *forwarder)
{
	job_lock();
	list_for_each(struct forward, forward, &forwarder->points, link)
		signal_and_remove(forward);
	job_remove(&forwarder->job);
	job_unlock();
}

dxs_result forwarder_add(struct forwarder *forwarder, struct timeline timeline, uint64_t value,
			 int syncobj_fd, uint64_t point)
{
	struct forward *forward = malloc(sizeof(*forward));

	if (!forward)
		return fail_memory();
	forward->target = fence_target(forwarder->page, value);

	job_lock();
	forwarder->timeline = timeline;
	dxs_result result =
		timeline_point_init(&forward->point, forwarder->timeline.drm_fd, syncobj_fd, point);
	if (result == DXS_OK)
		result = job_add(&forwarder->job);
	if (result == DXS_OK) {
		list_append(&forwarder->points, &forward->link);
		run(&forwarder->job);
	} else {
		timeline_point_finish(&forward->point);
		free(forward);
	}
	job_unlock();
	return result;
}
