/* SPDX-License-Identifier: MIT */
/* The keyed mutex and the CPU's maps against real dma-fences, which vgem holds unsignalled. */
#include "tests/api/common.h"
#include "tests/api/waiting/failing-work.h"

#include <linux/dma-buf.h>
#include <poll.h>
#include <sys/ioctl.h>

#define NEEDS_FENCES (NEEDS_DMABUF | NEEDS_VGEM)

/* Takes key 0 and releases key 1, behind work that is still going on afterwards. */
static struct vgem_fence release_unfinished(struct dxs_resource *resource)
{
	const struct vgem_fence work = vgem_fence_create();

	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_mutex_release_fenced(resource, 1, work.sync_file));
	ck_assert(!sync_file_is_signalled(work.sync_file));
	return work;
}

static void share_with_b(void)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	act(B, OPEN_NAME, .name = "frame");
}

TEST(another_process_acquires_only_once_the_fence_signals, NEEDS_FENCES)
{
	share_with_b();
	struct pollfd answer = { .fd = actor_peer(B).socket, .events = POLLIN };

	act(B, ACQUIRE, 1, .timeout_ms = DXS_INFINITE, .blocks = 1);
	struct vgem_fence work = release_unfinished(self.resource);
	ck_assert_msg(poll(&answer, 1, 200) == 0, "the acquire did not wait for the fence");
	vgem_fence_signal(&work);
	act(B, FINISH);
	act(B, RELEASE, 0);
}

TEST(a_timeout_behind_a_fence_loses_nothing, NEEDS_FENCES)
{
	share_with_b();
	struct vgem_fence work = release_unfinished(self.resource);

	act(B, ACQUIRE, 1, .gives = DXS_WAIT_TIMEOUT, .words = "GPU");
	act(B, ACQUIRE, 1, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT, .words = "GPU");
	ck_assert_int_eq(dxs_mutex_get_state(self.resource, NULL), DXS_MUTEX_FREE);
	vgem_fence_signal(&work);
	act(B, ACQUIRE, 1);
}

static void acquire_with_the_fence(int socket, const void *data)
{
	(void)data;
	hear(socket);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_open(device, "frame");
	SCOPED(fd) int sync_file = -1;

	tell(socket, 0);
	assert_ok(dxs_mutex_acquire_fenced(texture, 1, PATIENCE_MS, &sync_file));
	assert_cloexec(sync_file);
	ck_assert(!sync_file_is_signalled(sync_file));
	tell(socket, 0);
	hear(socket);
	ck_assert(sync_file_is_signalled(sync_file));
}

TEST(a_fenced_acquire_is_handed_the_unsignalled_fence, NEEDS_FENCES)
{
	const struct peer consumer = peer_start(acquire_with_the_fence, NULL);

	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	tell(consumer.socket, 0);
	hear(consumer.socket);
	struct vgem_fence work = release_unfinished(self.resource);
	hear(consumer.socket);
	vgem_fence_signal(&work);
	tell(consumer.socket, 0);
	peer_join(consumer);
}

TEST(a_fence_outlasts_a_holder_that_did_not_wait_for_it, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
	struct vgem_fence work = release_unfinished(texture);
	SCOPED(fd) int sync_file = -1;

	assert_ok(dxs_mutex_acquire_fenced(twin, 1, 0, &sync_file));
	drop_fd(&sync_file);
	assert_ok(dxs_mutex_release(twin, 2));
	assert_result(dxs_mutex_acquire(texture, 2, 0), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&work);
	assert_ok(dxs_mutex_acquire_fenced(texture, 2, 0, &sync_file));
	ck_assert_int_eq(sync_file, -1);
}

TEST(a_readers_fence_holds_back_the_writer, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *reader = open_twin(device, texture, READ);
	struct vgem_fence work = release_unfinished(reader);

	assert_result(dxs_mutex_acquire(texture, 1, 0), DXS_WAIT_TIMEOUT);
	assert_result(dxs_resource_map(texture, 0, WRITE, 0, &SIZED(dxs_mapping)),
		      DXS_ERROR_WAS_STILL_DRAWING);
	vgem_fence_signal(&work);
	assert_ok(dxs_mutex_acquire(texture, 1, 0));
}

TEST(implicit_synchronisation_sees_the_fence, NEEDS_FENCES)
{
	struct dma_buf_export_sync_file exported = { .flags = DMA_BUF_SYNC_READ };
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	struct vgem_fence work = release_unfinished(texture);

	ck_assert_int_eq(ioctl(planes.fd[0], DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &exported), 0);
	SCOPED(fd) int implicit = exported.fd;
	ck_assert(!sync_file_is_signalled(implicit));
	vgem_fence_signal(&work);
	ck_assert(sync_file_is_signalled(implicit));
}

