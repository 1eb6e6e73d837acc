/* SPDX-License-Identifier: MIT */
/* Resources as images and textures, and what the refusals say. */
#include "tests/egl/gl.h"
#include "tests/egl/relabel.h"

#include <drm_fourcc.h>
#include <gbm.h>
#include <stdlib.h>
#include <sys/stat.h>

#define MODIFIERS "EGL_EXT_image_dma_buf_import_modifiers"

static struct dxs_resource *texture_in(uint32_t format)
{
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	struct dxs_resource *resource;

	desc.format = format;
	desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
	assert_ok(dxs_resource_create(test_device(0), &desc, NULL, &resource));
	return resource;
}

static void fill(struct dxs_resource *resource, uint64_t texel, size_t bytes)
{
	uint8_t row[WIDTH * sizeof(texel)];

	for (size_t at = 0; at < sizeof(row); at += bytes)
		memcpy(row + at, &texel, bytes);
	for (uint32_t y = 0; y < HEIGHT; y++) {
		const struct dxs_box box = { 0, y, 0, WIDTH, y + 1, 1 };

		assert_ok(dxs_resource_update(
			resource, 0, &box, &(struct dxs_subresource_data){ row, sizeof(row), 0 }));
	}
}

/* Within rounding, in the last pixel, which a wrong stride would miss. */
static void expect_colour(GLuint texture, GLenum target, const uint8_t expected[4])
{
	uint8_t rgba[HEIGHT][WIDTH][4];
	const uint8_t *got = rgba[HEIGHT - 1][WIDTH - 1];

	gl_read(gl_sample(texture, target), rgba);
	for (int i = 0; i < 4; i++)
		ck_assert_msg(abs(got[i] - expected[i]) <= 2, "the colour is %u %u %u %u", got[0],
			      got[1], got[2], got[3]);
}

/* One test for all of them, since starting GL is slow in the VM. */
GL_TEST(formats_keep_their_channels)
{
	static const struct {
		uint32_t format;
		uint32_t bytes;
		uint64_t texel;
		uint8_t rgba[4];
	} formats[] = {
		{ DXS_FORMAT_R8G8B8A8_UNORM, 4, 0x204080ff, { 255, 128, 64, 32 } },
		{ DXS_FORMAT_R8G8B8A8_UNORM_SRGB, 4, 0x204080ff, { 255, 128, 64, 32 } },
		{ DXS_FORMAT_B8G8R8A8_UNORM, 4, 0x20ff8040, { 255, 128, 64, 32 } },
		{ DXS_FORMAT_B8G8R8X8_UNORM, 4, 0x20ff8040, { 255, 128, 64, 255 } },
		{ DXS_FORMAT_R10G10B10A2_UNORM, 4, 0x500803ff, { 255, 128, 64, 85 } },
		{ DXS_FORMAT_R16G16B16A16_FLOAT, 8, 0x3000340038003c00, { 255, 128, 64, 32 } },
		{ DXS_FORMAT_XBGR8888, 4, 0x204080ff, { 255, 128, 64, 255 } },
		{ DXS_FORMAT_XBGR2101010, 4, 0x500803ff, { 255, 128, 64, 255 } },
		{ DXS_FORMAT_ARGB2101010, 4, 0x7ff80100, { 255, 128, 64, 85 } },
		{ DXS_FORMAT_XRGB2101010, 4, 0x7ff80100, { 255, 128, 64, 255 } },
		{ DXS_FORMAT_XBGR16161616F, 8, 0x3000340038003c00, { 255, 128, 64, 255 } },
		{ DXS_FORMAT_B5G6R5_UNORM, 2, 0xfc08, { 255, 130, 66, 255 } },
		{ DXS_FORMAT_R8G8_UNORM, 2, 0x80ff, { 255, 128, 0, 255 } },
		{ DXS_FORMAT_R8_UNORM, 1, 0x80, { 128, 0, 0, 255 } },
	};

	gl_start();
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		struct dxs_resource *resource = texture_in(formats[i].format);

		fill(resource, formats[i].texel, formats[i].bytes);
		expect_colour(gl_import(resource, DXS_ACCESS_READ), GL_TEXTURE_2D, formats[i].rgba);
	}
}

