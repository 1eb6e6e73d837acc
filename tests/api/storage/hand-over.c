/* SPDX-License-Identifier: MIT */
/* What a release passes on of the GPU work that only the dma-buf knows of. */
#include "tests/api/common.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <linux/dma-buf.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#define NEEDS_FENCES (NEEDS_DMABUF | NEEDS_VGEM)

/* As a renderer with only implicit synchronisation would leave it. */
static struct vgem_fence begin_reading(struct dxs_resource *resource, uint32_t plane)
{
	const struct vgem_fence work = vgem_fence_create();
	struct dma_buf_import_sync_file request = { DMA_BUF_SYNC_READ, work.sync_file };
	SCOPED(planes) struct dxs_planes planes = planes_of(resource);

	ck_assert_int_eq(ioctl(planes.fd[plane], DMA_BUF_IOCTL_IMPORT_SYNC_FILE, &request), 0);
	return work;
}

static void expect_writer_held_back(struct dxs_resource *texture, uint32_t plane)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *reader = open_twin(device, texture, READ);
	SCOPED(fd) int sync_file = -1;

	assert_ok(dxs_mutex_acquire(reader, 0, 0));
	struct vgem_fence work = begin_reading(reader, plane);
	assert_ok(dxs_mutex_release_fenced(reader, 1, DXS_SYNC_IMPLICIT));

	assert_error(dxs_mutex_acquire(texture, 1, 0), DXS_WAIT_TIMEOUT, "GPU");
	assert_ok(dxs_mutex_acquire_fenced(texture, 1, 0, &sync_file));
	ck_assert(!sync_file_is_signalled(sync_file));
	vgem_fence_signal(&work);
	ck_assert(sync_file_is_signalled(sync_file));
}

TEST(an_implicit_release_orders_the_writer_after_a_reader, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);

	expect_writer_held_back(texture, 0);
}

TEST(an_implicit_release_looks_at_every_buffer, NEEDS_FENCES)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(planes)
	struct dxs_planes planes =
		SIZED(dxs_planes, .width = 64, .height = 64, .fourcc = DRM_FORMAT_NV12,
		      .modifier = DRM_FORMAT_MOD_LINEAR, .count = 2,
		      .fd = { make_memory(device, 4096), make_memory(device, 4096) },
		      .stride = { 64, 64 });
	SCOPED(resource) struct dxs_resource *video = import_planes(device, &planes);

	expect_writer_held_back(video, 1);
}

TEST(an_implicit_release_of_an_idle_resource_passes_on_no_fence, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	int sync_file;

	test_fill(texture, 1);
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_ok(dxs_mutex_release_fenced(texture, 1, DXS_SYNC_IMPLICIT));
	assert_ok(dxs_mutex_acquire_fenced(texture, 1, 0, &sync_file));
	ck_assert_int_eq(sync_file, -1);
}

/* The VM's kernels are newer, so a filter takes away the two requests that Linux 6.0 added. */
static void become_linux_5(void)
{
	const unsigned low_word = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 : 0;
	struct sock_filter filter[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 0, 4),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS,
			 offsetof(struct seccomp_data, args[1]) + low_word),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, 1, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, DMA_BUF_IOCTL_IMPORT_SYNC_FILE, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOTTY),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	const struct sock_fprog program = { ARRAY_SIZE(filter), filter };

	ck_assert_int_eq(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
	ck_assert_int_eq(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
}

TEST(on_an_old_kernel_an_implicit_release_waits, NEEDS_FENCES)
{
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(dxs_device_options, .timeout_ms = MOMENT_MS));
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	struct vgem_fence work = begin_reading(texture, 0);
	int sync_file;

	become_linux_5();
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	assert_error(dxs_mutex_release_fenced(texture, 1, DXS_SYNC_IMPLICIT),
		     DXS_ERROR_WAIT_TIMEOUT, "cannot pass on");
	assert_error(dxs_mutex_release_fenced(texture, 1, work.sync_file), DXS_ERROR_WAIT_TIMEOUT,
		     "cannot carry a fence");
	ck_assert_int_eq(dxs_mutex_get_state(texture, NULL), DXS_MUTEX_HELD);
	vgem_fence_signal(&work);
	assert_ok(dxs_mutex_release_fenced(texture, 1, DXS_SYNC_IMPLICIT));
	assert_ok(dxs_mutex_acquire_fenced(texture, 1, 0, &sync_file));
	ck_assert_int_eq(sync_file, -1);
}

static bool is_being_written(const struct dxs_planes *planes)
{
	return poll(&(struct pollfd){ .fd = planes->fd[0], .events = POLLIN }, 1, 0) == 0;
}

static const enum {
	CARRIED,
	OLD_KERNEL,
	NO_MUTEX
} uploads[] = { CARRIED, OLD_KERNEL, NO_MUTEX };

/* virgl copies a CPU write to the host after the unmap has returned. */
TEST_FULL(the_next_user_never_overtakes_an_upload, NEEDS_NOTHING, on_virgl, ARRAY_SIZE(uploads))
{
	const bool keyed = uploads[_i] != NO_MUTEX;
	struct dxs_resource_desc desc = test_desc(keyed ? NT_MUTEX : NT_PLAIN);

	desc.width = desc.height = 2048;
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = resource_with(device, desc);
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);

	if (uploads[_i] == OLD_KERNEL)
		become_linux_5();
	for (int frame = 0; frame < 10; frame++) {
		SCOPED(fd) int sync_file = -1;

		if (keyed)
			assert_ok(dxs_mutex_acquire(texture, 0, PATIENCE_MS));
		*(uint8_t *)map_of(texture, 0, WRITE).data = frame;
		assert_ok(dxs_resource_unmap(texture, 0));
		if (keyed) {
			assert_ok(dxs_mutex_release(texture, 1));
			assert_ok(dxs_mutex_acquire_fenced(texture, 1, 0, &sync_file));
			assert_ok(dxs_mutex_release(texture, 0));
		}
		ck_assert(sync_file >= 0 || !is_being_written(&planes));
	}
}

static dxs_result flush(void *device, uint64_t unused)
{
	(void)unused;
	return dxs_device_flush(device);
}

TEST(a_flush_ends_at_the_timeout, NEEDS_FENCES | NEEDS_DIRECT_MAP)
{
	SCOPED(device)
	struct dxs_device *device = device_with(SIZED(dxs_device_options, .timeout_ms = MOMENT_MS));
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);

	map_of(texture, 0, WRITE);
	struct vgem_fence work = begin_reading(texture, 0);
	assert_error(dxs_device_flush(device), DXS_ERROR_WAS_STILL_DRAWING, "GPU");
	vgem_fence_signal(&work);
	assert_ok(dxs_device_flush(device));
}

TEST(a_flush_that_waits_blocks_no_other_thread, NEEDS_FENCES | NEEDS_DIRECT_MAP)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *busy = test_texture(device, 0);
	SCOPED(resource) struct dxs_resource *idle = test_texture(device, 0);
	struct waiter flusher = { .call = flush, .object = device };

	map_of(busy, 0, WRITE);
	struct vgem_fence work = begin_reading(busy, 0);
	start_waiter(&flusher);
	test_fill(idle, 1);
	ck_assert(!flusher.done);
	vgem_fence_signal(&work);
	assert_ok(finish_wait(&flusher));
}
