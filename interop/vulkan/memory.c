/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/memory.h"

#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

VkImageAspectFlagBits memory_plane(uint32_t index)
{
	return VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << index;
}

VkSubresourceLayout plane_layout(const struct dxs_vulkan *vk, VkImage image,
				 VkImageAspectFlagBits plane)
{
	const VkImageSubresource subresource = { .aspectMask = plane };
	VkSubresourceLayout layout = { 0 };

	vk->GetImageSubresourceLayout(vk->device, image, &subresource, &layout);
	return layout;
}

VkMemoryRequirements plane_requirements(const struct dxs_vulkan *vk, VkImage image,
					VkImageAspectFlagBits plane)
{
	const VkImagePlaneMemoryRequirementsInfo plane_info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO,
		.planeAspect = plane,
	};
	const VkImageMemoryRequirementsInfo2 info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
		.pNext = plane ? &plane_info : NULL,
		.image = image,
	};
	VkMemoryRequirements2 requirements = { .sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2 };

	vk->GetImageMemoryRequirements2(vk->device, &info, &requirements);
	return requirements.memoryRequirements;
}

VkResult bind_planes(const struct dxs_vulkan *vk, VkImage image, uint32_t count,
		     const VkImageAspectFlagBits *planes, const VkDeviceMemory *memory,
		     const VkDeviceSize *offsets)
{
	VkBindImagePlaneMemoryInfo plane_infos[DXS_MAX_PLANES];
	VkBindImageMemoryInfo infos[DXS_MAX_PLANES];

	for (uint32_t i = 0; i < count; i++) {
		plane_infos[i] = (VkBindImagePlaneMemoryInfo){
			.sType = VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO,
			.planeAspect = planes[i],
		};
		infos[i] = (VkBindImageMemoryInfo){
			.sType = VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO,
			.pNext = planes[i] ? &plane_infos[i] : NULL,
			.image = image,
			.memory = memory[i],
			.memoryOffset = offsets[i],
		};
	}
	return vk->BindImageMemory2(vk->device, count, infos);
}

dxs_result import_memory(const struct plan *plan, const void *import, VkDeviceSize size,
			 uint32_t types, VkMemoryPropertyFlags required, VkDeviceMemory *memory)
{
	/* Each of these needs a device feature that the caller may not have enabled. */
	const VkMemoryPropertyFlags special =
		VK_MEMORY_PROPERTY_PROTECTED_BIT | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD;
	const struct dxs_vulkan *vk = plan->vk;

	for (uint32_t type = 0; type < vk->memory.memoryTypeCount; type++) {
		VkMemoryPropertyFlags flags = vk->memory.memoryTypes[type].propertyFlags;
		const VkMemoryAllocateInfo info = {
			.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
			.pNext = import,
			.allocationSize = size,
			.memoryTypeIndex = type,
		};

		if (!(types >> type & 1) || (flags & (required | special)) != required)
			continue;
		VkResult status = vk->AllocateMemory(vk->device, &info, NULL, memory);
		if (status == VK_SUCCESS)
			return DXS_OK;
		*memory = VK_NULL_HANDLE;
		return report_vulkan(plan->subject, "vkAllocateMemory", status);
	}
	return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
			  "%s: no memory type suits both the image and the buffer", plan->subject);
}

bool takes_shared_mappings(const struct dxs_vulkan *vk)
{
	const size_t size = getpagesize();
	/* To the kernel this is a mapping of a tmpfs file, as a memfd's is. */
	void *page = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	const VkImportMemoryHostPointerInfoEXT import = {
		.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
		.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
		.pHostPointer = page,
	};
	VkMemoryHostPointerPropertiesEXT offers = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT,
	};
	VkDeviceMemory memory;

	if (page == MAP_FAILED)
		return false;
	bool taken = vk->GetMemoryHostPointerPropertiesEXT(vk->device, import.handleType, page,
							   &offers) == VK_SUCCESS &&
		     offers.memoryTypeBits;
	if (taken) {
		const VkMemoryAllocateInfo info = {
			.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
			.pNext = &import,
			.allocationSize = size,
			.memoryTypeIndex = ffs((int)offers.memoryTypeBits) - 1,
		};

		taken = vk->AllocateMemory(vk->device, &info, NULL, &memory) == VK_SUCCESS;
	}
	if (taken)
		vk->FreeMemory(vk->device, memory, NULL);
	munmap(page, size);
	return taken;
}
