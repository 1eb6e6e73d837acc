/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/plan.h"
#include "interop/vulkan/image.h"

#include <drm_fourcc.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Those that leave the layout of one 2D level alone. */
#define ALLOWED_CREATE_FLAGS                                                                       \
	(VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |                 \
	 VK_IMAGE_CREATE_ALIAS_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)

static const struct {
	VkImageUsageFlags usage;
	uint32_t bind_flag; /* 0: every resource has this usage */
	VkFormatFeatureFlags feature;
} usages[] = {
	{ VK_IMAGE_USAGE_TRANSFER_SRC_BIT, 0, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT },
	{ VK_IMAGE_USAGE_TRANSFER_DST_BIT, 0, VK_FORMAT_FEATURE_TRANSFER_DST_BIT },
	{ VK_IMAGE_USAGE_SAMPLED_BIT, DXS_BIND_SHADER_RESOURCE,
	  VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT },
	{ VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, DXS_BIND_RENDER_TARGET,
	  VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT },
	{ VK_IMAGE_USAGE_STORAGE_BIT, DXS_BIND_UNORDERED_ACCESS,
	  VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT },
};

static VkImageUsageFlags default_usage(uint32_t bind_flags, bool writable)
{
	VkImageUsageFlags usage = 0;

	for (size_t i = 0; i < ARRAY_SIZE(usages); i++) {
		if (!usages[i].bind_flag || (bind_flags & usages[i].bind_flag))
			usage |= usages[i].usage;
	}
	return writable ? usage : usage & ~WRITING_USAGE;
}

/* A modifier lays out one level of one layer: there is no way to say where others are. */
static bool is_one_2d_level(const struct dxs_resource_desc *desc)
{
	return (!desc->dimension || desc->dimension == DXS_DIMENSION_TEXTURE2D) &&
	       desc->mip_levels == 1 && desc->array_size <= 1 && desc->sample_count <= 1;
}

dxs_result read_image_options(struct dxs_vulkan_image_options *ours,
			      const struct dxs_vulkan_image_options *theirs)
{
	*ours = (struct dxs_vulkan_image_options){ .struct_size = sizeof(*ours) };
	dxs_result result =
		theirs ? STRUCT_READ_GROWN(dxs_vulkan_image_options, format, ours, theirs) : DXS_OK;
	if (result != DXS_OK)
		return result;
	if (ours->flags & ~(DXS_VULKAN_IMAGE_ALLOW_PADDING | DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE))
		return report_invalid("unknown image flags %#x", ours->flags);
	if (ours->create_flags & ~ALLOWED_CREATE_FLAGS)
		return report_invalid("a shared image cannot have the create flags %#x",
				      ours->create_flags & ~ALLOWED_CREATE_FLAGS);
	if (ours->view_format_count && !ours->view_formats)
		return report_invalid("view_formats is NULL, but view_format_count is not 0");
	return DXS_OK;
}

/* With a modifier, a mutable image must list its views' formats. */
static void resolve_views(struct plan *plan, uint32_t format)
{
	struct dxs_vulkan_image_options *options = &plan->options;

	if (options->view_format_count) {
		options->create_flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
	} else if (options->create_flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) {
		uint32_t count = format_list_views(format, true, plan->own_views), i = 0;

		while (i < count && plan->own_views[i] != plan->format)
			i++;
		plan->own_views[i] = plan->format;
		options->view_format_count = count + (i == count);
		options->view_formats = NULL;
	}
}

dxs_result plan_init(struct plan *plan, struct dxs_vulkan *vk, const struct dxs_resource_desc *desc,
		     const struct dxs_vulkan_image_options *options, bool writable)
{
	struct dxs_vulkan_image_options *given = &plan->options;
	const VkFormat usual = format_to_vulkan(desc->format);

	*plan = (struct plan){ .vk = vk, .extent = { desc->width, desc->height } };
	dxs_result result = read_image_options(given, options);
	if (result != DXS_OK)
		return result;
	plan->format = given->format ? given->format : usual;
	if (!given->usage)
		given->usage = default_usage(desc->bind_flags, writable);
	resolve_views(plan, desc->format);

	snprintf(plan->subject, sizeof(plan->subject), "%s cannot share %ux%u %s for usage %#x",
		 vk->name, desc->width, desc->height, dxs_format_name(desc->format), given->usage);
	if (!writable && (given->usage & WRITING_USAGE) &&
	    !(given->flags & DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE))
		return dxs_report(DXS_FAULT_CALLER, DXS_E_ACCESSDENIED,
				  "%s: the resource is read-only", plan->subject);
	if (!is_one_2d_level(desc))
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "%s: it is not a 2D texture with one mip level, layer and sample",
				  plan->subject);
	if (!desc->width || !desc->height)
		return report_invalid("%s: it is empty", plan->subject);
	if (usual == VK_FORMAT_UNDEFINED)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "%s: Vulkan has no such colour format", plan->subject);
	if (!formats_are_compatible(usual, plan->format))
		return report_invalid("%s: the texels of VkFormat %d are not of that size",
				      plan->subject, plan->format);
	return DXS_OK;
}

