/* SPDX-License-Identifier: MIT */
/* Import of linear buffers through a mapping. Here the driver chooses the pitch. */
#include "interop/vulkan/import.h"
#include "interop/vulkan/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

static VkImageAspectFlagBits binding_aspect(const struct route *route, uint32_t index)
{
	return route->disjoint ? VK_IMAGE_ASPECT_PLANE_0_BIT << index : 0;
}

static VkSubresourceLayout driver_layout(const struct plan *plan, VkImage image,
					 const struct route *route, uint32_t index)
{
	return plane_layout(plan->vk, image,
			    route->disjoint ? binding_aspect(route, index)
					    : VK_IMAGE_ASPECT_COLOR_BIT);
}

/* Replaces the image by one whose rows fill the resource's pitch, if there can be one. */
static dxs_result widen(struct dxs_vulkan_image *image, struct plan *plan,
			const struct route *route, uint32_t pitch)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	dxs_result result = dxs_resource_get_layout(image->resource, 0, &layout);
	if (result != DXS_OK)
		return result;
	/* Even, for subsampled formats. */
	plan->extent.width = (uint64_t)pitch * layout.width / layout.planes[0].row_bytes & ~1U;
	if (plan->extent.width <= layout.width || plan_obstacle(plan, route))
		return DXS_OK; /* bind_offset() refuses the image that there is */

	image->vk->DestroyImage(image->vk->device, image->info.image, NULL);
	return plan_create_image(plan, route, NULL, &image->info.image);
}

/* Where to bind a plane, so that the driver's texels are the resource's. */
static dxs_result bind_offset(const struct plan *plan, VkSubresourceLayout layout,
			      VkDeviceSize alignment, uint32_t start, uint32_t pitch,
			      VkDeviceSize *offset)
{
	bool may_pad = plan->options.flags & DXS_VULKAN_IMAGE_ALLOW_PADDING;

	if (layout.rowPitch != pitch)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver's pitch is %" PRIu64 ", and the resource's %u%s",
				  plan->subject, layout.rowPitch, pitch,
				  !may_pad && layout.rowPitch < pitch
					  ? "; see DXS_VULKAN_IMAGE_ALLOW_PADDING and "
					    "dxs_vulkan_resource_create()"
					  : "");
	*offset = start - layout.offset;
	if (start < layout.offset || *offset % alignment)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver cannot start a plane at offset %u", plan->subject,
				  start);
	return DXS_OK;
}

/*
 * A driver may ask for more than the texels, which are known to lie within the buffer. Private
 * pages make up the difference. Read-only where that will do, so that no stray write reaches a
 * peer.
 */
static dxs_result map(struct dxs_vulkan_image *image, const struct plan *plan, int fd,
		      VkDeviceSize end)
{
	struct host_mapping *mapping = &image->mappings[image->mapping_count];
	const int protection = PROT_READ | (image->info.usage & WRITING_USAGE ? PROT_WRITE : 0);
	/* A GPU would pin copies of all the pages, and a dma-buf has no private mappings. */
	const bool is_private = (protection & PROT_WRITE) && !image->writes &&
				plan->vk->is_software && !image->is_dmabuf;
	const uint64_t page = getpagesize(), size = (end + page - 1) / page * page;
	const off_t available = lseek(fd, 0, SEEK_END);

	if (available < 0)
		return report_errno(plan->subject, "lseek");
	if ((size_t)size != size)
		return report_no_memory();
	void *address = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (address == MAP_FAILED)
		return report_errno(plan->subject, "mmap");
	*mapping = (struct host_mapping){ address, size, -1, is_private };
	image->mapping_count++;
	if (mmap(address, (uint64_t)available < size ? (uint64_t)available : size, protection,
		 (is_private ? MAP_PRIVATE : MAP_SHARED) | MAP_FIXED, fd, 0) == MAP_FAILED)
		return report_errno(plan->subject, "mmap");
	if (!image->is_dmabuf)
		return DXS_OK;
	mapping->dmabuf = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return mapping->dmabuf < 0 ? report_errno(plan->subject, "F_DUPFD_CLOEXEC") : DXS_OK;
}

