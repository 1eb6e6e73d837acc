/* SPDX-License-Identifier: MIT */
/*
 * What a GPU's driver may report and none in tests/drivers does, put in front of lavapipe. These
 * check the library's calls against the specification. They move no pixels, and show nothing of any
 * GPU.
 */
#include "tests/vulkan/shared.h"

#include <drm_fourcc.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define COMPRESSED I915_FORMAT_MOD_Y_TILED_CCS
#define SAMPLE_ONLY I915_FORMAT_MOD_X_TILED

static VkExternalMemoryFeatureFlags memory_features = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
static uint32_t buffer_types = 0xe;

static struct {
	VkImageCreateFlags flags;
	uint64_t modifier;
	uint32_t planes, imports, bindings;
	VkSubresourceLayout layouts[2];
	ino_t buffers[2];
	uint32_t type;
	bool dedicated;
	VkImageAspectFlags aspects[2];
} seen;

static void *find(const void *chain, VkStructureType type)
{
	const VkBaseInStructure *link = chain;

	while (link && link->sType != type)
		link = link->pNext;
	return (void *)link;
}

static ino_t inode(int fd)
{
	struct stat st;

	ck_assert_int_eq(fstat(fd, &st), 0);
	return st.st_ino;
}

static void list_modifiers(VkPhysicalDevice physical, VkFormat format, VkFormatProperties2 *out)
{
	const VkDrmFormatModifierPropertiesEXT all[] = {
		{ SAMPLE_ONLY, 1, ~VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT },
		{ COMPRESSED, 2, ~0U },
	};
	VkDrmFormatModifierPropertiesListEXT *list = out->pNext;

	(void)physical, (void)format;
	if (list && list->pDrmFormatModifierProperties)
		memcpy(list->pDrmFormatModifierProperties, all, sizeof(all));
	if (list)
		list->drmFormatModifierCount = ARRAY_SIZE(all);
}

static VkResult image_limits(VkPhysicalDevice physical,
			     const VkPhysicalDeviceImageFormatInfo2 *info,
			     VkImageFormatProperties2 *out)
{
	VkExternalImageFormatProperties *external = out->pNext;

	(void)physical, (void)info;
	out->imageFormatProperties.maxExtent = (VkExtent3D){ 4096, 4096, 1 };
	external->externalMemoryProperties.externalMemoryFeatures = memory_features;
	return VK_SUCCESS;
}

static void memory_types(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties *out)
{
	(void)physical;
	*out = (VkPhysicalDeviceMemoryProperties){ .memoryTypeCount = 4 };
	out->memoryTypes[2].propertyFlags = VK_MEMORY_PROPERTY_PROTECTED_BIT;
}

static VkResult buffer_properties(VkDevice device, VkExternalMemoryHandleTypeFlagBits type, int fd,
				  VkMemoryFdPropertiesKHR *out)
{
	(void)device, (void)type, (void)fd;
	out->memoryTypeBits = buffer_types;
	return VK_SUCCESS;
}

static void requirements(VkDevice device, const VkImageMemoryRequirementsInfo2 *info,
			 VkMemoryRequirements2 *out)
{
	(void)device;
	ck_assert_int_eq(!info->pNext, !(seen.flags & VK_IMAGE_CREATE_DISJOINT_BIT));
	out->memoryRequirements = (VkMemoryRequirements){ 16384, 4096, 0xd };
}

static void subresource_layout(VkDevice device, VkImage image, const VkImageSubresource *which,
			       VkSubresourceLayout *out)
{
	(void)device, (void)image, (void)which;
	/* As NVK of Mesa 26.1 does, for every plane. After the second's offset, that would not fit.
	 */
	*out = seen.layouts[0];
	out->size = 32768;
}

