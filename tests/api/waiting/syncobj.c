/* SPDX-License-Identifier: MIT */
/* The bridge between shared fences and DRM timeline syncobjs. */
#include "tests/api/common.h"

#include <stdlib.h>
#include <xf86drm.h>

/* A timeline, and a fence that starts at 0 on a device of the same driver. */
struct bridge {
	int node, fd;
	uint32_t handle;
	struct dxs_fence *fence;
};

static struct bridge make_bridge(void)
{
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(
		dxs_device_options, .backend = DXS_BACKEND_MEMFD, .path = test_timeline_node()));
	struct bridge bridge = { open_node(test_timeline_node()), .fence = make_fence(device, 0) };

	ck_assert_int_eq(drmSyncobjCreate(bridge.node, 0, &bridge.handle), 0);
	ck_assert_int_eq(drmSyncobjHandleToFD(bridge.node, bridge.handle, &bridge.fd), 0);
	return bridge;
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
