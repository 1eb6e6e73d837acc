/* SPDX-License-Identifier: MIT */
/* Frames between processes, in the GPU's order. */
#include "tests/egl/gl.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define FRAMES 300
#define NATIVE_FENCES "EGL_ANDROID_native_fence_sync"

static void produce(int socket, const void *data)
{
	const uint32_t frames = *(const uint32_t *)data;

	gl_start();
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);
	const GLuint texture = gl_import(resource, DXS_ACCESS_READ_WRITE);

	test_share(resource, "frames");
	tell(socket, 0);
	for (uint32_t frame = 0; frame < frames; frame++) {
		assert_ok(dxs_egl_acquire(resource, 0, PATIENCE_MS));
		gl_draw(texture, frame);
		assert_ok(dxs_egl_release(resource, 1));
	}
	tell(socket, spy.finishes);
	hear(socket);
}

/* Nothing is read back until the end, since that would wait for the GPU as glFinish() does. */
static void trade(uint32_t frames, bool native)
{
	const struct peer producer = peer_start(produce, &frames);
	GLuint samples[FRAMES];
	int descriptors = 0;

	gl_start();
	hear(producer.socket);
	struct dxs_resource *resource = test_open(test_device(0), "frames");
	const GLuint texture = gl_import(resource, DXS_ACCESS_READ);

	for (uint32_t frame = 0; frame < frames; frame++) {
		assert_ok(dxs_egl_acquire(resource, 1, PATIENCE_MS));
		samples[frame] = gl_sample(texture, GL_TEXTURE_2D);
		assert_ok(dxs_egl_release(resource, 0));
		if (frame == 10)
			descriptors = count_descriptors();
	}
	/* The driver holds a fence or two of its own, and not always as many. */
	ck_assert_int_le(count_descriptors(), descriptors + 2);
	for (uint32_t frame = 0; frame < frames; frame++)
		gl_expect(samples[frame], frame);

	const uint64_t producer_finishes = hear(producer.socket);
	ck_assert_uint_eq(producer_finishes, native ? 0 : frames);
	ck_assert_int_eq(spy.finishes, native ? 0 : frames);
	ck_assert_int_eq(spy.unsignalled_imports > 0, native);
	ck_assert_int_ge(spy.gpu_waits, spy.unsignalled_imports);
	printf("%u frames checked; %d acquires got an unsignalled fence; %d calls of glFinish\n",
	       frames, spy.unsignalled_imports, spy.finishes + (int)producer_finishes);
	fflush(stdout);
	tell(producer.socket, 0);
	peer_join(producer);
}

/* llvmpipe has no native fences, so there this is the fallback. */
GL_TEST(two_processes_trade_300_frames)
{
	trade(FRAMES, gl_is_virgl());
}

VIRGL_TEST(an_asynchronous_gpu_without_native_fences)
{
	spy.hidden_extension = NATIVE_FENCES;
	trade(30, false);
}

GL_TEST(a_map_sees_what_another_process_drew)
{
	const uint32_t frames = 20;
	const struct peer producer = peer_start(produce, &frames);

	hear(producer.socket);
	struct dxs_resource *resource = test_open(test_device(0), "frames");
	for (uint32_t frame = 0; frame < frames; frame++) {
		struct dxs_mapping map = { .struct_size = sizeof(map) };

		assert_ok(dxs_mutex_acquire(resource, 1, PATIENCE_MS));
		assert_ok(dxs_resource_map(resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
		expect_pattern(map.data, map.row_pitch, frame);
		assert_ok(dxs_resource_unmap(resource, 0));
		assert_ok(dxs_mutex_release(resource, 0));
	}
	hear(producer.socket);
	tell(producer.socket, 0);
	peer_join(producer);
}

static void write_frames(int socket, const void *data)
{
	(void)data;
	hear(socket);
	struct dxs_resource *resource = test_open(test_device(0), "frames");
	for (uint32_t frame = 0; frame < 20; frame++) {
		uint8_t rgba[HEIGHT][WIDTH][4];
		const struct dxs_subresource_data pixels = { rgba, sizeof(rgba[0]), 0 };
		struct dxs_mapping map = { .struct_size = sizeof(map) };

		for (int i = 0; i < WIDTH * HEIGHT; i++)
			pattern_pixel(frame, i % WIDTH, i / WIDTH, rgba[i / WIDTH][i % WIDTH]);
		assert_ok(dxs_mutex_acquire(resource, 0, PATIENCE_MS));
		if (frame % 2) {
			assert_ok(dxs_resource_update(resource, 0, NULL, &pixels));
		} else {
			assert_ok(
				dxs_resource_map(resource, 0, DXS_ACCESS_WRITE, PATIENCE_MS, &map));
			for (size_t y = 0; y < HEIGHT; y++)
				memcpy((char *)map.data + y * map.row_pitch, rgba[y],
				       sizeof(rgba[y]));
			assert_ok(dxs_resource_unmap(resource, 0));
		}
		assert_ok(dxs_mutex_release(resource, 1));
	}
	hear(socket);
}

GL_TEST(the_gpu_sees_what_another_process_wrote)
{
	const struct peer writer = peer_start(write_frames, NULL);
	GLuint samples[20];

	gl_start();
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);
	const GLuint texture = gl_import(resource, DXS_ACCESS_READ);

	test_share(resource, "frames");
	tell(writer.socket, 0);
	for (uint32_t frame = 0; frame < ARRAY_SIZE(samples); frame++) {
		assert_ok(dxs_egl_acquire(resource, 1, PATIENCE_MS));
		samples[frame] = gl_sample(texture, GL_TEXTURE_2D);
		assert_ok(dxs_egl_release(resource, 0));
	}
	for (uint32_t frame = 0; frame < ARRAY_SIZE(samples); frame++)
		gl_expect(samples[frame], frame);
	tell(writer.socket, 0);
	peer_join(writer);
}

/* Free with key 1, behind a fence that has not signalled. */
static struct dxs_resource *fenced_texture(struct vgem_fence *fence)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);

	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	*fence = vgem_fence_create();
	assert_ok(dxs_mutex_release_fenced(resource, 1, fence->sync_file));
	return resource;
}

