/* SPDX-License-Identifier: MIT */
/* What current Windows shares beyond one 2D image, and where an opener finds each subresource. */
#include "tests/conformance/conformance.h"

#include <drm_fourcc.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_SUBRESOURCES 32
#define RGBA .format = DXS_FORMAT_R8G8B8A8_UNORM
#define LINE .dimension = DXS_DIMENSION_TEXTURE1D, .width = 70, RGBA
#define DEPTH(name)                                                                                \
	.width = 20, .height = 7, .mip_levels = 1, .format = DXS_FORMAT_##name,                    \
	.bind_flags = DXS_BIND_DEPTH_STENCIL

static const struct shape {
	const char *title;
	uint32_t texel_bytes, levels;
	struct dxs_resource_desc desc;
	bool legacy_only;
} shapes[] = {
	{ "CRE-11 CRE-22 DOC-2 1D", 4, 1, .desc = { LINE, .mip_levels = 1 } },
	{ "CRE-11 1D array", 4, 1, .desc = { LINE, .mip_levels = 1, .array_size = 32 } },
	{ "CRE-11 CRE-22 DOC-2 3D", 4, 4,
	  .desc = { .dimension = DXS_DIMENSION_TEXTURE3D,
		    .width = 9,
		    .height = 6,
		    .depth = 5,
		    RGBA } },
	{ "CRE-12 CRE-22 DOC-2 buffer", 1, 1,
	  .desc = { .dimension = DXS_DIMENSION_BUFFER, .width = 5001 } },
	{ "CRE-16 DOC-2 generated mips", 4, 7,
	  .desc = { .width = 67,
		    .height = 10,
		    RGBA,
		    .bind_flags = DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET,
		    .misc_flags = DXS_MISC_GENERATE_MIPS } },
	{ "CRE-16 2D array", 4, 1,
	  .desc = { .width = 9, .height = 5, .mip_levels = 1, .array_size = 3, RGBA } },
	{ "CRE-16 2D array with mips", 4, 2,
	  .desc = { .width = 9, .height = 21, .mip_levels = 2, .array_size = 3, RGBA } },
	{ "CRE-18 D16", 2, 1, .desc = { DEPTH(D16_UNORM) } },
	{ "CRE-18 D32", 4, 1, .desc = { DEPTH(D32_FLOAT) } },
	{ "CRE-18 R16_TYPELESS", 2, 1, .desc = { DEPTH(R16_TYPELESS) } },
	{ "CRE-18 R32_TYPELESS", 4, 1, .desc = { DEPTH(R32_TYPELESS) } },
	{ "CRE-18 FMT-4 D24S8", 4, 1, { DEPTH(D24_UNORM_S8_UINT) }, true },
	{ "CRE-18 FMT-4 R24G8", 4, 1, { DEPTH(R24G8_TYPELESS) }, true },
	{ "CRE-18 FMT-4 D32S8", 8, 1, { DEPTH(D32_FLOAT_S8X24_UINT) }, true },
	{ "CRE-18 FMT-4 R32G8X24", 8, 1, { DEPTH(R32G8X24_TYPELESS) }, true },
};

static const struct shape *shape;

/* A subresource as Direct3D's rules make it, with no help from the library. */
struct image {
	uint32_t width, height, depth, row_bytes;
	uint8_t *texels;
};

static uint32_t halve(uint32_t size, uint32_t times)
{
	return size >> times ? size >> times : 1;
}

static uint32_t count_subresources(void)
{
	return shape->levels * halve(shape->desc.array_size, 0);
}

static struct image make_image(uint32_t subresource)
{
	const uint32_t level = subresource % shape->levels;
	struct image image = { .width = halve(shape->desc.width, level),
			       .height = halve(shape->desc.height, level),
			       .depth = halve(shape->desc.depth, level) };

	image.row_bytes = image.width * shape->texel_bytes;
	const uint32_t size = image.row_bytes * image.height * image.depth;
	image.texels = malloc(size);
	ck_assert_ptr_nonnull(image.texels);
	for (uint32_t i = 0; i < size; i++)
		image.texels[i] = ((subresource << 16 | i) * 2654435761U) >> 24;
	return image;
}

