/* SPDX-License-Identifier: MIT */
/* One of DXVK's devices: a VkDevice, the Direct3D device on it, and what sharing adds to them. */
#pragma once

#include "interop/dxvk/intercept.h"

#include <dxshare/swapchain.h>
#include <stdatomic.h>

#define DEVICE_FUNCTIONS(X)                                                                        \
	X(AllocateCommandBuffers)                                                                  \
	X(AllocateMemory)                                                                          \
	X(BeginCommandBuffer)                                                                      \
	X(BindImageMemory)                                                                         \
	X(CmdBeginRendering)                                                                       \
	X(CmdBlitImage2)                                                                           \
	X(CmdClearColorImage)                                                                      \
	X(CmdCopyBufferToImage2)                                                                   \
	X(CmdCopyImage2)                                                                           \
	X(CmdPipelineBarrier)                                                                      \
	X(CmdPipelineBarrier2)                                                                     \
	X(CmdResolveImage2)                                                                        \
	X(CreateCommandPool)                                                                       \
	X(CreateImage)                                                                             \
	X(CreateImageView)                                                                         \
	X(CreateSemaphore)                                                                         \
	X(DestroyCommandPool)                                                                      \
	X(DestroyDevice)                                                                           \
	X(DestroyImage)                                                                            \
	X(DestroySemaphore)                                                                        \
	X(EndCommandBuffer)                                                                        \
	X(GetImageMemoryRequirements2)                                                             \
	X(QueueSubmit)                                                                             \
	X(QueueWaitIdle)                                                                           \
	X(SignalSemaphore)                                                                         \
	X(WaitSemaphores)

/* A timeline semaphore, and the last value that has been given to a submission. */
struct timeline {
	VkSemaphore semaphore;
	_Atomic uint64_t last;
};

struct device {
	struct device *next;

	PFN_vkGetInstanceProcAddr loader;
	VkInstance instance;
	VkPhysicalDevice gpu;
	VkDevice handle;
	void *key;
	const char *extensions[DXS_VULKAN_MAX_EXTENSIONS]; /* those enabled for sharing */
	uint32_t extension_count;
	PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
#define DECLARE_DEVICE_FUNCTION(name) PFN_vk##name name;
	DEVICE_FUNCTIONS(DECLARE_DEVICE_FUNCTION)

	/* We hold no reference to these, so they are for use inside the program's calls only. */
	void *identity; /* the device's IUnknown */
	void *direct3d; /* ID3D11Device5 or IDirect3DDevice9Ex */
	void *context;	/* the immediate context; NULL for Direct3D 9 */
	void *interop;
	bool is_d3d9;

	/* Made when the program first shares. */
	pthread_mutex_t start_lock;
	struct dxs_device *core;
	struct dxs_vulkan *vulkan;
	uint32_t timeout_ms; /* the core device's */
	uint32_t features;   /* DXS_VULKAN_FEATURE_* */
	VkQueue queue;
	uint32_t queue_family;
	struct timeline done; /* our own submissions signal it */
	struct timeline gate; /* the queue waits on it for shared fences, and the CPU signals it */
	_Atomic uint64_t unawaited; /* the value of done that the next Flush waits for */
	struct waits *waits;
	struct signals *signals;

	struct dxs_frame_desc frame_desc; /* of the latest frame that a producer asked for */
	uint64_t frame_modifiers[DXS_VULKAN_MAX_MODIFIERS];

	struct texture *textures;
	struct fence *fences;
};

/* Takes over a device whose members up to gpu, and whose extensions, are set. */
void device_register(struct device *device, VkDevice handle, PFN_vkGetDeviceProcAddr load);
PFN_vkVoidFunction device_get_proc_addr(VkDevice handle, const char *name);
bool device_has_extension(const struct device *device, const char *name);

/* From a VkDevice or a VkCommandBuffer. */
struct device *device_of_handle(const void *handle);

/* Joins a Direct3D device to its VkDevice. One that we do not understand stays unknown. */
void device_adopt(void *direct3d, void *context);

/* From the immediate context or any interface of the device. NULL if it is unknown. */
struct device *device_find(void *object);

/* The same, made ready to share. */
dxs_result device_start(void *object, struct device **out);

/* The first of all devices. The caller holds registry_lock. */
struct device *device_first(void);

dxs_result device_check(VkResult status, const char *call);
#define VULKAN(device, function, ...) device_check((device)->function(__VA_ARGS__), "vk" #function)
