/* SPDX-License-Identifier: MIT */
/* Both ends of a swap chain. */
#include "tests/egl/gl.h"
#include "tests/egl/reader-spy.h"

#include <drm_fourcc.h>

#define FRAMES 60

static const struct dxs_frame_desc plain = { sizeof(plain), WIDTH, HEIGHT,
					     .format = DXS_FORMAT_R8G8B8A8_UNORM };

static struct dxs_swapchain *create_chain(void)
{
	struct dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(test_device(0), NULL, "game", &chain));
	return chain;
}

static struct dxs_reader *open_reader(void)
{
	struct dxs_reader *reader;

	assert_ok(
		dxs_egl_reader_open(eglGetCurrentDisplay(), test_device(0), "game", NULL, &reader));
	return reader;
}

static void present(struct dxs_swapchain *chain, const struct dxs_frame_desc *desc, uint32_t seed)
{
	const struct dxs_frame *frame;
	GLuint texture;

	assert_ok(dxs_egl_swapchain_acquire(chain, desc, &frame, &texture));
	gl_draw(texture, seed);
	assert_ok(dxs_egl_swapchain_present(chain, frame, NULL));
	ck_assert(!glIsTexture(texture));
}

/* Each frame's seed is its number. It stays a frame or two ahead of its reader. */
static void produce(int socket, const void *data)
{
	(void)data;
	gl_start();
	struct dxs_swapchain *chain = create_chain();

	tell(socket, 0);
	for (uint32_t number = 1; hear(socket); number += 2) {
		present(chain, &plain, number);
		present(chain, &plain, number + 1);
	}
	tell(socket, spy.images_created);
	tell(socket, spy.finishes);
	dxs_swapchain_destroy(chain);
	ck_assert_int_eq(spy.images_destroyed, spy.images_created);
}

/* Nothing is read back until the end, since that would wait for the GPU. */
GL_TEST(frames_cross_processes_whole_with_one_import_for_each_buffer)
{
	const struct peer producer = peer_start(produce, NULL);
	const struct dxs_frame *frame;
	GLuint samples[FRAMES], texture;
	uint64_t numbers[FRAMES], ids[FRAMES];
	int buffers = 0;

	gl_start();
	hear(producer.socket);
	struct dxs_reader *reader = open_reader();
	for (int i = 0; i < FRAMES; i++) {
		int known = 0;

		tell(producer.socket, true);
		assert_ok(dxs_egl_reader_acquire(reader, i % 2 ? DXS_ACQUIRE_FENCED : 0,
						 PATIENCE_MS, &frame, &texture, NULL));
		samples[i] = gl_sample(texture, GL_TEXTURE_2D);
		numbers[i] = frame->number;
		while (known < buffers && ids[known] != frame->buffer_id)
			known++;
		ids[known] = frame->buffer_id;
		buffers += known == buffers;
		assert_ok(dxs_egl_frame_release(frame));
		ck_assert(!glIsTexture(texture));
	}
	for (int i = 0; i < FRAMES; i++)
		gl_expect(samples[i], numbers[i]);
	ck_assert_int_eq(spy.images_created, buffers);
	ck_assert_int_lt(buffers, FRAMES / 2);

	tell(producer.socket, false);
	ck_assert_uint_lt(hear(producer.socket), FRAMES / 2);
	ck_assert_int_eq(hear(producer.socket) + spy.finishes == 0, gl_is_virgl());
	peer_join(producer);
	dxs_reader_destroy(reader);
	ck_assert_int_eq(spy.images_destroyed, buffers);
}

static void expect_next(struct dxs_reader *reader, uint32_t format, uint32_t seed)
{
	const struct dxs_frame *frame;
	GLuint texture, target;

	assert_ok(dxs_egl_reader_acquire(reader, 0, PATIENCE_MS, &frame, &texture, &target));
	ck_assert_uint_eq(frame->format, format);
	gl_expect(gl_sample(texture, target), seed);
	assert_ok(dxs_egl_frame_release(frame));
}

