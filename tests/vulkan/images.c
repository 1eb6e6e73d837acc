/* SPDX-License-Identifier: MIT */
/* Which images there can be, and that their texels are the resource's. */
#include "tests/vulkan/shared.h"

#include <drm_fourcc.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define RGBA DXS_FORMAT_R8G8B8A8_UNORM

static void assert_refused(struct shared shared, const struct dxs_vulkan_image_options *options,
			   const char *words)
{
	assert_error(dxs_vulkan_image_create(gpu.vulkan, shared.resource, options, &shared.image),
		     DXS_ERROR_UNSUPPORTED, words);
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "llvmpipe"));
	ck_assert_ptr_null(shared.image);
	shared_finish(&shared);
}

TEST(features_are_those_enabled, NEEDS_NOTHING)
{
	struct dxs_vulkan_info info = { .struct_size = sizeof(info) };
	struct dxs_vulkan *bare;

	gpu_start(NULL);
	assert_ok(dxs_vulkan_get_info(gpu.vulkan, &info));
	ck_assert_uint_eq(info.features,
			  DXS_VULKAN_FEATURE_HOST_POINTER |
				  (driver_has_dmabuf()
					   ? DXS_VULKAN_FEATURE_DMABUF | DXS_VULKAN_FEATURE_SYNC_FD
					   : 0));
	ck_assert_ptr_null(info.path);

	gpu.options.extension_count = 0;
	assert_ok(dxs_vulkan_create(&gpu.options, &bare));
	dxs_vulkan_destroy(gpu.vulkan);
	gpu.vulkan = bare;
	assert_ok(dxs_vulkan_get_info(bare, &info));
	ck_assert_uint_eq(info.features, 0);
	assert_refused(shared_texture(RGBA, 64, 48), NULL,
		       "VK_EXT_external_memory_host is missing");
	gpu_stop();
}

TEST(modifiers_make_an_importable_resource, NEEDS_NOTHING)
{
	struct shared shared = { .device = test_device(0) };
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;

	gpu_start(NULL);
	assert_ok(dxs_vulkan_get_modifiers(gpu.vulkan, &desc, NULL, modifiers, &count));
	ck_assert(count == 1 && modifiers[0] == DRM_FORMAT_MOD_LINEAR);
	assert_ok(dxs_resource_create_with_modifiers(shared.device, &desc, modifiers, count, NULL,
						     &shared.resource));
	shared_import(&shared);
	shared_finish(&shared);

	desc.width = 1 << 20;
	assert_error(dxs_vulkan_get_modifiers(gpu.vulkan, &desc, NULL, modifiers, &count),
		     DXS_ERROR_UNSUPPORTED, "too large");
	desc.width = 64;
	desc.format = DXS_FORMAT_NV12; /* which cannot be a render target */
	assert_error(dxs_vulkan_get_modifiers(gpu.vulkan, &desc, NULL, modifiers, &count),
		     DXS_ERROR_UNSUPPORTED, "NV12");
	ck_assert_uint_eq(count, 0);
	gpu_stop();
}

/* Red 1, green 0.2, blue 0, alpha 1, as Direct3D stores it. */
static const struct {
	uint32_t format, size;
	uint64_t texel;
} orange[] = {
	{ RGBA, 4, 0xff0033ff },
	{ DXS_FORMAT_R8G8B8A8_TYPELESS, 4, 0xff0033ff },
	{ DXS_FORMAT_R8G8B8A8_UNORM_SRGB, 4, 0xff007cff },
	{ DXS_FORMAT_B8G8R8A8_UNORM, 4, 0xffff3300 },
	{ DXS_FORMAT_B8G8R8X8_UNORM, 4, 0xffff3300 },
	{ DXS_FORMAT_R10G10B10A2_UNORM, 4, 3U << 30 | 205 << 10 | 1023 },
	{ DXS_FORMAT_R16G16B16A16_UNORM, 8, 0xffff00003333ffff },
	{ DXS_FORMAT_R16G16B16A16_FLOAT, 8, 0x3c00000032663c00 },
	{ DXS_FORMAT_R32_FLOAT, 4, 0x3f800000 },
	{ DXS_FORMAT_R16_FLOAT, 2, 0x3c00 },
	{ DXS_FORMAT_R8_SNORM, 1, 0x7f },
	{ DXS_FORMAT_A8_UNORM, 1, 0xff },
	{ DXS_FORMAT_R8G8_UNORM, 2, 0x33ff },
	{ DXS_FORMAT_R16G16_UNORM, 4, 0x3333ffff },
	{ DXS_FORMAT_R32G32_FLOAT, 8, 0x3e4ccccd3f800000 },
	{ DXS_FORMAT_B5G6R5_UNORM, 2, 31 << 11 | 13 << 5 },
	{ DXS_FORMAT_XBGR8888, 4, 0xff0033ff },
	{ DXS_FORMAT_ARGB2101010, 4, 3U << 30 | 1023 << 20 | 205 << 10 },
	{ DXS_FORMAT_XRGB2101010, 4, 3U << 30 | 1023 << 20 | 205 << 10 },
	{ DXS_FORMAT_XBGR2101010, 4, 3U << 30 | 205 << 10 | 1023 },
	{ DXS_FORMAT_XBGR16161616F, 8, 0x3c00000032663c00 },
};

