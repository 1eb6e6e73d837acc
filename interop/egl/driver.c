/* SPDX-License-Identifier: MIT */
#include "interop/egl/driver.h"
#include "interop/common/sized.h"

#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

static struct driver functions;

/* EGL promises that these addresses hold for every display and context. */
static void load(void)
{
#define LOAD(type, name) functions.name = (type)eglGetProcAddress(#name);
	DRIVER_FUNCTIONS(LOAD)
#undef LOAD
}

const struct driver *driver(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, load);
	return &functions;
}

bool has_extension(const char *extensions, const char *name)
{
	const size_t length = strlen(name);

	for (const char *at = extensions; at && (at = strstr(at, name)); at += length) {
		if ((at == extensions || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
			return true;
	}
	return false;
}

bool display_has(EGLDisplay display, const char *extension)
{
	return has_extension(eglQueryString(display, EGL_EXTENSIONS), extension);
}

bool display_is_software(EGLDisplay display)
{
	const char *name = display_has(display, "EGL_MESA_query_driver")
				   ? driver()->eglGetDisplayDriverName(display)
				   : NULL;

	return name && strstr(name, "swrast");
}

static const char *display_node(EGLDisplay display)
{
	const struct driver *egl = driver();
	EGLAttrib attribute;

	if (!display_has(EGL_NO_DISPLAY, "EGL_EXT_device_query") ||
	    !egl->eglQueryDisplayAttribEXT(display, EGL_DEVICE_EXT, &attribute))
		return NULL;

	EGLDeviceEXT device = (EGLDeviceEXT)attribute;
	const char *extensions = egl->eglQueryDeviceStringEXT(device, EGL_EXTENSIONS);
	const char *path = NULL;

	if (has_extension(extensions, "EGL_EXT_device_drm_render_node"))
		path = egl->eglQueryDeviceStringEXT(device, EGL_DRM_RENDER_NODE_FILE_EXT);
	if (!path && has_extension(extensions, "EGL_EXT_device_drm"))
		path = egl->eglQueryDeviceStringEXT(device, EGL_DRM_DEVICE_FILE_EXT);
	return path;
}

uint64_t display_device(EGLDisplay display)
{
	const char *path = display_node(display);
	struct stat node;

	return path && stat(path, &node) == 0 ? node.st_rdev : 0;
}

uint32_t display_features(EGLDisplay display)
{
	uint32_t features = 0;

	if (display_has(display, "EGL_EXT_image_dma_buf_import"))
		features |= DXS_EGL_FEATURE_DMABUF;
	if (display_has(display, "EGL_EXT_image_dma_buf_import_modifiers"))
		features |= DXS_EGL_FEATURE_MODIFIERS;
	if (display_has(display, NATIVE_FENCES) && display_has(display, "EGL_KHR_wait_sync"))
		features |= DXS_EGL_FEATURE_SYNC_FD;
	return features;
}

dxs_result check_display(EGLDisplay display)
{
	if (display == EGL_NO_DISPLAY || !eglQueryString(display, EGL_VENDOR))
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "the EGL display is not an initialised one");
	return DXS_OK;
}

dxs_result dxs_egl_get_info(EGLDisplay display, struct dxs_egl_info *info)
{
	const dxs_result result = check_display(display);

	if (result != DXS_OK)
		return result;
	const uint64_t device = display_device(display);
	const struct dxs_egl_info ours = {
		.features = display_features(display),
		.drm_device = device,
		.path = device ? display_node(display) : NULL,
	};
	return sized_write(info, &ours, sizeof(ours), "dxs_egl_info");
}

dxs_result current_display(EGLDisplay *display)
{
	*display = eglGetCurrentDisplay();
	if (*display == EGL_NO_DISPLAY)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "no EGL context is current on this thread");
	return DXS_OK;
}

const char *egl_error(void)
{
#define NAME(error)                                                                                \
	case error:                                                                                \
		return #error
	switch (eglGetError()) {
		NAME(EGL_NOT_INITIALIZED);
		NAME(EGL_BAD_ACCESS);
		NAME(EGL_BAD_ALLOC);
		NAME(EGL_BAD_ATTRIBUTE);
		NAME(EGL_BAD_CONTEXT);
		NAME(EGL_BAD_DISPLAY);
		NAME(EGL_BAD_MATCH);
		NAME(EGL_BAD_PARAMETER);
		NAME(EGL_CONTEXT_LOST);
	default:
		return "an unspecified error";
	}
#undef NAME
}