void plan_add_subject(struct plan *plan, const char *format, ...)
{
	const size_t used = strlen(plan->subject);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(plan->subject + used, sizeof(plan->subject) - used, format, arguments);
	va_end(arguments);
}

static bool is_dmabuf(const struct route *route)
{
	return route->handle_type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
}

static VkImageTiling tiling(const struct route *route)
{
	return is_dmabuf(route) ? VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT : VK_IMAGE_TILING_LINEAR;
}

static VkImageCreateFlags create_flags(const struct plan *plan, const struct route *route)
{
	return plan->options.create_flags | (route->disjoint ? VK_IMAGE_CREATE_DISJOINT_BIT : 0);
}

/* The end of a pNext chain. Only modifiers need the list, and only they imply its extension. */
static void *view_formats(const struct plan *plan, VkImageFormatListCreateInfo *list)
{
	*list = (VkImageFormatListCreateInfo){
		.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
		.viewFormatCount = plan->options.view_format_count,
		.pViewFormats =
			plan->options.view_formats ? plan->options.view_formats : plan->own_views,
	};
	return list->viewFormatCount ? list : NULL;
}

static VkFormatProperties format_properties(const struct dxs_vulkan *vk, VkFormat format,
					    void *extension)
{
	VkFormatProperties2 properties = {
		.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2,
		.pNext = extension,
	};

	vk->GetPhysicalDeviceFormatProperties2(vk->physical_device, format, &properties);
	return properties.formatProperties;
}

uint32_t list_modifiers(const struct dxs_vulkan *vk, VkFormat format,
			VkDrmFormatModifierPropertiesEXT all[DXS_VULKAN_MAX_MODIFIERS])
{
	VkDrmFormatModifierPropertiesListEXT list = {
		.sType = VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT,
	};

	if (!(vk->features & DXS_VULKAN_FEATURE_DMABUF))
		return 0;
	/* Count first: for a format without modifiers, some drivers leave the count as it was. */
	format_properties(vk, format, &list);
	if (list.drmFormatModifierCount > DXS_VULKAN_MAX_MODIFIERS)
		list.drmFormatModifierCount = DXS_VULKAN_MAX_MODIFIERS;
	list.pDrmFormatModifierProperties = all;
	if (list.drmFormatModifierCount)
		format_properties(vk, format, &list);
	return list.drmFormatModifierCount;
}

bool find_modifier(const struct dxs_vulkan *vk, VkFormat format, uint64_t modifier,
		   VkDrmFormatModifierPropertiesEXT *found)
{
	VkDrmFormatModifierPropertiesEXT all[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count = list_modifiers(vk, format, all);

	for (uint32_t i = 0; i < count; i++) {
		if (all[i].drmFormatModifier == modifier) {
			*found = all[i];
			return true;
		}
	}
	return false;
}

static VkFormatFeatureFlags features_of(const struct dxs_vulkan *vk, VkFormat format,
					const struct route *route)
{
	VkDrmFormatModifierPropertiesEXT known;

	if (!is_dmabuf(route))
		return format_properties(vk, format, NULL).linearTilingFeatures;
	return find_modifier(vk, format, route->modifier, &known)
		       ? known.drmFormatModifierTilingFeatures
		       : 0;
}

static const char *feature_obstacle(const struct plan *plan, const struct route *route)
{
	const VkFormatFeatureFlags features = features_of(plan->vk, plan->format, route);
	VkFormatFeatureFlags usable = features;
	VkImageFormatListCreateInfo list;

	if (!features)
		return "the driver lacks the format";
	/* With extended usage, it is enough that one view's format has it. */
	if ((plan->options.create_flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) &&
	    view_formats(plan, &list)) {
		for (uint32_t i = 0; i < list.viewFormatCount; i++)
			usable |= features_of(plan->vk, list.pViewFormats[i], route);
	}
	for (size_t i = 0; i < ARRAY_SIZE(usages); i++) {
		if ((plan->options.usage & usages[i].usage) && !(usable & usages[i].feature))
			return usages[i].bind_flag == DXS_BIND_RENDER_TARGET &&
					       route->modifier == DRM_FORMAT_MOD_LINEAR
				       ? "the driver cannot draw to the format in linear storage"
				       : "the driver lacks that usage for the format";
	}
	if (route->disjoint &&
	    !(format_is_planar(plan->format) && (features & VK_FORMAT_FEATURE_DISJOINT_BIT)))
		return "the driver cannot bind the planes separately";
	return NULL;
}

static const char *import_obstacle(const struct plan *plan, const struct route *route)
{
	const struct dxs_vulkan *vk = plan->vk;
	VkImageFormatListCreateInfo list;
	const VkPhysicalDeviceImageDrmFormatModifierInfoEXT modifier = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT,
		.pNext = view_formats(plan, &list),
		.drmFormatModifier = route->modifier,
	};
	const VkPhysicalDeviceExternalImageFormatInfo external = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
		.pNext = is_dmabuf(route) ? &modifier : NULL,
		.handleType = route->handle_type,
	};
	const VkPhysicalDeviceImageFormatInfo2 info = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
		.pNext = &external,
		.format = plan->format,
		.type = VK_IMAGE_TYPE_2D,
		.tiling = tiling(route),
		.usage = plan->options.usage,
		.flags = create_flags(plan, route),
	};
	VkExternalImageFormatProperties memory = {
		.sType = VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES,
	};
	VkImageFormatProperties2 limits = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2,
		.pNext = &memory,
	};

	VkResult status =
		vk->GetPhysicalDeviceImageFormatProperties2(vk->physical_device, &info, &limits);
	VkExternalMemoryFeatureFlags can = memory.externalMemoryProperties.externalMemoryFeatures;
	if (status != VK_SUCCESS || !(can & VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT))
		return "the driver cannot import such an image";
	if ((can & VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT) &&
	    (route->disjoint || !is_dmabuf(route)))
		return "the driver needs a dedicated allocation";
	if (plan->extent.width > limits.imageFormatProperties.maxExtent.width ||
	    plan->extent.height > limits.imageFormatProperties.maxExtent.height)
		return "it is too large for the driver";
	return NULL;
}

