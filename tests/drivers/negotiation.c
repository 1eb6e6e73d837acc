/* SPDX-License-Identifier: MIT */
/* The layout of a Vulkan producer's frames as readers come and go. It adds to the list of results.
 */
#include "tests/drivers/common.h"

#include <drm_fourcc.h>
#include <inttypes.h>
#include <sys/sysmacros.h>

static struct dxs_vulkan_swapchain *chain;

static struct dxs_vulkan_reader *join(uint64_t drm_device, dxs_import_check can_import, void *data)
{
	const struct dxs_reader_options options = { .struct_size = sizeof(options),
						    .drm_device = drm_device,
						    .can_import = can_import,
						    .data = data };
	struct dxs_vulkan_reader *reader;

	assert_ok(
		dxs_vulkan_reader_open(gpu.vulkan, rig_device(), "game", &options, NULL, &reader));
	return reader;
}

/*
 * The modifier that the swap chain settles on. A reader answers an offer when it next looks for a
 * frame, so that takes a few frames. The reader, unless it is NULL, must get the last.
 */
static uint64_t settle(const char *readers, uint32_t format, struct dxs_vulkan_reader *reader)
{
	const struct dxs_frame_desc desc = { .struct_size = sizeof(desc),
					     .width = 1366,
					     .height = 768,
					     .format = format,
					     .bind_flags = DRAWN };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	const struct dxs_vulkan_frame *frame;

	for (int left = 2; left >= 0; left--) {
		assert_ok(dxs_vulkan_swapchain_acquire(chain, &desc, GENERAL, &frame));
		dxs_planes_close(&planes);
		assert_ok(dxs_resource_export(frame->base->resource, DXS_ACCESS_READ, &planes));
		assert_ok(dxs_vulkan_swapchain_present(chain, frame, NULL, GENERAL));
		if (!reader)
			continue;
		const dxs_result result = dxs_vulkan_reader_acquire(reader, 0, GENERAL,
								    left ? 0 : PATIENCE_MS, &frame);
		if (left && result == DXS_WAIT_TIMEOUT)
			continue;
		assert_ok(result);
		assert_ok(dxs_vulkan_frame_release(frame, GENERAL));
	}
	rig_record("swap chain in %s, %s: %#" PRIx64 "/%u\n", dxs_format_name(format), readers,
		   planes.modifier, planes.count);
	dxs_planes_close(&planes);
	return planes.modifier;
}

static int all_but(void *data, uint32_t fourcc, uint64_t modifier)
{
	(void)fourcc;
	return modifier != *(const uint64_t *)data;
}

MODIFIER_TEST(the_producer_follows_its_readers)
{
	const uint32_t format = DXS_FORMAT_B8G8R8A8_UNORM;
	const bool draws_to_linear = !rig_gpu_is("nvidia");

	gpu_start(NULL);
	assert_ok(
		dxs_vulkan_swapchain_create(gpu.vulkan, rig_device(), NULL, "game", NULL, &chain));
	uint64_t best = settle("no reader", format, NULL);
	ck_assert_uint_ne(best, DRM_FORMAT_MOD_LINEAR);
	struct dxs_vulkan_reader *reader = join(0, NULL, NULL);
	ck_assert_uint_eq(settle("a Vulkan reader", format, reader), best);

	struct dxs_vulkan_reader *second = join(0, all_but, &best);
	const uint64_t next_best = settle("and one that lacks that modifier", format, second);
	ck_assert(next_best != best && next_best != DRM_FORMAT_MOD_LINEAR);
	dxs_vulkan_reader_destroy(second);

	second = join(makedev(226, 129), NULL, NULL);
	ck_assert_int_eq(settle("and one on another GPU", format, reader) == DRM_FORMAT_MOD_LINEAR,
			 draws_to_linear);
	dxs_vulkan_reader_destroy(second);
	ck_assert_uint_eq(settle("the first reader alone", format, reader), best);

	settle("a Vulkan reader", DXS_FORMAT_R8G8B8A8_UNORM_SRGB, reader);
	settle("a Vulkan reader", DXS_FORMAT_R10G10B10A2_UNORM, reader);
	dxs_vulkan_reader_destroy(reader);
	dxs_vulkan_swapchain_destroy(chain);
	gpu_stop();
}
