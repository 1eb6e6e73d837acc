/* SPDX-License-Identifier: MIT */
/* The source, on swap chains. */
#include "tests/obs/expect.h"
#include "tests/obs/paint.h"
#include "tests/support/objects.h"
#include "tests/support/vgem.h"
#include "tests/wayland/program.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>

#define BGRA DXS_FORMAT_B8G8R8A8_UNORM

static struct dxs_device *device;
static struct dxs_swapchain *chain;

static obs_source_t *begin(void)
{
	test_begin();
	device = test_device(DXS_DEVICE_EXTENDED_SHARING);
	assert_ok(dxs_swapchain_create(device, NULL, "game", &chain));
	return studio_add("dxshare_source", "source", "{\"name\": \"game\"}");
}

static void end(void)
{
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
	test_end();
}

static void present(uint32_t width, uint32_t height, const uint32_t quarters[4], uint32_t flags,
		    uint32_t alpha_mode)
{
	const struct dxs_present_info info = { sizeof(info), flags, .alpha_mode = alpha_mode };
	const struct dxs_frame *frame = acquire_frame(chain, width, height, BGRA);

	paint_bgra(frame->resource, quarters);
	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
}

OBS_TEST(frames_are_shown_through_resizes_with_no_flash, NEEDS_NOTHING)
{
	static const uint32_t sizes[][2] = { { 64, 48 }, { 127, 95 }, { 10, 6 }, { 64, 48 } };
	obs_source_t *source = begin();

	expect_status(source, OBS_TEXT_INFO_WARNING, "its producer has presented no new frame");
	present(64, 48, FIRST, 0, 0);
	watch_corner(FIRST_SHOWN[0]);
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		const uint32_t width = sizes[i][0], height = sizes[i][1];

		for (int turn = 0; turn < 4; turn++) {
			present(width, height, turn % 2 ? FIRST : SECOND, 0, 0);
			expect_quarters(width, height, turn % 2 ? FIRST_SHOWN : SECOND_SHOWN);
		}
		ck_assert_uint_eq(obs_source_get_width(source), width);
		ck_assert_uint_eq(obs_source_get_height(source), height);
	}
	expect_corner_was_steady();
	expect_status(source, OBS_TEXT_INFO_NORMAL,
		      test_is_on_virgl() ? "64x48 B8G8R8A8_UNORM, on the GPU"
					 : "64x48 B8G8R8A8_UNORM, uploaded by the CPU");
	end();
}

OBS_TEST(a_flipped_frame_is_shown_upright, NEEDS_NOTHING)
{
	begin();
	present(64, 48, FIRST, DXS_FRAME_FLIPPED, 0);
	expect_quarters(64, 48, (const uint32_t[]){ 0x4080c0, 0xffffff, 0xff0000, 0x00ff00 });
	present(64, 48, FIRST, 0, 0);
	expect_quarters(64, 48, FIRST_SHOWN);
	end();
}

/* OBS blends in linear light, where half of the background's blue is 0xbb. */
OBS_TEST(alpha_is_as_the_frame_or_the_user_says, NEEDS_NOTHING)
{
	static const uint32_t texels[4] = { 0x80800000, 0x00000000, 0xff00ff00, 0x00008000 };
	static const uint32_t shown[][4] = {
		[DXS_ALPHA_MODE_UNSPECIFIED] = { 0x800000, 0x000000, 0x00ff00, 0x008000 },
		[DXS_ALPHA_MODE_PREMULTIPLIED] = { 0x8000bb, BACKGROUND, 0x00ff00, 0x0080ff },
		[DXS_ALPHA_MODE_STRAIGHT] = { 0x4000bb, BACKGROUND, 0x00ff00, BACKGROUND },
		[DXS_ALPHA_MODE_IGNORE] = { 0x800000, 0x000000, 0x00ff00, 0x008000 },
	};
	obs_source_t *source = begin();
	char settings[32];

	for (uint32_t mode = 0; mode < ARRAY_SIZE(shown); mode++) {
		present(64, 48, texels, 0, mode);
		expect_quarters(64, 48, shown[mode]);
	}
	/* No new frame comes for these. */
	for (uint32_t mode = 1; mode < ARRAY_SIZE(shown); mode++) {
		snprintf(settings, sizeof(settings), "{\"alpha_mode\": %u}", mode);
		studio_update(source, settings);
		expect_quarters(64, 48, shown[mode]);
	}
	end();
}