GL_TEST(an_image_outlives_its_resource_and_leaks_nothing)
{
	EGLDisplay display = gl_start();
	struct dxs_resource *resource = test_texture(test_device(0), NT_PLAIN);
	GLuint texture = gl_import(resource, DXS_ACCESS_READ_WRITE);
	unsigned int target;
	EGLImage image;
	GLint bound;

	gl_draw(texture, 5);
	glFinish();
	glGenTextures(1, &texture);
	glBindTexture(GL_TEXTURE_2D, texture);

	const int descriptors = count_descriptors();
	for (int i = 0; i < 10; i++) {
		const GLuint other = gl_import(resource, DXS_ACCESS_READ);

		glDeleteTextures(1, &other);
	}
	ck_assert_int_eq(count_descriptors(), descriptors);
	glGetIntegerv(GL_TEXTURE_BINDING_2D, &bound);
	ck_assert_uint_eq(bound, texture);

	assert_ok(dxs_egl_create_image(display, resource, DXS_ACCESS_READ, &image, &target));
	ck_assert_uint_eq(target, GL_TEXTURE_2D);
	dxs_resource_destroy(resource);
	((PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES"))(
		target, image);
	glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
	gl_expect(gl_sample(texture, target), 5);
	ck_assert(eglDestroyImage(display, image));
}

GL_TEST(the_listed_modifiers_can_be_allocated_and_drawn_to)
{
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	EGLDisplay display = gl_start();
	struct dxs_resource *resource;
	uint32_t count;

	assert_ok(dxs_egl_get_modifiers(display, desc.format, DXS_ACCESS_READ_WRITE, modifiers,
					&count));
	assert_ok(dxs_resource_create_with_modifiers(test_device(0), &desc, modifiers, count, NULL,
						     &resource));
	gl_draw(gl_import(resource, DXS_ACCESS_READ_WRITE), 9);
	glFinish();
	gl_expect(gl_sample(gl_import(resource, DXS_ACCESS_READ), GL_TEXTURE_2D), 9);

	/* Without the extension there is no list, and no modifier may be passed. */
	spy.hidden_extension = MODIFIERS;
	assert_ok(dxs_egl_get_modifiers(display, desc.format, DXS_ACCESS_READ, modifiers, &count));
	ck_assert_uint_eq(count, 0);
	gl_expect(gl_sample(gl_import(resource, DXS_ACCESS_READ), GL_TEXTURE_2D), 9);
	ck_assert_int_eq(spy_image_attribute(EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT), -1);
}

static const char *needs_llvmpipe(void)
{
	return gl_is_virgl() ? "needs llvmpipe" : needs_gl();
}

/* In BT.601's narrow range. */
#define RED_Y 81
#define RED_U 90
#define RED_V 240

static void expect_external_red(struct dxs_resource *resource)
{
	unsigned int texture, target;

	assert_error(dxs_egl_create_texture(resource, DXS_ACCESS_READ, &texture, NULL),
		     DXS_ERROR_UNSUPPORTED, "needs GL_TEXTURE_EXTERNAL_OES");
	assert_ok(dxs_egl_create_texture(resource, DXS_ACCESS_READ, &texture, &target));
	ck_assert_uint_eq(target, GL_TEXTURE_EXTERNAL_OES);
	expect_colour(texture, target, (const uint8_t[]){ 255, 0, 0, 255 });
}

TEST_FULL(llvmpipe_gets_only_the_yuv_that_it_can_sample, NEEDS_DMABUF, needs_llvmpipe, 1)
{
	struct dxs_resource *resource = texture_in(DXS_FORMAT_YUY2);
	unsigned int texture, target;

	gl_start();
	fill(resource, RED_Y | RED_U << 8 | RED_Y << 16 | (uint64_t)RED_V << 24, 4);
	expect_external_red(resource);
	resource = texture_in(DXS_FORMAT_UYVY);
	fill(resource, RED_U | RED_Y << 8 | RED_V << 16 | RED_Y << 24, 4);
	expect_external_red(resource);
	assert_error(dxs_egl_create_texture(texture_in(DXS_FORMAT_NV12), DXS_ACCESS_READ, &texture,
					    &target),
		     DXS_ERROR_UNSUPPORTED, "NV12");
}

/* virgl allocates no NV12, but samples it from one buffer for each plane. */
VIRGL_TEST(nv12_is_an_external_texture_of_two_planes)
{
	struct dxs_planes planes = { sizeof(planes), WIDTH, HEIGHT, DRM_FORMAT_NV12,
				     .modifier = DRM_FORMAT_MOD_INVALID };
	const struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct gbm_device *gbm = gl_open_gbm();
	struct dxs_resource *resource;

	for (uint32_t i = 0; i < 2; i++, planes.count++) {
		struct gbm_bo *bo =
			gbm_bo_create(gbm, WIDTH >> i, HEIGHT >> i,
				      i ? DRM_FORMAT_GR88 : DRM_FORMAT_R8, GBM_BO_USE_RENDERING);
		void *cookie = NULL;
		uint32_t stride;

		ck_assert_ptr_nonnull(bo);
		uint8_t *data = gbm_bo_map(bo, 0, 0, WIDTH >> i, HEIGHT >> i, GBM_BO_TRANSFER_WRITE,
					   &stride, &cookie);
		ck_assert_ptr_nonnull(data);
		for (uint32_t at = 0; at < stride * (HEIGHT >> i); at++)
			data[at] = !i ? RED_Y : at % 2 ? RED_V : RED_U;
		gbm_bo_unmap(bo, cookie);
		planes.fd[i] = gbm_bo_get_fd(bo);
		planes.stride[i] = gbm_bo_get_stride(bo);
	}
	assert_ok(dxs_resource_import(test_device(0), &desc, &planes, &resource));
	gl_start();
	expect_external_red(resource);
}

/* No driver here has such a modifier, so this checks what it is asked, and its refusal. */
GL_TEST(a_vendor_modifier_goes_with_all_its_planes)
{
	const uint64_t modifier = I915_FORMAT_MOD_Y_TILED_CCS;
	struct dxs_resource *resource = test_relabelled(modifier, 4);
	EGLDisplay display = gl_start();
	EGLImage image;

	assert_error(dxs_egl_create_image(display, resource, DXS_ACCESS_READ, &image, NULL),
		     DXS_ERROR_UNSUPPORTED,
		     "R8G8B8A8_UNORM (AB24) with modifier Y_TILED_CCS (0x100000000000004)");
	ck_assert_int_eq(spy_image_attribute(EGL_WIDTH), -1);

	spy.modifiers[spy.modifier_count++] = modifier;
	assert_error(dxs_egl_create_image(display, resource, DXS_ACCESS_READ, &image, NULL),
		     DXS_ERROR_UNSUPPORTED, "eglCreateImage gave EGL_BAD_");
	ck_assert_ptr_null(image);
	ck_assert_int_eq(spy_image_attribute(EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT), 4);
	ck_assert_int_eq(spy_image_attribute(EGL_DMA_BUF_PLANE1_OFFSET_EXT), 64);
	ck_assert_int_eq(spy_image_attribute(EGL_DMA_BUF_PLANE3_PITCH_EXT), 48);
	ck_assert_int_eq(spy_image_attribute(EGL_DMA_BUF_PLANE3_MODIFIER_HI_EXT), modifier >> 32);
}

/* As on NVIDIA's driver. */
GL_TEST(an_external_only_modifier_is_never_rendered_to)
{
	struct dxs_resource *resource = test_relabelled(DRM_FORMAT_MOD_LINEAR, 1);
	const uint32_t format = DXS_FORMAT_R8G8B8A8_UNORM;
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	EGLDisplay display = gl_start();
	unsigned int texture, target;
	uint32_t count;

	gl_draw(gl_import(resource, DXS_ACCESS_READ_WRITE), 3);
	glFinish();
	spy = (struct spy){
		.modifier_count = 2,
		.modifiers = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_NVIDIA_TEGRA_TILED },
		.external_only = { EGL_TRUE, EGL_FALSE },
	};
	assert_ok(dxs_egl_get_modifiers(display, format, DXS_ACCESS_READ, modifiers, &count));
	ck_assert_uint_eq(count, 2);
	assert_ok(dxs_egl_get_modifiers(display, format, DXS_ACCESS_WRITE, modifiers, &count));
	ck_assert(count == 1 && modifiers[0] == DRM_FORMAT_MOD_NVIDIA_TEGRA_TILED);

	assert_error(dxs_egl_create_texture(resource, DXS_ACCESS_READ_WRITE, &texture, &target),
		     DXS_ERROR_UNSUPPORTED, "cannot be rendered to");
	assert_ok(dxs_egl_create_texture(resource, DXS_ACCESS_READ, &texture, &target));
	ck_assert_uint_eq(target, GL_TEXTURE_EXTERNAL_OES);
	gl_expect(gl_sample(texture, target), 3);

	spy.modifier_count = 1;
	assert_error(dxs_egl_get_modifiers(display, format, DXS_ACCESS_WRITE, modifiers, &count),
		     DXS_ERROR_UNSUPPORTED, "R8G8B8A8_UNORM");
}

