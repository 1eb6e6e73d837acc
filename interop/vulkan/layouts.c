/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/layouts.h"
#include "interop/vulkan/format.h"
#include "interop/vulkan/import.h"

static bool lists(const uint64_t *modifiers, uint32_t count, uint64_t modifier)
{
	for (uint32_t i = 0; i < count; i++) {
		if (modifiers[i] == modifier)
			return true;
	}
	return false;
}

/* *obstacle is why the last modifier was left out. */
static uint32_t importable_modifiers(const struct plan *plan, uint64_t *modifiers,
				     const char **obstacle)
{
	VkDrmFormatModifierPropertiesEXT all[DXS_VULKAN_MAX_MODIFIERS];
	const uint32_t known = list_modifiers(plan->vk, plan->format, all);
	uint32_t count = 0;

	*obstacle = plan->vk->no_dmabuf[0] ? plan->vk->no_dmabuf : "the format has no modifier";
	for (uint32_t i = 0; i < known; i++) {
		const struct route route = { VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
					     all[i].drmFormatModifier,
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
		if (lists(viewable, count, layouts->modifiers[i]))
			layouts->modifiers[kept++] = layouts->modifiers[i];
	}
	if (kept)
		layouts->count = kept;
}

static dxs_result find(const struct plan *plan, uint32_t format, bool is_memfd,
		       struct layouts *layouts)
{
	const struct dxs_vulkan *vk = plan->vk;
	const struct route host = plan_host_route(plan);
	const char *no_dmabuf = "the resource would be a memfd";

	layouts->count = is_memfd ? 0 : importable_modifiers(plan, layouts->modifiers, &no_dmabuf);
	if (layouts->count) {
		keep_viewable(plan, format, layouts);
		return DXS_OK;
	}

	const char *no_host = plan_obstacle(plan, &host);
	/* The kernel cannot pin the pages behind most mappings of a GPU's buffer. */
	if (!no_host && !is_memfd && !vk->is_software && (vk->features & DXS_VULKAN_FEATURE_DMABUF))
		no_host = "a GPU's driver is only sure to take a memfd";
	if (no_host)
		return plan_refuse(plan, no_dmabuf, no_host);
	dxs_result result = host_get_pitch(plan, &host, &layouts->row_pitch);
	if (result == DXS_OK)
		layouts->modifiers[layouts->count++] = host.modifier;
	return result;
}

bool makes_memfds(struct dxs_device *device)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };

	return dxs_device_get_info(device, &info) == DXS_OK && info.backend == DXS_BACKEND_MEMFD;
}

dxs_result layouts_find(struct dxs_vulkan *vk, bool is_memfd, const struct dxs_resource_desc *desc,
			const struct dxs_vulkan_image_options *options, struct layouts *layouts)
{
	struct dxs_resource_desc wanted;
	struct plan plan;

	layouts->count = layouts->row_pitch = 0;
	dxs_result result = STRUCT_READ(dxs_resource_desc, &wanted, desc);
	if (result == DXS_OK)
		result = plan_init(&plan, vk, &wanted, options, true);
	return result == DXS_OK ? find(&plan, wanted.format, is_memfd, layouts) : result;
}

static bool can_import(const struct plan *plan, uint64_t modifier)
{
	const struct route host = plan_host_route(plan);
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	const char *obstacle;

	return lists(modifiers, importable_modifiers(plan, modifiers, &obstacle), modifier) ||
	       (modifier == host.modifier && plan->vk->is_software && !plan_obstacle(plan, &host));
}

bool layouts_can_read(struct dxs_vulkan *vk, const struct dxs_vulkan_image_options *options,
		      uint32_t fourcc, uint64_t modifier)
{
	const struct dxs_resource_desc desc = {
		.width = 4, .height = 4, .mip_levels = 1, .format = dxs_format_from_fourcc(fourcc)
	};
	const VkFormat usual = format_to_vulkan(desc.format);
	VkFormat forms[MAX_VIEW_FORMATS];
	struct plan plan;

	/* Checked here, so that a mere question reports no failure. */
	if (!usual || (options->format && !formats_are_compatible(usual, options->format)) ||
	    plan_init(&plan, vk, &desc, options, false) != DXS_OK)
		return false;
	if (options->format)
		return can_import(&plan, modifier);

	/* The frame may be in the sRGB form of the format, which has the same fourcc. */
	const uint32_t count = format_list_views(desc.format, false, forms);
	for (uint32_t i = 0; i < count; i++) {
		plan.format = forms[i];
		if (!can_import(&plan, modifier))
			return false;
	}
	return true;
}

dxs_result dxs_vulkan_get_modifiers(struct dxs_vulkan *vulkan, const struct dxs_resource_desc *desc,
				    const struct dxs_vulkan_image_options *options,
				    uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS], uint32_t *count)
{
	struct layouts layouts;

	if (!vulkan || !modifiers || !count)
		return report_null();
	dxs_result result = layouts_find(vulkan, false, desc, options, &layouts);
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
	dxs_result result = layouts_find(vulkan, makes_memfds(device), desc, options, &layouts);
	*row_pitch = layouts.row_pitch;
	return result;
}

static dxs_result create(struct dxs_vulkan *vk, struct dxs_device *device, bool is_memfd,
			 const struct dxs_resource_desc *desc,
			 const struct dxs_vulkan_image_options *options,
			 const struct dxs_subresource_data *initial_data,
			 struct dxs_resource **resource)
{
	struct layouts layouts;

	dxs_result result = layouts_find(vk, is_memfd, desc, options, &layouts);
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

dxs_result dxs_vulkan_resource_create(struct dxs_vulkan *vulkan, struct dxs_device *device,
				      const struct dxs_resource_desc *desc,
				      const struct dxs_vulkan_image_options *options,
				      const struct dxs_subresource_data *initial_data,
				      struct dxs_resource **resource)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	if (resource)
		*resource = NULL;
	if (!vulkan || !device || !resource)
		return report_null();
	if (!makes_memfds(device)) {
		dxs_result result =
			create(vulkan, device, false, desc, options, initial_data, resource);
		if (result != DXS_OK ||
		    (dxs_resource_get_info(*resource, &info) == DXS_OK && info.is_dmabuf))
			return result;
		/* No other back end could hold it, and a memfd has to suit the driver in other
		 * ways. */
		dxs_resource_destroy(*resource);
		*resource = NULL;
	}
	return create(vulkan, device, true, desc, options, initial_data, resource);
}
