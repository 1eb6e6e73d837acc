/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/d3d9.h"
#include "interop/direct3d/handle.h"
#include "interop/direct3d/report.h"

#define invalid(...) refuse(DXS_D3D9_INVALIDCALL, __VA_ARGS__)

#define ATTACHMENT (DXS_D3D9_USAGE_RENDERTARGET | DXS_D3D9_USAGE_DEPTHSTENCIL)

struct dxs_d3d9_desc d3d9_texture_desc(uint32_t type, uint32_t width, uint32_t height,
				       uint32_t depth, uint32_t levels, uint32_t usage,
				       uint32_t format, uint32_t pool)
{
	return (struct dxs_d3d9_desc){
		.struct_size = sizeof(struct dxs_d3d9_desc),
		.type = type,
		.width = width,
		.height = height,
		.depth = depth,
		.levels = levels,
		.usage = usage,
		.format = format,
		.pool = pool,
		.lockable = pool != DXS_D3D9_POOL_DEFAULT,
	};
}

struct dxs_d3d9_desc d3d9_buffer_desc(uint32_t type, uint32_t length, uint32_t usage,
				      uint32_t format, uint32_t pool)
{
	return d3d9_texture_desc(type, length, 1, 1, 1, usage, format, pool);
}

static struct dxs_d3d9_desc surface_desc(uint32_t width, uint32_t height, uint32_t format,
					 uint32_t multisample, bool lockable, uint32_t usage)
{
	return (struct dxs_d3d9_desc){
		.struct_size = sizeof(struct dxs_d3d9_desc),
		.type = DXS_D3D9_TYPE_SURFACE,
		.width = width,
		.height = height,
		.usage = usage,
		.format = format,
		.multisample = multisample,
		.lockable = lockable,
	};
}

struct dxs_d3d9_desc d3d9_target_desc(uint32_t width, uint32_t height, uint32_t format,
				      uint32_t multisample, bool lockable, uint32_t usage)
{
	return surface_desc(width, height, format, multisample, lockable,
			    usage | DXS_D3D9_USAGE_RENDERTARGET);
}

struct dxs_d3d9_desc d3d9_depth_desc(uint32_t width, uint32_t height, uint32_t format,
				     uint32_t multisample, uint32_t usage)
{
	const bool lockable =
		format == DXS_D3D9_FORMAT_D16_LOCKABLE || format == DXS_D3D9_FORMAT_D32F_LOCKABLE;

	return surface_desc(width, height, format, multisample, lockable,
			    usage | DXS_D3D9_USAGE_DEPTHSTENCIL);
}

struct dxs_d3d9_desc d3d9_plain_desc(uint32_t width, uint32_t height, uint32_t format,
				     uint32_t pool, uint32_t usage)
{
	struct dxs_d3d9_desc desc = surface_desc(width, height, format, 0, true, usage);

	desc.pool = pool;
	return desc;
}

static dxs_result check_format(const struct dxs_d3d9_desc *desc)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };
	const uint32_t format = dxs_format_from_d3d9(desc->format);

	if (desc->type == DXS_D3D9_TYPE_INDEX_BUFFER && desc->format != COM_D3D9_FORMAT_INDEX16 &&
	    desc->format != COM_D3D9_FORMAT_INDEX32)
		return invalid("an index buffer's format must be INDEX16 or INDEX32");
	/* Other buffers have no format, and the core refuses a texture's that it does not know. */
	if (!format)
		return DXS_OK;
	TRY(dxs_format_get_info(format, &info));
	if ((desc->usage & DXS_D3D9_USAGE_RENDERTARGET) &&
	    !(info.bind_flags & DXS_BIND_RENDER_TARGET))
		return invalid("%s cannot be a render target", dxs_format_name(format));
	if ((desc->usage & DXS_D3D9_USAGE_DEPTHSTENCIL) &&
	    !(info.bind_flags & DXS_BIND_DEPTH_STENCIL))
		return invalid("%s cannot hold depth", dxs_format_name(format));
	return DXS_OK;
}

/* What Direct3D 9 refuses and dxs_d3d9_create_resource() would accept. */
static dxs_result check(const struct dxs_d3d9_desc *desc)
{
	const bool buffer = desc->type == DXS_D3D9_TYPE_VERTEX_BUFFER ||
			    desc->type == DXS_D3D9_TYPE_INDEX_BUFFER;
	const bool volume = desc->type == DXS_D3D9_TYPE_VOLUME_TEXTURE;
	const bool dynamic = desc->usage & DXS_D3D9_USAGE_DYNAMIC;

	if ((desc->usage & ATTACHMENT) && (buffer || volume))
		return invalid("a buffer or a volume cannot be a render target or hold depth");
	if ((desc->usage & ATTACHMENT) && (dynamic || desc->pool != DXS_D3D9_POOL_DEFAULT))
		return invalid("a render target or depth surface must be in the DEFAULT pool, and "
			       "not dynamic");
	if (dynamic && desc->pool == DXS_D3D9_POOL_MANAGED)
		return invalid("a dynamic resource cannot be in the MANAGED pool");
	if ((buffer || (dynamic && volume)) && desc->pool == DXS_D3D9_POOL_SCRATCH)
		return invalid("a buffer or a dynamic volume cannot be in the SCRATCH pool");
	return check_format(desc);
}

dxs_result d3d9_create(struct dxs_device *device, const struct dxs_d3d9_desc *desc,
		       const struct dxs_layout_options *layout, void *const *shared,
		       struct dxs_resource **out)
{
	dxs_handle handle = 0;

	TRY(check(desc));
	/* In another pool it does not point to a handle, and the core refuses the call. */
	if (shared && desc->pool == DXS_D3D9_POOL_DEFAULT)
		TRY(d3d_handle_read(*shared, DXS_E_INVALIDARG, &handle));
	return dxs_d3d9_create_resource_with_layout(device, desc, layout, shared ? &handle : NULL,
						    out);
}

void d3d9_store_handle(struct dxs_resource *resource, void **shared)
{
	dxs_handle handle;

	/* The resource has had its handle since it was created. */
	if (shared && !*shared && dxs_resource_get_legacy_handle(resource, &handle) == DXS_OK)
		*shared = d3d_handle(handle);
}