TEST(the_cpu_waits_for_the_gpu_within_a_timeout, NEEDS_FENCES)
{
	const uint32_t texel = 7;
	const struct dxs_subresource_data data = { &texel, 4, 0 };
	const struct dxs_box box = { 0, 0, 0, 1, 1, 1 };
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(dxs_device_options, .timeout_ms = MOMENT_MS));
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	struct vgem_fence work = release_unfinished(texture);

	assert_error(dxs_resource_map(texture, 0, READ, MOMENT_MS, &SIZED(dxs_mapping)),
		     DXS_ERROR_WAS_STILL_DRAWING, "GPU");
	assert_result(dxs_resource_update(texture, 0, &box, &data), DXS_ERROR_WAS_STILL_DRAWING);
	vgem_fence_signal(&work);
	assert_ok(dxs_resource_update(texture, 0, &box, &data));
	ck_assert_uint_eq(*(uint32_t *)map_of(texture, 0, READ).data, texel);
}

TEST(a_memfd_cannot_carry_a_fence_so_release_waits, NEEDS_VGEM)
{
	SCOPED(device)
	struct dxs_device *device = device_with(
		SIZED(dxs_device_options, .backend = DXS_BACKEND_MEMFD, .timeout_ms = MOMENT_MS));
	SCOPED(resource) struct dxs_resource *texture = resource_with(device, test_desc(NT_MUTEX));
	struct vgem_fence work = vgem_fence_create();
	SCOPED(fd) int sync_file = dup(work.sync_file);

	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_error(dxs_mutex_release_fenced(texture, 1, sync_file), DXS_ERROR_WAIT_TIMEOUT,
		     "cannot carry a fence");
	ck_assert_int_eq(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_HELD);
	vgem_fence_signal(&work);
	assert_ok(dxs_mutex_release_fenced(texture, 1, sync_file));
	assert_ok(dxs_mutex_acquire(texture, 1, 0));
}

TEST(a_queued_acquire_waits_for_the_fence, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	struct vgem_fence work = release_unfinished(texture);

	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);
	vgem_fence_signal(&work);

	const struct dxs_event event = test_next_event(queue);
	assert_ok(event.result);
	ck_assert_int_eq(event.sync_file, -1);
}

TEST(a_queued_acquire_can_hand_the_fence_over, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();

	assert_ok(
		dxs_queue_acquire(queue, texture, 1, DXS_ACQUIRE_FENCED, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);
	struct vgem_fence work = release_unfinished(texture);

	const struct dxs_event event = test_next_event(queue);
	SCOPED(fd) int sync_file = event.sync_file;
	assert_ok(event.result);
	assert_cloexec(sync_file);
	ck_assert(!sync_file_is_signalled(sync_file));
	vgem_fence_signal(&work);
	ck_assert(sync_file_is_signalled(sync_file));
}

TEST(waits_behind_a_fence_leave_no_descriptor, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	dxs_request request;

	/* The first request that has to wait opens the inotify instance. */
	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, &request));
	expect_no_event(queue);
	assert_ok(dxs_queue_cancel(queue, request));
	const int descriptors = count_descriptors();
	struct vgem_fence work = release_unfinished(texture);

	assert_result(dxs_mutex_acquire(texture, 1, 1), DXS_WAIT_TIMEOUT);
	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, &request));
	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, MOMENT_MS, NULL, NULL));
	assert_result(test_next_event(queue).result, DXS_WAIT_TIMEOUT);
	assert_ok(dxs_queue_cancel(queue, request));
	vgem_fence_signal(&work);
	assert_ok(dxs_mutex_acquire(texture, 1, 0));
	ck_assert_int_eq(count_descriptors(), descriptors);
}

static void count_gpu_errors(void *count, enum dxs_fault fault, dxs_result result,
			     const char *message)
{
	*(int *)count += fault == DXS_FAULT_SYSTEM && result == DXS_ERROR_DEVICE_REMOVED &&
			 strstr(message, "GPU work");
}

TEST_FULL(work_that_fails_is_logged_and_the_mutex_goes_on, NEEDS_DMABUF, with_failing_work, 1)
{
	struct failing_work work = failing_work_start();
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	int errors = 0;

	dxs_set_log_handler(count_gpu_errors, &errors);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release_fenced(texture, 1, work.sync_file));
	assert_ok(dxs_queue_acquire(queue, texture, 1, 0, DXS_INFINITE, NULL, NULL));
	expect_no_event(queue);
	failing_work_fail(&work);
	assert_ok(test_next_event(queue).result);
	ck_assert_int_eq(errors, 1);

	assert_ok(dxs_mutex_release_fenced(texture, 0, work.sync_file));
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	dxs_set_log_handler(NULL, NULL);
}