TEST(channels_are_where_direct3d_has_them, NEEDS_NOTHING)
{
	const VkImageSubresourceRange all = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };
	const VkClearColorValue colour = { { 1, 0.2F, 0, 1 } };

	gpu_start(NULL);
	for (size_t i = 0; i < ARRAY_SIZE(orange); i++) {
		const uint32_t format = orange[i].format, size = orange[i].size;
		struct shared shared = shared_texture(format, 33, 7);
		struct dxs_mapping map = { .struct_size = sizeof(map) };
		uint64_t last = 0;

		shared_import(&shared);
		ck_assert_uint_eq(shared.info.swizzle.a,
				  strchr(dxs_format_name(format), 'X') ? VK_COMPONENT_SWIZZLE_ONE
				  : format == DXS_FORMAT_A8_UNORM      ? VK_COMPONENT_SWIZZLE_R
								  : VK_COMPONENT_SWIZZLE_IDENTITY);
		assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
		vkCmdClearColorImage(gpu_record(), shared.info.image, GENERAL, &colour, 1, &all);
		gpu_submit();
		assert_ok(dxs_vulkan_image_release(shared.image, 0, GENERAL));

		assert_ok(dxs_mutex_acquire(shared.resource, 0, PATIENCE_MS));
		assert_ok(dxs_resource_map(shared.resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
		memcpy(&last, (char *)map.data + 6 * map.row_pitch + 32 * size, size);
		ck_assert_msg(last == orange[i].texel, "%s holds %#jx", dxs_format_name(format),
			      (uintmax_t)last);
		shared_finish(&shared);
	}
	gpu_stop();
}

TEST(views_take_the_formats_listed, NEEDS_NOTHING)
{
	const VkFormat formats[] = { VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB };
	const struct dxs_vulkan_image_options options = {
		.struct_size = sizeof(options),
		.view_format_count = ARRAY_SIZE(formats),
		.view_formats = formats,
	};
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_TYPELESS, 64, 48);
	struct dxs_vulkan_image_info info = { .struct_size = sizeof(info) };
	VkImageView view;

	gpu_start(NULL);
	assert_ok(dxs_vulkan_image_create(gpu.vulkan, shared.resource, &options, &shared.image));
	assert_ok(dxs_vulkan_image_get_info(shared.image, &info));
	const VkImageViewCreateInfo view_info = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
		.image = info.image,
		.viewType = VK_IMAGE_VIEW_TYPE_2D,
		.format = VK_FORMAT_R8G8B8A8_SRGB,
		.subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 },
	};
	assert_vk(vkCreateImageView(gpu.device, &view_info, NULL, &view));
	vkDestroyImageView(gpu.device, view, NULL);
	shared_finish(&shared);
	gpu_stop();
}

static void round_trip(struct shared shared, uint32_t row_bytes, uint32_t width, uint32_t height,
		       bool planar)
{
	assert_ok(dxs_vulkan_image_acquire(shared.image, 0, GENERAL, PATIENCE_MS));
	pattern_write(gpu.bytes, row_bytes, row_bytes, height, 5);
	gpu_upload(shared.info.image,
		   planar ? VK_IMAGE_ASPECT_PLANE_0_BIT : VK_IMAGE_ASPECT_COLOR_BIT, width, height);
	gpu_wait();
	if (planar) {
		pattern_write(gpu.bytes, row_bytes, row_bytes, height / 2, 6);
		gpu_upload(shared.info.image, VK_IMAGE_ASPECT_PLANE_1_BIT, width / 2, height / 2);
	}
	assert_ok(dxs_vulkan_image_release(shared.image, 1, GENERAL));
	assert_ok(dxs_mutex_acquire(shared.resource, 1, PATIENCE_MS));
	pattern_check_resource(shared.resource, 5);
	shared_finish(&shared);
}

