/* SPDX-License-Identifier: MIT */
#include "tests/wayland/producer.h"

struct dxs_swapchain *producer_start(struct dxs_device *device, const char *name)
{
	struct dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(device, NULL, name, &chain));
	return chain;
}

const struct dxs_frame *producer_draw(struct dxs_swapchain *chain, uint32_t width, uint32_t seed)
{
	const struct dxs_frame_desc desc = { sizeof(desc), width, 48, DXS_FORMAT_B8G8R8A8_UNORM,
					     .bind_flags = DXS_BIND_SHADER_RESOURCE };
	const struct dxs_frame *frame;

	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	test_fill(frame->resource, seed);
	return frame;
}

void producer_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
		      struct dxs_present_info info)
{
	info.struct_size = sizeof(info);
	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
}
