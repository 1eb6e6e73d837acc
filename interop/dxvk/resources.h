/* SPDX-License-Identifier: MIT */
/* Creating and opening shared textures, for Direct3D 11, Direct3D 10, DXGI and swap chains. */
#pragma once

#include "interop/dxvk/texture.h"

#define SHARING_FLAGS (DXS_MISC_SHARED | DXS_MISC_SHARED_KEYEDMUTEX | DXS_MISC_SHARED_NTHANDLE)

/* CreateTexture2D with a sharing flag, on any interface of a device. */
dxs_result resources_create(void *self, const struct dxs_resource_desc *desc,
			    const struct dxs_subresource_data *data, enum com_interface interface,
			    void **out);

/* An ID3D11Texture2D on a resource, which passes to the texture unless it is a frame's. */
dxs_result resources_wrap(struct device *device, struct dxs_resource *resource, bool is_frame,
			  void **out);

/* The options that stand for whatever image DXVK will want for a texture. */
struct dxs_vulkan_image_options resources_guess_options(void);

/* The modifiers that a 2D texture can have on this device. Fails if there are none. */
dxs_result resources_get_modifiers(struct device *device, uint32_t format, uint32_t bind_flags,
				   uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS], uint32_t *count);