static const struct {
	uint32_t format, row_bytes;
} blocks[] = {
	{ DXS_FORMAT_BC1_UNORM, 200 },
	{ DXS_FORMAT_BC2_UNORM_SRGB, 400 },
	{ DXS_FORMAT_BC3_TYPELESS, 400 },
};

TEST(compressed_blocks_are_the_resources, NEEDS_NOTHING)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);

	gpu_start(NULL);
	desc.width = 100;
	desc.height = 12;
	desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		struct shared shared = { .device = test_device(DXS_DEVICE_EXTENDED_SHARING),
					 .info.struct_size = sizeof(shared.info) };

		desc.format = blocks[i].format;
		assert_ok(dxs_vulkan_resource_create(gpu.vulkan, shared.device, &desc, NULL, NULL,
						     &shared.resource));
		assert_ok(
			dxs_vulkan_image_create(gpu.vulkan, shared.resource, NULL, &shared.image));
		assert_ok(dxs_vulkan_image_get_info(shared.image, &shared.info));
		round_trip(shared, blocks[i].row_bytes, desc.width, desc.height, false);
	}
	gpu_stop();
}

TEST(a_host_pointer_is_padded_only_on_request, NEEDS_NOTHING)
{
	gpu_start(VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME);
	assert_refused(shared_texture(RGBA, 70, 50), NULL,
		       "and the resource's 512; see DXS_VULKAN_IMAGE_ALLOW_PADDING");

	struct shared shared = shared_texture(RGBA, 70, 50);
	shared_import(&shared);
	ck_assert(shared.info.extent.width == 128 && shared.info.extent.height == 50);
	round_trip(shared, 70 * 4, 70, 50, false);

	/* The driver pads these rows to the same pitch by itself. */
	shared = shared_texture(RGBA, 125, 1);
	shared_import(&shared);
	ck_assert_uint_eq(shared.info.extent.width, 125);
	round_trip(shared, 125 * 4, 125, 1, false);

	struct dxs_planes planes = foreign_planes(RGBA, 1);
	planes.stride[0] = 260;
	assert_refused(shared_from_planes(&planes),
		       &(struct dxs_vulkan_image_options){
			       .struct_size = sizeof(struct dxs_vulkan_image_options),
			       .flags = DXS_VULKAN_IMAGE_ALLOW_PADDING },
		       "and the resource's 260");
	planes = foreign_planes(RGBA, 1);
	planes.offset[0] = 4;
	assert_refused(shared_from_planes(&planes), NULL, "at offset 4");
	gpu_stop();
}

TEST(a_plane_may_start_within_its_buffer, NEEDS_NOTHING)
{
	struct dxs_planes planes = foreign_planes(RGBA, 1);

	gpu_start(NULL);
	planes.offset[0] = 4096 + 256;
	struct shared shared = shared_from_planes(&planes);
	shared_import(&shared);
	round_trip(shared, 256, 64, 48, false);

	/* The rows fit exactly, but lavapipe draws in blocks of four. */
	planes = foreign_planes(RGBA, 1);
	planes.height = 47;
	planes.offset[0] = lseek(planes.fd[0], 0, SEEK_END) - 47 * 256;
	shared = shared_from_planes(&planes);
	if (driver_has_dmabuf()) {
		assert_refused(shared, NULL, "bytes, and the buffer has");
	} else {
		shared_import(&shared);
		round_trip(shared, 256, 64, 47, false);
	}
	gpu_stop();
}

TEST_DMABUF(a_layout_that_would_crash_lavapipe_is_refused, NEEDS_NOTHING)
{
	struct dxs_planes planes = foreign_planes(RGBA, 1);

	gpu_start(NULL);
	planes.stride[0] = 280;
	assert_refused(shared_from_planes(&planes), NULL, "not offset 0 and pitch 280");
	planes = foreign_planes(RGBA, 1);
	planes.offset[0] = 4;
	assert_refused(shared_from_planes(&planes), NULL, "not offset 4 and pitch 256");
	gpu_stop();
}