VIRGL_TEST(acquire_leaves_the_wait_to_the_gpu)
{
	struct vgem_fence fence;

	gl_start();
	struct dxs_resource *resource = fenced_texture(&fence);
	assert_ok(dxs_egl_acquire(resource, 1, 0));
	ck_assert_int_eq(spy.unsignalled_imports, 1);
	assert_ok(dxs_egl_wait_sync_file(fence.sync_file, 0));
	ck_assert_int_eq(spy.gpu_waits, 2);
	ck_assert(!sync_file_is_signalled(fence.sync_file));
	vgem_fence_signal(&fence);
	assert_ok(dxs_egl_release(resource, 0));
}

TEST_FULL(without_native_fences_the_cpu_waits, NEEDS_DMABUF | NEEDS_VGEM, needs_gl, 1)
{
	struct vgem_fence fence;

	spy.hidden_extension = NATIVE_FENCES;
	gl_start();
	struct dxs_resource *resource = fenced_texture(&fence);
	const int sync_file = dup(fence.sync_file);

	assert_result(dxs_egl_acquire(resource, 1, 20), DXS_WAIT_TIMEOUT);
	assert_error(dxs_egl_wait_sync_file(sync_file, 20), DXS_WAIT_TIMEOUT, "20 ms");
	assert_result(dxs_egl_release(resource, 0), DXS_ERROR_INVALID_CALL);
	vgem_fence_signal(&fence);
	assert_ok(dxs_egl_wait_sync_file(sync_file, 0));
	assert_ok(dxs_egl_acquire(resource, 1, PATIENCE_MS));
	ck_assert_int_eq(spy.gpu_waits, 0);
}

VIRGL_TEST(a_refused_fence_grants_nothing_and_loses_nothing)
{
	struct vgem_fence fence;

	gl_start();
	struct dxs_resource *resource = fenced_texture(&fence);
	const int descriptors = count_descriptors();

	spy.refuse_syncs = true;
	assert_error(dxs_egl_acquire(resource, 1, 0), DXS_E_FAIL, "eglCreateSync");
	ck_assert_int_eq(count_descriptors(), descriptors);
	assert_result(dxs_mutex_acquire(resource, 1, 20), DXS_WAIT_TIMEOUT);
	vgem_fence_signal(&fence);
	assert_ok(dxs_egl_acquire(resource, 1, PATIENCE_MS));
	assert_ok(dxs_egl_release(resource, 0));
	ck_assert_int_eq(spy.finishes, 1);
}

GL_TEST(an_exported_sync_file_drives_a_shared_fence)
{
	struct dxs_device *device = test_device(0);
	struct dxs_fence *fence;
	int sync_file;

	gl_start();
	gl_draw(gl_import(test_texture(device, NT_PLAIN), DXS_ACCESS_READ_WRITE), 1);
	assert_ok(dxs_egl_export_sync_file(&sync_file));
	ck_assert_int_eq(sync_file >= 0, gl_is_virgl());
	if (sync_file >= 0)
		ck_assert_int_eq(fcntl(sync_file, F_GETFD), FD_CLOEXEC);
	assert_ok(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_signal_after(fence, 7, sync_file));
	assert_ok(dxs_fence_wait(fence, 7, PATIENCE_MS));

	assert_ok(dxs_egl_wait_sync_file(-1, 0));
	assert_error(dxs_egl_wait_sync_file(STDOUT_FILENO, 0), DXS_E_INVALIDARG, "not a sync_file");
}

TEST(without_a_context_the_mutex_is_untouched, NEEDS_NOTHING)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_MUTEX);
	int sync_file;

	assert_error(dxs_egl_acquire(resource, 0, 0), DXS_ERROR_INVALID_CALL, "no EGL context");
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_error(dxs_egl_release(resource, 0), DXS_ERROR_INVALID_CALL, "no EGL context");
	ck_assert_int_eq(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
	assert_result(dxs_egl_wait_sync_file(-1, 0), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_egl_export_sync_file(&sync_file), DXS_ERROR_INVALID_CALL);
	assert_result(dxs_egl_export_sync_file(NULL), DXS_E_INVALIDARG);
}