static void create_with_texels(uint32_t sharing)
{
	struct dxs_subresource_data data[MAX_SUBRESOURCES];
	struct dxs_resource_desc desc = shape->desc;
	const uint32_t count = count_subresources();

	for (uint32_t i = 0; i < count; i++) {
		const struct image image = make_image(i);

		data[i] = (struct dxs_subresource_data){ image.texels, image.row_bytes,
							 image.row_bytes * image.height };
	}
	desc.struct_size = sizeof(desc);
	desc.misc_flags |= sharing;
	act(A, DESTROY);
	assert_ok(dxs_resource_create(self.device, &desc, data, &self.resource));
	for (uint32_t i = 0; i < count; i++)
		free((void *)data[i].data);
}

static bool shows(const uint8_t *memory, size_t row_pitch, size_t depth_pitch,
		  const struct image *image)
{
	const uint8_t *expected = image->texels;

	for (size_t z = 0; z < image->depth; z++) {
		for (size_t y = 0; y < image->height; y++, expected += image->row_bytes) {
			if (memcmp(memory + z * depth_pitch + y * row_pitch, expected,
				   image->row_bytes) != 0)
				return false;
		}
	}
	return true;
}

/* Both through a map, and in the exported buffer at the place that the layout gives. */
static void check_subresource(uint32_t index, const uint8_t *buffer)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	const struct dxs_plane_layout *plane = &layout.planes[0];
	const struct image image = make_image(index);

	assert_ok(dxs_resource_get_layout(self.resource, index, &layout));
	assert_ok(dxs_resource_map(self.resource, index, DXS_ACCESS_READ, PATIENCE_MS, &map));
	const bool sized = layout.width == image.width && layout.height == image.height &&
			   layout.depth == image.depth && layout.plane_count == 1 &&
			   plane->row_bytes == image.row_bytes && plane->rows == image.height;
	const bool mapped = shows(map.data, map.row_pitch, map.depth_pitch, &image);
	const bool placed =
		shows(buffer + plane->offset, plane->row_pitch, plane->depth_pitch, &image);
	free(image.texels);
	ck_assert_msg(sized && mapped && placed, "subresource %u: sized %d, mapped %d, placed %d",
		      index, sized, mapped, placed);
	assert_ok(dxs_resource_unmap(self.resource, index));
}

static dxs_result check_subresources(const struct step *step)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	(void)step;
	ck_assert_uint_eq(own_info().subresource_count, count_subresources());
	assert_ok(dxs_resource_export(self.resource, DXS_ACCESS_READ, &planes));
	ck_assert_uint_eq(planes.modifier, DRM_FORMAT_MOD_LINEAR);

	const off_t size = lseek(planes.fd[0], 0, SEEK_END);
	void *buffer = mmap(NULL, size, PROT_READ, MAP_SHARED, planes.fd[0], 0);
	ck_assert_ptr_ne(buffer, MAP_FAILED);
	for (uint32_t i = 0; i < count_subresources(); i++)
		check_subresource(i, buffer);
	munmap(buffer, size);
	dxs_planes_close(&planes);
	return DXS_OK;
}

CASE_EACH(shapes, NEEDS_NOTHING)
{
	static const uint32_t sharing[] = { SHARED, KEYED, NT_PLAIN };
	struct dxs_device *plain;

	shape = &shapes[_i];
	actors_start(B);
	act(A, CREATE, SHARED, .desc = &shape->desc, .gives = INVALID_ARG, .words = NAMES_THE_FLAG);
	act(A, CREATE, 0, .desc = &shape->desc);
	plain = self.device;
	self.device = NULL;
	act(A, MAKE_DEVICE, EXTENDED);
	act(B, MAKE_DEVICE, EXTENDED);

	for (size_t i = 0; i < ARRAY_SIZE(sharing); i++) {
		if (shape->legacy_only && (sharing[i] & NT)) {
			act(A, CREATE, sharing[i], .desc = &shape->desc, .gives = INVALID_ARG,
			    .words = "stencil");
			continue;
		}
		create_with_texels(sharing[i]);
		const enum action open = hand_over(B);
		act(B, open);
		act(B, CALL, .function = check_subresources);
		assert_error((open == OPEN ? dxs_resource_open : dxs_resource_open_legacy)(
				     plain, self.handle, DXS_INTERFACE_RESOURCE, NULL),
			     INVALID_ARG, NAMES_THE_FLAG);
	}
	dxs_device_destroy(plain);
}
