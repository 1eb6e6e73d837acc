/* SPDX-License-Identifier: MIT */
/*
 * A Vulkan driver that is lavapipe, with one query repaired.
 *
 * Mesa 25.0's lavapipe answers VkDrmFormatModifierPropertiesListEXT, but ignores the 64-bit form of
 * it, which is the one that the validation layers ask. They conclude that an image with a modifier
 * has no format features, and object to every use of one. Giving them the driver's own answer keeps
 * those checks working, where filtering the messages would turn them off. The library never makes
 * this query.
 */
#include <dlfcn.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#define EXPORT __attribute__((visibility("default")))
#define LAVAPIPE(name) ((__typeof__(name) *)dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), #name))

static PFN_vkGetPhysicalDeviceFormatProperties2 ask_driver;

static void get_format_properties(VkPhysicalDevice device, VkFormat format,
				  VkFormatProperties2 *properties)
{
	VkDrmFormatModifierPropertiesEXT only; /* lavapipe knows one modifier */
	VkDrmFormatModifierPropertiesListEXT narrow = {
		VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT, NULL, 1, &only
	};
	VkDrmFormatModifierPropertiesList2EXT *wide = properties->pNext;

	ask_driver(device, format, properties);
	while (wide && wide->sType != VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_2_EXT)
		wide = wide->pNext;
	if (!wide)
		return;

	ask_driver(device, format,
		   &(VkFormatProperties2){ .sType = properties->sType, .pNext = &narrow });
	wide->drmFormatModifierCount = narrow.drmFormatModifierCount;
	if (wide->drmFormatModifierCount && wide->pDrmFormatModifierProperties)
		*wide->pDrmFormatModifierProperties = (VkDrmFormatModifierProperties2EXT){
			only.drmFormatModifier,
			only.drmFormatModifierPlaneCount,
			only.drmFormatModifierTilingFeatures,
		};
}

EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version);
EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name);

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version)
{
	return LAVAPIPE(vk_icdNegotiateLoaderICDInterfaceVersion)(version);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name)
{
	static PFN_vkGetInstanceProcAddr load;

	if (!load)
		load = LAVAPIPE(vk_icdGetInstanceProcAddr);
	PFN_vkVoidFunction function = load(instance, name);

	if (!function || strcmp(name, "vkGetPhysicalDeviceFormatProperties2") != 0)
		return function;
	ask_driver = (PFN_vkGetPhysicalDeviceFormatProperties2)function;
	return (PFN_vkVoidFunction)get_format_properties;
}
