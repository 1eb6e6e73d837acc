/* SPDX-License-Identifier: MIT */
/*
 * A model of NVIDIA's own driver, laid over nouveau and NVK, which have the same modifiers. None of
 * NVIDIA's code runs. It models one thing that users report, that linear storage cannot be drawn
 * to:
 *
 * - GBM refuses a linear buffer with GBM_BO_USE_RENDERING (jay issues 240 and 251);
 * - EGL lists DRM_FORMAT_MOD_LINEAR as external-only (egl-wayland issues 90 and 178);
 * - Vulkan gives that modifier no colour attachment feature (Vulkan-Docs issue 2563).
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <drm_fourcc.h>
#include <errno.h>
#include <gbm.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#define EXPORT __attribute__((visibility("default")))
#define REAL(library, name) ((__typeof__(name) *)dlsym(dlopen(library, RTLD_LAZY), #name))

static struct gbm_bo *refuse(void)
{
	errno = EINVAL;
	return NULL;
}

EXPORT struct gbm_bo *gbm_bo_create(struct gbm_device *gbm, uint32_t width, uint32_t height,
				    uint32_t format, uint32_t usage)
{
	if ((usage & GBM_BO_USE_LINEAR) && (usage & GBM_BO_USE_RENDERING))
		return refuse();
	return REAL("libgbm.so.1", gbm_bo_create)(gbm, width, height, format, usage);
}

EXPORT struct gbm_bo *gbm_bo_create_with_modifiers2(struct gbm_device *gbm, uint32_t width,
						    uint32_t height, uint32_t format,
						    const uint64_t *modifiers, const unsigned count,
						    uint32_t usage)
{
	if (count == 1 && modifiers[0] == DRM_FORMAT_MOD_LINEAR && (usage & GBM_BO_USE_RENDERING))
		return refuse();
	return REAL("libgbm.so.1", gbm_bo_create_with_modifiers2)(gbm, width, height, format,
								  modifiers, count, usage);
}

static EGLBoolean query_egl_modifiers(EGLDisplay display, EGLint format, EGLint room,
				      EGLuint64KHR *modifiers, EGLBoolean *external_only,
				      EGLint *count)
{
	PFNEGLQUERYDMABUFMODIFIERSEXTPROC query = (PFNEGLQUERYDMABUFMODIFIERSEXTPROC)REAL(
		"libEGL.so.1", eglGetProcAddress)("eglQueryDmaBufModifiersEXT");

	if (!query(display, format, room, modifiers, external_only, count))
		return EGL_FALSE;
	for (EGLint i = 0; external_only && i < room && i < *count; i++) {
		if (modifiers[i] == DRM_FORMAT_MOD_LINEAR)
			external_only[i] = EGL_TRUE;
	}
	return EGL_TRUE;
}

EXPORT __eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *name)
{
	if (!strcmp(name, "eglQueryDmaBufModifiersEXT"))
		return (__eglMustCastToProperFunctionPointerType)query_egl_modifiers;
	return REAL("libEGL.so.1", eglGetProcAddress)(name);
}

static void query_vulkan_format(VkPhysicalDevice device, VkFormat format,
				VkFormatProperties2 *properties)
{
	VkDrmFormatModifierPropertiesListEXT *list = properties->pNext;

	REAL("libvulkan.so.1", vkGetPhysicalDeviceFormatProperties2)(device, format, properties);
	while (list && list->sType != VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT)
		list = list->pNext;
	if (!list || !list->pDrmFormatModifierProperties)
		return;
	for (uint32_t i = 0; i < list->drmFormatModifierCount; i++) {
		VkDrmFormatModifierPropertiesEXT *entry = &list->pDrmFormatModifierProperties[i];

		if (entry->drmFormatModifier == DRM_FORMAT_MOD_LINEAR)
			entry->drmFormatModifierTilingFeatures &=
				~(VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT |
				  VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT);
	}
}

EXPORT PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char *name)
{
	if (!strcmp(name, "vkGetPhysicalDeviceFormatProperties2"))
		return (PFN_vkVoidFunction)query_vulkan_format;
	return REAL("libvulkan.so.1", vkGetInstanceProcAddr)(instance, name);
}