VIRGL_TEST(frames_change_format_are_kept_and_are_refused)
{
	const struct dxs_present_info keep = { sizeof(keep), .flags = DXS_PRESENT_KEEP };
	const struct dxs_present_info unsized = { 0 };
	struct dxs_frame_desc desc = plain;
	const struct dxs_frame *frame, *none;
	GLuint texture, no_texture;

	gl_start();
	struct dxs_swapchain *chain = create_chain();
	struct dxs_reader *reader = open_reader();
	assert_result(dxs_egl_reader_acquire(reader, 0, 0, &none, &no_texture, NULL),
		      DXS_WAIT_TIMEOUT);
	for (uint32_t seed = 0; seed < 10; seed++) {
		desc.format = seed % 2 ? DXS_FORMAT_B8G8R8X8_UNORM : DXS_FORMAT_B8G8R8A8_UNORM;
		present(chain, &desc, seed);
		expect_next(reader, desc.format, seed);
	}
	ck_assert_int_le(spy.images_created - spy.images_destroyed, 5);

	assert_ok(dxs_egl_swapchain_acquire(chain, &plain, &frame, &texture));
	gl_draw(texture, 20);
	assert_result(dxs_egl_swapchain_present(chain, frame, &unsized), DXS_E_INVALIDARG);
	assert_ok(dxs_egl_swapchain_present(chain, frame, &keep));
	gl_expect(gl_sample(texture, GL_TEXTURE_2D), 20);
	assert_ok(dxs_egl_frame_release(frame));
	ck_assert(!glIsTexture(texture));

	assert_error(dxs_egl_reader_acquire(reader, 2, 0, &none, &no_texture, NULL),
		     DXS_E_INVALIDARG, "flags");
	assert_result(dxs_egl_swapchain_acquire(chain, NULL, &none, &no_texture), DXS_E_INVALIDARG);
	desc.format = DXS_FORMAT_NV12;
	assert_error(dxs_egl_swapchain_acquire(chain, &desc, &none, &no_texture),
		     DXS_ERROR_UNSUPPORTED, "NV12");
	ck_assert(!none && !no_texture);

	/* A frame that cannot be imported is given back, however often that happens. */
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	struct dxs_device *memfd;

	dxs_reader_destroy(reader);
	dxs_swapchain_destroy(chain);
	ck_assert_int_eq(spy.images_created, spy.images_destroyed);
	assert_ok(dxs_device_create(&options, &memfd));
	assert_ok(dxs_swapchain_create(memfd, NULL, "game", &chain));
	for (uint32_t i = 0; i <= DXS_SWAPCHAIN_MAX_FRAMES; i++) {
		assert_result(dxs_egl_swapchain_acquire(chain, &plain, &none, &no_texture),
			      DXS_ERROR_UNSUPPORTED);
	}
}

VIRGL_TEST(a_fenced_acquire_leaves_the_wait_to_the_gpu)
{
	const struct dxs_frame *frame;
	GLuint texture;

	gl_start();
	struct dxs_swapchain *chain = create_chain();
	struct dxs_reader *reader = open_reader();
	assert_ok(dxs_swapchain_acquire(chain, &plain, &frame, NULL));
	struct vgem_fence drawing = vgem_fence_create();
	assert_ok(dxs_swapchain_present(chain, frame, NULL, drawing.sync_file));

	assert_result(dxs_egl_reader_acquire(reader, 0, 20, &frame, &texture, NULL),
		      DXS_WAIT_TIMEOUT);
	assert_ok(dxs_egl_reader_acquire(reader, DXS_ACQUIRE_FENCED, PATIENCE_MS, &frame, &texture,
					 NULL));
	ck_assert(spy.unsignalled_imports == 1 && spy.gpu_waits == 1);
	vgem_fence_signal(&drawing);
	assert_ok(dxs_egl_frame_release(frame));
}

VIRGL_TEST(a_reader_asks_for_what_the_display_lists)
{
	const struct dxs_reader_options follow = { sizeof(follow), .flags = DXS_READER_FOLLOW };
	struct dxs_egl_info info = { .struct_size = sizeof(info) };
	EGLDisplay display = gl_start();
	struct dxs_reader *reader;

	spy.modifiers[spy.modifier_count++] = I915_FORMAT_MOD_Y_TILED;
	assert_ok(dxs_egl_get_info(display, &info));
	assert_ok(dxs_egl_reader_open(display, test_device(0), "later", &follow, &reader));
	ck_assert_uint_eq(spied_reader_options.drm_device, info.drm_device);
	ck_assert(spied_reader_imports(DRM_FORMAT_ARGB8888, I915_FORMAT_MOD_Y_TILED));
	ck_assert(!spied_reader_imports(DRM_FORMAT_ARGB8888, I915_FORMAT_MOD_X_TILED));
	ck_assert(!spied_reader_imports(DRM_FORMAT_ARGB8888, DRM_FORMAT_MOD_LINEAR));
}

TEST(without_a_context_no_frame_changes_hands, NEEDS_NOTHING)
{
	struct dxs_swapchain *chain = create_chain();
	const struct dxs_frame *frame;
	struct dxs_reader *reader;
	GLuint texture;

	assert_error(dxs_egl_swapchain_acquire(chain, &plain, &frame, &texture),
		     DXS_ERROR_INVALID_CALL, "no EGL context");
	assert_result(dxs_egl_swapchain_acquire(chain, &plain, NULL, &texture), DXS_E_INVALIDARG);
	assert_error(dxs_egl_reader_open(EGL_NO_DISPLAY, test_device(0), "game", NULL, &reader),
		     DXS_E_INVALIDARG, "display");
	assert_error(dxs_egl_reader_acquire(reader, 0, 0, &frame, &texture, NULL),
		     DXS_ERROR_INVALID_CALL, "no EGL context");

	assert_ok(dxs_swapchain_acquire(chain, &plain, &frame, NULL));
	assert_error(dxs_egl_swapchain_present(chain, frame, NULL), DXS_ERROR_INVALID_CALL,
		     "no EGL context");
	assert_error(dxs_egl_frame_release(frame), DXS_ERROR_INVALID_CALL, "no EGL context");
	assert_result(dxs_egl_frame_release(NULL), DXS_E_INVALIDARG);
	assert_ok(dxs_frame_release(frame, -1));
	dxs_swapchain_destroy(chain);
}
