/* SPDX-License-Identifier: MIT */
/*
 * A shared texture. It stays DXVK's own object: we choose the VkImage that DXVK gets when it
 * creates one. The Direct3D object and the VkImage end separately, and in either order.
 */
#pragma once

#include "interop/dxvk/device.h"

/* What orders this device's use of a texture against other devices'. */
enum texture_kind {
	TEXTURE_MUTEX,	  /* AcquireSync and ReleaseSync */
	TEXTURE_NO_MUTEX, /* Flush, event queries and shared fences */
	TEXTURE_FRAME,	  /* the calls of a swap chain, which also owns the resource */
};

struct texture {
	struct texture *next;
	struct device *device;
	atomic_uint references; /* one for the Direct3D object, and one for the VkImage */
	enum texture_kind kind;
	bool writable;

	/* Both are NULL once the Direct3D object has ended. */
	void *object;
	struct dxs_resource *resource;

	struct dxs_vulkan_image *image;
	VkImage handle;	  /* VK_NULL_HANDLE once DXVK has destroyed it */
	bool has_storage; /* shaders can write to it, which no command shows */

	/* DXVK zeroes every new image. What is left of that to drop: */
	atomic_uint zeroing_commands;
	atomic_bool zeroing_barriers;

	bool has_turn; /* a frame's image has been begun, and not ended */

	/* The rest is for TEXTURE_NO_MUTEX. */
	VkImageView *views;
	size_t view_count;
	atomic_bool written; /* since it was last handed over */
	VkCommandPool pool;
	VkCommandBuffer acquire, release;
	_Atomic uint64_t last_use; /* of those two, on the device's timeline */
};

/* A call into DXVK that creates a texture, as its vkCreateImage sees it on the same thread. */
struct creation {
	struct device *device;
	bool is_frame;
	/* If there is no resource yet, allocate makes one that suits the image that DXVK wants. */
	struct dxs_resource *resource;
	dxs_result (*allocate)(struct creation *creation,
			       const struct dxs_vulkan_image_options *options);
	const void *data;

	struct texture *texture;
	dxs_result result;
};

void texture_begin(struct creation *creation);
/*
 * result and *object are what DXVK gave. The resource passes to the texture, or is destroyed,
 * unless it is a frame's. After a failure, *object has been released and is NULL.
 */
dxs_result texture_end(struct creation *creation, dxs_result result, void **object);

/* The creation that this thread is in, or NULL. */
struct creation *texture_current_creation(void);

/* From any interface of the Direct3D object. NULL if it is not a shared texture. */
struct texture *texture_find(void *object);

void texture_unref(struct texture *texture);
