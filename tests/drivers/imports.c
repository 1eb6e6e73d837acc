/* SPDX-License-Identifier: MIT */
/* libdxshare-vulkan on RADV, ANV and NVK. */
#include "tests/drivers/common.h"

#include <unistd.h>

#define BGRA DXS_FORMAT_B8G8R8A8_UNORM

struct target {
	struct dxs_resource *resource;
	struct dxs_vulkan_image *image;
};

/* In the way that release 1.0's manual gives. */
static struct dxs_resource *create_for_vulkan(const struct dxs_resource_desc *desc)
{
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	struct dxs_resource *resource;
	uint32_t count;

	assert_ok(dxs_vulkan_get_modifiers(gpu.vulkan, desc, NULL, modifiers, &count));
	assert_ok(dxs_resource_create_with_modifiers(rig_device(), desc, modifiers, count, NULL,
						     &resource));
	return resource;
}

static struct target make_target(void)
{
	const struct dxs_resource_desc desc = rig_desc(BGRA, 1920, 1080, DRAWN);
	struct target target = { .resource = create_for_vulkan(&desc) };

	assert_ok(dxs_vulkan_image_create(gpu.vulkan, target.resource, NULL, &target.image));
	return target;
}

MODIFIER_TEST(an_opener_can_view_a_texture_as_direct3d_allows)
{
	static const VkFormat pair[] = { VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB };
	static const struct {
		uint32_t format, view_count;
	} cases[] = {
		{ DXS_FORMAT_R8G8B8A8_TYPELESS, 2 },	{ DXS_FORMAT_R8G8B8A8_UNORM, 2 },
		{ DXS_FORMAT_R8G8B8A8_UNORM_SRGB, 2 },	{ DXS_FORMAT_R8G8B8A8_TYPELESS, 0 },
		{ DXS_FORMAT_B8G8R8A8_TYPELESS, 0 },	{ DXS_FORMAT_B8G8R8X8_TYPELESS, 0 },
		{ DXS_FORMAT_R10G10B10A2_TYPELESS, 0 }, { DXS_FORMAT_R16G16B16A16_TYPELESS, 0 },
		{ DXS_FORMAT_R8_TYPELESS, 0 },
	};

	gpu_start(NULL);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct dxs_resource_desc desc = rig_desc(cases[i].format, 1920, 1080, DRAWN);
		const struct dxs_vulkan_image_options views = {
			.struct_size = sizeof(views),
			.view_format_count = cases[i].view_count,
			.view_formats = pair,
			.create_flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
		};
		struct dxs_resource *resource = create_for_vulkan(&desc);
		struct dxs_vulkan_image *image;

		assert_ok(dxs_vulkan_image_create(gpu.vulkan, resource, &views, &image));
		dxs_vulkan_image_destroy(image);
		dxs_resource_destroy(resource);
	}
	gpu_stop();
}

RIG_TEST(a_memfd_is_promised_only_where_it_can_be_imported)
{
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	const struct dxs_resource_desc desc = rig_desc(BGRA, 800, 600, SAMPLED);
	struct dxs_vulkan_info info = { .struct_size = sizeof(info) };
	struct dxs_resource *resource;
	struct dxs_vulkan_image *image;
	struct dxs_device *device;

	gpu_start(NULL);
	assert_ok(dxs_device_create(&options, &device));
	assert_ok(dxs_vulkan_get_info(gpu.vulkan, &info));
	ck_assert_str_eq(info.path, RIG_NODE);
	ck_assert_int_eq(!!(info.features & DXS_VULKAN_FEATURE_HOST_POINTER), rig_gpu_is("intel"));

	const dxs_result result =
		dxs_vulkan_resource_create(gpu.vulkan, device, &desc, NULL, NULL, &resource);
	if (rig_gpu_is("intel")) {
		assert_ok(result);
		assert_ok(dxs_vulkan_image_create(gpu.vulkan, resource, NULL, &image));
		dxs_vulkan_image_destroy(image);
	} else {
		assert_error(result, DXS_ERROR_UNSUPPORTED,
			     rig_gpu_is("amd") ? "only private memory"
					       : "external_memory_host is missing");
	}
	gpu_stop();
}

RIG_TEST(what_cannot_be_imported_is_refused_before_it_is_created)
{
	/* Before Vega, RADV has no modifiers. No driver draws to NV12. */
	const bool is_old = rig_gpu_is("amd-polaris");
	const struct dxs_resource_desc desc =
		rig_desc(is_old ? BGRA : DXS_FORMAT_NV12, 1920, 1080, is_old ? SAMPLED : DRAWN);
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	uint32_t count;

	gpu_start(NULL);
	assert_error(dxs_vulkan_get_modifiers(gpu.vulkan, &desc, NULL, modifiers, &count),
		     DXS_ERROR_UNSUPPORTED,
		     is_old ? "as a dma-buf, VK_EXT_image_drm_format_modifier is missing; as a "
			      "host pointer, the driver takes only private memory"
			    : "NV12 for usage 0x17");
	gpu_stop();
}

