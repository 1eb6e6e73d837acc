/* SPDX-License-Identifier: MIT */
#include "interop/vulkan/report.h"

#include <errno.h>
#include <string.h>

/* More than any struct will grow to, and less than most uninitialised values. */
#define LARGEST_STRUCT 4096

#define ROW(vulkan, ours)                                                                          \
	{                                                                                          \
		vulkan, ours, #vulkan                                                              \
	}

static const struct {
	VkResult vulkan;
	dxs_result ours;
	const char *name;
} results[] = {
	ROW(VK_TIMEOUT, DXS_ERROR_WAIT_TIMEOUT),
	ROW(VK_ERROR_OUT_OF_HOST_MEMORY, DXS_E_OUTOFMEMORY),
	ROW(VK_ERROR_OUT_OF_DEVICE_MEMORY, DXS_E_OUTOFMEMORY),
	ROW(VK_ERROR_TOO_MANY_OBJECTS, DXS_E_OUTOFMEMORY),
	ROW(VK_ERROR_DEVICE_LOST, DXS_ERROR_DEVICE_REMOVED),
	ROW(VK_ERROR_UNKNOWN, DXS_E_FAIL),
	ROW(VK_ERROR_FORMAT_NOT_SUPPORTED, DXS_ERROR_UNSUPPORTED),
	ROW(VK_ERROR_INVALID_EXTERNAL_HANDLE, DXS_ERROR_UNSUPPORTED),
	ROW(VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT, DXS_ERROR_UNSUPPORTED),
};

dxs_result report_vulkan(const char *subject, const char *call, VkResult result)
{
	for (size_t i = 0; i < ARRAY_SIZE(results); i++) {
		if (results[i].vulkan == result)
			return dxs_report(DXS_FAULT_SYSTEM, results[i].ours,
					  "%s: %s failed with %s", subject, call, results[i].name);
	}
	return dxs_report(DXS_FAULT_SYSTEM, DXS_E_FAIL, "%s: %s failed with VkResult %d", subject,
			  call, result);
}

dxs_result report_errno(const char *subject, const char *call)
{
	int error = errno;
	char text[128];

	return dxs_report(DXS_FAULT_SYSTEM,
			  error == ENOMEM || error == EMFILE ? DXS_E_OUTOFMEMORY : DXS_E_FAIL,
			  "%s: %s: %s", subject, call, strerror_r(error, text, sizeof(text)));
}

static dxs_result check_size(const void *theirs, size_t size, const char *name)
{
	const uint32_t *their_size = theirs;

	if (!theirs)
		return report_invalid("the %s is NULL", name);
	if (*their_size < size || *their_size > LARGEST_STRUCT)
		return report_invalid("the struct_size of the %s is %u, not %zu", name, *their_size,
				      size);
	return DXS_OK;
}

dxs_result struct_read(void *ours, size_t size, size_t old_size, const void *theirs,
		       const char *name)
{
	if (!theirs)
		return report_invalid("the %s is NULL", name);

	const size_t given = *(const uint32_t *)theirs == old_size ? old_size : size;
	dxs_result result = check_size(theirs, given, name);
	if (result != DXS_OK)
		return result;
	for (size_t i = size; i < *(const uint32_t *)theirs; i++) {
		if (((const char *)theirs)[i])
			return report_invalid("the %s sets members that this version lacks", name);
	}
	memset(ours, 0, size);
	memcpy(ours, theirs, given);
	*(uint32_t *)ours = size;
	return DXS_OK;
}

dxs_result struct_write(void *theirs, const void *ours, size_t size, const char *name)
{
	dxs_result result = check_size(theirs, size, name);

	if (result != DXS_OK)
		return result;
	uint32_t *words = theirs;
	memset(words + 1, 0, words[0] - sizeof(*words));
	memcpy(words + 1, (const uint32_t *)ours + 1, size - sizeof(*words));
	return DXS_OK;
}
