/* SPDX-License-Identifier: MIT */
/* The driver's entry points and extensions. Nothing here links to one flavour of GL. */
#pragma once

#include <dxshare/egl.h>

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <GLES2/gl2ext.h>
#include <stdbool.h>

#define NATIVE_FENCES "EGL_ANDROID_native_fence_sync"

#define DRIVER_FUNCTIONS(X)                                                                        \
	X(PFNEGLCREATEIMAGEKHRPROC, eglCreateImageKHR)                                             \
	X(PFNEGLCREATESYNCKHRPROC, eglCreateSyncKHR)                                               \
	X(PFNEGLDESTROYIMAGEKHRPROC, eglDestroyImageKHR)                                           \
	X(PFNEGLDESTROYSYNCKHRPROC, eglDestroySyncKHR)                                             \
	X(PFNEGLDUPNATIVEFENCEFDANDROIDPROC, eglDupNativeFenceFDANDROID)                           \
	X(PFNEGLGETDISPLAYDRIVERNAMEPROC, eglGetDisplayDriverName)                                 \
	X(PFNEGLQUERYDEVICESTRINGEXTPROC, eglQueryDeviceStringEXT)                                 \
	X(PFNEGLQUERYDISPLAYATTRIBEXTPROC, eglQueryDisplayAttribEXT)                               \
	X(PFNEGLQUERYDMABUFFORMATSEXTPROC, eglQueryDmaBufFormatsEXT)                               \
	X(PFNEGLQUERYDMABUFMODIFIERSEXTPROC, eglQueryDmaBufModifiersEXT)                           \
	X(PFNEGLWAITSYNCKHRPROC, eglWaitSyncKHR)                                                   \
	X(PFNGLBINDTEXTUREPROC, glBindTexture)                                                     \
	X(PFNGLDELETETEXTURESPROC, glDeleteTextures)                                               \
	X(PFNGLEGLIMAGETARGETTEXTURE2DOESPROC, glEGLImageTargetTexture2DOES)                       \
	X(PFNGLFINISHPROC, glFinish)                                                               \
	X(PFNGLFLUSHPROC, glFlush)                                                                 \
	X(PFNGLGENTEXTURESPROC, glGenTextures)                                                     \
	X(PFNGLGETERRORPROC, glGetError)                                                           \
	X(PFNGLGETINTEGERVPROC, glGetIntegerv)                                                     \
	X(PFNGLTEXPARAMETERIPROC, glTexParameteri)

/* A pointer says nothing of support: ask for the extension first. */
struct driver {
#define DECLARE(type, name) type name;
	DRIVER_FUNCTIONS(DECLARE)
#undef DECLARE
};

const struct driver *driver(void);

/* extensions may be NULL. */
bool has_extension(const char *extensions, const char *name);
bool display_has(EGLDisplay display, const char *extension);

bool display_is_software(EGLDisplay display);

/* The dev_t of a node of the display's GPU, or 0. */
uint64_t display_device(EGLDisplay display);

/* DXS_EGL_FEATURE_* */
uint32_t display_features(EGLDisplay display);

/* Fails unless the display is initialised. */
dxs_result check_display(EGLDisplay display);

/* Fails if no context is current. */
dxs_result current_display(EGLDisplay *display);

/* The name of eglGetError()'s result. */
const char *egl_error(void);
