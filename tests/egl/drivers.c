/* SPDX-License-Identifier: MIT */
/* Modifiers between a GL producer and its readers, on Mesa's hardware drivers. No pixel is drawn.
 */
#include "tests/drivers/rig.h"
#include "tests/egl/gl.h"

#include <drm_fourcc.h>

static const struct dxs_frame_desc desc = { sizeof(desc), 1366, 768,
					    .format = DXS_FORMAT_B8G8R8A8_UNORM };

/* Passes a frame from the producer's context to a reader's, and tells how it is stored. */
static struct dxs_resource_info pass_frame(struct dxs_swapchain *chain, struct dxs_reader *reader)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	const struct dxs_frame *frame;
	GLuint texture, target;

	assert_ok(dxs_egl_swapchain_acquire(chain, &desc, &frame, &texture));
	gl_draw(texture, 1);
	assert_ok(dxs_egl_swapchain_present(chain, frame, NULL));
	assert_ok(dxs_egl_reader_acquire(reader, 0, PATIENCE_MS, &frame, &texture, &target));
	assert_ok(dxs_resource_get_info(frame->resource, &info));
	assert_ok(dxs_egl_frame_release(frame));
	return info;
}

static int imports_only(void *wanted, uint32_t fourcc, uint64_t modifier)
{
	return fourcc == DRM_FORMAT_ARGB8888 && modifier == *(const uint64_t *)wanted;
}

TEST_FULL(the_layout_follows_the_readers, NEEDS_NOTHING, needs_rig, 1)
{
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS], wanted = DRM_FORMAT_MOD_LINEAR;
	const struct dxs_reader_options choosy = { sizeof(choosy), .can_import = imports_only,
						   .data = &wanted };
	struct dxs_reader *reader, *other;
	struct dxs_swapchain *chain;
	bool draws_to_linear = false;
	uint32_t count;

	setenv("DXSHARE_DEVICE", RIG_NODE, 1);
	setenv("DXS_TEST_RENDERER", "", 1);
	EGLDisplay display = gl_start();
	struct dxs_device *device = test_device(0);
	assert_ok(dxs_egl_get_modifiers(display, desc.format, DXS_ACCESS_READ_WRITE, modifiers,
					&count));
	assert_ok(dxs_swapchain_create(device, NULL, "game", &chain));
	assert_ok(dxs_egl_reader_open(display, device, "game", NULL, &reader));

	/* A reader first has to see the producer's list. Before Vega, AMD has no modifiers. */
	pass_frame(chain, reader);
	const struct dxs_resource_info best = pass_frame(chain, reader);
	ck_assert_int_eq(count == 0, rig_gpu_is("amd-polaris"));
	ck_assert_int_eq(best.is_linear, count == 0);

	for (uint32_t i = 0; i < count; i++) {
		draws_to_linear |= modifiers[i] == DRM_FORMAT_MOD_LINEAR;
		if (modifiers[i] != best.modifier && modifiers[i] != DRM_FORMAT_MOD_LINEAR)
			wanted = modifiers[i];
	}
	if (count) {
		assert_ok(dxs_reader_open(device, "game", &choosy, &other));
		ck_assert_uint_eq(pass_frame(chain, reader).modifier, wanted);
		dxs_reader_destroy(other);
	}

	/* A reader that names no modifier asks for linear. */
	assert_ok(dxs_reader_open(device, "game", NULL, &other));
	ck_assert_int_eq(pass_frame(chain, reader).is_linear, draws_to_linear || !count);
	dxs_reader_destroy(other);
	ck_assert_uint_eq(pass_frame(chain, reader).modifier, best.modifier);
}
