/* SPDX-License-Identifier: MIT */
/* A resource on the memory of an image that the caller made. */
#include "interop/vulkan/format.h"
#include "interop/vulkan/image.h"
#include "interop/vulkan/memory.h"

#include <inttypes.h>

/* Also fills in what desc leaves to the image. */
static dxs_result check_image(const struct dxs_vulkan *vk,
			      const struct dxs_vulkan_exportable *source,
			      struct dxs_resource_desc *desc)
{
	const VkImageCreateInfo *info = source->create_info;

	if (!info || !source->image || !source->memory)
		return report_invalid(
			"the dxs_vulkan_exportable lacks its image, memory or create_info");
	if (vk->no_dmabuf[0])
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s cannot export a dma-buf: %s", vk->name, vk->no_dmabuf);
	if (info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
		return report_invalid("the image needs VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT");
	if (info->imageType != VK_IMAGE_TYPE_2D || info->mipLevels != 1 || info->arrayLayers != 1 ||
	    info->samples != VK_SAMPLE_COUNT_1_BIT)
		return report_invalid("the image is not 2D with one mip level, layer and sample");
	if ((info->flags & VK_IMAGE_CREATE_DISJOINT_BIT) ||
	    info->sharingMode != VK_SHARING_MODE_EXCLUSIVE)
		return report_invalid("a disjoint or concurrent image cannot be shared");

	if (!desc->format)
		desc->format = format_from_vulkan(info->format);
	if (!desc->format)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "no DXGI colour format is VkFormat %d", info->format);
	if (format_to_vulkan(desc->format) != info->format)
		return report_invalid("the description's %s is not the image's VkFormat %d",
				      dxs_format_name(desc->format), info->format);
	return DXS_OK;
}

static dxs_result export_plane(const struct dxs_vulkan *vk,
			       const struct dxs_vulkan_exportable *source,
			       struct dxs_planes *planes)
{
	const uint32_t index = planes->count;
	const VkSubresourceLayout layout = plane_layout(vk, source->image, memory_plane(index));
	const VkDeviceSize start = source->offset;
	const VkMemoryGetFdInfoKHR info = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR,
		.memory = source->memory,
		.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
	};

	if (start > UINT32_MAX || layout.offset > UINT32_MAX - start ||
	    layout.rowPitch > UINT32_MAX)
		return report_invalid("plane %u starts more than 4 GiB into its memory", index);
	VkResult status = vk->GetMemoryFdKHR(vk->device, &info, &planes->fd[index]);
	if (status != VK_SUCCESS)
		return report_vulkan(vk->name, "vkGetMemoryFdKHR", status);
	planes->offset[index] = start + layout.offset;
	planes->stride[index] = layout.rowPitch;
	planes->count++;
	return DXS_OK;
}

/* The caller closes planes, after a failure too. */
static dxs_result export_planes(const struct dxs_vulkan *vk,
				const struct dxs_vulkan_exportable *source, uint32_t format,
				struct dxs_planes *planes)
{
	const VkImageCreateInfo *info = source->create_info;
	VkImageDrmFormatModifierPropertiesEXT chosen = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT,
	};
	VkDrmFormatModifierPropertiesEXT known;
	dxs_result result = DXS_OK;

	VkResult status =
		vk->GetImageDrmFormatModifierPropertiesEXT(vk->device, source->image, &chosen);
	if (status != VK_SUCCESS)
		return report_vulkan(vk->name, "vkGetImageDrmFormatModifierPropertiesEXT", status);
	if (!find_modifier(vk, info->format, chosen.drmFormatModifier, &known) ||
	    known.drmFormatModifierPlaneCount > DXS_MAX_PLANES)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s cannot export %s with modifier 0x%" PRIx64, vk->name,
				  dxs_format_name(format), chosen.drmFormatModifier);

	planes->width = info->extent.width;
	planes->height = info->extent.height;
	planes->fourcc = dxs_format_to_fourcc(format);
	planes->modifier = chosen.drmFormatModifier;
	planes->drm_device = vk->render_node;
	while (result == DXS_OK && planes->count < known.drmFormatModifierPlaneCount)
		result = export_plane(vk, source, planes);
	return result;
}

/* Waits, so that whoever first opens the resource needs no fence. */
static dxs_result adopt(struct dxs_vulkan_image *image, const struct dxs_vulkan_exportable *source,
			uint32_t format)
{
	const VkImageCreateInfo *info = source->create_info;

	image->borrowed = true;
	image->is_dmabuf = true;
	image->writes = info->usage & WRITING_USAGE;
	image->info = (struct dxs_vulkan_image_info){
		.features = image->vk->features & ~DXS_VULKAN_FEATURE_HOST_POINTER,
		.image = source->image,
		.format = info->format,
		.usage = info->usage,
		.extent = { info->extent.width, info->extent.height },
		.swizzle = format_swizzle(format, info->format),
	};

	dxs_result result = transfer_out(&image->transfers, source->image, source->layout, false);
	return result == DXS_OK ? transfer_out_wait(&image->transfers) : result;
}

dxs_result dxs_vulkan_image_share(struct dxs_vulkan *vulkan, struct dxs_device *device,
				  const struct dxs_resource_desc *desc,
				  const struct dxs_vulkan_exportable *exportable,
				  struct dxs_resource **resource, struct dxs_vulkan_image **image)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_vulkan_exportable source;
	struct dxs_resource_desc wanted;

	if (!vulkan || !device || !resource || !image)
		return report_null();
	*resource = NULL;
	*image = NULL;
	dxs_result result = STRUCT_READ(dxs_resource_desc, &wanted, desc);
	if (result == DXS_OK)
		result = STRUCT_READ(dxs_vulkan_exportable, &source, exportable);
	if (result == DXS_OK)
		result = check_image(vulkan, &source, &wanted);
	if (result == DXS_OK)
		result = export_planes(vulkan, &source, wanted.format, &planes);
	if (result == DXS_OK)
		result = dxs_resource_import(device, &wanted, &planes, resource);
	dxs_planes_close(&planes);
	if (result == DXS_OK)
		result = image_allocate(vulkan, image);
	if (result == DXS_OK) {
		(*image)->resource = *resource;
		result = adopt(*image, &source, wanted.format);
	}
	if (result != DXS_OK) {
		dxs_vulkan_image_destroy(*image);
		dxs_resource_destroy(*resource);
		*image = NULL;
		*resource = NULL;
	}
	return result;
}
