/* SPDX-License-Identifier: MIT */
/* Import as dma-bufs, with an explicit modifier and plane layout. */
#include "interop/vulkan/import.h"
#include "interop/vulkan/memory.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

/*
 * Lavapipe accepts any layout, and then crashes on one that is not aligned for vector stores. It
 * draws four texels at a time, and this is four of the widest.
 */
#define SOFTWARE_ALIGNMENT 64

static bool same_buffer(int a, int b)
{
	struct stat one, other;

	return fstat(a, &one) == 0 && fstat(b, &other) == 0 && one.st_dev == other.st_dev &&
	       one.st_ino == other.st_ino;
}

struct route dmabuf_route(const struct dxs_planes *planes)
{
	struct route route = { VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT, planes->modifier,
			       planes->count, false };

	for (uint32_t i = 1; i < planes->count; i++)
		route.disjoint |= !same_buffer(planes->fd[0], planes->fd[i]);
	return route;
}

static dxs_result check_buffer_size(const struct plan *plan, int fd, VkDeviceSize needed)
{
	const off_t size = lseek(fd, 0, SEEK_END);

	if (size < 0)
		return report_errno(plan->subject, "lseek");
	if (needed > (uint64_t)size)
		return dxs_report(DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver needs %" PRIu64 " bytes, and the buffer has %jd",
				  plan->subject, needed, (intmax_t)size);
	return DXS_OK;
}

/* Drivers are meant to refuse a layout that they cannot follow, and not all of them do. */
static dxs_result check_plane(const struct plan *plan, VkImage image,
			      const struct dxs_planes *planes, uint32_t index)
{
	VkSubresourceLayout layout = plane_layout(plan->vk, image, memory_plane(index));

	if (planes->modifier == DRM_FORMAT_MOD_LINEAR && layout.rowPitch != planes->stride[index])
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver's pitch is %" PRIu64 ", and the resource's %u",
				  plan->subject, layout.rowPitch, planes->stride[index]);
	/*
	 * NVK of Mesa 25.0 starts every image at the start of its buffer. That of 26.1 answers for
	 * every plane with the first one's layout, so only the first can be checked.
	 */
	if (!plan->vk->is_software && index == 0 && layout.offset != planes->offset[0])
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "%s: the driver cannot start a plane at offset %u", plan->subject,
				  planes->offset[0]);
	if (!plan->vk->is_software)
		return DXS_OK;
	if ((planes->offset[index] | planes->stride[index]) % SOFTWARE_ALIGNMENT)
		return dxs_report(
			DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
			"%s: a software driver needs multiples of %d, not offset %u and pitch %u",
			plan->subject, SOFTWARE_ALIGNMENT, planes->offset[index],
			planes->stride[index]);
	/* Lavapipe leaves the offset out of its memory requirements. */
	return check_buffer_size(plan, planes->fd[index], planes->offset[index] + layout.size);
}

static dxs_result import_buffer(const struct plan *plan, VkImage image, VkImageAspectFlagBits plane,
				int fd, VkDeviceMemory *memory)
{
	const struct dxs_vulkan *vk = plan->vk;
	const VkMemoryRequirements needs = plane_requirements(vk, image, plane);
	VkMemoryFdPropertiesKHR offers = { .sType = VK_STRUCTURE_TYPE_MEMORY_FD_PROPERTIES_KHR };
	/* Some drivers require this, and others prefer it. A disjoint image may not have it. */
	const VkMemoryDedicatedAllocateInfo dedicated = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
		.image = image,
	};
	VkImportMemoryFdInfoKHR import = {
		.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR,
		.pNext = plane ? NULL : &dedicated,
		.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
	};

	dxs_result result = check_buffer_size(plan, fd, needs.size);
	if (result != DXS_OK)
		return result;
	VkResult status = vk->GetMemoryFdPropertiesKHR(vk->device, import.handleType, fd, &offers);
	if (status != VK_SUCCESS)
		return report_vulkan(plan->subject, "vkGetMemoryFdPropertiesKHR", status);

	import.fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	if (import.fd < 0)
		return report_errno(plan->subject, "F_DUPFD_CLOEXEC");
	result = import_memory(plan, &import, needs.size,
			       needs.memoryTypeBits & offers.memoryTypeBits, 0, memory);
	/* Only success should take the descriptor, but lavapipe closes it on failure too. */
	if (result != DXS_OK && same_buffer(import.fd, fd))
		close(import.fd);
	return result;
}

dxs_result dmabuf_import(struct dxs_vulkan_image *image, const struct plan *plan,
			 const struct route *route, const struct dxs_planes *planes)
{
	/* A plane's offset is part of the layout, so each buffer is bound from its start. */
	static const VkDeviceSize starts[DXS_MAX_PLANES];
	const uint32_t bindings = route->disjoint ? planes->count : 1;
	VkSubresourceLayout layouts[DXS_MAX_PLANES] = { 0 };
	VkImageAspectFlagBits aspects[DXS_MAX_PLANES] = { 0 };

	image->info.features = plan->vk->features & ~DXS_VULKAN_FEATURE_HOST_POINTER;
	for (uint32_t i = 0; i < planes->count; i++) {
		layouts[i].offset = planes->offset[i];
		layouts[i].rowPitch = planes->stride[i];
		aspects[i] = route->disjoint ? memory_plane(i) : 0;
	}
	dxs_result result = plan_create_image(plan, route, layouts, &image->info.image);
	for (uint32_t i = 0; result == DXS_OK && i < planes->count; i++)
		result = check_plane(plan, image->info.image, planes, i);
	for (uint32_t i = 0; result == DXS_OK && i < bindings; i++)
		result = import_buffer(plan, image->info.image, aspects[i], planes->fd[i],
				       &image->memory[i]);
	if (result != DXS_OK)
		return result;

	VkResult status =
		bind_planes(plan->vk, image->info.image, bindings, aspects, image->memory, starts);
	return status == VK_SUCCESS ? DXS_OK
				    : report_vulkan(plan->subject, "vkBindImageMemory2", status);
}
