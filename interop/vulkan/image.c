/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/format.h"
#include "interop/vulkan/import.h"

#include <drm_fourcc.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sysmacros.h>

dxs_result image_allocate(struct dxs_vulkan *vk, struct dxs_vulkan_image **image)
{
	*image = malloc(sizeof(**image));
	if (!*image)
		return report_no_memory();
	**image = (struct dxs_vulkan_image){ .vk = vk, .lock = PTHREAD_MUTEX_INITIALIZER };
	return transfers_init(&(*image)->transfers, vk);
}

static void describe_storage(struct plan *plan, const struct dxs_planes *planes)
{
	const struct dxs_vulkan *vk = plan->vk;
	dev_t source = planes->drm_device;
	char origin[64] = "";

	if (source && source != vk->primary_node && source != vk->render_node)
		snprintf(origin, sizeof(origin), " from %sDRM device %u:%u",
			 vk->render_node ? "another " : "", major(source), minor(source));
	plan_add_subject(plan, " with modifier 0x%" PRIx64 " in %u plane%s%s", planes->modifier,
			 planes->count, planes->count == 1 ? "" : "s", origin);
}

static dxs_result import(struct dxs_vulkan_image *image, struct plan *plan,
			 const struct dxs_planes *planes)
{
	const struct route dmabuf = dmabuf_route(planes), host = plan_host_route(plan);

	describe_storage(plan, planes);
	const char *no_dmabuf =
		image->is_dmabuf ? plan_obstacle(plan, &dmabuf) : "the resource is a memfd";
	if (!no_dmabuf)
		return dmabuf_import(image, plan, &dmabuf, planes);

	const char *no_host = planes->modifier == host.modifier && planes->count == host.plane_count
				      ? plan_obstacle(plan, &host)
				      : "the resource is not known to be linear";
	if (no_host)
		return plan_refuse(plan, no_dmabuf, no_host);
	/* A GPU's driver may still refuse this mapping, with a result that says nothing. */
	plan_add_subject(plan, " through a host pointer (as a dma-buf, %s)", no_dmabuf);
	return host_import(image, plan, &host, planes);
}

dxs_result dxs_vulkan_image_create(struct dxs_vulkan *vulkan, struct dxs_resource *resource,
				   const struct dxs_vulkan_image_options *options,
				   struct dxs_vulkan_image **image)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_vulkan_image *made;
	struct plan plan;

	if (image)
		*image = NULL;
	if (!vulkan || !resource || !image)
		return report_null();
	dxs_result result = dxs_resource_get_desc(resource, &desc);
	if (result == DXS_OK)
		result = dxs_resource_get_info(resource, &info);
	if (result == DXS_OK)
		result = plan_init(&plan, vulkan, &desc, options, info.access & DXS_ACCESS_WRITE);
	if (result == DXS_OK)
		result = dxs_resource_export(resource, info.access, &planes);
	if (result != DXS_OK)
		return result;

	/* Some drivers report no modifier for what they were asked to make linear. */
	if (info.is_linear)
		planes.modifier = DRM_FORMAT_MOD_LINEAR;
	result = image_allocate(vulkan, &made);
	if (result == DXS_OK) {
		made->resource = resource;
		made->info.format = plan.format;
		made->info.usage = plan.options.usage;
		made->info.swizzle = format_swizzle(desc.format, plan.format);
		made->is_dmabuf = info.is_dmabuf;
		made->writes =
			(plan.options.usage & WRITING_USAGE) && (info.access & DXS_ACCESS_WRITE);
		result = import(made, &plan, &planes);
		made->info.extent = plan.extent;
	}
	dxs_planes_close(&planes);
	if (result == DXS_OK)
		*image = made;
	else
		dxs_vulkan_image_destroy(made);
	return result;
}

void dxs_vulkan_image_destroy(struct dxs_vulkan_image *image)
{
	if (!image)
		return;
	const struct dxs_vulkan *vk = image->vk;

	/* A leak is better than freeing what the GPU is still to use. */
	if (transfers_finish(&image->transfers)) {
		vk->DestroyImageView(vk->device, image->view, NULL);
		if (!image->borrowed)
			vk->DestroyImage(vk->device, image->info.image, NULL);
		for (size_t i = 0; i < ARRAY_SIZE(image->memory); i++)
			vk->FreeMemory(vk->device, image->memory[i], NULL);
		host_unmap(image);
	}
	pthread_mutex_destroy(&image->lock);
	free(image);
}

dxs_result dxs_vulkan_image_get_info(struct dxs_vulkan_image *image,
				     struct dxs_vulkan_image_info *info)
{
	if (!image)
		return report_null();
	return struct_write(info, &image->info, sizeof(image->info), "dxs_vulkan_image_info");
}