VIRGL_TEST(a_buffer_of_another_gpu_names_both_devices)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_DUMB,
						    .path = vgem_node() };
	const struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_resource *linear, *implicit;
	struct dxs_device *other;
	GLuint texture;

	gl_start();
	assert_ok(dxs_device_create(&options, &other));
	assert_ok(dxs_resource_create(other, &desc, NULL, &linear));
	assert_ok(dxs_resource_export(linear, DXS_ACCESS_READ, &planes));
	planes.modifier = DRM_FORMAT_MOD_INVALID;
	assert_ok(dxs_resource_import(other, &desc, &planes, &implicit));

	assert_error(dxs_egl_create_texture(implicit, DXS_ACCESS_READ, &texture, NULL),
		     DXS_ERROR_UNSUPPORTED, "only the GPU that made it");
	/* virtio-gpu takes no buffer of another device, which has to be an error too. */
	assert_error(dxs_egl_create_texture(linear, DXS_ACCESS_READ, &texture, NULL),
		     DXS_ERROR_UNSUPPORTED, "(0x0) from /dev/dri/");
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "EGL on /dev/dri/"));
}

VIRGL_TEST(the_display_tells_its_gpu_and_its_features)
{
	const uint32_t imports = DXS_EGL_FEATURE_DMABUF | DXS_EGL_FEATURE_MODIFIERS;
	struct dxs_egl_info info = { .struct_size = sizeof(info) };
	EGLDisplay display = gl_start();
	struct stat node;

	assert_ok(dxs_egl_get_info(display, &info));
	ck_assert_pstr_eq(info.path, getenv("DXSHARE_DEVICE"));
	ck_assert(stat(info.path, &node) == 0 && node.st_rdev == info.drm_device);
	ck_assert_uint_eq(info.features, imports | DXS_EGL_FEATURE_SYNC_FD);

	spy.hidden_extension = "EGL_ANDROID_native_fence_sync";
	assert_ok(dxs_egl_get_info(display, &info));
	ck_assert_uint_eq(info.features, imports);
	assert_error(dxs_egl_get_info(EGL_NO_DISPLAY, &info), DXS_E_INVALIDARG, "display");
	assert_result(dxs_egl_get_info(display, NULL), DXS_E_INVALIDARG);
}

