/* SPDX-License-Identifier: MIT */
#include "lib/direct3d/rules.h"
#include "lib/direct3d/format.h"
#include "util/report.h"

#define refuse(...) fail(DXS_E_INVALIDARG, __VA_ARGS__)

#define KNOWN_BINDS 0x6FFU
#define KNOWN_MISC 0xBF7U

static uint32_t larger(uint32_t a, uint32_t b)
{
	return a > b ? a : b;
}

static uint32_t full_mip_chain(const struct shape *shape)
{
	const uint32_t longest = larger(larger(shape->width, shape->height), shape->depth);

	if (shape->dimension == DXS_DIMENSION_BUFFER || !longest)
		return 1;
	return 32 - __builtin_clz(longest);
}

dxs_result shape_from_desc(const struct dxs_resource_desc *desc, struct shape *shape)
{
	const uint32_t dimension = desc->dimension ? desc->dimension : DXS_DIMENSION_TEXTURE2D;

	*shape = (struct shape){
		.dimension = dimension,
		.width = desc->width,
		.height = larger(desc->height, dimension < DXS_DIMENSION_TEXTURE2D),
		.depth = larger(desc->depth, dimension < DXS_DIMENSION_TEXTURE3D),
		.array_size = larger(desc->array_size, 1),
		.format = desc->format,
		.usage = desc->usage,
		.bind_flags = desc->bind_flags,
		.cpu_access_flags = desc->cpu_access_flags,
		.misc_flags = desc->misc_flags,
		.structure_stride = desc->structure_stride,
	};
	shape->mip_levels = desc->mip_levels ? desc->mip_levels : full_mip_chain(shape);
	if (desc->sample_count > 1)
		return refuse(
			"a multisampled resource cannot be shared or stored: resolve it first");
	return DXS_OK;
}

static dxs_result check_extent(const struct shape *s)
{
	static const struct {
		const char *what;
		uint32_t width, height, depth, array_size;
	} limits[] = {
		[DXS_DIMENSION_BUFFER] = { "buffer", UINT32_C(1) << 31, 1, 1, 1 },
		[DXS_DIMENSION_TEXTURE1D] = { "1D texture", DXS_MAX_TEXTURE_SIZE, 1, 1,
					      DXS_MAX_ARRAY_SIZE },
		[DXS_DIMENSION_TEXTURE2D] = { "2D texture", DXS_MAX_TEXTURE_SIZE,
					      DXS_MAX_TEXTURE_SIZE, 1, DXS_MAX_ARRAY_SIZE },
		[DXS_DIMENSION_TEXTURE3D] = { "3D texture", DXS_MAX_TEXTURE3D_SIZE,
					      DXS_MAX_TEXTURE3D_SIZE, DXS_MAX_TEXTURE3D_SIZE, 1 },
	};
	const uint32_t d = s->dimension;

	if (d < DXS_DIMENSION_BUFFER || d > DXS_DIMENSION_TEXTURE3D)
		return refuse("%u is not a resource dimension", d);
	if (!s->width || !s->height || !s->depth || s->width > limits[d].width ||
	    s->height > limits[d].height || s->depth > limits[d].depth)
		return refuse("the size %ux%ux%u is outside a %s's range, 1x1x1 to %ux%ux%u",
			      s->width, s->height, s->depth, limits[d].what, limits[d].width,
			      limits[d].height, limits[d].depth);
	if (!s->array_size || s->array_size > limits[d].array_size)
		return refuse("the array size %u is outside a %s's range, 1 to %u", s->array_size,
			      limits[d].what, limits[d].array_size);
	if (!s->mip_levels || s->mip_levels > full_mip_chain(s))
		return refuse("%u mip levels do not fit that size, which has %u at most",
			      s->mip_levels, full_mip_chain(s));
	return DXS_OK;
}

static dxs_result check_format(const struct shape *s)
{
	const struct format *format = format_find(s->format);

	if (s->dimension == DXS_DIMENSION_BUFFER)
		return s->format ? refuse("a buffer's format must be UNKNOWN") : DXS_OK;
	if (!format && dxs_format_from_fourcc(s->format))
		return refuse(
			"the format is the DRM fourcc %s: convert it with dxs_format_from_fourcc()",
			fourcc_spell(s->format).text);
	if (!format)
		return refuse("DXGI format %u is not one that can be shared", s->format);
	if (s->width % format->block_width || s->height % format->block_height)
		return refuse("the size of a texture in %s must be a multiple of %ux%u",
			      format->name, format->block_width, format->block_height);
	if (format->kind >= VIDEO && (s->dimension != DXS_DIMENSION_TEXTURE2D || s->mip_levels > 1))
		return refuse("a texture in %s must be 2D, with one mip level", format->name);
	if (format->kind == DEPTH_STENCIL && (s->misc_flags & DXS_MISC_SHARED_NTHANDLE))
		return refuse("%s has stencil bits, so only a legacy handle can share it",
			      format->name);
	return DXS_OK;
}

