/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/image.h"
#include "interop/dxvk/queue.h"

#include <stdlib.h>

/* DXVK must have a VkDeviceMemory for each image. A shared one gets this much, and never uses it.
 */
#define TOKEN_SIZE 4096

struct texture *image_find(struct device *device, VkImage image)
{
	if (!image)
		return NULL;
	pthread_rwlock_rdlock(&registry_lock);
	struct texture *texture = device->textures;
	while (texture && texture->handle != image)
		texture = texture->next;
	pthread_rwlock_unlock(&registry_lock);
	return texture;
}

static struct dxs_vulkan_image_options options_for(const VkImageCreateInfo *info)
{
	const VkImageFormatListCreateInfo *list =
		find_in_chain(info->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);

	return (struct dxs_vulkan_image_options){
		.struct_size = sizeof(struct dxs_vulkan_image_options),
		/* DXVK asks for every image to be writable by transfers. */
		.flags = DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE,
		.usage = info->usage,
		.view_format_count = list ? list->viewFormatCount : 0,
		.view_formats = list ? list->pViewFormats : NULL,
		.format = info->format,
		.create_flags = info->flags,
	};
}

static dxs_result check_shape(const VkImageCreateInfo *info)
{
	if (info->imageType != VK_IMAGE_TYPE_2D || info->mipLevels != 1 || info->arrayLayers != 1 ||
	    info->samples != VK_SAMPLE_COUNT_1_BIT)
		return refuse(DXS_ERROR_UNSUPPORTED,
			      "a DXVK device shares only 2D textures with one "
			      "mip level, one array slice and one sample");
	if (info->usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)
		return refuse(DXS_ERROR_UNSUPPORTED, "a DXVK device cannot share a depth texture");
	return DXS_OK;
}

static dxs_result create_with(struct creation *creation,
			      const struct dxs_vulkan_image_options *options,
			      struct dxs_vulkan_image **image)
{
	if (!creation->resource)
		TRY(creation->allocate(creation, options));
	return dxs_vulkan_image_create(creation->device->vulkan, creation->resource, options,
				       image);
}

/* For ColorFill, DXVK 3 renders to a surface that it did not ask to be able to render to. */
static dxs_result create_shared(struct creation *creation, const VkImageCreateInfo *info,
				struct dxs_vulkan_image **image)
{
	const struct dxs_vulkan_image_options options = options_for(info);
	struct dxs_vulkan_image_options wider = options;

	wider.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
	if (creation->device->is_d3d9 && wider.usage != options.usage &&
	    create_with(creation, &wider, image) == DXS_OK)
		return DXS_OK;
	return create_with(creation, &options, image);
}

static dxs_result import(struct creation *creation, const VkImageCreateInfo *info,
			 struct texture *texture)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_resource_info storage = { .struct_size = sizeof(storage) };
	struct dxs_format_info format = { .struct_size = sizeof(format) };
	struct dxs_vulkan_image_info image = { .struct_size = sizeof(image) };

	TRY(check_shape(info));
	TRY(create_shared(creation, info, &texture->image));
	dxs_resource_get_desc(creation->resource, &desc);
	dxs_resource_get_info(creation->resource, &storage);
	dxs_format_get_info(desc.format, &format);
	dxs_vulkan_image_get_info(texture->image, &image);

	texture->device = creation->device;
	texture->references = 2;
	texture->kind = creation->is_frame			       ? TEXTURE_FRAME
			: desc.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX ? TEXTURE_MUTEX
								       : TEXTURE_NO_MUTEX;
	texture->writable = storage.access & DXS_ACCESS_WRITE;
	texture->handle = image.image;
	texture->has_storage = info->usage & VK_IMAGE_USAGE_STORAGE_BIT;
	texture->zeroing_commands = format.plane_count;
	texture->zeroing_barriers = true;
	return DXS_OK;
}

