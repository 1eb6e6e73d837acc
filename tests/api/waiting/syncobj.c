/* SPDX-License-Identifier: MIT */
/* The bridge between shared fences and DRM timeline syncobjs. */
#include "tests/api/common.h"
#include "tests/api/waiting/failing-work.h"

#include <signal.h>
#include <stdlib.h>
#include <xf86drm.h>

/* A timeline, and a fence that starts at 0 on a device of the same driver. */
struct bridge {
	int node, fd;
	uint32_t handle;
	struct dxs_fence *fence;
};

static struct dxs_device *timeline_device(uint32_t timeout_ms)
{
	return device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD,
				 .path = test_timeline_node(), .timeout_ms = timeout_ms));
}

static struct bridge bridge_with_timeout(uint32_t timeout_ms)
{
	SCOPED(device) struct dxs_device *device = timeline_device(timeout_ms);
	struct bridge bridge = { open_node(test_timeline_node()), .fence = make_fence(device, 0) };

	ck_assert_int_eq(drmSyncobjCreate(bridge.node, 0, &bridge.handle), 0);
	ck_assert_int_eq(drmSyncobjHandleToFD(bridge.node, bridge.handle, &bridge.fd), 0);
	return bridge;
}

static struct bridge make_bridge(void)
{
	return bridge_with_timeout(PATIENCE_MS);
}

static void drop_bridge(struct bridge *bridge)
{
	drop_fence(&bridge->fence);
	drop_fd(&bridge->fd);
	drop_fd(&bridge->node);
}

static void submit(struct bridge *bridge, uint64_t point, const struct vgem_fence *work)
{
	uint32_t binary;

	ck_assert_int_eq(drmSyncobjCreate(bridge->node, 0, &binary), 0);
	ck_assert_int_eq(drmSyncobjImportSyncFile(bridge->node, binary, work->sync_file), 0);
	ck_assert_int_eq(drmSyncobjTransfer(bridge->node, bridge->handle, point, binary, 0, 0), 0);
}

static bool reaches(struct bridge *bridge, uint64_t point, uint32_t timeout_ms)
{
	return drmSyncobjTimelineWait(bridge->node, &bridge->handle, &point, 1,
				      (int64_t)(now_ms() + timeout_ms) * 1000000,
				      DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT, NULL) == 0;
}

TEST(a_signalled_point_signals_the_fence_at_once, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();

	ck_assert_int_eq(drmSyncobjTimelineSignal(bridge.node, &bridge.handle, &(uint64_t){ 5 }, 1),
			 0);
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 10, bridge.fd, 3));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 10);
}

TEST(the_fence_follows_points_submitted_before_and_after, NEEDS_TIMELINE | NEEDS_VGEM)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();
	struct vgem_fence first = vgem_fence_create(), second = vgem_fence_create();

	submit(&bridge, 1, &first);
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 10, bridge.fd, 1));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 20, bridge.fd, 2));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 30, bridge.fd, 3));
	drop_fd(&bridge.fd);
	assert_result(dxs_fence_wait(bridge.fence, 1, MOMENT_MS), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&first);
	assert_ok(dxs_fence_wait(bridge.fence, 10, DXS_INFINITE));

	submit(&bridge, 2, &second);
	assert_result(dxs_fence_wait(bridge.fence, 11, MOMENT_MS), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&second);
	assert_ok(dxs_fence_wait(bridge.fence, 20, DXS_INFINITE));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 20);

	ck_assert_int_eq(drmSyncobjTimelineSignal(bridge.node, &bridge.handle, &(uint64_t){ 3 }, 1),
			 0);
	assert_ok(dxs_fence_wait(bridge.fence, 30, DXS_INFINITE));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 30);
}

TEST(points_follow_the_signals_of_another_process, NEEDS_TIMELINE)
{
	actors_start(B);
	SCOPED(bridge) struct bridge bridge = make_bridge();
	SCOPED(handle) dxs_handle handle = share_fence(bridge.fence, "done");

	act(B, OPEN_FENCE_NAME, .name = "done");
	for (uint64_t point = 1; point <= 3; point++)
		assert_ok(dxs_fence_forward_to_syncobj(bridge.fence, 10 * (point - 1), bridge.fd,
						       point));
	ck_assert(reaches(&bridge, 1, 0));
	act(B, SIGNAL, 9);
	ck_assert(!reaches(&bridge, 2, MOMENT_MS));
	act(B, SIGNAL, 10);
	ck_assert(reaches(&bridge, 2, PATIENCE_MS));
	ck_assert(!reaches(&bridge, 3, MOMENT_MS));
	drop_fence(&bridge.fence);
	ck_assert(reaches(&bridge, 3, 0));
}

