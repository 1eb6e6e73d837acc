/* SPDX-License-Identifier: MIT */
#include "sync/timeline.h"
#include "drm/syncobj.h"
#include "sync/fence.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"

#define POSTS 32

/* Added to a post's point by the one process that may write the post or make its signal. */
#define TAKEN (UINT64_C(1) << 63)

/* A signaller that runs is heard at once. This bounds only the delay that a stopped one causes. */
#define DELIVERY_INTERVAL_MS 10

/* The signaller gets this long to act first, because only it is sure to see that work failed. */
#define SIGNALLER_GRACE_NS (20 * NS_PER_MS)

/* After this long, a process that took a post is presumed to have died or stopped with it. */
#define TAKER_TIMEOUT_MS 1000

struct shared_post {
	_Atomic uint64_t point; /* 0 if vacant */
	_Atomic uint64_t value;
	_Atomic uint32_t signaller;
	uint32_t reserved;
};
ASSERT_SIZE(struct shared_post, 24);

struct fence_page {
	struct shared_page common;
	_Atomic uint64_t last_point;
	struct shared_post posts[POSTS];
};
ASSERT_OFFSET(struct fence_page, last_point, 2304);
ASSERT_OFFSET(struct fence_page, posts, 2312);
_Static_assert(sizeof(struct fence_page) <= PAGE_BYTES, "the posts must fit in the page");

static struct fence_page *fence_page(const struct page *page)
{
	return container_of(page->shared, struct fence_page, common);
}

static bool is_usable(struct timeline timeline)
{
	return timeline.drm_fd >= 0 && timeline.syncobj_fd >= 0;
}

static bool change_point(struct shared_post *post, uint64_t from, uint64_t to)
{
	return atomic_compare_exchange_strong(&post->point, &from, to);
}

/* A handle lasts for one operation, because a forked child shares the DRM file. */
static bool submit(struct timeline timeline, uint64_t value, int sync_file)
{
	struct timeline_point point;

	report_mute();
	dxs_result result =
		timeline_point_init(&point, timeline.drm_fd, timeline.syncobj_fd, value);
	if (result == DXS_OK)
		result = sync_file < 0 ? timeline_point_signal(&point)
				       : timeline_point_set_fence(&point, sync_file);
	timeline_point_finish(&point);
	report_unmute();
	return result == DXS_OK;
}

bool timeline_post(struct page *page, struct timeline timeline, uint64_t value, int sync_file,
		   struct post *post)
{
	struct fence_page *shared = fence_page(page);

	if (!is_usable(timeline))
		return false;

	const uint64_t point = atomic_fetch_add(&shared->last_point, 1) + 1;
	if (!point || (point & TAKEN) || !submit(timeline, point, sync_file))
		return false;
	for (unsigned index = 0; index < POSTS; index++) {
		struct shared_post *vacant = &shared->posts[index];

		if (!change_point(vacant, 0, point | TAKEN))
			continue;
		atomic_store(&vacant->value, value);
		atomic_store(&vacant->signaller, atomic_load(&page->id));
		atomic_store(&vacant->point, point);
		*post = (struct post){ point, index, 0 };
		/* Those who are waiting already must start to look at the timeline. */
		page_wake(page, FENCE_CLASS);
		return true;
	}
	return false;
}

bool timeline_signal(struct page *page, struct post *post, uint64_t value)
{
	struct shared_post *shared = &fence_page(page)->posts[post->index];

	if (post->point && !change_point(shared, post->point, post->point | TAKEN)) {
		if (atomic_load(&shared->point) != (post->point | TAKEN))
			return true;
		if (!post->wait_until)
			post->wait_until = deadline_in(TAKER_TIMEOUT_MS);
		if (!deadline_passed(post->wait_until))
			return false;
	}
	fence_set(page, value);
	if (post->point)
		change_point(shared, post->point | TAKEN, 0);
	return true;
}

/* Points rise with each signaller's order, so the lowest is always safe to deliver first. */
static struct shared_post *find_lowest(const struct page *page, uint64_t *lowest)
{
	struct shared_post *found = NULL;

	for (unsigned index = 0; index < POSTS; index++) {
		struct shared_post *post = &fence_page(page)->posts[index];
		const uint64_t point = atomic_load(&post->point);

		if (point && (!found || (point & ~TAKEN) < (*lowest & ~TAKEN))) {
			found = post;
			*lowest = point;
		}
	}
	return found;
}

bool timeline_has_posts(const struct page *page)
{
	uint64_t lowest = 0;

	return find_lowest(page, &lowest);
}

/* What cannot be looked at counts as pending, and is left to the signaller. */
static enum sync_status status_of(struct timeline timeline, uint64_t value)
{
	AUTO_CLOSE int sync_file = -1;
	enum sync_status status;
	struct timeline_point point;

	report_mute();
	if (timeline_point_init(&point, timeline.drm_fd, timeline.syncobj_fd, value) != DXS_OK ||
	    timeline_point_get_fence(&point, &sync_file) != DXS_OK ||
	    timeline_fence_status(sync_file, &status) != DXS_OK)
		status = SYNC_PENDING;
	timeline_point_finish(&point);
	report_unmute();
	return status;
}

/*
 * The kernel forgets a finished point's error once there is a later point. But a GPU reset fails
 * the later work too, and any failure loses the fence.
 */
static bool newest_has_failed(const struct page *page, struct timeline timeline)
{
	return status_of(timeline, atomic_load(&fence_page(page)->last_point)) == SYNC_FAILED;
}

uint64_t timeline_deliver(struct page *page, struct timeline timeline)
{
	for (int delivered = 0; delivered < POSTS; delivered++) {
		uint64_t point = 0, again = 0;
		struct shared_post *post = is_usable(timeline) ? find_lowest(page, &point) : NULL;

		if (!post)
			return NEVER;
		/* The search is not atomic, and may have passed an earlier post as it was made. */
		if ((point & TAKEN) || find_lowest(page, &again) != post || again != point)
			break;

		const enum sync_status status = status_of(timeline, point);
		if (status == SYNC_PENDING ||
		    (!delivered && !deadline_passed(seen_since(&page->finished_point, point) +
						    SIGNALLER_GRACE_NS)))
			break;

		const bool lost = status == SYNC_FAILED || newest_has_failed(page, timeline) ||
				  page_member_is_dead(page, atomic_load(&post->signaller));
		const uint64_t value = atomic_load(&post->value);
		if (!change_point(post, point, point | TAKEN))
			break;
		if (lost)
			fence_lose(page);
		else
			fence_set(page, value);
		change_point(post, point | TAKEN, 0);
	}
	return deadline_in(DELIVERY_INTERVAL_MS);
}
