/* SPDX-License-Identifier: MIT */
#include "tests/vulkan/shared.h"

#include <drm_fourcc.h>

struct shared shared_texture(uint32_t format, uint32_t width, uint32_t height)
{
	struct shared shared = { .device = test_device(DXS_DEVICE_EXTENDED_SHARING) };
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);

	desc.format = format;
	desc.width = width;
	desc.height = height;
	if (format != DXS_FORMAT_R8G8B8A8_UNORM)
		desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
	assert_ok(dxs_resource_create(shared.device, &desc, NULL, &shared.resource));
	return shared;
}

void shared_import(struct shared *shared)
{
	const struct dxs_vulkan_image_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_VULKAN_IMAGE_ALLOW_PADDING,
	};
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_vulkan_info driver = { .struct_size = sizeof(driver) };

	assert_ok(dxs_vulkan_image_create(gpu.vulkan, shared->resource, &options, &shared->image));
	shared->info.struct_size = sizeof(shared->info);
	assert_ok(dxs_vulkan_image_get_info(shared->image, &shared->info));

	/* No lavapipe takes a planar dma-buf. */
	assert_ok(dxs_resource_get_layout(shared->resource, 0, &layout));
	assert_ok(dxs_vulkan_get_info(gpu.vulkan, &driver));
	if ((driver.features & DXS_VULKAN_FEATURE_DMABUF) && test_backend() != DXS_BACKEND_MEMFD &&
	    layout.plane_count == 1)
		ck_assert_uint_eq(shared->info.features,
				  driver.features & ~DXS_VULKAN_FEATURE_HOST_POINTER);
	else
		ck_assert_uint_eq(shared->info.features, DXS_VULKAN_FEATURE_HOST_POINTER);
}

struct shared shared_default(void)
{
	struct shared shared = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, 64, 48);

	shared_import(&shared);
	return shared;
}

void shared_finish(struct shared *shared)
{
	dxs_vulkan_image_destroy(shared->image);
	dxs_resource_destroy(shared->resource);
	dxs_device_destroy(shared->device);
}

struct dxs_planes foreign_planes(uint32_t format, uint32_t count)
{
	struct dxs_planes planes = {
		.struct_size = sizeof(planes),
		.width = 64,
		.height = 48,
		.fourcc = dxs_format_to_fourcc(format),
		.modifier = DRM_FORMAT_MOD_LINEAR,
		.count = count,
	};

	for (uint32_t i = 0; i < count; i++) {
		struct shared storage = shared_texture(DXS_FORMAT_R8G8B8A8_UNORM, 64, 128);
		struct dxs_planes one = { .struct_size = sizeof(one) };

		assert_ok(dxs_resource_export(storage.resource, DXS_ACCESS_READ_WRITE, &one));
		planes.fd[i] = one.fd[0];
		planes.stride[i] = 256;
		shared_finish(&storage);
	}
	return planes;
}

struct shared shared_from_planes(struct dxs_planes *planes)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.mip_levels = 1,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
		.misc_flags = NT_MUTEX,
	};
	struct shared shared = { .device = test_device(DXS_DEVICE_EXTENDED_SHARING) };

	assert_ok(dxs_resource_import(shared.device, &desc, planes, &shared.resource));
	dxs_planes_close(planes);
	return shared;
}

uint8_t pattern_byte(uint32_t x, uint32_t y, uint32_t seed)
{
	return (x + y * 4099 + seed * 1000003) * 2654435761U >> 24;
}

void pattern_write(void *data, size_t pitch, uint32_t width, uint32_t height, uint32_t seed)
{
	for (uint32_t y = 0; y < height; y++) {
		for (uint32_t x = 0; x < width; x++)
			((uint8_t *)data)[y * pitch + x] = pattern_byte(x, y, seed);
	}
}

void pattern_check(const void *data, size_t pitch, uint32_t width, uint32_t height, uint32_t seed)
{
	for (uint32_t y = 0; y < height; y++) {
		for (uint32_t x = 0; x < width; x++) {
			if (((const uint8_t *)data)[y * pitch + x] != pattern_byte(x, y, seed))
				ck_abort_msg("byte %u of row %u is not pattern %u's", x, y, seed);
		}
	}
}

void pattern_check_resource(struct dxs_resource *resource, uint32_t seed)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	const struct dxs_plane_layout *planes = layout.planes;

	assert_ok(dxs_resource_get_layout(resource, 0, &layout));
	assert_ok(dxs_resource_map(resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));
	pattern_check(map.data, map.row_pitch, planes[0].row_bytes, planes[0].rows, seed);
	pattern_check(map.chroma, map.chroma_pitch, planes[1].row_bytes, planes[1].rows, seed + 1);
	assert_ok(dxs_resource_unmap(resource, 0));
}
