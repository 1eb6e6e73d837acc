/* SPDX-License-Identifier: MIT */
/* DXGI formats as Vulkan's. */
#pragma once

#include <dxshare/vulkan.h>
#include <stdbool.h>

/* VK_FORMAT_UNDEFINED if there is none. A typeless format gives its UNORM or else FLOAT form. */
VkFormat format_to_vulkan(uint32_t format);
/* The plainest DXGI format, or DXS_FORMAT_UNKNOWN. */
uint32_t format_from_vulkan(VkFormat format);
VkComponentMapping format_swizzle(uint32_t format);
bool format_is_planar(VkFormat format);
