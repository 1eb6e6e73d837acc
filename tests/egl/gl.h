/* SPDX-License-Identifier: MIT */
/* OpenGL ES for the tests. Pictures are the size of test_desc(). */
#pragma once

#include "tests/egl/spy.h"
#include "tests/support/support.h"

#include <dxshare/egl.h>

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <GLES2/gl2ext.h>

#define WIDTH 64
#define HEIGHT 48

/* $DXS_TEST_RENDERER is part of GL_RENDERER on the device under test; gl_start() asserts it. */
const char *needs_gl(void);
const char *needs_virgl(void);
#define GL_TEST(name) TEST_FULL(name, NEEDS_DMABUF, needs_gl, 1)
#define VIRGL_TEST(name) TEST_FULL(name, NEEDS_DMABUF | NEEDS_VGEM, needs_virgl, 1)

struct gbm_device *gl_open_gbm(void);
/* Makes a context current on the device under test. */
EGLDisplay gl_start(void);
bool gl_is_virgl(void);

/* A GL_TEXTURE_2D. */
GLuint gl_import(struct dxs_resource *resource, uint32_t access);

/* An opaque pattern that differs for each seed below 65536. */
void gl_draw(GLuint texture, uint32_t seed);
void pattern_pixel(uint32_t seed, int x, int y, uint8_t rgba[4]);
void expect_pattern(const void *rgba, size_t pitch, uint32_t seed);

/* Queues a copy, by sampling, to a new private texture. */
GLuint gl_sample(GLuint texture, GLenum target);
/* Waits for that copy, and deletes it. */
void gl_read(GLuint sample, uint8_t rgba[HEIGHT][WIDTH][4]);
void gl_expect(GLuint sample, uint32_t seed);
