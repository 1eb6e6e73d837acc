/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/frame.h"
#include "interop/vulkan/format.h"
#include "interop/vulkan/image.h"
#include "interop/vulkan/plan.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The private data of a buffer's resource, which belongs to one end of one swap chain. */
struct import {
	struct dxs_vulkan_frame frame; /* first, so that the caller's pointer is ours */
	struct dxs_vulkan_image *image;
	bool is_held, has_ended;
	int sync_file; /* of a turn that has ended, until the frame is handed on */
};

static const char import_key;

dxs_result frame_importer_init(struct frame_importer *importer, struct dxs_vulkan *vk,
			       const struct dxs_vulkan_image_options *options)
{
	struct dxs_vulkan_image_options given;
	VkFormat *list = NULL;

	dxs_result result = read_image_options(&given, options);
	if (result != DXS_OK)
		return result;
	if (given.view_format_count) {
		list = calloc(given.view_format_count, sizeof(*list));
		if (!list)
			return report_no_memory();
		memcpy(list, given.view_formats, given.view_format_count * sizeof(*list));
	}
	given.view_formats = list;
	*importer = (struct frame_importer){ vk, given };
	return DXS_OK;
}

void frame_importer_finish(struct frame_importer *importer)
{
	free((void *)importer->options.view_formats);
}

/* The view is the image's, so that it too outlasts the queue's work. */
static dxs_result make_view(struct dxs_vulkan_image *image, VkImageCreateFlags create_flags)
{
	const struct dxs_vulkan *vk = image->vk;
	/* Only a view that is just sampled may have a swizzle. */
	const VkImageViewUsageCreateInfo usage = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO,
		.usage = image->info.usage & (VK_IMAGE_USAGE_SAMPLED_BIT |
					      (image->writes ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
								       VK_IMAGE_USAGE_STORAGE_BIT
							     : 0)),
	};
	const VkImageViewCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
		.pNext = &usage,
		.image = image->info.image,
		.viewType = VK_IMAGE_VIEW_TYPE_2D,
		.format = image->info.format,
		.components = image->writes ? (VkComponentMapping){ 0 } : image->info.swizzle,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	VkImageView view;

	if (!usage.usage || format_is_ycbcr(info.format) ||
	    (create_flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT))
		return DXS_OK;
	dxs_result result = CALL(vk, CreateImageView, vk->device, &info, NULL, &view);
	if (result == DXS_OK)
		image->view = view;
	return result;
}

static void import_destroy(void *data)
{
	struct import *import = data;

	dxs_vulkan_image_destroy(import->image);
	free(import);
}

static dxs_result import_create(const struct frame_importer *importer,
				struct dxs_resource *resource, struct import **import)
{
	struct import *made = calloc(1, sizeof(*made));

	if (!made)
		return report_no_memory();
	dxs_result result =
		dxs_vulkan_image_create(importer->vk, resource, &importer->options, &made->image);
	if (result == DXS_OK)
		result = make_view(made->image, importer->options.create_flags);
	if (result == DXS_OK)
		result = dxs_resource_set_private_data(resource, &import_key, made, import_destroy);
	if (result != DXS_OK) {
		import_destroy(made);
		return result;
	}
	made->frame = (struct dxs_vulkan_frame){
		.struct_size = sizeof(made->frame),
		.format = made->image->info.format,
		.image = made->image->info.image,
		.view = made->image->view,
		.info = &made->image->info,
	};
	*import = made;
	return DXS_OK;
}

dxs_result frame_begin(const struct frame_importer *importer, const struct dxs_frame *base,
		       int sync_file, VkImageLayout layout, const struct dxs_vulkan_frame **frame)
{
	struct import *import = dxs_resource_get_private_data(base->resource, &import_key);
	dxs_result result = import ? DXS_OK : import_create(importer, base->resource, &import);

	if (import)
		result = dxs_vulkan_image_begin(import->image, sync_file, layout,
						importer->vk->timeout_ms);
	if (sync_file >= 0)
		close(sync_file);
	if (!import || result != DXS_OK) {
		dxs_frame_release(base, -1);
		/* DXS_WAIT_TIMEOUT would say that there was no frame. */
		return result == DXS_WAIT_TIMEOUT ? DXS_ERROR_WAIT_TIMEOUT : result;
	}
	import->frame.base = base;
	import->is_held = true;
	import->has_ended = false;
	*frame = &import->frame;
	return DXS_OK;
}

static dxs_result check_held(const struct import *import, VkImageLayout layout)
{
	if (!import->is_held)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "the frame has been presented or released");
	return check_layout(layout);
}

static dxs_result end_once(struct import *import, VkImageLayout layout)
{
	if (import->has_ended)
		return DXS_OK;
	dxs_result result = dxs_vulkan_image_end(import->image, layout, &import->sync_file);
	import->has_ended = result == DXS_OK;
	return result;
}

dxs_result frame_present(struct dxs_swapchain *chain, const struct dxs_vulkan_frame *frame,
			 const struct dxs_present_info *info, VkImageLayout layout)
{
	struct import *import = (struct import *)frame;

	dxs_result result = check_held(import, layout);
	if (result == DXS_OK)
		result = end_once(import, layout);
	if (result != DXS_OK)
		return result;

	/* Once it is presented, another thread's acquire may reuse or destroy the import. */
	const int sync_file = import->sync_file;
	import->is_held = false;
	result = dxs_swapchain_present(chain, frame->base, info, sync_file);
	if (result != DXS_OK)
		import->is_held = true;
	else if (sync_file >= 0)
		close(sync_file);
	return result;
}

dxs_result dxs_vulkan_frame_release(const struct dxs_vulkan_frame *frame, VkImageLayout layout)
{
	struct import *import = (struct import *)frame;

	if (!frame)
		return report_null();
	dxs_result result = check_held(import, layout);
	if (result != DXS_OK)
		return result;

	const struct dxs_frame *base = frame->base;
	import->is_held = false;
	result = end_once(import, layout);
	if (result != DXS_OK) {
		/* Its turn cannot end, so the buffer's next frame needs a new image. */
		dxs_resource_set_private_data(base->resource, &import_key, NULL, NULL);
		dxs_frame_release(base, -1);
		return result;
	}
	const int sync_file = import->sync_file;
	result = dxs_frame_release(base, sync_file);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}
