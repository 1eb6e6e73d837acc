/* SPDX-License-Identifier: MIT */
/* A Vulkan loader that passes everything on to the real one, and counts the waits for the GPU. */
#pragma once

/* Exported as vulkan_spy. DXVK uses the spy once it is loaded, because its name is libvulkan.so. */
struct spy {
	unsigned (*waits_of_this_thread)(void);
};
