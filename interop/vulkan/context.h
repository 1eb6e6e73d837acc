/* SPDX-License-Identifier: MIT */
/* The caller's Vulkan device: its entry points, and what it can do. */
#pragma once

#include "interop/vulkan/report.h"

#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

#define INSTANCE_FUNCTIONS(X)                                                                      \
	X(GetDeviceProcAddr)                                                                       \
	X(GetPhysicalDeviceExternalSemaphoreProperties)                                            \
	X(GetPhysicalDeviceFormatProperties2)                                                      \
	X(GetPhysicalDeviceImageFormatProperties2)                                                 \
	X(GetPhysicalDeviceMemoryProperties)                                                       \
	X(GetPhysicalDeviceProperties2)

/* Each with the feature that needs it, or 0 for all. */
#define DEVICE_FUNCTIONS(X)                                                                        \
	X(AllocateCommandBuffers, 0)                                                               \
	X(AllocateMemory, 0)                                                                       \
	X(BeginCommandBuffer, 0)                                                                   \
	X(BindImageMemory2, 0)                                                                     \
	X(CmdPipelineBarrier, 0)                                                                   \
	X(CreateCommandPool, 0)                                                                    \
	X(CreateFence, 0)                                                                          \
	X(CreateImage, 0)                                                                          \
	X(CreateImageView, 0)                                                                      \
	X(CreateSemaphore, 0)                                                                      \
	X(DestroyCommandPool, 0)                                                                   \
	X(DestroyFence, 0)                                                                         \
	X(DestroyImage, 0)                                                                         \
	X(DestroyImageView, 0)                                                                     \
	X(DestroySemaphore, 0)                                                                     \
	X(EndCommandBuffer, 0)                                                                     \
	X(FreeMemory, 0)                                                                           \
	X(GetImageMemoryRequirements2, 0)                                                          \
	X(GetImageSubresourceLayout, 0)                                                            \
	X(QueueSubmit, 0)                                                                          \
	X(ResetFences, 0)                                                                          \
	X(WaitForFences, 0)                                                                        \
	X(GetImageDrmFormatModifierPropertiesEXT, DXS_VULKAN_FEATURE_DMABUF)                       \
	X(GetMemoryFdKHR, DXS_VULKAN_FEATURE_DMABUF)                                               \
	X(GetMemoryFdPropertiesKHR, DXS_VULKAN_FEATURE_DMABUF)                                     \
	X(GetMemoryHostPointerPropertiesEXT, DXS_VULKAN_FEATURE_HOST_POINTER)                      \
	X(GetSemaphoreFdKHR, DXS_VULKAN_FEATURE_SYNC_FD)                                           \
	X(ImportSemaphoreFdKHR, DXS_VULKAN_FEATURE_SYNC_FD)

struct dxs_vulkan {
	VkPhysicalDevice physical_device;
	VkDevice device;
	VkQueue queue;
	void (*lock_queue)(void *data), (*unlock_queue)(void *data);
	void *queue_data;
	pthread_mutex_t queue_lock; /* what those take if the caller gave none */
	pthread_mutex_t marker_lock;
	struct marker *markers;
	uint32_t queue_family;
	uint32_t outside_family; /* who has an image between a release and an acquire */
	uint32_t timeout_ms;

	bool is_software;
	uint32_t features;
	char no_dmabuf[64];	     /* why that feature is absent, or "" */
	const char *no_host_pointer; /* likewise, or NULL */
	VkPhysicalDeviceMemoryProperties memory;

	char name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE + 32]; /* for messages */
	dev_t primary_node, render_node;		  /* 0 if unknown */
	char path[32];

#define DECLARE_INSTANCE(name) PFN_vk##name name;
#define DECLARE_DEVICE(name, feature) PFN_vk##name name;
	INSTANCE_FUNCTIONS(DECLARE_INSTANCE)
	DEVICE_FUNCTIONS(DECLARE_DEVICE)
};

static inline dxs_result check_status(const struct dxs_vulkan *vk, const char *call,
				      VkResult status)
{
	return status == VK_SUCCESS ? DXS_OK : report_vulkan(vk->name, call, status);
}

#define CALL(vk, function, ...) check_status(vk, "vk" #function, (vk)->function(__VA_ARGS__))
