/* SPDX-License-Identifier: MIT */
/* The descriptions that Direct3D 10 and 11 refuse, beyond those that the core refuses. */
#include "interop/direct3d/descriptions.h"
#include "interop/direct3d/report.h"

#define BUFFER_BINDS                                                                               \
	(DXS_BIND_VERTEX_BUFFER | DXS_BIND_INDEX_BUFFER | DXS_BIND_CONSTANT_BUFFER |               \
	 DXS_BIND_STREAM_OUTPUT)
#define OUTPUT_BINDS                                                                               \
	(DXS_BIND_STREAM_OUTPUT | DXS_BIND_RENDER_TARGET | DXS_BIND_DEPTH_STENCIL |                \
	 DXS_BIND_UNORDERED_ACCESS)
#define BUFFER_MISC                                                                                \
	(DXS_MISC_DRAWINDIRECT_ARGS | DXS_MISC_BUFFER_ALLOW_RAW_VIEWS | DXS_MISC_BUFFER_STRUCTURED)
#define TEXTURE_MISC (DXS_MISC_GENERATE_MIPS | DXS_MISC_RESOURCE_CLAMP | DXS_MISC_GDI_COMPATIBLE)

#define MAX_STRUCTURE_BYTES 2048

/* The bind flags that go with CPU access in the default usage, since Direct3D 11.2. */
static uint32_t mappable_binds(const struct dxs_resource_desc *d)
{
	return d->dimension == DXS_DIMENSION_BUFFER
		       ? DXS_BIND_SHADER_RESOURCE | DXS_BIND_UNORDERED_ACCESS
		       : ~DXS_BIND_DEPTH_STENCIL;
}

/* Each of these returns the first rule that the description breaks, or NULL. */

static const char *usage_rule(const struct dxs_resource_desc *d, bool has_data)
{
	const bool fixed = d->usage == DXS_USAGE_IMMUTABLE, dynamic = d->usage == DXS_USAGE_DYNAMIC;

	if (!d->array_size || !d->sample_count)
		return "the array size and the sample count must be at least 1";
	if (fixed && (!has_data || d->cpu_access_flags))
		return "an immutable resource needs initial data, and has no CPU access";
	if (dynamic && d->cpu_access_flags != DXS_CPU_ACCESS_WRITE)
		return "a dynamic resource has CPU write access, and no other";
	if (d->usage == DXS_USAGE_STAGING && (d->bind_flags || !d->cpu_access_flags))
		return "a staging resource needs CPU access, and has no bind flags";
	if (d->usage == DXS_USAGE_DEFAULT && d->cpu_access_flags &&
	    (d->bind_flags & ~mappable_binds(d)))
		return "a resource with the default usage and these bind flags has no CPU access";
	if ((fixed || dynamic) && !d->bind_flags)
		return "an immutable or dynamic resource needs a bind flag";
	if ((fixed || dynamic) && (d->bind_flags & OUTPUT_BINDS))
		return "an immutable or dynamic resource cannot be bound as an output";
	return NULL;
}

static const char *buffer_rule(const struct dxs_resource_desc *d)
{
	const bool raw = d->misc_flags & DXS_MISC_BUFFER_ALLOW_RAW_VIEWS;
	const uint32_t stride = d->structure_stride;

	if (d->bind_flags & (DXS_BIND_DEPTH_STENCIL | DXS_BIND_DECODER | DXS_BIND_VIDEO_ENCODER))
		return "a buffer cannot be bound as depth, or for video";
	if (d->misc_flags & TEXTURE_MISC)
		return "GENERATE_MIPS, RESOURCE_CLAMP and GDI_COMPATIBLE are for textures";
	if ((d->bind_flags & DXS_BIND_CONSTANT_BUFFER) &&
	    (d->bind_flags != DXS_BIND_CONSTANT_BUFFER || d->width % 16))
		return "a constant buffer has no other bind flag, and a multiple of 16 bytes";
	if (raw && !(d->bind_flags & (DXS_BIND_SHADER_RESOURCE | DXS_BIND_UNORDERED_ACCESS)))
		return "raw views need the SHADER_RESOURCE or UNORDERED_ACCESS bind flag";
	if (!(d->misc_flags & DXS_MISC_BUFFER_STRUCTURED))
		return NULL;
	if (raw || (d->bind_flags & BUFFER_BINDS))
		return "a structured buffer has no raw views, and is bound only through views";
	if (!stride || stride % 4 || stride > MAX_STRUCTURE_BYTES || d->width % stride)
		return "a structure's stride is a multiple of 4, up to 2048, that divides the "
		       "buffer";
	return NULL;
}

static const char *texture_rule(const struct dxs_resource_desc *d,
				const struct dxs_format_info *format)
{
	const uint32_t drawn = DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET;
	const bool as_depth = d->bind_flags & DXS_BIND_DEPTH_STENCIL;

	if (d->misc_flags & BUFFER_MISC)
		return "the misc flags for indirect arguments, raw views and structures are for "
		       "buffers";
	if (as_depth && (d->bind_flags & (DXS_BIND_RENDER_TARGET | DXS_BIND_UNORDERED_ACCESS)))
		return "a texture that is bound as depth cannot be bound as another output";
	if (d->dimension == DXS_DIMENSION_TEXTURE3D &&
	    (as_depth || format->kind == DXS_FORMAT_KIND_DEPTH ||
	     format->kind == DXS_FORMAT_KIND_DEPTH_STENCIL))
		return "a 3D texture cannot hold depth";
	if ((d->misc_flags & DXS_MISC_GENERATE_MIPS) && (d->bind_flags & drawn) != drawn)
		return "GENERATE_MIPS needs the SHADER_RESOURCE and RENDER_TARGET bind flags";
	if ((d->misc_flags & DXS_MISC_GDI_COMPATIBLE) &&
	    format->family != DXS_FORMAT_B8G8R8A8_TYPELESS &&
	    format->family != DXS_FORMAT_B8G8R8X8_TYPELESS)
		return "GDI_COMPATIBLE needs a B8G8R8A8 or B8G8R8X8 format";
	if (d->usage == DXS_USAGE_DYNAMIC && d->array_size > 1)
		return "a dynamic texture cannot be an array";
	return NULL;
}

static dxs_result obey(const char *rule)
{
	return rule ? refuse(DXS_E_INVALIDARG, "%s", rule) : DXS_OK;
}

dxs_result d3d_check_desc(const struct dxs_resource_desc *desc, bool has_data)
{
	struct dxs_format_info format = { .struct_size = sizeof(format) };

	TRY(obey(usage_rule(desc, has_data)));
	if (desc->dimension == DXS_DIMENSION_BUFFER)
		return obey(buffer_rule(desc));
	if (dxs_format_get_info(desc->format, &format) != DXS_OK)
		return DXS_E_INVALIDARG;
	if (desc->bind_flags & ~format.bind_flags)
		return refuse(DXS_E_INVALIDARG, "a texture in %s cannot have the bind flags %#x",
			      dxs_format_name(desc->format), desc->bind_flags & ~format.bind_flags);
	return obey(texture_rule(desc, &format));
}