MODIFIER_TEST(a_linear_render_target_is_drawn_to_or_refused_with_the_cause)
{
	const struct dxs_vulkan_image_options drawing = {
		.struct_size = sizeof(drawing),
		.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
		.create_flags =
			VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT,
	};
	const struct dxs_resource_desc desc = rig_desc(BGRA, 800, 600, SAMPLED);
	struct dxs_vulkan_image *image;
	struct dxs_resource *resource;

	gpu_start(NULL);
	assert_ok(dxs_resource_create(rig_device(), &desc, NULL, &resource));
	ck_assert(rig_info(resource).is_linear);
	const dxs_result result = dxs_vulkan_image_create(gpu.vulkan, resource, &drawing, &image);
	if (rig_gpu_is("nvidia"))
		assert_error(result, DXS_ERROR_UNSUPPORTED,
			     "cannot draw to the format in linear storage");
	else
		assert_ok(result);
	dxs_vulkan_image_destroy(image);
	gpu_stop();
}

/* NVK ignores a plane's offset, and would show the wrong rows. */
MODIFIER_TEST(a_plane_within_its_buffer_is_followed_or_refused)
{
	const struct dxs_resource_desc whole = rig_desc(BGRA, 256, 512, SAMPLED),
				       part = rig_desc(BGRA, 256, 128, SAMPLED);
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_device *device = rig_device();
	struct dxs_vulkan_image *image;
	struct dxs_resource *resource;

	gpu_start(NULL);
	assert_ok(dxs_resource_create(device, &whole, NULL, &resource));
	assert_ok(dxs_resource_export(resource, DXS_ACCESS_READ, &planes));
	planes.height = part.height;
	planes.offset[0] += 64 * planes.stride[0];
	assert_ok(dxs_resource_import(device, &part, &planes, &resource));

	const dxs_result result = dxs_vulkan_image_create(gpu.vulkan, resource, NULL, &image);
	if (rig_gpu_is("amd") || rig_gpu_is("intel"))
		assert_ok(result);
	else
		assert_error(result, DXS_ERROR_UNSUPPORTED, "cannot start a plane at offset 65536");
	dxs_vulkan_image_destroy(image);
	gpu_stop();
}

static void assert_pending(int sync_file)
{
	ck_assert(sync_file >= 0 && !sync_file_is_signalled(sync_file));
	close(sync_file);
}

MODIFIER_TEST(no_hand_over_waits_for_the_gpu)
{
	int sync_file;

	gpu_start(NULL);
	struct target target = make_target();
	/* A driver may wait while it sets its queue up. */
	assert_ok(dxs_vulkan_image_acquire(target.image, 0, GENERAL, PATIENCE_MS));
	assert_ok(dxs_vulkan_image_release(target.image, 0, GENERAL));
	const unsigned waits = rig()->count_waits();
	rig()->set_slow(true);

	assert_ok(dxs_vulkan_image_acquire(target.image, 0, GENERAL, 0));
	assert_ok(dxs_vulkan_image_release(target.image, 1, GENERAL));
	assert_ok(dxs_mutex_acquire_fenced(target.resource, 1, 0, &sync_file));
	assert_pending(sync_file);
	assert_ok(dxs_vulkan_image_begin(target.image, DXS_SYNC_IMPLICIT, GENERAL, 0));
	assert_ok(dxs_vulkan_image_end_implicit(target.image, GENERAL));
	assert_ok(dxs_vulkan_export_sync_file(gpu.vulkan, &sync_file));
	assert_pending(sync_file);
	ck_assert(rig()->is_busy() && rig()->count_waits() == waits);

	dxs_vulkan_image_destroy(target.image);
	ck_assert(!rig()->is_busy());
	gpu_stop();
}

MODIFIER_TEST(a_reset_is_a_removed_device)
{
	gpu_start(NULL);
	struct target target = make_target();
	assert_ok(dxs_vulkan_image_acquire(target.image, 0, GENERAL, PATIENCE_MS));
	rig()->reset();
	assert_result(dxs_vulkan_image_release(target.image, 1, GENERAL), DXS_ERROR_DEVICE_REMOVED);
	ck_assert_int_eq(dxs_mutex_get_state(target.resource, NULL), DXS_MUTEX_HELD);
	dxs_vulkan_image_destroy(target.image);
	dxs_resource_destroy(target.resource);
	dxs_vulkan_destroy(gpu.vulkan);
}
