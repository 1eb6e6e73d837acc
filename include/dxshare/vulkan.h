/* SPDX-License-Identifier: MIT */
/* Resources as Vulkan images. dxshare-vulkan(7) is the overview. */
#ifndef DXSHARE_VULKAN_H
#define DXSHARE_VULKAN_H

#include <dxshare/dxshare.h>
#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_vulkan;
struct dxs_vulkan_image;
struct dxs_vulkan_swapchain;
struct dxs_vulkan_reader;

#define DXS_VULKAN_MAX_EXTENSIONS 16U
#define DXS_VULKAN_MAX_MODIFIERS 64U

/* The caller's Vulkan 1.1 device, which must outlive what is made from this. */
struct dxs_vulkan_options {
	uint32_t struct_size;
	uint32_t timeout_ms; /* bound on waits that take no timeout; 0 means 5000 */
	PFN_vkGetInstanceProcAddr get_instance_proc_addr;
	VkInstance instance;
	VkPhysicalDevice physical_device;
	VkDevice device;
	VkQueue queue; /* the library submits to it, but only where a call says so */
	uint32_t queue_family;
	uint32_t extension_count;
	const char *const *extensions; /* those enabled on device */

	/* Since 1.1. Both or neither: they are called around each vkQueueSubmit. */
	void (*lock_queue)(void *data);
	void (*unlock_queue)(void *data);
	void *queue_data;
};

#define DXS_VULKAN_FEATURE_DMABUF 0x1U
#define DXS_VULKAN_FEATURE_HOST_POINTER 0x2U
#define DXS_VULKAN_FEATURE_SYNC_FD 0x4U

struct dxs_vulkan_info {
	uint32_t struct_size;
	uint32_t features; /* DXS_VULKAN_FEATURE_* */
	const char *path;  /* the GPU's render node, for dxs_device_options; NULL if unknown */
};

/* Accept an image wider than the resource, if only that gives the driver the resource's pitch. */
#define DXS_VULKAN_IMAGE_ALLOW_PADDING 0x1U
/* Accept a usage that writes although the resource is read-only. A write then does not crash. */
#define DXS_VULKAN_IMAGE_ALLOW_WRITE_USAGE 0x4U

struct dxs_vulkan_image_options {
	uint32_t struct_size;
	uint32_t flags;		 /* DXS_VULKAN_IMAGE_* */
	VkImageUsageFlags usage; /* 0 means transfers, and what the bind flags ask for */
	uint32_t view_format_count;
	const VkFormat *view_formats; /* all that views will use, if not just the image's own */

	/* Since 1.1. */
	VkFormat format; /* of the resource's texel size; 0 means the one that matches it */
	VkImageCreateFlags create_flags;
};

struct dxs_vulkan_image_info {
	uint32_t struct_size;
	uint32_t features; /* the DXS_VULKAN_FEATURE_* that this image uses */
	VkImage image;
	VkFormat format;
	VkImageUsageFlags usage;
	VkExtent2D extent;	    /* the resource's, unless padding was allowed and needed */
	VkComponentMapping swizzle; /* for sampled views to read as Direct3D's do */
};

/* An image with a DRM format modifier, bound to memory that can be exported as a dma-buf. */
struct dxs_vulkan_exportable {
	uint32_t struct_size;
	VkImageLayout layout; /* once the work submitted to the queue so far is done */
	VkImage image;
	VkDeviceMemory memory;
	VkDeviceSize offset;		      /* at which it is bound */
	const VkImageCreateInfo *create_info; /* its pNext is not read */
};

/* The library's, which may add members at the end. Valid until it is presented or released. */
struct dxs_vulkan_frame {
	uint32_t struct_size;
	VkFormat format;
	/* These two stay the same for as long as base->buffer_id does. */
	VkImage image;
	VkImageView view; /* VK_NULL_HANDLE if the usage has no views, or the format is YCbCr */
	const struct dxs_frame *base;
	const struct dxs_vulkan_image_info *info;
};