static dxs_result import_mapping(const struct plan *plan, const struct host_mapping *mapping,
				 uint32_t types, VkDeviceMemory *memory)
{
	const struct dxs_vulkan *vk = plan->vk;
	const VkImportMemoryHostPointerInfoEXT import = {
		.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
		.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
		.pHostPointer = mapping->address,
	};
	VkMemoryHostPointerPropertiesEXT offers = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT,
	};

	VkResult status = vk->GetMemoryHostPointerPropertiesEXT(vk->device, import.handleType,
								mapping->address, &offers);
	if (status != VK_SUCCESS)
		return report_vulkan(plan->subject, "vkGetMemoryHostPointerPropertiesEXT", status);
	/* Coherent, because other processes cannot flush or invalidate our VkDeviceMemory. */
	return import_memory(plan, &import, mapping->size, types & offers.memoryTypeBits,
			     VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, memory);
}

dxs_result host_import(struct dxs_vulkan_image *image, struct plan *plan, const struct route *route,
		       const struct dxs_planes *planes)
{
	VkImageAspectFlagBits aspects[DXS_MAX_PLANES] = { 0 };
	VkDeviceSize offsets[DXS_MAX_PLANES] = { 0 };

	/* No semaphores: a device is only sure to see what the host wrote before the submission. */
	image->info.features = DXS_VULKAN_FEATURE_HOST_POINTER;
	dxs_result result = plan_create_image(plan, route, NULL, &image->info.image);
	if (result == DXS_OK && (plan->options.flags & DXS_VULKAN_IMAGE_ALLOW_PADDING) &&
	    driver_layout(plan, image->info.image, route, 0).rowPitch < planes->stride[0])
		result = widen(image, plan, route, planes->stride[0]);

	for (uint32_t i = 0; result == DXS_OK && i < route->plane_count; i++) {
		aspects[i] = binding_aspect(route, i);
		VkMemoryRequirements needs =
			plane_requirements(plan->vk, image->info.image, aspects[i]);

		result = bind_offset(plan, driver_layout(plan, image->info.image, route, i),
				     needs.alignment, planes->offset[i], planes->stride[i],
				     &offsets[i]);
		if (result == DXS_OK)
			result = map(image, plan, planes->fd[i], offsets[i] + needs.size);
		if (result == DXS_OK)
			result = import_mapping(plan, &image->mappings[i], needs.memoryTypeBits,
						&image->memory[i]);
	}
	if (result != DXS_OK)
		return result;

	VkResult status = bind_planes(plan->vk, image->info.image, route->plane_count, aspects,
				      image->memory, offsets);
	return status == VK_SUCCESS ? DXS_OK
				    : report_vulkan(plan->subject, "vkBindImageMemory2", status);
}

dxs_result host_get_pitch(const struct plan *plan, const struct route *route, uint32_t *pitch)
{
	VkImage image;

	dxs_result result = plan_create_image(plan, route, NULL, &image);
	if (result == DXS_OK) {
		*pitch = driver_layout(plan, image, route, 0).rowPitch;
		plan->vk->DestroyImage(plan->vk->device, image, NULL);
	}
	return result;
}

static dxs_result sync_caches(const struct dxs_vulkan_image *image, uint64_t edge)
{
	struct dma_buf_sync sync = { .flags = edge | image_sync_flags(image) };

	for (uint32_t i = 0; i < image->mapping_count; i++) {
		int fd = image->mappings[i].dmabuf;

		while (fd >= 0 && ioctl(fd, DMA_BUF_IOCTL_SYNC, &sync) < 0) {
			if (errno != EINTR && errno != EAGAIN)
				return report_errno(image->vk->name, "DMA_BUF_IOCTL_SYNC");
		}
	}
	return DXS_OK;
}

dxs_result host_begin(const struct dxs_vulkan_image *image)
{
	for (uint32_t i = 0; i < image->mapping_count; i++) {
		const struct host_mapping *mapping = &image->mappings[i];

		/* A page that was written is a copy, and would hide the resource's from now on. */
		if (mapping->is_private &&
		    madvise(mapping->address, mapping->size, MADV_DONTNEED) < 0)
			return report_errno(image->vk->name, "madvise");
	}
	return sync_caches(image, DMA_BUF_SYNC_START);
}

dxs_result host_end(const struct dxs_vulkan_image *image)
{
	return sync_caches(image, DMA_BUF_SYNC_END);
}

void host_unmap(struct dxs_vulkan_image *image)
{
	for (uint32_t i = 0; i < image->mapping_count; i++) {
		munmap(image->mappings[i].address, image->mappings[i].size);
		if (image->mappings[i].dmabuf >= 0)
			close(image->mappings[i].dmabuf);
	}
}
