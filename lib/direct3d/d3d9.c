/* SPDX-License-Identifier: MIT */
/* Direct3D 9's way of asking for a resource. */
#include "lib/arguments.h"
#include "lib/direct3d/format.h"
#include "lib/direct3d/rules.h"
#include "lib/resource.h"
#include "lib/sharing/legacy.h"

#include <dxshare/format.h>
#include <dxshare/legacy.h>

#define KNOWN_USAGE                                                                                \
	(DXS_D3D9_USAGE_RENDERTARGET | DXS_D3D9_USAGE_DEPTHSTENCIL | DXS_D3D9_USAGE_WRITEONLY |    \
	 DXS_D3D9_USAGE_DYNAMIC | DXS_D3D9_USAGE_AUTOGENMIPMAP)

uint32_t dxs_format_from_d3d9(uint32_t d3d9_format)
{
	static const uint32_t formats[][2] = {
		{ DXS_D3D9_FORMAT_A8R8G8B8, DXS_FORMAT_B8G8R8A8_UNORM },
		{ DXS_D3D9_FORMAT_X8R8G8B8, DXS_FORMAT_B8G8R8X8_UNORM },
		{ DXS_D3D9_FORMAT_A8, DXS_FORMAT_A8_UNORM },
		{ DXS_D3D9_FORMAT_A2B10G10R10, DXS_FORMAT_R10G10B10A2_UNORM },
		{ DXS_D3D9_FORMAT_A8B8G8R8, DXS_FORMAT_R8G8B8A8_UNORM },
		{ DXS_D3D9_FORMAT_A16B16G16R16, DXS_FORMAT_R16G16B16A16_UNORM },
		{ DXS_D3D9_FORMAT_L8, DXS_FORMAT_R8_UNORM },
		{ DXS_D3D9_FORMAT_D24S8, DXS_FORMAT_D24_UNORM_S8_UINT },
		{ DXS_D3D9_FORMAT_D16, DXS_FORMAT_D16_UNORM },
		{ DXS_D3D9_FORMAT_L16, DXS_FORMAT_R16_UNORM },
		{ DXS_D3D9_FORMAT_R16F, DXS_FORMAT_R16_FLOAT },
		{ DXS_D3D9_FORMAT_A16B16G16R16F, DXS_FORMAT_R16G16B16A16_FLOAT },
		{ DXS_D3D9_FORMAT_R32F, DXS_FORMAT_R32_FLOAT },
		{ DXS_D3D9_FORMAT_A32B32G32R32F, DXS_FORMAT_R32G32B32A32_FLOAT },
		{ DXS_D3D9_FORMAT_R5G6B5, DXS_FORMAT_B5G6R5_UNORM },
		{ DXS_D3D9_FORMAT_X8B8G8R8, DXS_FORMAT_XBGR8888 },
		{ DXS_D3D9_FORMAT_G16R16, DXS_FORMAT_R16G16_UNORM },
		{ DXS_D3D9_FORMAT_A2R10G10B10, DXS_FORMAT_ARGB2101010 },
		{ DXS_D3D9_FORMAT_A8L8, DXS_FORMAT_R8G8_UNORM },
		{ DXS_D3D9_FORMAT_D16_LOCKABLE, DXS_FORMAT_D16_UNORM },
		{ DXS_D3D9_FORMAT_D24X8, DXS_FORMAT_D24_UNORM_S8_UINT },
		{ DXS_D3D9_FORMAT_D32F_LOCKABLE, DXS_FORMAT_D32_FLOAT },
		{ DXS_D3D9_FORMAT_G16R16F, DXS_FORMAT_R16G16_FLOAT },
		{ DXS_D3D9_FORMAT_G32R32F, DXS_FORMAT_R32G32_FLOAT },
		{ DXS_D3D9_FORMAT_DXT1, DXS_FORMAT_BC1_UNORM },
		{ DXS_D3D9_FORMAT_DXT3, DXS_FORMAT_BC2_UNORM },
		{ DXS_D3D9_FORMAT_DXT5, DXS_FORMAT_BC3_UNORM },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (formats[i][0] == d3d9_format)
			return formats[i][1];
	}
	return DXS_FORMAT_UNKNOWN;
}

