/* SPDX-License-Identifier: MIT */
/* What the files that stand between DXVK and the Vulkan loader have in common. */
#pragma once

#include "interop/dxvk/object.h"

#include <dxshare/vulkan.h>
#include <pthread.h>

/* DXVK shares only through this extension, which no Linux driver has. We stand in for it. */
#define WIN32_MEMORY_EXTENSION "VK_KHR_external_memory_win32"
#define WIN32_HANDLE_TYPES                                                                         \
	(VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT |                                         \
	 VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT)

/* A table of these ends with a NULL name. */
struct interception {
	const char *name;
	PFN_vkVoidFunction function;
};
/* It compiles only if the function has the type of the one that it stands for. */
#define INTERCEPT(name, function)                                                                  \
	{                                                                                          \
		"vk" #name, _Generic(function, PFN_vk##name : (PFN_vkVoidFunction)(function))      \
	}

/* Our function of that name, or else otherwise. */
static inline PFN_vkVoidFunction intercept(const struct interception *table, const char *name,
					   PFN_vkVoidFunction otherwise)
{
	for (; otherwise && table->name; table++) {
		if (!strcmp(table->name, name))
			return table->function;
	}
	return otherwise;
}

/* The same for an instance and its physical devices, and for a device and its command buffers. */
static inline void *dispatch_key(const void *handle)
{
	return *(void *const *)handle;
}

static inline void *find_in_chain(const void *chain, VkStructureType type)
{
	const VkBaseInStructure *link = chain;

	while (link && link->sType != type)
		link = link->pNext;
	return (void *)link;
}

/*
 * Guards the lists of instances and devices, and each device's lists of textures and fences. It is
 * never held across a call into DXVK.
 */
extern pthread_rwlock_t registry_lock;
