/* SPDX-License-Identifier: MIT */
#include "tests/drivers/common.h"

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <fcntl.h>
#include <gbm.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

const char *needs_vulkan_modifiers(void)
{
	return rig_gpu_is("amd-polaris") ? "needs modifiers, which RADV has only from Vega on"
					 : needs_rig();
}

struct dxs_device *rig_device(void)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
		.timeout_ms = PATIENCE_MS,
	};
	struct dxs_device *device;

	unsetenv("DXSHARE_BACKEND");
	assert_ok(dxs_device_create(&options, &device));
	return device;
}

struct dxs_resource_desc rig_desc(uint32_t format, uint32_t width, uint32_t height,
				  uint32_t bind_flags)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);

	desc.format = format;
	desc.width = width;
	desc.height = height;
	desc.bind_flags = bind_flags;
	return desc;
}

struct dxs_resource_info rig_info(struct dxs_resource *resource)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_resource_get_info(resource, &info));
	return info;
}

EGLDisplay rig_start_gl(void)
{
	static const EGLint attributes[] = { EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE };
	struct gbm_device *gbm = gbm_create_device(open(RIG_NODE, O_RDWR | O_CLOEXEC));

	ck_assert_ptr_nonnull(gbm);
	EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, gbm, NULL);
	ck_assert(eglInitialize(display, NULL, NULL));
	EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, attributes);
	ck_assert(context && eglMakeCurrent(display, NULL, NULL, context));

	const char *renderer = (const char *)glGetString(GL_RENDERER);
	ck_assert_msg(strstr(renderer, rig_gpu_is("amd")     ? "radeonsi"
				       : rig_gpu_is("intel") ? "Intel"
							     : "NV162"),
		      "the renderer is %s", renderer);
	return display;
}

void rig_record(const char *format, ...)
{
	const char *path = getenv("DXS_TEST_RESULTS");
	const int fd = path ? open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666)
			    : dup(STDOUT_FILENO);
	va_list arguments;

	va_start(arguments, format);
	const int written = vdprintf(fd, format, arguments);
	va_end(arguments);
	ck_assert_int_gt(written, 0);
	close(fd);
}
