/* SPDX-License-Identifier: MIT */
/* What the tests on the pretend GPUs share. */
#pragma once

#include "tests/drivers/rig.h"
#include "tests/vulkan/gpu.h"

#include <dxshare/egl.h>

#define RIG_TEST(name) TEST_FULL(name, NEEDS_NOTHING, needs_rig, 1)

const char *needs_vulkan_modifiers(void);
#define MODIFIER_TEST(name) TEST_FULL(name, NEEDS_NOTHING, needs_vulkan_modifiers, 1)

#define SAMPLED DXS_BIND_SHADER_RESOURCE
#define DRAWN (DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET)

/* As a user's program would get it, with every back end allowed. */
struct dxs_device *rig_device(void);
/* With a keyed mutex. */
struct dxs_resource_desc rig_desc(uint32_t format, uint32_t width, uint32_t height,
				  uint32_t bind_flags);
struct dxs_resource_info rig_info(struct dxs_resource *resource);

/* Makes an OpenGL ES context current, and asserts that a hardware driver is behind it. */
EGLDisplay rig_start_gl(void);

/* Adds to the list of results, which is the file $DXS_TEST_RESULTS or else standard output. */
void rig_record(const char *format, ...) __attribute__((format(printf, 1, 2)));
