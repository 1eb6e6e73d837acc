/* SPDX-License-Identifier: MIT */
/* DXVK's Vulkan instance. */
#pragma once

#include "interop/dxvk/intercept.h"

/* The vkGetInstanceProcAddr for DXVK to use in place of the loader's. */
PFN_vkGetInstanceProcAddr instance_wrap_loader(PFN_vkGetInstanceProcAddr loader);

/* Reports why a device that did not pass through our vkCreateDevice cannot share. */
void instance_explain_stranger(void);
