/* SPDX-License-Identifier: MIT */
/* A buffer as device memory, through a mapping. */
#include "interop/vulkan/import.h"
#include "interop/vulkan/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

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

dxs_result host_import_buffer(struct dxs_vulkan_image *image, const struct plan *plan,
			      VkMemoryRequirements needs, int fd, VkDeviceMemory *memory)
{
	const struct host_mapping *mapping = &image->mappings[image->mapping_count];
	dxs_result result = map(image, plan, fd, needs.size);

	return result == DXS_OK ? import_mapping(plan, mapping, needs.memoryTypeBits, memory)
				: result;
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
