/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/layouts.h"
#include "interop/vulkan/format.h"
#include "interop/vulkan/import.h"

#include <drm_fourcc.h>

/* *obstacle is why the last modifier was left out. */
static uint32_t importable_modifiers(const struct plan *plan, uint64_t *modifiers,
				     const char **obstacle)
{
	VkDrmFormatModifierPropertiesEXT all[DXS_VULKAN_MAX_MODIFIERS];
	const uint32_t known = list_modifiers(plan->vk, plan->format, all);
	uint32_t count = 0;

	*obstacle = plan->vk->no_dmabuf[0] ? plan->vk->no_dmabuf : "the format has no modifier";
	for (uint32_t i = 0; i < known; i++) {
		const struct route route = { ROUTE_MODIFIER, all[i].drmFormatModifier,
					     all[i].drmFormatModifierPlaneCount, false };

		if (route.plane_count > DXS_MAX_PLANES)
			continue;
		const char *why = plan_obstacle(plan, &route);
		if (why)
			*obstacle = why;
		else
			modifiers[count++] = route.modifier;
	}
	return count;
}

/*
 * Whoever opens the resource may view it in other formats than its creator does, and some
 * compressed layouts forbid that. Those are left out, unless there is no other.
 */
static void keep_viewable(const struct plan *plan, uint32_t format, struct layouts *layouts)
{
	uint64_t viewable[DXS_VULKAN_MAX_MODIFIERS];
	struct plan opener = *plan;
	const char *obstacle;
	uint32_t kept = 0;

	opener.options.view_formats = NULL;
	opener.options.view_format_count = format_list_views(format, false, opener.own_views);
	if (opener.options.view_format_count < 2)
		return;
	opener.format = format_to_vulkan(format);
	opener.options.create_flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;

	const uint32_t count = importable_modifiers(&opener, viewable, &obstacle);
	for (uint32_t i = 0; i < layouts->count; i++) {
		for (uint32_t j = 0; j < count; j++) {
			if (layouts->modifiers[i] == viewable[j]) {
				layouts->modifiers[kept++] = viewable[j];
				break;
			}
		}
	}
	if (kept)
		layouts->count = kept;
}

static dxs_result only_linear(const struct plan *plan, const struct route *route,
			      struct layouts *layouts)
{
	layouts->count = 1;
	layouts->modifiers[0] = DRM_FORMAT_MOD_LINEAR;
	return linear_get_pitch(plan, route, &layouts->row_pitch);
}

static dxs_result find(const struct plan *plan, uint32_t format, bool is_memfd,
		       struct layouts *layouts)
{
	const struct dxs_vulkan *vk = plan->vk;
	const struct route linear = plan_linear_route(plan, ROUTE_LINEAR_DMABUF);
	const struct route host = plan_linear_route(plan, ROUTE_HOST_POINTER);
	const char *no_dmabuf = "the resource would be a memfd";

	if (!is_memfd && (vk->features & DXS_VULKAN_FEATURE_LINEAR_DMABUF)) {
		no_dmabuf = plan_obstacle(plan, &linear);
		if (!no_dmabuf)
			return only_linear(plan, &linear, layouts);
	} else if (!is_memfd) {
		layouts->count = importable_modifiers(plan, layouts->modifiers, &no_dmabuf);
		if (layouts->count) {
			keep_viewable(plan, format, layouts);
			return DXS_OK;
		}
	}

	const char *no_host = plan_obstacle(plan, &host);
	/* The kernel cannot pin the pages behind most mappings of a GPU's buffer. */
	if (!no_host && !is_memfd && !vk->is_software && (vk->features & DMABUF_FEATURES))
		no_host = "a GPU's driver is only sure to take a memfd";
	return no_host ? plan_refuse(plan, no_dmabuf, no_host) : only_linear(plan, &host, layouts);
}

dxs_result layouts_find(struct dxs_vulkan *vk, struct dxs_device *device,
			const struct dxs_resource_desc *desc,
			const struct dxs_vulkan_image_options *options, struct layouts *layouts)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	struct dxs_resource_desc wanted;
	struct plan plan;

	layouts->count = layouts->row_pitch = 0;
	dxs_result result = STRUCT_READ(dxs_resource_desc, &wanted, desc);
	if (result == DXS_OK)
		result = plan_init(&plan, vk, &wanted, options, true);
	if (result == DXS_OK && device)
		result = dxs_device_get_info(device, &info);
	if (result == DXS_OK)
		result = find(&plan, wanted.format, info.backend == DXS_BACKEND_MEMFD, layouts);
	return result;
}

dxs_result dxs_vulkan_get_modifiers(struct dxs_vulkan *vulkan, const struct dxs_resource_desc *desc,
				    const struct dxs_vulkan_image_options *options,
				    uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS], uint32_t *count)
{
	struct layouts layouts;

	if (!vulkan || !modifiers || !count)
		return report_null();
	dxs_result result = layouts_find(vulkan, NULL, desc, options, &layouts);
	*count = result == DXS_OK ? layouts.count : 0;
	for (uint32_t i = 0; i < *count; i++)
		modifiers[i] = layouts.modifiers[i];
	return result;
}

dxs_result dxs_vulkan_get_row_pitch(struct dxs_vulkan *vulkan, struct dxs_device *device,
				    const struct dxs_resource_desc *desc,
				    const struct dxs_vulkan_image_options *options,
				    uint32_t *row_pitch)
{
	struct layouts layouts;

	if (!vulkan || !device || !row_pitch)
		return report_null();
	dxs_result result = layouts_find(vulkan, device, desc, options, &layouts);
	*row_pitch = layouts.row_pitch;
	return result;
}

dxs_result dxs_vulkan_resource_create(struct dxs_vulkan *vulkan, struct dxs_device *device,
				      const struct dxs_resource_desc *desc,
				      const struct dxs_vulkan_image_options *options,
				      const struct dxs_subresource_data *initial_data,
				      struct dxs_resource **resource)
{
	struct layouts layouts;

	if (resource)
		*resource = NULL;
	if (!vulkan || !device || !resource)
		return report_null();
	dxs_result result = layouts_find(vulkan, device, desc, options, &layouts);
	if (result != DXS_OK)
		return result;

	const struct dxs_layout_options layout = {
		.struct_size = sizeof(layout),
		.row_pitch = layouts.row_pitch,
		.modifier_count = layouts.count,
		.modifiers = layouts.modifiers,
	};
	return dxs_resource_create_with_layout(device, desc, &layout, initial_data, resource);
}
