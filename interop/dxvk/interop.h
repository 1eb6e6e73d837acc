/* SPDX-License-Identifier: MIT */
/* DXVK's own interfaces for working beside it on Vulkan. It installs no header for them. */
#pragma once

#include "interop/dxvk/device.h"

/* It adds no reference. NULL if the device has no such interface. */
void *interop_of_device(void *direct3d, bool d3d9);

VkDevice interop_get_device(void *interop);
void interop_get_queue(const struct device *device, VkQueue *queue, uint32_t *family);

/* Locking first waits until DXVK has submitted all that it has flushed. data is the device. */
void interop_lock_queue(void *data);
void interop_unlock_queue(void *data);

/*
 * Flushes every command so far, including the clears that DXVK's own flush leaves pending. texture
 * is any live texture of the device, or NULL. This uses the immediate context.
 */
dxs_result interop_flush(struct device *device, void *texture);

/* True inside interop_flush(), from where DXVK may call a hooked Flush. */
bool interop_is_flushing(void);
