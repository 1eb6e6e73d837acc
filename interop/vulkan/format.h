/* SPDX-License-Identifier: MIT */
/* DXGI formats as Vulkan's. */
#pragma once

#include <dxshare/vulkan.h>
#include <stdbool.h>

/* The largest family has five members, and a caller may add one of its own. */
#define MAX_VIEW_FORMATS 6

/* VK_FORMAT_UNDEFINED if there is none. A typeless format gives its UNORM or else FLOAT form. */
VkFormat format_to_vulkan(uint32_t format);
/* The plainest DXGI format, or DXS_FORMAT_UNKNOWN. */
uint32_t format_from_vulkan(VkFormat format);
/* For an image of that VkFormat. */
VkComponentMapping format_swizzle(uint32_t format, VkFormat image);
bool format_is_planar(VkFormat format);
/* Whether a view needs a VkSamplerYcbcrConversion. */
bool format_is_ycbcr(VkFormat format);
/* Whether the same bytes make one texel, or one block, of both. */
bool formats_are_compatible(VkFormat one, VkFormat other);

/*
 * The formats that Direct3D can view a texture in, leaving room for one more. Unless whole_family
 * is set, a typed texture has only its own format and the one that differs from it by sRGB.
 */
uint32_t format_list_views(uint32_t format, bool whole_family, VkFormat views[MAX_VIEW_FORMATS]);
