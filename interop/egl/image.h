/* SPDX-License-Identifier: MIT */
/* Resources as EGL images and GL textures. */
#pragma once

#include "interop/egl/driver.h"

/* As dxs_egl_create_texture() in the current context, but the caller also gets the image. */
dxs_result import_texture(EGLDisplay display, struct dxs_resource *resource, uint32_t access,
			  EGLImage *image, GLuint *texture, GLenum *target);

/* Another texture on an image that import_texture() made. It leaves the bindings as they were. */
GLuint texture_from_image(EGLImage image, GLenum target);
