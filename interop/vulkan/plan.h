/* SPDX-License-Identifier: MIT */
/* The image that a description asks for, and whether the driver can put it on shared memory. */
#pragma once

#include "interop/vulkan/context.h"
#include "interop/vulkan/format.h"

struct plan {
	struct dxs_vulkan *vk;
	struct dxs_vulkan_image_options options; /* with the usage and the create flags resolved */
	VkFormat own_views[MAX_VIEW_FORMATS];	 /* the list, if options.view_formats is NULL */
	VkFormat format;
	VkExtent2D extent;
	/* Starts every message: the device, the format and, once known, the modifier. */
	char subject[512];
};

/* How an image gets its memory. */
struct route {
	VkExternalMemoryHandleTypeFlagBits handle_type;
	uint64_t modifier; /* linear for a host pointer */
	uint32_t plane_count;
	bool disjoint;
};

/* Checks the caller's options and brings them to today's size. theirs may be NULL. */
dxs_result read_image_options(struct dxs_vulkan_image_options *ours,
			      const struct dxs_vulkan_image_options *theirs);

/* options may be NULL. */
dxs_result plan_init(struct plan *plan, struct dxs_vulkan *vk, const struct dxs_resource_desc *desc,
		     const struct dxs_vulkan_image_options *options, bool writable);
void plan_add_subject(struct plan *plan, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* NULL if the driver can import the image that way, or else why not. */
const char *plan_obstacle(const struct plan *plan, const struct route *route);
struct route plan_host_route(const struct plan *plan);
/* Reports the obstacles on both routes. */
dxs_result plan_refuse(const struct plan *plan, const char *no_dmabuf, const char *no_host);

/* layouts has one element for each plane of a dma-buf, and is NULL for a host pointer. */
dxs_result plan_create_image(const struct plan *plan, const struct route *route,
			     const VkSubresourceLayout *layouts, VkImage *image);

uint32_t list_modifiers(const struct dxs_vulkan *vk, VkFormat format,
			VkDrmFormatModifierPropertiesEXT all[DXS_VULKAN_MAX_MODIFIERS]);
/* What the driver says of a format with a modifier. False if it does not know the pair. */
bool find_modifier(const struct dxs_vulkan *vk, VkFormat format, uint64_t modifier,
		   VkDrmFormatModifierPropertiesEXT *found);
