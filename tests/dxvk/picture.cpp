/* SPDX-License-Identifier: MIT */
#include "tests/dxvk/picture.h"

#include <cstdlib>

static uint32_t pattern_texel(uint32_t x, uint32_t y, uint32_t frame)
{
	return ((x + frame) & 255) | ((y + 3 * frame) & 255) << 8 |
	       (((x >> 8) + (y >> 8) * 16 + frame) & 255) << 16 | ((x ^ y) & 255) << 24;
}

std::vector<uint32_t> picture(Size size, uint32_t frame)
{
	std::vector<uint32_t> texels(size.width * size.height);

	for (uint32_t y = 0; y < size.height; y++) {
		for (uint32_t x = 0; x < size.width; x++)
			texels[y * size.width + x] = pattern_texel(x, y, frame);
	}
	return texels;
}

template <typename Function>
static void expect_texels(const void *data, size_t pitch, Size size, const char *route,
			  Function expected)
{
	for (uint32_t y = 0; y < size.height; y++) {
		const uint32_t *row = (const uint32_t *)((const char *)data + y * pitch);

		for (uint32_t x = 0; x < size.width; x++) {
			if (row[x] != expected(x, y))
				ck_abort_msg("%s, texel %u,%u of %ux%u is %08x, not %08x", route, x,
					     y, size.width, size.height, row[x], expected(x, y));
		}
	}
}

void expect_picture(const void *data, size_t pitch, Size size, uint32_t frame, const char *route)
{
	expect_texels(data, pitch, size, route,
		      [frame](uint32_t x, uint32_t y) { return pattern_texel(x, y, frame); });
}

static Size size_of(dxs_resource *resource)
{
	dxs_resource_desc desc = {};

	desc.struct_size = sizeof(desc);
	assert_ok(dxs_resource_get_desc(resource, &desc));
	return { desc.width, desc.height };
}

void core_draw(dxs_resource *resource, uint32_t frame)
{
	const Size size = size_of(resource);
	const std::vector<uint32_t> texels = picture(size, frame);
	const dxs_subresource_data data = { texels.data(), size.width * 4, 0 };

	assert_ok(dxs_resource_update(resource, 0, nullptr, &data));
}

template <typename Function> static void expect_mapped(dxs_resource *resource, Function expected)
{
	dxs_mapping mapping = {};

	mapping.struct_size = sizeof(mapping);
	assert_ok(dxs_resource_map(resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &mapping));
	expect_texels(mapping.data, mapping.row_pitch, size_of(resource), "mapped", expected);
	assert_ok(dxs_resource_unmap(resource, 0));
}

void core_expect(dxs_resource *resource, uint32_t frame)
{
	expect_mapped(resource,
		      [frame](uint32_t x, uint32_t y) { return pattern_texel(x, y, frame); });
}

void core_expect_color(dxs_resource *resource, uint32_t color)
{
	expect_mapped(resource, [color](uint32_t, uint32_t) { return color; });
}

dxs_device *core_device()
{
	dxs_device_options options = {};
	dxs_device *device;

	/* A device that is told to use memfds pads its rows more than lavapipe does. */
	if (test_backend() == DXS_BACKEND_MEMFD)
		unsetenv("DXSHARE_BACKEND");
	options.struct_size = sizeof(options);
	options.flags = DXS_DEVICE_EXTENDED_SHARING;
	assert_ok(dxs_device_create(&options, &device));
	setenv("DXSHARE_BACKEND", dxs_backend_name(test_backend()), 1);
	return device;
}

dxs_resource *core_texture(dxs_device *device, Size size, uint32_t misc_flags)
{
	dxs_resource_desc desc = test_desc(misc_flags);
	dxs_resource *resource;

	desc.width = size.width;
	desc.height = size.height;
	assert_ok(dxs_resource_create(device, &desc, nullptr, &resource));
	return resource;
}
