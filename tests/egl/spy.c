/* SPDX-License-Identifier: MIT */
#include "tests/egl/spy.h"
#include "tests/support/support.h"

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <stdio.h>

#define INTERPOSE __attribute__((visibility("default")))

typedef __eglMustCastToProperFunctionPointerType function;

struct spy spy;

static function real(const char *name)
{
	return ((PFNEGLGETPROCADDRESSPROC)dlsym(RTLD_NEXT, "eglGetProcAddress"))(name);
}

static void finish(void)
{
	spy.finishes++;
	glFinish();
}

static EGLSyncKHR create_sync(EGLDisplay display, EGLenum type, const EGLint *list)
{
	if (list && list[0] == EGL_SYNC_NATIVE_FENCE_FD_ANDROID)
		spy.unsignalled_imports += !sync_file_is_signalled(list[1]);
	return ((PFNEGLCREATESYNCKHRPROC)real("eglCreateSyncKHR"))(
		display, spy.refuse_syncs ? EGL_NONE : type, list);
}

static EGLint wait_sync(EGLDisplay display, EGLSyncKHR sync, EGLint flags)
{
	spy.gpu_waits++;
	return ((PFNEGLWAITSYNCKHRPROC)real("eglWaitSyncKHR"))(display, sync, flags);
}

static EGLImageKHR create_image(EGLDisplay display, EGLContext context, EGLenum target,
				EGLClientBuffer buffer, const EGLint *list)
{
	size_t length = 0;

	spy.images_created++;
	while (list[length] != EGL_NONE)
		length += 2;
	ck_assert_uint_lt(length, ARRAY_SIZE(spy.image_attributes));
	memset(spy.image_attributes, 0, sizeof(spy.image_attributes));
	memcpy(spy.image_attributes, list, length * sizeof(*list));
	return ((PFNEGLCREATEIMAGEKHRPROC)real("eglCreateImageKHR"))(display, context, target,
								     buffer, list);
}

static EGLBoolean destroy_image(EGLDisplay display, EGLImageKHR image)
{
	spy.images_destroyed++;
	return ((PFNEGLDESTROYIMAGEKHRPROC)real("eglDestroyImageKHR"))(display, image);
}

int64_t spy_image_attribute(EGLint key)
{
	for (const EGLint *pair = spy.image_attributes; pair[0]; pair += 2) {
		if (pair[0] == key)
			return (uint32_t)pair[1];
	}
	return -1;
}

static EGLBoolean query_modifiers(EGLDisplay display, EGLint format, EGLint room,
				  EGLuint64KHR *modifiers, EGLBoolean *external_only, EGLint *count)
{
	if (!spy.modifier_count)
		return ((PFNEGLQUERYDMABUFMODIFIERSEXTPROC)real("eglQueryDmaBufModifiersEXT"))(
			display, format, room, modifiers, external_only, count);
	*count = spy.modifier_count;
	for (int i = 0; i < room && i < *count; i++) {
		modifiers[i] = spy.modifiers[i];
		external_only[i] = spy.external_only[i];
	}
	return EGL_TRUE;
}

INTERPOSE function eglGetProcAddress(const char *procname)
{
	static const struct {
		const char *name;
		function wrapper;
	} wrappers[] = {
		{ "glFinish", finish },
		{ "eglCreateSyncKHR", (function)create_sync },
		{ "eglWaitSyncKHR", (function)wait_sync },
		{ "eglCreateImageKHR", (function)create_image },
		{ "eglDestroyImageKHR", (function)destroy_image },
		{ "eglQueryDmaBufModifiersEXT", (function)query_modifiers },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wrappers); i++) {
		if (!strcmp(procname, wrappers[i].name))
			return wrappers[i].wrapper;
	}
	return real(procname);
}

INTERPOSE const char *eglQueryString(EGLDisplay dpy, EGLint name)
{
	static char copy[8192];
	const char *text = ((PFNEGLQUERYSTRINGPROC)dlsym(RTLD_NEXT, "eglQueryString"))(dpy, name);

	if (!text || name != EGL_EXTENSIONS || !spy.hidden_extension)
		return text;
	snprintf(copy, sizeof(copy), "%s", text);
	/* Only its first occurrence, so that a longer name that starts the same way survives. */
	char *hidden = strstr(copy, spy.hidden_extension);
	if (hidden)
		*hidden = '_';
	return copy;
}