static VkResult create_image(VkDevice handle, const VkImageCreateInfo *info,
			     const VkAllocationCallbacks *allocator, VkImage *out)
{
	const VkExternalMemoryImageCreateInfo *external =
		find_in_chain(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
	struct creation *creation = texture_current_creation();
	struct device *device = device_of_handle(handle);

	if (!external || !(external->handleTypes & WIN32_HANDLE_TYPES))
		return device->CreateImage(handle, info, allocator, out);
	if (!creation || creation->device != device || creation->texture) {
		dxs_report(DXS_FAULT_LIBRARY, DXS_ERROR_UNSUPPORTED,
			   "DXVK is creating a shared texture in a call that libdxshare-dxvk does "
			   "not know");
		return VK_ERROR_FORMAT_NOT_SUPPORTED;
	}

	struct texture *texture = calloc(1, sizeof(*texture));
	creation->result = texture ? import(creation, info, texture) : no_memory();
	if (creation->result != DXS_OK) {
		free(texture);
		return VK_ERROR_FORMAT_NOT_SUPPORTED;
	}
	pthread_rwlock_wrlock(&registry_lock);
	texture->next = device->textures;
	device->textures = texture;
	pthread_rwlock_unlock(&registry_lock);
	creation->texture = texture;
	*out = texture->handle;
	return VK_SUCCESS;
}

static void get_requirements(VkDevice handle, const VkImageMemoryRequirementsInfo2 *info,
			     VkMemoryRequirements2 *out)
{
	struct device *device = device_of_handle(handle);

	if (image_find(device, info->image))
		out->memoryRequirements = (VkMemoryRequirements){ TOKEN_SIZE, 1, UINT32_MAX };
	else
		device->GetImageMemoryRequirements2(handle, info, out);
}

static VkResult allocate_memory(VkDevice handle, const VkMemoryAllocateInfo *info,
				const VkAllocationCallbacks *allocator, VkDeviceMemory *out)
{
	const VkMemoryDedicatedAllocateInfo *dedicated =
		find_in_chain(info->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
	struct device *device = device_of_handle(handle);
	VkMemoryAllocateInfo ours = *info;

	if (dedicated && image_find(device, dedicated->image))
		ours.pNext = NULL;
	return device->AllocateMemory(handle, &ours, allocator, out);
}

static VkResult bind_memory(VkDevice handle, VkImage image, VkDeviceMemory memory,
			    VkDeviceSize offset)
{
	struct device *device = device_of_handle(handle);

	return image_find(device, image) ? VK_SUCCESS
					 : device->BindImageMemory(handle, image, memory, offset);
}

/* Rendering names views, not images. DXVK keeps each view until it destroys the image. */
static VkResult create_view(VkDevice handle, const VkImageViewCreateInfo *info,
			    const VkAllocationCallbacks *allocator, VkImageView *out)
{
	struct device *device = device_of_handle(handle);
	struct texture *texture = image_find(device, info->image);
	VkResult status = device->CreateImageView(handle, info, allocator, out);

	if (status != VK_SUCCESS || !texture || texture->kind != TEXTURE_NO_MUTEX)
		return status;
	pthread_rwlock_wrlock(&registry_lock);
	VkImageView *views =
		reallocarray(texture->views, texture->view_count + 1, sizeof(VkImageView));
	if (views) {
		views[texture->view_count++] = *out;
		texture->views = views;
	} else {
		texture->has_storage = true; /* so it counts as written, whatever is recorded */
	}
	pthread_rwlock_unlock(&registry_lock);
	return VK_SUCCESS;
}

static struct texture *unlink_destroyed(struct device *device)
{
	struct texture **link = &device->textures;

	pthread_rwlock_wrlock(&registry_lock);
	while (*link && (*link)->handle)
		link = &(*link)->next;
	struct texture *texture = *link;
	if (texture)
		*link = texture->next;
	pthread_rwlock_unlock(&registry_lock);
	return texture;
}

void images_collect(struct device *device, bool queue_is_idle)
{
	struct texture *texture;

	/* Freeing an image waits for its last submission, which a Wait can hold up for ever. */
	while ((queue_is_idle || !queue_is_held(device)) && (texture = unlink_destroyed(device))) {
		queue_remove_texture(texture);
		dxs_vulkan_image_destroy(texture->image);
		texture_unref(texture);
	}
}

static void destroy_image(VkDevice handle, VkImage image, const VkAllocationCallbacks *allocator)
{
	struct device *device = device_of_handle(handle);
	struct texture *texture = image_find(device, image);

	if (!texture) {
		device->DestroyImage(handle, image, allocator);
		return;
	}
	pthread_rwlock_wrlock(&registry_lock);
	texture->handle = VK_NULL_HANDLE;
	texture->view_count = 0;
	pthread_rwlock_unlock(&registry_lock);
	images_collect(device, false);
}

const struct interception image_interceptions[] = {
	INTERCEPT(AllocateMemory, allocate_memory),
	INTERCEPT(BindImageMemory, bind_memory),
	INTERCEPT(CreateImage, create_image),
	INTERCEPT(CreateImageView, create_view),
	INTERCEPT(DestroyImage, destroy_image),
	INTERCEPT(GetImageMemoryRequirements2, get_requirements),
	{ 0 },
};