/* The device extensions to enable: those of use to the library that physical_device has. */
DXS_API dxs_result dxs_vulkan_get_extensions(PFN_vkGetInstanceProcAddr get_instance_proc_addr,
					     VkInstance instance, VkPhysicalDevice physical_device,
					     const char *names[DXS_VULKAN_MAX_EXTENSIONS],
					     uint32_t *count);

DXS_API dxs_result dxs_vulkan_create(const struct dxs_vulkan_options *options,
				     struct dxs_vulkan **vulkan);

/* After its images. */
DXS_API void dxs_vulkan_destroy(struct dxs_vulkan *vulkan);

DXS_API dxs_result dxs_vulkan_get_info(struct dxs_vulkan *vulkan, struct dxs_vulkan_info *info);

/*
 * Submits. *sync_file is the caller's fence for all that the queue has been given, or -1 if that is
 * done. Without DXS_VULKAN_FEATURE_SYNC_FD, the call waits for the queue.
 */
DXS_API dxs_result dxs_vulkan_export_sync_file(struct dxs_vulkan *vulkan, int *sync_file);

/* For dxs_resource_create_with_modifiers(). Fails rather than find none. options may be NULL. */
DXS_API dxs_result dxs_vulkan_get_modifiers(struct dxs_vulkan *vulkan,
					    const struct dxs_resource_desc *desc,
					    const struct dxs_vulkan_image_options *options,
					    uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS],
					    uint32_t *count);

/*
 * The row pitch that a resource like desc needs on that device for this driver to import it, or 0
 * if the library's own choice will do. options may be NULL.
 */
DXS_API dxs_result dxs_vulkan_get_row_pitch(struct dxs_vulkan *vulkan, struct dxs_device *device,
					    const struct dxs_resource_desc *desc,
					    const struct dxs_vulkan_image_options *options,
					    uint32_t *row_pitch);

/* Creates with those modifiers and that pitch. options and initial_data may be NULL. */
DXS_API dxs_result dxs_vulkan_resource_create(struct dxs_vulkan *vulkan, struct dxs_device *device,
					      const struct dxs_resource_desc *desc,
					      const struct dxs_vulkan_image_options *options,
					      const struct dxs_subresource_data *initial_data,
					      struct dxs_resource **resource);

/*
 * A VkImage on the resource's own memory. options may be NULL. If resource is destroyed first, the
 * VkImage stays valid, and the only call left for image is dxs_vulkan_image_destroy().
 */
DXS_API dxs_result dxs_vulkan_image_create(struct dxs_vulkan *vulkan, struct dxs_resource *resource,
					   const struct dxs_vulkan_image_options *options,
					   struct dxs_vulkan_image **image);

/*
 * A resource on the memory of the caller's VkImage, which from then on is used as any other: only
 * after an acquire. Submits. The width, height and format of desc may be 0.
 */
DXS_API dxs_result dxs_vulkan_image_share(struct dxs_vulkan *vulkan, struct dxs_device *device,
					  const struct dxs_resource_desc *desc,
					  const struct dxs_vulkan_exportable *exportable,
					  struct dxs_resource **resource,
					  struct dxs_vulkan_image **image);

/* Waits for the library's own submissions. A VkImage that the caller made stays the caller's. */
DXS_API void dxs_vulkan_image_destroy(struct dxs_vulkan_image *image);

DXS_API dxs_result dxs_vulkan_image_get_info(struct dxs_vulkan_image *image,
					     struct dxs_vulkan_image_info *info);

/*
 * AcquireSync. Submits. After DXS_OK, and only then, later submissions to the queue find the image
 * in layout, with the last owner's work done.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_vulkan_image_acquire(struct dxs_vulkan_image *image,
							   uint64_t key, VkImageLayout layout,
							   uint32_t timeout_ms);

/*
 * ReleaseSync, after all that the queue has been given, which leaves the image in layout. Submits.
 * After a failure the mutex is still held, and the call can be repeated.
 */
