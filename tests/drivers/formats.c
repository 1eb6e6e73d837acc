/* SPDX-License-Identifier: MIT */
/*
 * Each format at several sizes and in each way of creating it. Another process opens the texture,
 * maps it, and imports it in EGL and Vulkan. What happens goes into the list of results.
 */
#include "tests/drivers/common.h"

#include <GLES2/gl2.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define LINE_SIZE 128

/* One for each size and kind of texel, and each that a driver treats in its own way. */
static const uint32_t formats[] = {
	DXS_FORMAT_B8G8R8A8_UNORM,
	DXS_FORMAT_B8G8R8X8_UNORM,
	DXS_FORMAT_R8G8B8A8_UNORM,
	DXS_FORMAT_R8G8B8A8_UNORM_SRGB,
	DXS_FORMAT_R8G8B8A8_TYPELESS,
	DXS_FORMAT_XBGR8888,
	DXS_FORMAT_R10G10B10A2_UNORM,
	DXS_FORMAT_XRGB2101010,
	DXS_FORMAT_R16G16B16A16_FLOAT,
	DXS_FORMAT_R16G16B16A16_UNORM,
	DXS_FORMAT_R32G32B32A32_FLOAT,
	DXS_FORMAT_R11G11B10_FLOAT,
	DXS_FORMAT_R32_FLOAT,
	DXS_FORMAT_B5G6R5_UNORM,
	DXS_FORMAT_R8G8_UNORM,
	DXS_FORMAT_R16_UNORM,
	DXS_FORMAT_R8_UNORM,
	DXS_FORMAT_A8_UNORM,
	DXS_FORMAT_BC1_UNORM,
	DXS_FORMAT_BC3_UNORM,
	DXS_FORMAT_NV12,
	DXS_FORMAT_P010,
	DXS_FORMAT_YUY2,
	DXS_FORMAT_UYVY,
	DXS_FORMAT_Y210,
	DXS_FORMAT_AYUV,
};

/* Rounded up to whole blocks where the format has them. */
static const uint32_t sizes[][2] = { { 1, 1 }, { 375, 251 }, { 1366, 768 }, { 1920, 1080 } };

enum way {
	PLAIN_TEXTURE,
	PLAIN_TARGET,
	FOR_EGL,
	FOR_VULKAN,
	WAY_COUNT
};
static const char *const way_names[] = { "texture", "target", "egl", "vulkan" };

/* With $DXS_TEST_VERBOSE, says why. */
static const char *refused(const char *step)
{
	if (getenv("DXS_TEST_VERBOSE"))
		fprintf(stderr, "%s: %s\n", step, dxs_last_error());
	return "refused";
}

static const char *try_map(struct dxs_resource *resource)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	static uint8_t next = 1;
	uint8_t seen = 0;

	if (dxs_resource_map(resource, 0, DXS_ACCESS_READ_WRITE, PATIENCE_MS, &map) != DXS_OK)
		return refused("map");
	/* No copy ever runs here, so only a direct mapping reaches the buffer. */
	next = next % 255 + 1;
	*(uint8_t *)map.data = next;
	assert_ok(dxs_resource_unmap(resource, 0));
	assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
	ck_assert_int_eq(pread(planes.fd[0], &seen, 1, planes.offset[0]), 1);
	dxs_planes_close(&planes);
	return seen == next ? "direct" : "staged";
}

static const char *try_egl(struct dxs_resource *resource, bool drawn)
{
	const char *outcome = "sample";
	GLuint texture, framebuffer;
	GLenum target;

	if (dxs_egl_create_texture(resource, drawn ? DXS_ACCESS_READ_WRITE : DXS_ACCESS_READ,
				   &texture, &target) != DXS_OK)
		return refused("EGL");
	if (target != GL_TEXTURE_2D) {
		outcome = "external";
	} else if (drawn) {
		glGenFramebuffers(1, &framebuffer);
		glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
		glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, texture, 0);
		if (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE)
			outcome = "draw";
		glDeleteFramebuffers(1, &framebuffer);
	}
	assert_ok(dxs_egl_acquire(resource, 0, PATIENCE_MS));
	assert_ok(dxs_egl_release(resource, 0));
	glDeleteTextures(1, &texture);
	return outcome;
}