const char *plan_obstacle(const struct plan *plan, const struct route *route)
{
	const struct dxs_vulkan *vk = plan->vk;
	VkDrmFormatModifierPropertiesEXT known;

	if (is_dmabuf(route)) {
		if (vk->no_dmabuf[0])
			return vk->no_dmabuf;
		if (route->modifier == DRM_FORMAT_MOD_INVALID)
			return "Vulkan takes no implicit modifier";
		if (!find_modifier(vk, plan->format, route->modifier, &known))
			return "the driver lacks that modifier for the format";
		if (known.drmFormatModifierPlaneCount != route->plane_count)
			return "the modifier has another number of planes";
	} else if (vk->no_host_pointer) {
		return vk->no_host_pointer;
	}
	const char *obstacle = feature_obstacle(plan, route);
	return obstacle ? obstacle : import_obstacle(plan, route);
}

/* The driver would put chroma where it likes, unless each plane is bound by itself. */
struct route plan_host_route(const struct plan *plan)
{
	bool planar = format_is_planar(plan->format);

	return (struct route){ VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
			       DRM_FORMAT_MOD_LINEAR, planar ? 2 : 1, planar };
}

dxs_result plan_refuse(const struct plan *plan, const char *no_dmabuf, const char *no_host)
{
	return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
			  "%s: as a dma-buf, %s; as a host pointer, %s", plan->subject, no_dmabuf,
			  no_host);
}

dxs_result plan_create_image(const struct plan *plan, const struct route *route,
			     const VkSubresourceLayout *layouts, VkImage *image)
{
	const struct dxs_vulkan *vk = plan->vk;
	VkImageFormatListCreateInfo list;
	const VkImageDrmFormatModifierExplicitCreateInfoEXT modifier = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT,
		.pNext = view_formats(plan, &list),
		.drmFormatModifier = route->modifier,
		.drmFormatModifierPlaneCount = route->plane_count,
		.pPlaneLayouts = layouts,
	};
	const VkExternalMemoryImageCreateInfo external = {
		.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
		.pNext = is_dmabuf(route) ? &modifier : NULL,
		.handleTypes = route->handle_type,
	};
	const VkImageCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
		.pNext = &external,
		.flags = create_flags(plan, route),
		.imageType = VK_IMAGE_TYPE_2D,
		.format = plan->format,
		.extent = { plan->extent.width, plan->extent.height, 1 },
		.mipLevels = 1,
		.arrayLayers = 1,
		.samples = VK_SAMPLE_COUNT_1_BIT,
		.tiling = tiling(route),
		.usage = plan->options.usage,
	};

	VkResult status = vk->CreateImage(vk->device, &info, NULL, image);
	if (status == VK_SUCCESS)
		return DXS_OK;
	*image = VK_NULL_HANDLE;
	return report_vulkan(plan->subject, "vkCreateImage", status);
}