GL_TEST(refusals_name_their_cause)
{
	struct dxs_resource *resource = test_texture(test_device(0), NT_PLAIN), *reader;
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	EGLDisplay display = gl_start();
	dxs_handle handle;
	GLuint texture;
	uint32_t count;

	assert_ok(
		dxs_resource_create_shared_handle(resource, NULL, DXS_ACCESS_READ, NULL, &handle));
	assert_ok(dxs_resource_open(test_device(0), handle, DXS_INTERFACE_RESOURCE, &reader));
	assert_result(dxs_egl_create_texture(reader, DXS_ACCESS_READ_WRITE, &texture, NULL),
		      DXS_E_ACCESSDENIED);

	assert_error(dxs_egl_get_modifiers(display, DXS_FORMAT_Y216, DXS_ACCESS_WRITE, modifiers,
					   &count),
		     DXS_ERROR_UNSUPPORTED, "Y216");
	assert_error(dxs_egl_get_modifiers(display, DXS_FORMAT_R32_FLOAT, DXS_ACCESS_READ,
					   modifiers, &count),
		     DXS_ERROR_UNSUPPORTED, "R32_FLOAT");
	assert_result(
		dxs_egl_get_modifiers(display, DXS_FORMAT_R8_UNORM, DXS_ACCESS_READ, NULL, &count),
		DXS_E_INVALIDARG);

	spy.hidden_extension = "EGL_EXT_image_dma_buf_import ";
	assert_error(dxs_egl_create_texture(reader, DXS_ACCESS_READ, &texture, NULL),
		     DXS_ERROR_UNSUPPORTED, "lacks EGL_EXT_image_dma_buf_import");
	ck_assert_uint_eq(texture, 0);
}

