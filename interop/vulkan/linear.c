/* SPDX-License-Identifier: MIT */
/* Import with linear tiling and no modifier, where the driver chooses the pitch. */
#include "interop/vulkan/import.h"
#include "interop/vulkan/memory.h"

#include <inttypes.h>

static VkImageAspectFlagBits binding_aspect(const struct route *route, uint32_t index)
{
	return route->disjoint ? VK_IMAGE_ASPECT_PLANE_0_BIT << index : 0;
}

static VkSubresourceLayout driver_layout(const struct plan *plan, VkImage image,
					 const struct route *route, uint32_t index)
{
	return plane_layout(plan->vk, image,
			    route->disjoint ? binding_aspect(route, index)
					    : VK_IMAGE_ASPECT_COLOR_BIT);
}

/* Replaces the image by one whose rows fill the resource's pitch, if there can be one. */
static dxs_result widen(struct dxs_vulkan_image *image, struct plan *plan,
			const struct route *route, uint32_t pitch)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	dxs_result result = dxs_resource_get_layout(image->resource, 0, &layout);
	if (result != DXS_OK)
		return result;
	/* Even, for subsampled formats. */
	plan->extent.width = (uint64_t)pitch * layout.width / layout.planes[0].row_bytes & ~1U;
	if (plan->extent.width <= layout.width || plan_obstacle(plan, route))
		return DXS_OK; /* bind_offset() refuses the image that there is */

	image->vk->DestroyImage(image->vk->device, image->info.image, NULL);
	return plan_create_image(plan, route, NULL, &image->info.image);
}

/* Where to bind a plane, so that the driver's texels are the resource's. */
static dxs_result bind_offset(const struct plan *plan, VkSubresourceLayout layout,
			      VkDeviceSize alignment, uint32_t start, uint32_t pitch,
			      VkDeviceSize *offset)
{
	bool may_pad = plan->options.flags & DXS_VULKAN_IMAGE_ALLOW_PADDING;

	if (layout.rowPitch != pitch)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver's pitch is %" PRIu64 ", and the resource's %u%s",
				  plan->subject, layout.rowPitch, pitch,
				  !may_pad && layout.rowPitch < pitch
					  ? "; see DXS_VULKAN_IMAGE_ALLOW_PADDING and "
					    "dxs_vulkan_resource_create()"
					  : "");
	*offset = start - layout.offset;
	if (start < layout.offset || *offset % alignment)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver cannot start a plane at offset %u", plan->subject,
				  start);
	return DXS_OK;
}

dxs_result linear_import(struct dxs_vulkan_image *image, struct plan *plan,
			 const struct route *route, const struct dxs_planes *planes)
{
	const bool on_host = route->kind == ROUTE_HOST_POINTER;
	VkImageAspectFlagBits aspects[DXS_MAX_PLANES] = { 0 };
	VkDeviceSize offsets[DXS_MAX_PLANES] = { 0 };

	/* No semaphores on the host: a device is only sure to see what was written before the
	 * submission. */
	image->info.features = on_host ? DXS_VULKAN_FEATURE_HOST_POINTER
				       : plan->vk->features & ~DXS_VULKAN_FEATURE_HOST_POINTER;
	dxs_result result = plan_create_image(plan, route, NULL, &image->info.image);
	if (result == DXS_OK && (plan->options.flags & DXS_VULKAN_IMAGE_ALLOW_PADDING) &&
	    driver_layout(plan, image->info.image, route, 0).rowPitch < planes->stride[0])
		result = widen(image, plan, route, planes->stride[0]);

	for (uint32_t i = 0; result == DXS_OK && i < route->plane_count; i++) {
		aspects[i] = binding_aspect(route, i);
		VkMemoryRequirements needs =
			plane_requirements(plan->vk, image->info.image, aspects[i]);

		result = bind_offset(plan, driver_layout(plan, image->info.image, route, i),
				     needs.alignment, planes->offset[i], planes->stride[i],
				     &offsets[i]);
		if (result != DXS_OK)
			break;
		needs.size += offsets[i];
		result = on_host ? host_import_buffer(image, plan, needs, planes->fd[i],
						      &image->memory[i])
				 : dmabuf_import_buffer(plan, VK_NULL_HANDLE, needs, planes->fd[i],
							&image->memory[i]);
	}
	if (result != DXS_OK)
		return result;

	VkResult status = bind_planes(plan->vk, image->info.image, route->plane_count, aspects,
				      image->memory, offsets);
	return status == VK_SUCCESS ? DXS_OK
				    : report_vulkan(plan->subject, "vkBindImageMemory2", status);
}

dxs_result linear_get_pitch(const struct plan *plan, const struct route *route, uint32_t *pitch)
{
	VkImage image;

	dxs_result result = plan_create_image(plan, route, NULL, &image);
	if (result == DXS_OK) {
		*pitch = driver_layout(plan, image, route, 0).rowPitch;
		plan->vk->DestroyImage(plan->vk->device, image, NULL);
	}
	return result;
}
