/* SPDX-License-Identifier: MIT */
/*
 * The ways to put a VkImage on a resource's memory. What an import has made when it fails is left
 * in the image, for dxs_vulkan_image_destroy().
 */
#pragma once

#include "interop/vulkan/image.h"
#include "interop/vulkan/plan.h"

/* ROUTE_MODIFIER. */
struct route dmabuf_route(const struct dxs_planes *planes);
dxs_result dmabuf_import(struct dxs_vulkan_image *image, const struct plan *plan,
			 const struct route *route, const struct dxs_planes *planes);

/* ROUTE_LINEAR_DMABUF and ROUTE_HOST_POINTER. The import may widen plan->extent. */
dxs_result linear_import(struct dxs_vulkan_image *image, struct plan *plan,
			 const struct route *route, const struct dxs_planes *planes);
/* The pitch that the driver gives the first plane. */
dxs_result linear_get_pitch(const struct plan *plan, const struct route *route, uint32_t *pitch);

/* The first needs.size bytes of one buffer as memory. dedicated may be VK_NULL_HANDLE. */
dxs_result dmabuf_import_buffer(const struct plan *plan, VkImage dedicated,
				VkMemoryRequirements needs, int fd, VkDeviceMemory *memory);
dxs_result host_import_buffer(struct dxs_vulkan_image *image, const struct plan *plan,
			      VkMemoryRequirements needs, int fd, VkDeviceMemory *memory);

/* Before and after a turn. They do nothing unless the image is on a host pointer. */
dxs_result host_begin(const struct dxs_vulkan_image *image);
dxs_result host_end(const struct dxs_vulkan_image *image);
void host_unmap(struct dxs_vulkan_image *image);
