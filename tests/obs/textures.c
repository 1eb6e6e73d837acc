/* SPDX-License-Identifier: MIT */
/* The source, on plain shared textures. */
#include "tests/obs/expect.h"
#include "tests/obs/paint.h"
#include "tests/support/objects.h"

struct shared {
	struct dxs_resource *texture;
	dxs_handle handle;
};

static struct shared create(uint32_t width, uint32_t bind_flags, uint32_t misc_flags)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = width,
		.height = 48,
		.mip_levels = 1,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
		.bind_flags = DXS_BIND_SHADER_RESOURCE | bind_flags,
		.misc_flags = DXS_MISC_SHARED_NTHANDLE | misc_flags,
	};
	struct dxs_device *device = test_device(0);
	struct shared shared = { 0 };

	assert_ok(dxs_resource_create(device, &desc, NULL, &shared.texture));
	dxs_device_destroy(device);
	return shared;
}

static void publish(struct shared *shared)
{
	assert_ok(dxs_resource_create_shared_handle(shared->texture, NULL, DXS_ACCESS_READ_WRITE,
						    "plain", &shared->handle));
}

static void withdraw(struct shared *shared)
{
	assert_ok(dxs_handle_close(shared->handle));
	dxs_resource_destroy(shared->texture);
}

OBS_TEST(a_texture_is_followed_and_replaced_with_no_flash, NEEDS_NOTHING)
{
	static const uint32_t clear[4] = { 0xffff0000, 0x00ffffff, 0x00ffffff, 0x00ffffff };

	test_begin();
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"plain\"}");
	struct shared shared = create(64, 0, DXS_MISC_SHARED);

	paint_bgra(shared.texture, FIRST);
	publish(&shared);
	expect_quarters(64, 48, FIRST_SHOWN);
	expect_status(source, OBS_TEXT_INFO_NORMAL, test_is_on_virgl() ? "GPU" : "CPU");
	watch_corner(FIRST_SHOWN[0]);
	paint_bgra(shared.texture, clear);
	expect_quarters(64, 48, (const uint32_t[]){ 0xff0000, BACKGROUND, BACKGROUND, BACKGROUND });

	/* A render target's alpha is ignored. */
	withdraw(&shared);
	shared = create(100, DXS_BIND_RENDER_TARGET, DXS_MISC_SHARED);
	paint_bgra(shared.texture, clear);
	publish(&shared);
	expect_quarters(100, 48, (const uint32_t[]){ 0xff0000, 0xffffff, 0xffffff, 0xffffff });

	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain;
	withdraw(&shared);
	assert_ok(dxs_swapchain_create(device, NULL, "plain", &chain));
	const struct dxs_frame *frame = acquire_frame(chain, 32, 48, DXS_FORMAT_B8G8R8A8_UNORM);
	paint_bgra(frame->resource, SECOND);
	assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
	expect_quarters(32, 48, SECOND_SHOWN);
	expect_corner_was_steady();
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
	test_end();
}

OBS_TEST(a_keyed_mutex_is_taken_in_turn_and_never_waited_for, NEEDS_NOTHING)
{
	static const uint32_t unfinished[4] = { 0xff000000, 0xff000000, 0xff000000, 0xff000000 };

	test_begin();
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"plain\"}");
	struct shared shared = create(64, 0, DXS_MISC_SHARED_KEYEDMUTEX);

	assert_ok(dxs_mutex_acquire(shared.texture, 0, 0));
	paint_bgra(shared.texture, FIRST);
	assert_ok(dxs_mutex_release(shared.texture, 1));
	publish(&shared);
	expect_status(source, OBS_TEXT_INFO_WARNING,
		      "released with key 1, and this source waits for key 0");
	studio_update(source, "{\"key\": 1, \"release_key\": 2}");
	expect_quarters(64, 48, FIRST_SHOWN);

	watch_corner(FIRST_SHOWN[0]);
	assert_ok(dxs_mutex_acquire(shared.texture, 2, PATIENCE_MS));
	paint_bgra(shared.texture, unfinished);
	expect_frames(10);
	paint_bgra(shared.texture, SECOND);
	assert_ok(dxs_mutex_release(shared.texture, 1));
	expect_quarters(64, 48, SECOND_SHOWN);

	/* The producer goes in the middle of a frame. */
	assert_ok(dxs_mutex_acquire(shared.texture, 2, PATIENCE_MS));
	paint_bgra(shared.texture, unfinished);
	dxs_resource_destroy(shared.texture);
	expect_status(source, OBS_TEXT_INFO_WARNING, "abandoned");
	expect_corner_was_steady();
	assert_ok(dxs_handle_close(shared.handle));
	test_end();
}
