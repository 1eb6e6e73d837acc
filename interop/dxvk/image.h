/* SPDX-License-Identifier: MIT */
/* The life of a shared texture's VkImage, as DXVK creates, binds and destroys it. */
#pragma once

#include "interop/dxvk/texture.h"

extern const struct interception image_interceptions[];

/* NULL if the image is not shared. */
struct texture *image_find(struct device *device, VkImage image);

/* Frees the images that DXVK has destroyed, unless our own submissions may still use them. */
void images_collect(struct device *device, bool queue_is_idle);
