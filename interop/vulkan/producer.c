/* SPDX-License-Identifier: MIT */
/* The producer's end of a swap chain. */
#include "interop/vulkan/frame.h"
#include "interop/vulkan/image.h"
#include "interop/vulkan/layouts.h"

#include <stdlib.h>
#include <string.h>

struct dxs_vulkan_swapchain {
	struct dxs_swapchain *base;
	struct frame_importer importer;
	bool is_memfd;

	/* The driver's answer for the latest description, which takes many queries. */
	pthread_mutex_t lock;
	struct dxs_resource_desc asked;
	struct layouts layouts;
};

dxs_result dxs_vulkan_swapchain_create(struct dxs_vulkan *vulkan, struct dxs_device *device,
				       const struct dxs_security_attributes *attributes,
				       const char *name,
				       const struct dxs_vulkan_image_options *options,
				       struct dxs_vulkan_swapchain **chain)
{
	if (chain)
		*chain = NULL;
	if (!vulkan || !device || !chain)
		return report_null();

	struct dxs_vulkan_swapchain *made = malloc(sizeof(*made));
	if (!made)
		return report_no_memory();
	*made = (struct dxs_vulkan_swapchain){ .is_memfd = makes_memfds(device),
					       .lock = PTHREAD_MUTEX_INITIALIZER };
	dxs_result result = frame_importer_init(&made->importer, vulkan, options);
	if (result == DXS_OK)
		result = dxs_swapchain_create(device, attributes, name, &made->base);
	if (result == DXS_OK)
		*chain = made;
	else
		dxs_vulkan_swapchain_destroy(made);
	return result;
}

void dxs_vulkan_swapchain_destroy(struct dxs_vulkan_swapchain *chain)
{
	if (!chain)
		return;
	dxs_swapchain_destroy(chain->base);
	frame_importer_finish(&chain->importer);
	pthread_mutex_destroy(&chain->lock);
	free(chain);
}

struct dxs_swapchain *dxs_vulkan_swapchain_get_base(struct dxs_vulkan_swapchain *chain)
{
	return chain ? chain->base : NULL;
}

static dxs_result get_layouts(struct dxs_vulkan_swapchain *chain,
			      const struct dxs_frame_desc *frame, struct layouts *layouts)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = frame->width,
		.height = frame->height,
		.mip_levels = 1,
		.format = frame->format,
		.bind_flags = frame->bind_flags,
	};
	dxs_result result = DXS_OK;

	pthread_mutex_lock(&chain->lock);
	if (!chain->layouts.count || memcmp(&chain->asked, &desc, sizeof(desc)) != 0) {
		chain->asked = desc;
		result = layouts_find(chain->importer.vk, chain->is_memfd, &desc,
				      &chain->importer.options, &chain->layouts);
	}
	*layouts = chain->layouts;
	pthread_mutex_unlock(&chain->lock);
	return result;
}

dxs_result dxs_vulkan_swapchain_acquire(struct dxs_vulkan_swapchain *chain,
					const struct dxs_frame_desc *desc, VkImageLayout layout,
					const struct dxs_vulkan_frame **frame)
{
	const struct dxs_frame *base;
	struct dxs_frame_desc wanted;
	struct layouts layouts;
	int sync_file;

	if (frame)
		*frame = NULL;
	if (!chain || !frame)
		return report_null();
	dxs_result result = check_layout(layout);
	if (result == DXS_OK)
		result = STRUCT_READ(dxs_frame_desc, &wanted, desc);
	if (result == DXS_OK)
		result = get_layouts(chain, &wanted, &layouts);
	if (result != DXS_OK)
		return result;

	if (!wanted.modifier_count) {
		wanted.modifier_count = layouts.count;
		wanted.modifiers = layouts.modifiers;
	}
	if (!wanted.row_pitch)
		wanted.row_pitch = layouts.row_pitch;
	result = dxs_swapchain_acquire(chain->base, &wanted, &base, &sync_file);
	return result == DXS_OK ? frame_begin(&chain->importer, base, sync_file, layout, frame)
				: result;
}

dxs_result dxs_vulkan_swapchain_present(struct dxs_vulkan_swapchain *chain,
					const struct dxs_vulkan_frame *frame,
					const struct dxs_present_info *info, VkImageLayout layout)
{
	struct dxs_present_info given = { 0 };

	if (!chain || !frame)
		return report_null();
	dxs_result result = info ? STRUCT_READ(dxs_present_info, &given, info) : DXS_OK;
	if (result != DXS_OK)
		return result;
	if (given.flags & DXS_PRESENT_KEEP)
		return report_invalid("a VkImage cannot be kept after it is presented: submit what "
				      "reads it first");
	return frame_present(chain->base, frame, info, layout);
}
