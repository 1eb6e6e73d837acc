/* SPDX-License-Identifier: MIT */
/* The layouts in which a new resource can be imported. */
#pragma once

#include "interop/vulkan/context.h"

struct layouts {
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;
	uint32_t row_pitch; /* 0 where the driver can be told the pitch */
};

bool makes_memfds(struct dxs_device *device);

/* Fails rather than find none. options may be NULL. */
dxs_result layouts_find(struct dxs_vulkan *vk, bool is_memfd, const struct dxs_resource_desc *desc,
			const struct dxs_vulkan_image_options *options, struct layouts *layouts);

/* Whether a read-only buffer like that can be imported. options come from read_image_options(). */
bool layouts_can_read(struct dxs_vulkan *vk, const struct dxs_vulkan_image_options *options,
		      uint32_t fourcc, uint64_t modifier);
