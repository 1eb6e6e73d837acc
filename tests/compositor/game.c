/* SPDX-License-Identifier: MIT */
#include "tests/compositor/game.h"
#include "tests/egl/gl.h"

#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

static struct dxs_swapchain *chain;

static void draw_with_cpu(const struct dxs_frame *frame, struct scene scene)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	assert_ok(dxs_resource_map(frame->resource, 0, DXS_ACCESS_WRITE, PATIENCE_MS, &map));
	for (size_t y = 0; y < scene.height; y++) {
		uint8_t *pixel = (uint8_t *)map.data + y * map.row_pitch;

		for (size_t x = 0; x < scene.width; x++, pixel += 4) {
			pattern_pixel(scene.seed, x, y, pixel);
			pixel[3] = scene.alpha_mode ? 0 : 255;
		}
	}
	assert_ok(dxs_resource_unmap(frame->resource, 0));
}

static void draw_with_gl(GLuint texture, struct scene scene)
{
	glViewport(0, 0, scene.width, scene.height);
	gl_draw(texture, scene.seed);
	if (scene.alpha_mode) {
		glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_TRUE);
		glClear(GL_COLOR_BUFFER_BIT);
		glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
	}
}

static const struct dxs_frame *draw(struct scene scene)
{
	const struct dxs_frame_desc desc = { sizeof(desc), scene.width, scene.height,
					     .format = DXS_FORMAT_R8G8B8A8_UNORM };
	const struct dxs_frame *frame;
	GLuint texture;

	if (needs_gl()) {
		assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
		draw_with_cpu(frame, scene);
	} else {
		assert_ok(dxs_egl_swapchain_acquire(chain, &desc, &frame, &texture));
		draw_with_gl(texture, scene);
	}
	return frame;
}

/* fence is NULL, or gets a new one that the frame is presented with. */
static void present(struct scene scene, struct vgem_fence *fence)
{
	const struct dxs_present_info info = { sizeof(info), scene.flags,
					       .alpha_mode = scene.alpha_mode };
	const struct dxs_frame *frame = draw(scene);

	if (fence) {
		if (!needs_gl())
			glFinish();
		*fence = vgem_fence_create();
		assert_ok(dxs_swapchain_present(chain, frame, &info, fence->sync_file));
	} else if (needs_gl()) {
		assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
	} else {
		assert_ok(dxs_egl_swapchain_present(chain, frame, &info));
	}
}

static void scribble(struct scene scene)
{
	const struct dxs_frame *frames[8];

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		frames[i] = draw(scene);
	if (!needs_gl())
		glFinish();
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		assert_ok(dxs_frame_release(frames[i], -1));
}

static void play(int socket, const void *data)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .runtime_dir = getenv("DXS_TEST_NAMES") };
	struct pollfd orders = { socket, POLLIN, 0 };
	struct vgem_fence fence = { .sync_file = -1 };
	struct dxs_device *device;

	(void)data;
	if (!needs_gl())
		gl_start();
	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_swapchain_create(device, NULL, "game", &chain));
	for (;;) {
		const enum order order = hear(socket);
		struct scene scene;

		ck_assert_int_eq(read(socket, &scene, sizeof(scene)), sizeof(scene));
		const bool signals = order == SIGNAL && !sync_file_is_signalled(fence.sync_file);
		if (signals)
			vgem_fence_signal(&fence);
		else if (order == SCRIBBLE)
			scribble(scene);
		else if (order != SIGNAL)
			present(scene, order == PRESENT_PENDING ? &fence : NULL);
		tell(socket, signals);
		while (order == RUN && !poll(&orders, 1, 5)) {
			scene.seed++;
			present(scene, NULL);
		}
	}
}

struct peer game_start(void)
{
	return peer_start(play, NULL);
}

bool game_order(struct peer game, enum order order, struct scene scene)
{
	tell(game.socket, order);
	ck_assert_int_eq(write(game.socket, &scene, sizeof(scene)), sizeof(scene));
	return hear(game.socket);
}
