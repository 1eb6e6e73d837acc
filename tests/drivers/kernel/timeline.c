/* SPDX-License-Identifier: MIT */
/* The GPU's work, its fences and its resets, and the controls that tests have over them. */
#include "tests/drivers/kernel/kernel.h"
#include "tests/drivers/rig.h"

#include <fcntl.h>
#include <linux/sync_file.h>
#include <poll.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

static _Atomic unsigned submissions, waits;
static _Atomic bool slow;
static uint32_t contexts, first_live_context, resets;
/* The fence of all unfinished work, or -1. */
static _Atomic int unfinished = -1;

uint32_t timeline_create_context(void)
{
	return ++contexts;
}

uint32_t timeline_count_resets(void)
{
	return resets;
}

bool timeline_has_lost(uint32_t context)
{
	return context < first_live_context;
}

bool timeline_submit(uint32_t context)
{
	if (timeline_has_lost(context))
		return false;
	submissions++;
	if (slow && unfinished < 0)
		unfinished = file_create(FILE_SYNC);
	return true;
}

static void signal_fence(int sync_file)
{
	const struct itimerspec long_ago = { .it_value.tv_nsec = 1 };
	struct pollfd expiry = { sync_file, POLLIN, 0 };

	timerfd_settime(sync_file, TFD_TIMER_ABSTIME, &long_ago, NULL);
	NEXT(poll)(&expiry, 1, -1);
}

static void finish_locked(void)
{
	if (unfinished < 0)
		return;
	signal_fence(unfinished);
	close(unfinished);
	unfinished = -1;
}

bool timeline_wait(bool may_block)
{
	if (unfinished >= 0 && may_block) {
		waits++;
		finish_locked();
	}
	return unfinished < 0;
}

bool is_in_future(uint64_t deadline)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return deadline > now.tv_sec * UINT64_C(1000000000) + now.tv_nsec;
}

int timeline_export(void)
{
	if (unfinished >= 0)
		return fcntl(unfinished, F_DUPFD_CLOEXEC, 0);

	const int done = file_create(FILE_SYNC);
	if (done >= 0)
		signal_fence(done);
	return done;
}

static bool is_signalled(int sync_file)
{
	struct pollfd entry = { sync_file, POLLIN, 0 };

	return NEXT(poll)(&entry, 1, 0) > 0;
}

int sync_file_request(int fd, unsigned long request, void *argument)
{
	struct sync_merge_data *merge = argument;
	struct sync_file_info *info = argument;

	switch (request) {
	case SYNC_IOC_MERGE:
		if (file_kind(merge->fd2) != FILE_SYNC)
			return -ENOENT;
		merge->fence = fcntl(is_signalled(fd) ? merge->fd2 : fd, F_DUPFD_CLOEXEC, 0);
		return merge->fence < 0 ? -errno : 0;
	case SYNC_IOC_FILE_INFO:
		info->status = is_signalled(fd);
		return 0;
	default:
		return -ENOTTY;
	}
}

static unsigned count_submissions(void)
{
	return submissions;
}

static unsigned count_waits(void)
{
	return waits;
}

static void set_slow(bool value)
{
	slow = value;
}

static bool is_busy(void)
{
	return unfinished >= 0;
}

static void finish(void)
{
	kernel_lock();
	finish_locked();
	kernel_unlock();
}

static void reset(void)
{
	kernel_lock();
	resets++;
	first_live_context = contexts + 1;
	finish_locked();
	kernel_unlock();
}

static bool has_handle(int drm_fd, uint32_t handle)
{
	kernel_lock();
	const bool found = buffer_find(drm_fd, handle) != NULL;
	kernel_unlock();
	return found;
}

EXPORT extern const struct rig dxs_test_rig;
const struct rig dxs_test_rig = {
	count_submissions, count_waits, set_slow, is_busy, finish, reset, has_handle,
};