static VkResult create_image(VkDevice device, const VkImageCreateInfo *info,
			     const VkAllocationCallbacks *allocator, VkImage *image)
{
	const VkImageDrmFormatModifierExplicitCreateInfoEXT *layout =
		find(info, VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
	const VkImageCreateInfo plain = gpu_image_info(1, 1);

	memset(&seen, 0, sizeof(seen));
	seen.flags = info->flags;
	seen.modifier = layout->drmFormatModifier;
	seen.planes = layout->drmFormatModifierPlaneCount;
	memcpy(seen.layouts, layout->pPlaneLayouts, seen.planes * sizeof(seen.layouts[0]));
	return vkCreateImage(device, &plain, allocator, image);
}

static VkResult allocate(VkDevice device, const VkMemoryAllocateInfo *info,
			 const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
	const VkImportMemoryFdInfoKHR *import =
		find(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
	const VkMemoryAllocateInfo plain = { .sType = info->sType, .allocationSize = 64 };

	if (!import) /* a host pointer */
		return VK_ERROR_UNKNOWN;
	seen.buffers[seen.imports++] = inode(import->fd);
	seen.type = info->memoryTypeIndex;
	seen.dedicated |= find(info, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO) != NULL;
	close(import->fd);
	return vkAllocateMemory(device, &plain, allocator, memory);
}

static VkResult bind_image(VkDevice device, uint32_t count, const VkBindImageMemoryInfo *infos)
{
	(void)device;
	for (seen.bindings = 0; seen.bindings < count; seen.bindings++) {
		const VkBindImagePlaneMemoryInfo *plane = infos[seen.bindings].pNext;

		seen.aspects[seen.bindings] = plane ? plane->planeAspect : 0;
	}
	return VK_SUCCESS;
}

static VkResult list_extensions(VkPhysicalDevice physical, const char *layer, uint32_t *count,
				VkExtensionProperties *all)
{
	VkResult result = vkEnumerateDeviceExtensionProperties(physical, layer, count, all);

	if (all)
		all[*count] =
			(VkExtensionProperties){ VK_EXT_PHYSICAL_DEVICE_DRM_EXTENSION_NAME, 1 };
	++*count;
	return result;
}

static void device_properties(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *out)
{
	VkPhysicalDeviceDrmPropertiesEXT *drm =
		find(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRM_PROPERTIES_EXT);

	if (!drm) {
		vkGetPhysicalDeviceProperties2(physical, out);
		out->properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
		return;
	}
	drm->hasRender = VK_TRUE;
	drm->renderMajor = 226;
	drm->renderMinor = 130;
}

static void start(void)
{
	HOOK(vkAllocateMemory, allocate);
	HOOK(vkBindImageMemory2, bind_image);
	HOOK(vkCreateImage, create_image);
	HOOK(vkEnumerateDeviceExtensionProperties, list_extensions);
	HOOK(vkGetImageMemoryRequirements2, requirements);
	HOOK(vkGetImageSubresourceLayout, subresource_layout);
	HOOK(vkGetMemoryFdPropertiesKHR, buffer_properties);
	HOOK(vkGetPhysicalDeviceFormatProperties2, list_modifiers);
	HOOK(vkGetPhysicalDeviceImageFormatProperties2, image_limits);
	HOOK(vkGetPhysicalDeviceMemoryProperties, memory_types);
	HOOK(vkGetPhysicalDeviceProperties2, device_properties);
	gpu_start(NULL);
}

/* Leaves what the driver was asked in seen. */
static dxs_result import(struct dxs_planes planes, uint64_t modifier)
{
	planes.modifier = modifier;
	struct shared shared = shared_from_planes(&planes);
	dxs_result result =
		dxs_vulkan_image_create(gpu.vulkan, shared.resource, NULL, &shared.image);

	shared_finish(&shared);
	return result;
}

TEST_DMABUF(a_modifier_with_an_extra_plane, NEEDS_NOTHING)
{
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_planes planes = foreign_planes(desc.format, 1);
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;

	start();
	assert_ok(dxs_vulkan_get_modifiers(gpu.vulkan, &desc, NULL, modifiers, &count));
	ck_assert(count == 1 && modifiers[0] == COMPRESSED);

	planes.count = 2;
	planes.fd[1] = dup(planes.fd[0]);
	planes.offset[1] = 12288;
	planes.stride[1] = 32;
	memory_features |= VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT;
	assert_ok(import(planes, COMPRESSED));
	ck_assert(seen.modifier == COMPRESSED && seen.planes == 2 && !seen.flags);
	ck_assert(seen.layouts[1].offset == 12288 && seen.layouts[1].rowPitch == 32);
	ck_assert(!seen.layouts[1].size && !seen.layouts[1].arrayPitch &&
		  !seen.layouts[1].depthPitch);
	ck_assert(seen.imports == 1 && seen.dedicated && seen.bindings == 1 && !seen.aspects[0]);
	/* Type 0 is not the buffer's, 1 is not the image's, and 2 is protected. */
	ck_assert_uint_eq(seen.type, 3);

	assert_error(import(foreign_planes(desc.format, 1), COMPRESSED), DXS_ERROR_UNSUPPORTED,
		     "another number of planes");
	assert_error(import(foreign_planes(desc.format, 2), COMPRESSED), DXS_ERROR_UNSUPPORTED,
		     "cannot bind the planes separately");
	gpu_stop();
}

TEST_DMABUF(nv12_in_two_buffers, NEEDS_NOTHING)
{
	const struct dxs_planes planes = foreign_planes(DXS_FORMAT_NV12, 2);
	const ino_t luma = inode(planes.fd[0]), chroma = inode(planes.fd[1]);

	start();
	assert_ok(import(planes, COMPRESSED));
	ck_assert(seen.flags == VK_IMAGE_CREATE_DISJOINT_BIT && !seen.dedicated);
	ck_assert(seen.imports == 2 && seen.buffers[0] == luma && seen.buffers[1] == chroma);
	ck_assert_uint_eq(seen.aspects[0], VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT);
	ck_assert_uint_eq(seen.aspects[1], VK_IMAGE_ASPECT_MEMORY_PLANE_1_BIT_EXT);

	memory_features |= VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT;
	assert_error(import(foreign_planes(DXS_FORMAT_NV12, 2), COMPRESSED), DXS_ERROR_UNSUPPORTED,
		     "dedicated");
	gpu_stop();
}

TEST_DMABUF(a_buffer_from_another_gpu, NEEDS_NOTHING)
{
	struct dxs_planes planes = foreign_planes(DXS_FORMAT_R8G8B8A8_UNORM, 1);
	struct dxs_vulkan_info info = { .struct_size = sizeof(info) };

	start();
	assert_ok(dxs_vulkan_get_info(gpu.vulkan, &info));
	ck_assert_str_eq(info.path, "/dev/dri/renderD130");
	planes.drm_device = makedev(226, 131);
	buffer_types = 0x2;
	assert_error(import(planes, SAMPLE_ONLY), DXS_ERROR_UNSUPPORTED,
		     "from another DRM device 226:131: no memory type");
	gpu_stop();
}