static void present_texels(uint32_t width, uint32_t format, uint32_t color_space,
			   const uint64_t quarters[4])
{
	const struct dxs_present_info info = { sizeof(info), .color_space = color_space };
	const struct dxs_frame *frame = acquire_frame(chain, width, 48, format);

	paint(frame->resource, quarters);
	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
}

OBS_TEST(each_format_is_shown_in_its_colours, NEEDS_NOTHING)
{
	enum {
		P601 = DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601,
		P709 = DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709,
		FULL_P601 = DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601,
	};
	static const uint32_t shown[4] = { 0xff0000, 0x00ff00, 0x808080, 0xffffff };
	/* clang-format off */
	static const struct {
		uint32_t format, color_space;
		uint64_t texels[4];
	} rows[] = {
		{ DXS_FORMAT_B8G8R8X8_UNORM, 0, { 0xff0000, 0xff00, 0x808080, 0xffffff } },
		{ DXS_FORMAT_R8G8B8A8_UNORM_SRGB, 0, { 0xff, 0xff00, 0x808080, 0xffffff } },
		{ DXS_FORMAT_XBGR8888, 0, { 0xff, 0xff00, 0x808080, 0xffffff } },
		{ DXS_FORMAT_R10G10B10A2_UNORM, 0, { 0x3ff, 0xffc00, 0x20080200, 0x3fffffff } },
		{ DXS_FORMAT_XRGB2101010, 0, { 0x3ff00000, 0xffc00, 0x20080200, 0x3fffffff } },
		{ DXS_FORMAT_R16G16B16A16_UNORM, 0,
		  { 0xffff, 0xffff0000, 0x808080808080, 0xffffffffffff } },
		{ DXS_FORMAT_R16G16B16A16_FLOAT, 0,
		  { 0x3c00, 0x3c000000, 0x380038003800, 0x3c003c003c00 } },
		{ DXS_FORMAT_NV12, P709, { 0xf0663f, 0x1a2aad, 0x80807e, 0x8080eb } },
		{ DXS_FORMAT_NV12, P601, { 0xf05a51, 0x223691, 0x80807e, 0x8080eb } },
		{ DXS_FORMAT_NV12, FULL_P601, { 0xff554c, 0x152c96, 0x808080, 0x8080ff } },
		{ DXS_FORMAT_P010, P709,
		  { 0xf00066403e80, 0x1a4029c0acc0, 0x800080007e00, 0x80008000eb00 } },
		{ DXS_FORMAT_YUY2, P709, { 0xf03f663f, 0x1aad2aad, 0x807e807e, 0x80eb80eb } },
		{ DXS_FORMAT_UYVY, P709, { 0x3ff03f66, 0xad1aad2a, 0x7e807e80, 0xeb80eb80 } },
	};
	/* clang-format on */

	begin();
	/* The widths differ, so that no row passes on the picture of the row before. */
	for (uint32_t i = 0; i < ARRAY_SIZE(rows); i++) {
		present_texels(20 + 4 * i, rows[i].format, rows[i].color_space, rows[i].texels);
		expect_quarters(20 + 4 * i, 48, shown);
	}
	end();
}

/*
 * 80 and 1000 nits of white, where OBS's SDR white is 300. Its tone mapping takes x to x / (x + 1),
 * which libobs 29 encodes as sRGB, and libobs 30 with a gamma of 2.4.
 */
OBS_TEST(hdr_frames_are_tone_mapped_for_an_sdr_canvas, NEEDS_NOTHING)
{
	const bool is_29 = LIBOBS_API_MAJOR_VER < 30;
	const uint32_t shown[4] = { is_29 ? 0x7e7e7e : 0x858585, 0, 0, 0xe4e4e4 };

	begin();
	obs_set_video_levels(300, 1000);
	present_texels(32, DXS_FORMAT_R16G16B16A16_FLOAT, DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709,
		       (const uint64_t[]){ 0x3c003c003c00, 0, 0, 0x4a404a404a40 });
	expect_quarters(32, 48, shown);
	present_texels(64, DXS_FORMAT_R10G10B10A2_UNORM, DXS_COLOR_SPACE_RGB_FULL_G2084_NONE_P2020,
		       (const uint64_t[]){ 497 * 0x100401, 0, 0, 769 * 0x100401 });
	expect_quarters(64, 48, shown);
	end();
}