static dxs_result check_flags(const struct shape *s)
{
	const uint32_t misc = s->misc_flags;

	if (s->usage > DXS_USAGE_STAGING)
		return refuse("%u is not a usage", s->usage);
	if (s->bind_flags & ~KNOWN_BINDS)
		return refuse("the bind flags %#x are unknown", s->bind_flags & ~KNOWN_BINDS);
	if (s->cpu_access_flags & ~(DXS_CPU_ACCESS_READ | DXS_CPU_ACCESS_WRITE))
		return refuse("the CPU access flags %#x are unknown", s->cpu_access_flags);
	if (misc & ~KNOWN_MISC)
		return refuse("the misc flags %#x are not supported", misc & ~KNOWN_MISC);
	if ((misc & MISC_SHARING) == MISC_SHARING)
		return refuse("SHARED and SHARED_KEYEDMUTEX exclude each other");
	if ((misc & DXS_MISC_SHARED_NTHANDLE) && !(misc & MISC_SHARING))
		return refuse("SHARED_NTHANDLE needs SHARED or SHARED_KEYEDMUTEX");
	if ((misc & DXS_MISC_SHARED_KEYEDMUTEX) && (misc & DXS_MISC_GDI_COMPATIBLE))
		return refuse("SHARED_KEYEDMUTEX and GDI_COMPATIBLE exclude each other");
	if ((misc & DXS_MISC_TEXTURECUBE) &&
	    (s->dimension != DXS_DIMENSION_TEXTURE2D || s->width != s->height || s->array_size % 6))
		return refuse("a cube is a 2D array of square faces, six at a time");
	return DXS_OK;
}

static dxs_result check_shareable(const struct shape *s)
{
	if (s->usage != DXS_USAGE_DEFAULT)
		return refuse("a shared resource must have default usage");
	if (s->misc_flags & DXS_MISC_TEXTURECUBE)
		return refuse("a cube texture cannot be shared");
	if (s->misc_flags & DXS_MISC_RESOURCE_CLAMP)
		return refuse("a resource with RESOURCE_CLAMP cannot be shared");
	if (s->dimension == DXS_DIMENSION_BUFFER && s->cpu_access_flags)
		return refuse("a shared buffer cannot have CPU access flags");
	return DXS_OK;
}

dxs_result shape_check(const struct shape *shape, bool from_d3d9)
{
	TRY(check_extent(shape));
	TRY(check_flags(shape));
	TRY(check_format(shape));
	/* Direct3D 9 shares dynamic textures and cubes, if only with itself. */
	return (shape->misc_flags & MISC_SHARING) && !from_d3d9 ? check_shareable(shape) : DXS_OK;
}

static bool is_depth(const struct shape *s)
{
	const struct format *format = format_find(s->format);

	return (s->bind_flags & DXS_BIND_DEPTH_STENCIL) ||
	       (format && (format->kind == DEPTH || format->kind == DEPTH_STENCIL));
}

dxs_result shape_check_basic(const struct shape *shape)
{
	const struct format *format = format_find(shape->format);

	if (shape->dimension != DXS_DIMENSION_TEXTURE2D)
		return refuse("sharing anything but a 2D texture " NEEDS_EXTENDED);
	if (shape->mip_levels > 1)
		return refuse("sharing %u mip levels " NEEDS_EXTENDED
			      "; for one, set mip_levels to 1",
			      shape->mip_levels);
	if (shape->array_size > 1)
		return refuse("sharing a texture array " NEEDS_EXTENDED);
	if (is_depth(shape))
		return refuse("sharing a depth texture " NEEDS_EXTENDED);
	if (format && format_is_extended(format))
		return refuse("sharing a texture in %s " NEEDS_EXTENDED, format->name);
	return DXS_OK;
}

/* Who is held to a restriction, besides a default device that opens a Direct3D 9 texture. */
enum {
	EXTENDED_OPENER = 1 << 0,
	DEFAULT_CREATOR = 1 << 1,
	EXTENDED_CREATOR = 1 << 2,
	DEFAULT_OPENER = 1 << 3,
};

static dxs_result check_d3d9_restrictions(const struct shape *s, uint32_t samples, unsigned who)
{
	const uint32_t binds = DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET;
	const unsigned extended = who & DEFAULT_OPENER ? EXTENDED_OPENER : EXTENDED_CREATOR;
	const struct {
		bool met;
		unsigned also_binds;
		const char *rule;
	} restrictions[] = {
		{ s->dimension == DXS_DIMENSION_TEXTURE2D && s->array_size == 1,
		  EXTENDED_OPENER | DEFAULT_CREATOR, "must be 2D" },
		{ s->mip_levels == 1, DEFAULT_CREATOR, "must have one mip level" },
		{ s->usage == DXS_USAGE_DEFAULT, 0, "must have default usage" },
		{ !(s->cpu_access_flags & DXS_CPU_ACCESS_READ), 0,
		  "must be write only, with no CPU read access" },
		{ samples <= 1, EXTENDED_OPENER | DEFAULT_CREATOR | EXTENDED_CREATOR,
		  "must not be multisampled (MSAA)" },
		{ (s->bind_flags & binds) == binds, 0,
		  "must be bound as SHADER_RESOURCE and RENDER_TARGET" },
		{ s->format == DXS_FORMAT_R10G10B10A2_UNORM ||
			  s->format == DXS_FORMAT_R16G16B16A16_FLOAT ||
			  s->format == DXS_FORMAT_R8G8B8A8_UNORM,
		  0,
		  "must have the format R10G10B10A2_UNORM, R16G16B16A16_FLOAT or R8G8B8A8_UNORM" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(restrictions); i++) {
		const unsigned bound = restrictions[i].also_binds | DEFAULT_OPENER;

		if (!restrictions[i].met && (bound & who))
			return refuse("a texture shared from Direct3D 9 %s%s", restrictions[i].rule,
				      bound & extended ? "" : "; anything else " NEEDS_EXTENDED);
	}
	return DXS_OK;
}

dxs_result shape_check_from_d3d9(const struct shape *shape, bool extended)
{
	if (is_depth(shape))
		return refuse("a Direct3D 9 depth surface opens only in Direct3D 9");
	return check_d3d9_restrictions(shape, 1, extended ? EXTENDED_OPENER : DEFAULT_OPENER);
}

dxs_result shape_check_in_d3d9(const struct shape *shape, uint32_t samples, bool extended)
{
	return check_d3d9_restrictions(shape, samples,
				       extended ? EXTENDED_CREATOR : DEFAULT_CREATOR);
}
