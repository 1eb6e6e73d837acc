/* SPDX-License-Identifier: MIT */
/* A swap chain's frame as a VkImage. Each buffer is imported once, and keeps its import. */
#pragma once

#include "interop/vulkan/context.h"

/* How one end of a swap chain imports its buffers. */
struct frame_importer {
	struct dxs_vulkan *vk;
	struct dxs_vulkan_image_options options; /* with a list of its own */
};

/* options may be NULL. */
dxs_result frame_importer_init(struct frame_importer *importer, struct dxs_vulkan *vk,
			       const struct dxs_vulkan_image_options *options);
void frame_importer_finish(struct frame_importer *importer);

/* Begins the image's turn after sync_file, and closes that. A failure releases base. */
dxs_result frame_begin(const struct frame_importer *importer, const struct dxs_frame *base,
		       int sync_file, VkImageLayout layout, const struct dxs_vulkan_frame **frame);

/* Ends the turn and presents. After a failure the frame is still held. */
dxs_result frame_present(struct dxs_swapchain *chain, const struct dxs_vulkan_frame *frame,
			 const struct dxs_present_info *info, VkImageLayout layout);
