/* SPDX-License-Identifier: MIT */
/* A resource's VkImage. */
#pragma once

#include "interop/vulkan/context.h"
#include "interop/vulkan/transfer.h"

#include <linux/dma-buf.h>

/* Whatever is not known only to read, since extensions keep adding ways to write. */
#define WRITING_USAGE                                                                              \
	(~(VkImageUsageFlags)(VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |       \
			      VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT))

/* One plane's buffer, mapped for a host-pointer import. */
struct host_mapping {
	void *address;
	size_t size;
	int dmabuf;	 /* to keep caches coherent; -1 for a memfd */
	bool is_private; /* writes stay in this process */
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
	bool is_dmabuf;
	bool writes;	  /* its usage does, and the resource allows that */
	VkImageView view; /* only a swap chain's images have one */
	VkDeviceMemory memory[DXS_MAX_PLANES];
	struct host_mapping mappings[2];
	uint32_t mapping_count;

	pthread_mutex_t lock; /* for the rest; never held while waiting for the keyed mutex */
	enum image_state state;
	struct transfers transfers;
};

static inline uint32_t image_sync_flags(const struct dxs_vulkan_image *image)
{
	return image->writes ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ;
}

/* Refuses those that a shared image is never in. */
dxs_result check_layout(VkImageLayout layout);

/* An image that has no VkImage yet. */
dxs_result image_allocate(struct dxs_vulkan *vk, struct dxs_vulkan_image **image);