static const char *try_vulkan(struct dxs_resource *resource, bool drawn)
{
	const VkImageLayout layout = drawn ? VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
					   : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
	struct dxs_vulkan_image_info info = { .struct_size = sizeof(info) };
	struct dxs_vulkan_image *image;

	const dxs_result result = dxs_vulkan_image_create(gpu.vulkan, resource, NULL, &image);
	if (result != DXS_OK) {
		assert_result(result, DXS_ERROR_UNSUPPORTED);
		return refused("Vulkan");
	}
	assert_ok(dxs_vulkan_image_get_info(image, &info));
	assert_ok(dxs_vulkan_image_acquire(image, 0, layout, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(image, 0, layout));
	dxs_vulkan_image_destroy(image);
	return info.features & DXS_VULKAN_FEATURE_HOST_POINTER ? "pointer"
	       : drawn					       ? "draw"
							       : "sample";
}

/* Hears the bind flags of each texture that is published, and answers with a line. 0 ends it. */
static void open_each(int socket, const void *data)
{
	struct dxs_device *device = rig_device();

	(void)data;
	rig_start_gl();
	gpu_start(NULL);
	for (uint64_t bind_flags; (bind_flags = hear(socket));) {
		struct dxs_resource *resource = test_open(device, "texture");
		const char *cpu = try_map(resource), *egl = try_egl(resource, bind_flags == DRAWN);
		char line[LINE_SIZE] = "";

		snprintf(line, sizeof(line), "cpu=%s egl=%s vulkan=%s", cpu, egl,
			 try_vulkan(resource, bind_flags == DRAWN));
		dxs_resource_destroy(resource);
		ck_assert_int_eq(write(socket, line, sizeof(line)), sizeof(line));
	}
	gpu_stop();
}

struct survey {
	struct dxs_device *device;
	EGLDisplay display;
	struct peer opener;
};

static dxs_result create(const struct survey *survey, const struct dxs_resource_desc *desc,
			 enum way way, struct dxs_resource **resource)
{
	const uint32_t access = desc->bind_flags == DRAWN ? DXS_ACCESS_READ_WRITE : DXS_ACCESS_READ;
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	dxs_result result = DXS_OK;
	uint32_t count = 0;

	if (way == FOR_VULKAN)
		return dxs_vulkan_resource_create(gpu.vulkan, survey->device, desc, NULL, NULL,
						  resource);
	if (way == FOR_EGL)
		result = dxs_egl_get_modifiers(survey->display, desc->format, access, modifiers,
					       &count);
	return result != DXS_OK ? result
				: dxs_resource_create_with_modifiers(
					  survey->device, desc, modifiers, count, NULL, resource);
}

static void try_one(const struct survey *survey, const struct dxs_resource_desc *desc, enum way way,
		    char outcome[2 * LINE_SIZE])
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	char layout[32] = "linear", answer[LINE_SIZE];
	struct dxs_resource *resource;

	if (create(survey, desc, way, &resource) != DXS_OK) {
		snprintf(outcome, 2 * LINE_SIZE, "%s", refused("create"));
		return;
	}
	const struct dxs_resource_info info = rig_info(resource);
	assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
	if (!info.is_linear)
		snprintf(layout, sizeof(layout), "%#" PRIx64 "/%u", planes.modifier, planes.count);
	dxs_planes_close(&planes);

	const dxs_handle handle = test_share(resource, "texture");
	tell(survey->opener.socket, desc->bind_flags);
	if (read(survey->opener.socket, answer, sizeof(answer)) != sizeof(answer))
		peer_join(survey->opener); /* which has said why */
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(resource);

	/* What the Vulkan helper has promised, it must keep. */
	ck_assert_msg(way != FOR_VULKAN || !strstr(answer, "vulkan=refused"),
		      "%ux%u %s cannot be imported", desc->width, desc->height,
		      dxs_format_name(desc->format));
	snprintf(outcome, 2 * LINE_SIZE, "%s %s %s", dxs_backend_name(info.backend), layout,
		 answer);
}

/* Neighbouring sizes with the same outcome share a line. */
static void try_sizes(const struct survey *survey, uint32_t format, enum way way)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };
	char outcomes[ARRAY_SIZE(sizes)][2 * LINE_SIZE];

	assert_ok(dxs_format_get_info(format, &info));
	const bool drawn = way != PLAIN_TEXTURE && info.kind == DXS_FORMAT_KIND_COLOR;
	if (way == PLAIN_TARGET && !drawn)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		const uint32_t width = sizes[i][0] + info.block_width - 1,
			       height = sizes[i][1] + info.block_height - 1;
		const struct dxs_resource_desc desc =
			rig_desc(format, width - width % info.block_width,
				 height - height % info.block_height, drawn ? DRAWN : SAMPLED);

		try_one(survey, &desc, way, outcomes[i]);
	}
	for (size_t first = 0, last = 0; first < ARRAY_SIZE(sizes); first = ++last) {
		char widths[32];

		while (last + 1 < ARRAY_SIZE(sizes) && !strcmp(outcomes[first], outcomes[last + 1]))
			last++;
		snprintf(widths, sizeof(widths), "%u-%u", sizes[first][0], sizes[last][0]);
		rig_record("%-19s %-7s %-9s %s\n", dxs_format_name(format), way_names[way], widths,
			   outcomes[first]);
	}
}

RIG_TEST(every_format_size_and_way)
{
	struct survey survey = { .opener = peer_start(open_each, NULL) };

	survey.device = rig_device();
	survey.display = rig_start_gl();
	gpu_start(NULL);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		for (enum way way = 0; way < WAY_COUNT; way++)
			try_sizes(&survey, formats[i], way);
	}
	tell(survey.opener.socket, 0);
	peer_join(survey.opener);
	gpu_stop();
}