static dxs_result translate_type(const struct dxs_d3d9_desc *d3d9, struct dxs_resource_desc *desc)
{
	switch (d3d9->type) {
	case DXS_D3D9_TYPE_SURFACE:
		desc->mip_levels = 1;
		break;
	case DXS_D3D9_TYPE_TEXTURE:
		break;
	case DXS_D3D9_TYPE_VOLUME_TEXTURE:
		desc->dimension = DXS_DIMENSION_TEXTURE3D;
		desc->depth = d3d9->depth;
		break;
	case DXS_D3D9_TYPE_CUBE_TEXTURE:
		desc->height = desc->width;
		desc->array_size = 6;
		desc->misc_flags |= DXS_MISC_TEXTURECUBE;
		break;
	case DXS_D3D9_TYPE_VERTEX_BUFFER:
	case DXS_D3D9_TYPE_INDEX_BUFFER:
		desc->dimension = DXS_DIMENSION_BUFFER;
		desc->height = desc->mip_levels = 1;
		desc->bind_flags = d3d9->type == DXS_D3D9_TYPE_INDEX_BUFFER
					   ? DXS_BIND_INDEX_BUFFER
					   : DXS_BIND_VERTEX_BUFFER;
		return DXS_OK;
	default:
		return fail(DXS_D3D9_INVALIDCALL, "%u is not a Direct3D 9 resource type",
			    d3d9->type);
	}
	desc->format = dxs_format_from_d3d9(d3d9->format);
	if (desc->format)
		return DXS_OK;
	/* Values above 255 are fourccs. */
	if (d3d9->format > 255)
		return fail(DXS_D3D9_INVALIDCALL, "D3DFORMAT %s is not one that can be shared",
			    fourcc_spell(d3d9->format).text);
	return fail(DXS_D3D9_INVALIDCALL, "D3DFORMAT %u is not one that can be shared",
		    d3d9->format);
}

static dxs_result translate(const struct dxs_d3d9_desc *d3d9, bool shared,
			    struct description *description)
{
	const bool dynamic = d3d9->usage & DXS_D3D9_USAGE_DYNAMIC;
	struct dxs_resource_desc desc = {
		.width = d3d9->width,
		.height = d3d9->height,
		/* Generated levels are hidden from the program. */
		.mip_levels = d3d9->usage & DXS_D3D9_USAGE_AUTOGENMIPMAP ? 1 : d3d9->levels,
		.usage = dynamic ? DXS_USAGE_DYNAMIC : DXS_USAGE_DEFAULT,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
		.cpu_access_flags = (dynamic || d3d9->lockable ? DXS_CPU_ACCESS_WRITE : 0) |
				    (d3d9->lockable ? DXS_CPU_ACCESS_READ : 0),
		.misc_flags = shared ? DXS_MISC_SHARED : 0,
	};

	if ((d3d9->usage & ~KNOWN_USAGE) || d3d9->pool > DXS_D3D9_POOL_SCRATCH)
		return fail(DXS_D3D9_INVALIDCALL, "the usage %#x or the pool %u is unknown",
			    d3d9->usage, d3d9->pool);
	if (shared && d3d9->pool == DXS_D3D9_POOL_SYSTEMMEM &&
	    (d3d9->type == DXS_D3D9_TYPE_VERTEX_BUFFER || d3d9->type == DXS_D3D9_TYPE_INDEX_BUFFER))
		return fail(DXS_D3D9_NOTAVAILABLE,
			    "a buffer in the system-memory pool cannot be shared");
	if (shared && d3d9->pool != DXS_D3D9_POOL_DEFAULT)
		return fail(DXS_D3D9_INVALIDCALL, "only the default pool can be shared");
	if (d3d9->usage & DXS_D3D9_USAGE_RENDERTARGET)
		desc.bind_flags |= DXS_BIND_RENDER_TARGET;
	if (d3d9->usage & DXS_D3D9_USAGE_DEPTHSTENCIL)
		desc.bind_flags = DXS_BIND_DEPTH_STENCIL;
	TRY(translate_type(d3d9, &desc));

	*description = (struct description){
		.d3d9 = { d3d9->type, d3d9->usage, desc.format ? d3d9->format : 0 },
	};
	return shape_from_desc(&desc, &description->shape);
}

