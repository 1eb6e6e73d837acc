/* SPDX-License-Identifier: MIT */
/*
 * The two ways to put a VkImage on a resource's memory. What an import has made when it fails is
 * left in the image, for dxs_vulkan_image_destroy().
 */
#pragma once

#include "interop/vulkan/image.h"
#include "interop/vulkan/plan.h"

struct route dmabuf_route(const struct dxs_planes *planes);
dxs_result dmabuf_import(struct dxs_vulkan_image *image, const struct plan *plan,
			 const struct route *route, const struct dxs_planes *planes);

/* May widen plan->extent. */
dxs_result host_import(struct dxs_vulkan_image *image, struct plan *plan, const struct route *route,
		       const struct dxs_planes *planes, bool is_dmabuf);
/* edge is DMA_BUF_SYNC_START or DMA_BUF_SYNC_END. Does nothing unless a dma-buf is mapped. */
dxs_result host_sync(const struct dxs_vulkan_image *image, uint64_t edge);
void host_unmap(struct dxs_vulkan_image *image);