TEST_DMABUF(planar_formats_in_one_buffer_and_in_two, NEEDS_NOTHING)
{
	struct dxs_planes planes = foreign_planes(DXS_FORMAT_NV12, 2);
	struct shared cases[] = {
		shared_texture(DXS_FORMAT_NV12, 64, 48),
		shared_from_planes(&planes),
		shared_texture(DXS_FORMAT_P010, 64, 48),
	};

	gpu_start(NULL);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		shared_import(&cases[i]);
		round_trip(cases[i], i == 2 ? 128 : 64, 64, 48, true);
	}
	gpu_stop();
}

TEST(refusals_name_the_format, NEEDS_NOTHING)
{
	struct shared mipmapped = { .device = test_device(DXS_DEVICE_EXTENDED_SHARING) };
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	const struct dxs_vulkan_image_options target = {
		.struct_size = sizeof(target),
		.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
	};

	gpu_start(NULL);
	assert_refused(shared_texture(DXS_FORMAT_NV11, 64, 48), NULL, "64x48 NV11");
	assert_refused(shared_texture(DXS_FORMAT_NV12, 64, 48), &target,
		       "64x48 NV12 for usage 0x10");
	desc.mip_levels = 2;
	assert_ok(dxs_resource_create(mipmapped.device, &desc, NULL, &mipmapped.resource));
	assert_refused(mipmapped, NULL, "one mip level");
	gpu_stop();
}

TEST(refusals_name_the_modifier_and_the_source, NEEDS_DMABUF)
{
	struct dxs_planes planes = foreign_planes(RGBA, 1);

	gpu_start(NULL);
	planes.modifier = I915_FORMAT_MOD_X_TILED;
	planes.drm_device = makedev(226, 131);
	assert_refused(shared_from_planes(&planes), NULL,
		       "modifier 0x100000000000001 in 1 plane from DRM device 226:131");
	planes = foreign_planes(RGBA, 1);
	planes.modifier = DRM_FORMAT_MOD_INVALID;
	assert_refused(shared_from_planes(&planes), NULL,
		       driver_has_dmabuf() ? "no implicit modifier" : "not known to be linear");
	gpu_stop();
}

TEST(bad_arguments, NEEDS_NOTHING)
{
	struct {
		struct dxs_vulkan_image_options known;
		uint64_t newer;
	} options = { .known.struct_size = sizeof(options), .newer = 1 };
	struct dxs_vulkan_image_info info = { .struct_size = 4 };
	struct dxs_vulkan_image *image;
	struct dxs_vulkan *vulkan;
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;

	gpu_start(NULL);
	struct shared shared = shared_default();
#define REFUSED(call, words) assert_error(dxs_vulkan_##call, DXS_E_INVALIDARG, words)
	REFUSED(get_extensions(NULL, NULL, NULL, NULL, &count), "NULL");
	REFUSED(create(NULL, &vulkan), "NULL");
	REFUSED(create(&(struct dxs_vulkan_options){ .struct_size = sizeof(gpu.options) }, &vulkan),
		"NULL");
	REFUSED(get_info(gpu.vulkan, NULL), "NULL");
	REFUSED(get_modifiers(gpu.vulkan, NULL, NULL, modifiers, &count), "NULL");
	REFUSED(image_create(gpu.vulkan, NULL, NULL, &image), "NULL");
	REFUSED(image_create(gpu.vulkan, shared.resource, &options.known, &image), "lacks");
	options.newer = 0;
	options.known.flags = 2;
	REFUSED(image_create(gpu.vulkan, shared.resource, &options.known, &image), "flags 0x2");
	options.known.flags = 0;
	options.known.view_format_count = 1;
	REFUSED(image_create(gpu.vulkan, shared.resource, &options.known, &image), "view_formats");
	REFUSED(image_share(gpu.vulkan, NULL, NULL, NULL, NULL, NULL), "NULL");
	REFUSED(image_get_info(shared.image, &info), "struct_size");
	REFUSED(image_acquire(NULL, 0, GENERAL, 0), "NULL");
	REFUSED(image_acquire(shared.image, 0, VK_IMAGE_LAYOUT_UNDEFINED, 0), "layout");
	REFUSED(image_release(NULL, 0, GENERAL), "NULL");
	REFUSED(image_begin(shared.image, STDERR_FILENO, GENERAL, 0), "not a sync_file");
	REFUSED(image_end(shared.image, GENERAL, NULL), "NULL");
	dxs_vulkan_image_destroy(NULL);
	dxs_vulkan_destroy(NULL);
	shared_finish(&shared);
	gpu_stop();
}