DXS_API dxs_result dxs_vulkan_image_release(struct dxs_vulkan_image *image, uint64_t key,
					    VkImageLayout layout);

/*
 * The same two without the keyed mutex, for event loops and fences. A sync_file of -1 is done. A
 * turn can also begin after DXS_SYNC_IMPLICIT.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_vulkan_image_begin(struct dxs_vulkan_image *image,
							 int sync_file, VkImageLayout layout,
							 uint32_t timeout_ms);
DXS_API dxs_result dxs_vulkan_image_end(struct dxs_vulkan_image *image, VkImageLayout layout,
					int *sync_file);

/*
 * Ends the turn as Direct3D's Flush does for a texture with no mutex: the fence goes on the
 * resource's dma-bufs, where maps and DXS_SYNC_IMPLICIT find it. If it cannot, the call waits.
 */
DXS_API dxs_result dxs_vulkan_image_end_implicit(struct dxs_vulkan_image *image,
						 VkImageLayout layout);

/* dxs_swapchain_create(), for frames that are imported with options, which may be NULL. */
DXS_API dxs_result dxs_vulkan_swapchain_create(struct dxs_vulkan *vulkan, struct dxs_device *device,
					       const struct dxs_security_attributes *attributes,
					       const char *name,
					       const struct dxs_vulkan_image_options *options,
					       struct dxs_vulkan_swapchain **chain);

DXS_API void dxs_vulkan_swapchain_destroy(struct dxs_vulkan_swapchain *chain);

/* Borrowed, for dxs_swapchain_count_readers(). */
DXS_API struct dxs_swapchain *dxs_vulkan_swapchain_get_base(struct dxs_vulkan_swapchain *chain);

/* Submits. Later submissions find the image in layout. desc needs no modifiers and no pitch. */
DXS_API DXS_MUST_CHECK dxs_result
dxs_vulkan_swapchain_acquire(struct dxs_vulkan_swapchain *chain, const struct dxs_frame_desc *desc,
			     VkImageLayout layout, const struct dxs_vulkan_frame **frame);

/*
 * Presents after all that the queue has been given, which leaves the image in layout. Submits. info
 * may be NULL. After a failure the frame is still held.
 */
DXS_API dxs_result dxs_vulkan_swapchain_present(struct dxs_vulkan_swapchain *chain,
						const struct dxs_vulkan_frame *frame,
						const struct dxs_present_info *info,
						VkImageLayout layout);

/* dxs_reader_open(), asking for modifiers that the driver can import. Both options may be NULL. */
DXS_API dxs_result dxs_vulkan_reader_open(struct dxs_vulkan *vulkan, struct dxs_device *device,
					  const char *name,
					  const struct dxs_reader_options *reader_options,
					  const struct dxs_vulkan_image_options *options,
					  struct dxs_vulkan_reader **reader);

DXS_API void dxs_vulkan_reader_destroy(struct dxs_vulkan_reader *reader);

/* Borrowed, for dxs_queue_wait_frame(), dxs_reader_set_interrupted() and dxs_reader_get_info(). */
DXS_API struct dxs_reader *dxs_vulkan_reader_get_base(struct dxs_vulkan_reader *reader);

/*
 * dxs_reader_acquire(). Submits. Later submissions find the image in layout. With
 * DXS_ACQUIRE_FENCED in flags the frame may be unfinished, and the queue waits for it.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_vulkan_reader_acquire(struct dxs_vulkan_reader *reader,
							    uint32_t flags, VkImageLayout layout,
							    uint32_t timeout_ms,
							    const struct dxs_vulkan_frame **frame);

/* Releases after all that the queue has been given, which leaves the image in layout. Submits. */
DXS_API dxs_result dxs_vulkan_frame_release(const struct dxs_vulkan_frame *frame,
					    VkImageLayout layout);

#ifdef __cplusplus
}
#endif

#endif