TEST(what_is_no_picture_is_refused_before_egl_is_asked, NEEDS_NOTHING)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .flags = DXS_DEVICE_EXTENDED_SHARING,
						    .backend = DXS_BACKEND_MEMFD };
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	struct dxs_resource *resource;
	struct dxs_device *device;
	EGLImage image;
	GLuint texture;
	uint32_t count;

	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	assert_error(dxs_egl_create_image(EGL_NO_DISPLAY, resource, DXS_ACCESS_READ, &image, NULL),
		     DXS_ERROR_UNSUPPORTED, "memfd");
	assert_error(dxs_egl_create_texture(resource, DXS_ACCESS_READ, &texture, NULL),
		     DXS_ERROR_INVALID_CALL, "no EGL context");
	dxs_resource_destroy(resource);

	desc.format = DXS_FORMAT_R32_FLOAT;
	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	assert_error(dxs_egl_create_image(EGL_NO_DISPLAY, resource, DXS_ACCESS_READ, &image, NULL),
		     DXS_ERROR_UNSUPPORTED, "R32_FLOAT");
	dxs_resource_destroy(resource);

	desc.dimension = DXS_DIMENSION_TEXTURE1D;
	desc.height = 1;
	assert_ok(dxs_resource_create(device, &desc, NULL, &resource));
	assert_error(dxs_egl_create_image(EGL_NO_DISPLAY, resource, DXS_ACCESS_READ, &image, NULL),
		     DXS_E_INVALIDARG, "2D texture");
	dxs_resource_destroy(resource);
	dxs_device_destroy(device);

	assert_result(dxs_egl_create_image(EGL_NO_DISPLAY, NULL, DXS_ACCESS_READ, &image, NULL),
		      DXS_E_INVALIDARG);
	assert_result(dxs_egl_create_image(EGL_NO_DISPLAY, NULL, 0, NULL, NULL), DXS_E_INVALIDARG);
	assert_result(dxs_egl_create_texture(NULL, 0, NULL, NULL), DXS_E_INVALIDARG);
	assert_error(dxs_egl_get_modifiers(EGL_NO_DISPLAY, desc.format, 0, modifiers, &count),
		     DXS_E_INVALIDARG, "display");
}
