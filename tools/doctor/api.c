/* SPDX-License-Identifier: MIT */
/* EGL and Vulkan are loaded on demand, so that the command neither needs them nor waits for them.
 */
#include "tools/doctor/api.h"

#include <dlfcn.h>
#include <string.h>

#ifndef BUILD_EGL
const struct api api_egl = { 0 };
#endif
#ifndef BUILD_VULKAN
const struct api api_vulkan = { 0 };
#endif

const struct api *const apis[API_COUNT] = { &api_cpu, &api_egl, &api_vulkan };

dxs_result api_load(const char *library, const char *const *names, void *functions)
{
	void *handle = dlopen(library, RTLD_NOW);

	if (!handle)
		return api_fail(DXS_E_NOTIMPL, "%s", dlerror());
	for (size_t i = 0; names[i]; i++) {
		void *function = dlsym(handle, names[i]);

		if (!function)
			return api_fail(DXS_E_NOTIMPL, "%s lacks %s", library, names[i]);
		memcpy((char *)functions + i * sizeof(function), &function, sizeof(function));
	}
	return DXS_OK;
}
