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
		       const struct dxs_planes *planes);
/* The pitch that the driver gives the first plane. */
dxs_result host_get_pitch(const struct plan *plan, const struct route *route, uint32_t *pitch);
/* Before and after a turn. They do nothing unless the image is on a host pointer. */
dxs_result host_begin(const struct dxs_vulkan_image *image);
dxs_result host_end(const struct dxs_vulkan_image *image);
void host_unmap(struct dxs_vulkan_image *image);