/* The first thing that differs, or NULL. */
static const char *mismatch(const struct description *wanted, const struct description *found)
{
	const struct shape *a = &wanted->shape, *b = &found->shape;
	const uint32_t target = DXS_BIND_RENDER_TARGET | DXS_BIND_DEPTH_STENCIL;

	if (found->d3d9.type ? wanted->d3d9.type != found->d3d9.type
			     : a->dimension != b->dimension || a->array_size != b->array_size)
		return "type";
	if (a->width != b->width || a->height != b->height || a->depth != b->depth)
		return "size";
	if (a->mip_levels != b->mip_levels)
		return "number of levels";
	if (a->format != b->format ||
	    (found->d3d9.type && wanted->d3d9.format != found->d3d9.format))
		return "format";
	if (found->d3d9.type ? wanted->d3d9.usage != found->d3d9.usage
			     : a->usage != b->usage || (a->bind_flags & target & ~b->bind_flags))
		return "usage";
	if ((a->cpu_access_flags ^ b->cpu_access_flags) & DXS_CPU_ACCESS_READ)
		return "lockability";
	return NULL;
}

static dxs_result check_match(const struct dxs_device *device, const struct description *wanted,
			      const struct description *found)
{
	const char *difference = mismatch(wanted, found);

	if (difference)
		return fail(DXS_E_INVALIDARG, "the shared resource does not match in its %s",
			    difference);
	if (found->shape.misc_flags & DXS_MISC_SHARED_KEYEDMUTEX)
		return fail(DXS_E_INVALIDARG,
			    "Direct3D 9 cannot open a resource with a keyed mutex");
	return device_is_extended(device) ? DXS_OK : shape_check_basic(&found->shape);
}

static dxs_result open_shared(struct dxs_device *device, const struct description *wanted,
			      dxs_handle handle, struct dxs_resource **resource)
{
	struct object *object;

	TRY(legacy_fetch(device, handle, &object));
	dxs_result result = check_match(device, wanted, &object->description);
	if (result == DXS_OK)
		result = resource_wrap(device, object, DXS_ACCESS_READ_WRITE, object->creator,
				       resource);
	object_unref(object);
	return result;
}

static dxs_result create(struct dxs_device *device, struct description *description,
			 const struct dxs_layout_options *given, uint32_t samples,
			 dxs_handle *handle, struct dxs_resource **resource)
{
	struct dxs_layout_options layout;

	TRY(SIZED_READ(dxs_layout_options, &layout, given));
	if (layout.reserved || (layout.modifier_count && !layout.modifiers))
		return fail(DXS_E_INVALIDARG,
			    "the layout's reserved member is set, or its modifiers are NULL");
	TRY(shape_check_in_d3d9(&description->shape, samples,
				!handle || device_is_extended(device)));
	description->storage.planes[0].stride = layout.row_pitch;
	TRY(resource_create(device, description,
			    (struct modifier_list){ layout.modifiers, layout.modifier_count }, NULL,
			    resource));

	const dxs_result result =
		handle ? dxs_resource_get_legacy_handle(*resource, handle) : DXS_OK;
	if (result != DXS_OK) {
		dxs_resource_destroy(*resource);
		*resource = NULL;
	}
	return result;
}

dxs_result dxs_d3d9_create_resource_with_layout(struct dxs_device *device,
						const struct dxs_d3d9_desc *desc,
						const struct dxs_layout_options *layout,
						dxs_handle *shared_handle,
						struct dxs_resource **resource)
{
	NOT_CANCELLABLE;
	struct description description;
	struct dxs_d3d9_desc ours;

	REQUIRE_OR(resource, DXS_D3D9_INVALIDCALL);
	*resource = NULL;
	REQUIRE_OR(device, DXS_D3D9_INVALIDCALL);
	REQUIRE_OR(desc, DXS_D3D9_INVALIDCALL);
	if (SIZED_READ(dxs_d3d9_desc, &ours, desc) != DXS_OK)
		return DXS_D3D9_INVALIDCALL;
	ours.type = ours.type ? ours.type : DXS_D3D9_TYPE_TEXTURE;
	TRY(translate(&ours, shared_handle, &description));

	/* D3DMULTISAMPLE_NONE is 0, and every other value asks for several samples. */
	const uint32_t samples = ours.multisample ? 2 : 1;
	if (shared_handle && *shared_handle) {
		TRY(shape_check_in_d3d9(&description.shape, samples, true));
		return open_shared(device, &description, *shared_handle, resource);
	}
	const dxs_result result =
		create(device, &description, layout, samples, shared_handle, resource);
	return result == DXS_E_INVALIDARG ? DXS_D3D9_INVALIDCALL : result;
}

dxs_result dxs_d3d9_create_resource(struct dxs_device *device, const struct dxs_d3d9_desc *desc,
				    dxs_handle *shared_handle, struct dxs_resource **resource)
{
	return dxs_d3d9_create_resource_with_layout(device, desc, NULL, shared_handle, resource);
}
