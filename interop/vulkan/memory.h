/* SPDX-License-Identifier: MIT */
/* An image's planes and their memory, whichever way it is imported. */
#pragma once

#include "interop/vulkan/plan.h"

/* VK_IMAGE_ASPECT_MEMORY_PLANE_i_BIT_EXT. */
VkImageAspectFlagBits memory_plane(uint32_t index);
VkSubresourceLayout plane_layout(const struct dxs_vulkan *vk, VkImage image,
				 VkImageAspectFlagBits plane);

/* In these two, a plane is 0 unless the image is disjoint. */
VkMemoryRequirements plane_requirements(const struct dxs_vulkan *vk, VkImage image,
					VkImageAspectFlagBits plane);
VkResult bind_planes(const struct dxs_vulkan *vk, VkImage image, uint32_t count,
		     const VkImageAspectFlagBits *planes, const VkDeviceMemory *memory,
		     const VkDeviceSize *offsets);

/* import is the pNext chain; types holds those that suit both the image and what is imported. */
dxs_result import_memory(const struct plan *plan, const void *import, VkDeviceSize size,
			 uint32_t types, VkMemoryPropertyFlags required, VkDeviceMemory *memory);

/* Tries one, since no query tells: RADV has the kernel refuse every mapping of a file. */
bool takes_shared_mappings(const struct dxs_vulkan *vk);
