/* SPDX-License-Identifier: MIT */
/* No call that waits or wakes is a cancellation point. */
#include "tests/api/common.h"

struct errand {
	struct dxs_resource *texture;
	struct dxs_fence *fence;
	struct dxs_queue *queue;
	int sync_file;
	int failed_line; /* Check's assertions are cancellation points themselves */
	bool finished;
};

#define EXPECT(call, expected)                                                                     \
	do {                                                                                       \
		if ((call) != (expected) && !errand->failed_line)                                  \
			errand->failed_line = __LINE__;                                            \
	} while (0)

static void *call_all_while_cancelled(void *data)
{
	struct errand *errand = data;
	struct dxs_resource *texture = errand->texture;
	struct dxs_event event = SIZED(dxs_event);
	dxs_request request = 0;
	int sync_file;

	pthread_cancel(pthread_self());
	/* With requests pending, a release and a signal have an event loop to wake. */
	EXPECT(dxs_queue_acquire(errand->queue, texture, 1, 0, DXS_INFINITE, NULL, &request),
	       DXS_OK);
	EXPECT(dxs_queue_wait_fence(errand->queue, errand->fence, 9, DXS_INFINITE, NULL, NULL),
	       DXS_OK);
	EXPECT(dxs_queue_next(errand->queue, &event), DXS_FALSE);
	EXPECT(dxs_mutex_acquire(texture, 2, 1), DXS_WAIT_TIMEOUT);
	EXPECT(dxs_mutex_acquire(texture, 0, 0), DXS_OK);
	EXPECT(dxs_mutex_release_fenced(texture, 1, errand->sync_file), DXS_OK);
	EXPECT(dxs_queue_cancel(errand->queue, request), DXS_OK);
	if (errand->sync_file >= 0)
		EXPECT(dxs_mutex_acquire(texture, 1, 1), DXS_WAIT_TIMEOUT);
	EXPECT(dxs_mutex_acquire_fenced(texture, 1, 1, &sync_file), DXS_OK);
	EXPECT(dxs_mutex_release(texture, 0), DXS_OK);
	EXPECT(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_FREE);

	EXPECT(dxs_fence_signal(errand->fence, 1), DXS_OK);
	EXPECT(dxs_fence_get_value(errand->fence), 1);
	EXPECT(dxs_fence_signal_after(errand->fence, 2, -1), DXS_OK);
	EXPECT(dxs_fence_wait(errand->fence, 3, 1), DXS_WAIT_TIMEOUT);
	dxs_fence_destroy(errand->fence);
	dxs_queue_destroy(errand->queue);

	errand->finished = true;
	pthread_testcancel();
	return NULL;
}

/* In a child, whose first calls also have to join the pages. */
static void run_errand(int socket, const void *data)
{
	struct errand errand = *(const struct errand *)data;
	pthread_t thread;
	void *result;

	(void)socket;
	errand.queue = make_queue();
	ck_assert_int_eq(pthread_create(&thread, NULL, call_all_while_cancelled, &errand), 0);
	ck_assert_int_eq(pthread_join(thread, &result), 0);
	ck_assert_msg(errand.finished, "a call was a cancellation point");
	ck_assert_int_eq(errand.failed_line, 0);
	ck_assert_ptr_eq(result, PTHREAD_CANCELED);
}

static void run_errand_with(int sync_file)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);

	peer_join(
		peer_start(run_errand, &(struct errand){ texture, fence, .sync_file = sync_file }));
}

TEST(a_cancelled_thread_finishes_each_call, NEEDS_NO_SANITIZER)
{
	run_errand_with(-1);
}

TEST(it_does_so_behind_gpu_work_too, NEEDS_NO_SANITIZER | NEEDS_DMABUF | NEEDS_VGEM)
{
	struct vgem_fence work = vgem_fence_create();

	run_errand_with(work.sync_file);
	vgem_fence_signal(&work);
}