OBS_TEST(an_unusable_format_is_reported_and_the_picture_stays, NEEDS_NOTHING)
{
	obs_source_t *source = begin();

	present(64, 48, FIRST, 0, 0);
	watch_corner(FIRST_SHOWN[0]);
	present_texels(64, DXS_FORMAT_R32_UINT, 0, (const uint64_t[]){ 1, 2, 3, 4 });
	expect_status(source, OBS_TEXT_INFO_ERROR, "OBS cannot show the format R32_UINT");
	present(64, 48, SECOND, 0, 0);
	expect_quarters(64, 48, SECOND_SHOWN);
	expect_corner_was_steady();
	end();
}

OBS_TEST(an_unfinished_frame_is_neither_shown_nor_waited_for, NEEDS_VGEM | NEEDS_DMABUF)
{
	begin();
	present(64, 48, FIRST, 0, 0);
	expect_quarters(64, 48, FIRST_SHOWN);

	const struct dxs_frame *frame = acquire_frame(chain, 64, 48, BGRA);
	paint_bgra(frame->resource, SECOND);
	struct vgem_fence fence = vgem_fence_create();
	assert_ok(dxs_swapchain_present(chain, frame, NULL, fence.sync_file));
	expect_frames(6);
	expect_quarters(64, 48, FIRST_SHOWN);
	ck_assert(!sync_file_is_signalled(fence.sync_file));
	vgem_fence_signal(&fence);
	expect_quarters(64, 48, SECOND_SHOWN);
	end();
}

OBS_TEST(a_hidden_source_comes_back_with_the_newest_frame, NEEDS_NOTHING)
{
	obs_source_t *source = begin();

	present(64, 48, FIRST, 0, 0);
	expect_quarters(64, 48, FIRST_SHOWN);
	obs_sceneitem_set_visible(studio_item(source), false);
	expect_pixel(0, 0, BACKGROUND);
	present(32, 48, SECOND, 0, 0);
	expect_frames(5);
	ck_assert_uint_eq(obs_source_get_width(source), 64);
	obs_sceneitem_set_visible(studio_item(source), true);
	expect_quarters(32, 48, SECOND_SHOWN);
	end();
}

/* The card's top row is red, green, blue and white. */
static struct program start_pattern(const char *size, uint32_t width)
{
	const struct program pattern =
		PROGRAM("tools/dxshare", "pattern", "--size", size, "--fps", "10", "pattern");

	expect_pixel(width / 4, 0, 0x00ff00);
	expect_pixel(width - 1, 0, 0xffffff);
	expect_pixel(width, 0, BACKGROUND);
	return pattern;
}

OBS_TEST(a_producer_is_stopped_killed_and_restarted_with_no_flash, NEEDS_NOTHING)
{
	test_begin();
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"pattern\"}");
	expect_status(source, OBS_TEXT_INFO_WARNING, "no running producer has that name");

	struct program pattern = start_pattern("64x48", 64);
	watch_corner(0xff0000);
	ck_assert_int_eq(kill(pattern.pid, SIGSTOP), 0);
	ck_assert_int_eq(waitpid(pattern.pid, NULL, WUNTRACED), pattern.pid);
	/* This one's request goes unanswered. To wait for it in each frame would take too long. */
	obs_source_t *late = studio_add("dxshare_source", "late", "{\"name\": \"pattern\"}");
	obs_sceneitem_set_visible(studio_item(late), false);
	expect_frames(20);
	ck_assert_uint_eq(obs_source_get_width(late), 0);
	ck_assert_int_eq(kill(pattern.pid, SIGCONT), 0);
	expect_status(late, OBS_TEXT_INFO_NORMAL, "showing \"pattern\": 64x48");

	program_kill(&pattern);
	expect_status(source, OBS_TEXT_INFO_WARNING, "no running producer has that name");
	pattern = start_pattern("112x80", 112);
	expect_corner_was_steady();

	studio_update(source, "{\"keep_last_frame\": false}");
	program_kill(&pattern);
	expect_pixel(0, 0, BACKGROUND);
	test_end();
}
