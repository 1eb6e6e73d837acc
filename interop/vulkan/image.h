/* SPDX-License-Identifier: MIT */
/* A resource's VkImage. */
#pragma once

#include "interop/vulkan/context.h"
#include "interop/vulkan/transfer.h"

/* One plane's buffer, mapped for a host-pointer import. */
struct host_mapping {
	void *address;
	size_t size;
	int dmabuf; /* to keep caches coherent; -1 for a memfd */
};

enum image_state {
	IMAGE_OUTSIDE, /* other processes may be using it */
	IMAGE_OURS,
	IMAGE_LEAVING, /* the release barrier is submitted, but the turn has not ended */
};

struct dxs_vulkan_image {
	struct dxs_vulkan *vk;
	struct dxs_resource *resource;
	struct dxs_vulkan_image_info info;
	bool borrowed; /* the VkImage is the caller's */
	VkDeviceMemory memory[DXS_MAX_PLANES];
	struct host_mapping mappings[2];
	uint32_t mapping_count;

	pthread_mutex_t lock; /* for the rest; never held while waiting for the keyed mutex */
	enum image_state state;
	struct transfers transfers;
};

/* An image that has no VkImage yet. */
dxs_result image_allocate(struct dxs_vulkan *vk, struct dxs_vulkan_image **image);
