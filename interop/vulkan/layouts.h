/* SPDX-License-Identifier: MIT */
/* The layouts in which a new resource can be imported. */
#pragma once

#include "interop/vulkan/context.h"

struct layouts {
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;
	uint32_t row_pitch; /* 0 where the driver can be told the pitch */
};

/* Fails rather than find none. device and options may be NULL. */
dxs_result layouts_find(struct dxs_vulkan *vk, struct dxs_device *device,
			const struct dxs_resource_desc *desc,
			const struct dxs_vulkan_image_options *options, struct layouts *layouts);