static void signal_point(struct bridge *bridge, uint64_t point)
{
	ck_assert_int_eq(drmSyncobjTimelineSignal(bridge->node, &bridge->handle, &point, 1), 0);
}

TEST(a_point_counts_although_its_syncobj_is_reset, NEEDS_TIMELINE | NEEDS_VGEM)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();
	struct vgem_fence earlier = vgem_fence_create(), work = vgem_fence_create();

	assert_ok(dxs_fence_signal_after(bridge.fence, 1, earlier.sync_file));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 2, bridge.fd, 1));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 3, bridge.fd, 2));
	signal_point(&bridge, 1);
	submit(&bridge, 2, &work);
	ck_assert_int_eq(drmSyncobjReset(bridge.node, &bridge.handle, 1), 0);

	vgem_fence_signal(&earlier);
	assert_ok(dxs_fence_wait(bridge.fence, 2, PATIENCE_MS));
	assert_result(dxs_fence_wait(bridge.fence, 3, MOMENT_MS), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&work);
	assert_ok(dxs_fence_wait(bridge.fence, 3, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 3);
}

TEST(a_point_that_is_in_nobodys_way_may_be_submitted_late, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = bridge_with_timeout(1);

	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 1, bridge.fd, 1));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 2, bridge.fd, 2));
	assert_result(dxs_fence_wait(bridge.fence, 1, MOMENT_MS), DXS_WAIT_TIMEOUT);
	signal_point(&bridge, 1);
	assert_ok(dxs_fence_wait(bridge.fence, 1, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 1);
}

TEST(an_unsubmitted_point_holds_back_later_signals_only_for_a_time, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = bridge_with_timeout(MOMENT_MS);
	const uint64_t start = now_ms();

	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 1, bridge.fd, 1));
	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 2, bridge.fd, 2));
	assert_ok(dxs_fence_signal_after(bridge.fence, 3, -1));
	assert_ok(dxs_fence_wait(bridge.fence, 1, PATIENCE_MS));
	ck_assert_uint_ge(now_ms() - start, MOMENT_MS);
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 3);
}

/* Queues a signal of 1 behind point 1 on an object that is then destroyed, and gives another. */
static struct dxs_fence *leave_a_point_behind(struct bridge *bridge)
{
	SCOPED(device) struct dxs_device *device = timeline_device(0);
	SCOPED(handle) dxs_handle handle = share_fence(bridge->fence, NULL);
	struct dxs_fence *other;

	assert_ok(dxs_fence_open(device, handle, &other));
	assert_ok(dxs_fence_signal_after_syncobj(bridge->fence, 1, bridge->fd, 1));
	drop_fence(&bridge->fence);
	return other;
}

TEST(a_point_may_be_submitted_after_its_object_is_destroyed, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();
	SCOPED(fence) struct dxs_fence *other = leave_a_point_behind(&bridge);

	signal_point(&bridge, 1);
	assert_ok(dxs_fence_wait(other, 1, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(other), 1);
}

TEST(a_point_that_is_never_submitted_then_loses_the_fence_and_leaks_nothing, NEEDS_TIMELINE)
{
	const int descriptors = count_descriptors();
	struct bridge bridge = bridge_with_timeout(MOMENT_MS);
	struct dxs_fence *other = leave_a_point_behind(&bridge);

	assert_ok(dxs_fence_wait(other, 1, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(other), DXS_FENCE_LOST);
	drop_fence(&other);
	drop_bridge(&bridge);
	expect_descriptors(descriptors);
}

TEST(an_unshared_fence_lets_go_of_its_points_at_once, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();
	SCOPED(device) struct dxs_device *device = timeline_device(DXS_INFINITE);
	int descriptors = 0;

	/* The first round also starts the thread. */
	for (int round = 0; round < 3; round++) {
		struct dxs_fence *fence;

		assert_ok(dxs_fence_create(device, 0, 0, &fence));
		assert_ok(dxs_fence_signal_after_syncobj(fence, 1, bridge.fd, 1));
		dxs_fence_destroy(fence);
		descriptors = round ? descriptors : count_descriptors();
	}
	ck_assert_int_eq(count_descriptors(), descriptors);
}

/* Publishes "done", and when told queues 1 and 2 behind the two pieces of work, and then 3. */
static void produce(int socket, const void *data)
{
	const struct vgem_fence *work = data;
	SCOPED(device) struct dxs_device *device = timeline_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, "done");

	tell(socket, 0);
	hear(socket);
	assert_ok(dxs_fence_signal_after(fence, 1, work[0].sync_file));
	assert_ok(dxs_fence_signal_after(fence, 2, work[1].sync_file));
	assert_ok(dxs_fence_signal_after(fence, 3, -1));
	tell(socket, 0);
	hear(socket);
}

static struct dxs_fence *open_from(struct peer producer)
{
	SCOPED(device) struct dxs_device *device = timeline_device(PATIENCE_MS);
	struct dxs_fence *fence;

	hear(producer.socket);
	assert_ok(dxs_fence_open_by_name(device, "done", READ_WRITE, NULL, &fence));
	return fence;
}

static void stop_with_signals_queued(struct peer producer)
{
	tell(producer.socket, 0);
	hear(producer.socket);
	peer_stop(producer);
}

TEST(a_stopped_producer_holds_back_no_signal, NEEDS_TIMELINE | NEEDS_VGEM)
{
	struct vgem_fence work[] = { vgem_fence_create(), vgem_fence_create() };
	const struct peer producer = peer_start(produce, work);
	SCOPED(fence) struct dxs_fence *fence = open_from(producer);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	struct waiter waiter;

	start_fence_wait(&waiter, fence, 1);
	assert_ok(dxs_queue_wait_fence(queue, fence, 3, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);
	stop_with_signals_queued(producer);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 0);

	vgem_fence_signal(&work[0]);
	assert_ok(finish_wait(&waiter));
	ck_assert_uint_eq(dxs_fence_get_value(fence), 1);
	vgem_fence_signal(&work[1]);
	assert_ok(test_next_event(queue).result);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 3);

	/* The producer does not make them a second time, over a later signal. */
	assert_ok(dxs_fence_signal(fence, 4));
	kill(producer.pid, SIGCONT);
	tell(producer.socket, 0);
	peer_join(producer);
	ck_assert_uint_eq(dxs_fence_get_value(fence), 4);
}

TEST_FULL(a_point_that_fails_loses_the_fence, NEEDS_TIMELINE, with_failing_work, 1)
{
	struct failing_work work = failing_work_start();
	const struct vgem_fence failing = { .sync_file = work.sync_file };
	SCOPED(bridge) struct bridge bridge = make_bridge();

	assert_ok(dxs_fence_signal_after_syncobj(bridge.fence, 1, bridge.fd, 1));
	submit(&bridge, 1, &failing);
	failing_work_fail(&work);
	assert_ok(dxs_fence_wait(bridge.fence, 1, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), DXS_FENCE_LOST);
}

TEST_FULL(failed_work_loses_a_stopped_producers_fence, NEEDS_TIMELINE, with_failing_work, 1)
{
	struct failing_work work = failing_work_start();
	const struct vgem_fence failing = { .sync_file = work.sync_file };
	const struct peer producer = peer_start(produce, (struct vgem_fence[]){ failing, failing });
	SCOPED(fence) struct dxs_fence *fence = open_from(producer);

	stop_with_signals_queued(producer);
	failing_work_fail(&work);
	assert_ok(dxs_fence_wait(fence, 1, PATIENCE_MS));
	ck_assert_uint_eq(dxs_fence_get_value(fence), DXS_FENCE_LOST);
	peer_kill(producer);
}

TEST(only_a_syncobj_is_bridged, NEEDS_TIMELINE)
{
	SCOPED(bridge) struct bridge bridge = make_bridge();

	assert_invalid(dxs_fence_signal_after_syncobj(bridge.fence, 1, bridge.node, 1),
		       "not a syncobj");
	assert_invalid(dxs_fence_forward_to_syncobj(bridge.fence, 1, -1, 1), "not a syncobj");
	ck_assert_uint_eq(dxs_fence_get_value(bridge.fence), 0);
}

/* The VM's other node is virtio-gpu, which has no timelines under Linux 6.1. */
TEST(without_timelines_only_the_bridge_is_missing, NEEDS_NOTHING)
{
	const bool old_virtio = getenv("DXS_TEST_VM") && !test_timeline_node();
	unsetenv("DXSHARE_DEVICE");
	SCOPED(device)
	struct dxs_device *device =
		device_with(SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD,
				  .path = old_virtio ? "/dev/dri/renderD129" : vgem_node()));
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);

	assert_error(dxs_fence_signal_after_syncobj(fence, 1, 0, 1), DXS_ERROR_UNSUPPORTED,
		     "timeline");
	assert_error(dxs_fence_forward_to_syncobj(fence, 1, 0, 1), DXS_ERROR_UNSUPPORTED,
		     "timeline");
	ck_assert_uint_eq(dxs_fence_get_value(fence), 0);
	assert_ok(dxs_fence_signal_after(fence, 1, -1));
	assert_ok(dxs_fence_wait(fence, 1, 0));
}
