/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/d3d11.h"
#include "interop/direct3d/descriptions.h"
#include "interop/direct3d/features.h"
#include "interop/direct3d/sharing.h"
#include "interop/dxvk/context.h"
#include "interop/dxvk/fence.h"
#include "interop/dxvk/resources.h"

/* ID3D11Device5 */
enum {
	CREATE_BUFFER = 3,
	CREATE_TEXTURE1D = 4,
	CREATE_TEXTURE2D = 5,
	CREATE_TEXTURE3D = 6,
	CREATE_UNORDERED_ACCESS_VIEW = 8,
	CREATE_RENDER_TARGET_VIEW = 9,
	OPEN_SHARED_RESOURCE = 28,
	CHECK_FEATURE_SUPPORT = 33,
	GET_IMMEDIATE_CONTEXT = 40,
	OPEN_SHARED_RESOURCE1 = 48,
	OPEN_SHARED_RESOURCE_BY_NAME = 49,
	CREATE_TEXTURE2D1 = 54,
	CREATE_TEXTURE3D1 = 55,
	CREATE_UNORDERED_ACCESS_VIEW1 = 58,
	CREATE_RENDER_TARGET_VIEW1 = 59,
	OPEN_SHARED_FENCE = 67,
	CREATE_FENCE = 68,
	D3D11_SLOTS,
};

/* ID3D10Device1. DXVK's calls from it to the Direct3D 11 device do not go through the vtable. */
enum {
	D3D10_FLUSH = 70,
	D3D10_CREATE_BUFFER = 71,
	D3D10_CREATE_TEXTURE1D = 72,
	D3D10_CREATE_TEXTURE2D = 73,
	D3D10_CREATE_TEXTURE3D = 74,
	D3D10_OPEN_SHARED_RESOURCE = 95,
	D3D10_SLOTS = 101,
};

/* IDXGIDevice4 */
enum {
	CREATE_SURFACE = 8,
	DXGI_SLOTS = 20
};

#define D3D10_SHARING_FLAGS (DXS_D3D10_MISC_SHARED | DXS_D3D10_MISC_SHARED_KEYEDMUTEX)
#define DXGI_CPU_ACCESS_FIELD 0xFU

static void clear(void **out)
{
	if (out)
		*out = NULL;
}

/* The creating methods whose resources cannot be shared. use is the path to the flags. */
#define UNSHAREABLE(function, slot, type, use, sharing_flags)                                      \
	static dxs_result function(void *self, const struct type *desc, const void *data,          \
				   void **out)                                                     \
	{                                                                                          \
		if (!desc || !(desc->use.misc_flags & (sharing_flags)))                            \
			return ORIGINAL(function, self, slot)(self, desc, data, out);              \
		clear(out);                                                                        \
		return refuse(DXS_ERROR_UNSUPPORTED, "a DXVK device shares only 2D textures");     \
	}
UNSHAREABLE(create_buffer, CREATE_BUFFER, com_buffer_desc, base.use, SHARING_FLAGS)
UNSHAREABLE(create_texture1d, CREATE_TEXTURE1D, com_texture1d_desc, use, SHARING_FLAGS)
UNSHAREABLE(create_texture3d, CREATE_TEXTURE3D, com_texture3d_desc, use, SHARING_FLAGS)
UNSHAREABLE(create_texture3d1, CREATE_TEXTURE3D1, com_texture3d_desc1, base.use, SHARING_FLAGS)
UNSHAREABLE(create_buffer10, D3D10_CREATE_BUFFER, com_buffer_desc10, use, D3D10_SHARING_FLAGS)
UNSHAREABLE(create_texture1d10, D3D10_CREATE_TEXTURE1D, com_texture1d_desc, use,
	    D3D10_SHARING_FLAGS)
UNSHAREABLE(create_texture3d10, D3D10_CREATE_TEXTURE3D, com_texture3d_desc, use,
	    D3D10_SHARING_FLAGS)

#define WRITING_VIEW(function, slot)                                                               \
	static dxs_result function(void *self, void *resource, const void *desc, void **out)       \
	{                                                                                          \
		const struct texture *texture = texture_find(resource);                            \
                                                                                                   \
		if (!texture || texture->writable)                                                 \
			return ORIGINAL(function, self, slot)(self, resource, desc, out);          \
		clear(out);                                                                        \
		return refuse(DXS_E_ACCESSDENIED,                                                  \
			      "a texture that was opened read-only can have no view that writes"); \
	}
WRITING_VIEW(create_unordered_view, CREATE_UNORDERED_ACCESS_VIEW)
WRITING_VIEW(create_unordered_view1, CREATE_UNORDERED_ACCESS_VIEW1)
WRITING_VIEW(create_target_view, CREATE_RENDER_TARGET_VIEW)
WRITING_VIEW(create_target_view1, CREATE_RENDER_TARGET_VIEW1)

static dxs_result create_shared(void *self, const struct com_texture2d_desc *desc, bool d3d10,
				const void *data, void **out)
{
	struct dxs_resource_desc ours;

	clear(out);
	TRY(d3d_read_texture2d(desc, d3d10, &ours));
	return resources_create(self, &ours, data,
				d3d10 ? COM_ID3D10Texture2D : COM_ID3D11Texture2D, out);
}

static dxs_result create_texture2d(void *self, const struct com_texture2d_desc *desc,
				   const void *data, void **out)
{
	if (desc && (desc->use.misc_flags & SHARING_FLAGS))
		return create_shared(self, desc, false, data, out);
	return ORIGINAL(create_texture2d, self, CREATE_TEXTURE2D)(self, desc, data, out);
}

static dxs_result create_texture2d10(void *self, const struct com_texture2d_desc *desc,
				     const void *data, void **out)
{
	if (desc && (desc->use.misc_flags & D3D10_SHARING_FLAGS))
		return create_shared(self, desc, true, data, out);
	return ORIGINAL(create_texture2d10, self, D3D10_CREATE_TEXTURE2D)(self, desc, data, out);
}

static dxs_result create_texture2d1(void *self, const struct com_texture2d_desc1 *desc,
				    const void *data, void **out)
{
	struct dxs_resource_desc ours;

	/* DXVK's CreateTexture2D may pass on to this one a texture that we are creating. */
	if (!desc || !(desc->base.use.misc_flags & SHARING_FLAGS) || texture_current_creation())
		return ORIGINAL(create_texture2d1, self, CREATE_TEXTURE2D1)(self, desc, data, out);
	clear(out);
	TRY(d3d_read_texture2d1(desc, &ours));
	return resources_create(self, &ours, data, COM_ID3D11Texture2D1, out);
}

/* On Windows, the surfaces that DXGI creates for the GPU are always shared. */
static dxs_result create_surfaces(void *self, const struct com_surface_desc *desc, uint32_t count,
				  uint32_t usage, const void *existing, void **out)
{
	if (existing)
		return refuse(DXS_E_INVALIDARG,
			      "CreateSurface cannot open a surface: use OpenSharedResource");
	if (!desc || !out ||
	    (!(usage & DXS_DXGI_USAGE_SHARED) &&
	     ((usage & DXGI_CPU_ACCESS_FIELD) || desc->sample_count > 1)))
		return ORIGINAL(create_surfaces, self, CREATE_SURFACE)(self, desc, count, usage,
								       NULL, out);
	if (usage & DXGI_CPU_ACCESS_FIELD)
		return refuse(DXS_E_INVALIDARG, "a surface with CPU access cannot be shared");

	const struct dxs_resource_desc ours = {
		.struct_size = sizeof(ours),
		.dimension = DXS_DIMENSION_TEXTURE2D,
		.width = desc->width,
		.height = desc->height,
		.mip_levels = 1,
		.array_size = 1,
		.format = desc->format,
		.sample_count = desc->sample_count,
		.bind_flags =
			(usage & DXS_DXGI_USAGE_SHADER_INPUT ? DXS_BIND_SHADER_RESOURCE : 0) |
			(usage & DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT ? DXS_BIND_RENDER_TARGET : 0) |
			(usage & DXS_DXGI_USAGE_UNORDERED_ACCESS ? DXS_BIND_UNORDERED_ACCESS : 0),
		.misc_flags = DXS_MISC_SHARED,
	};
	dxs_result result = DXS_OK;

	memset(out, 0, count * sizeof(*out));
	for (uint32_t i = 0; result == DXS_OK && i < count; i++)
		result = resources_create(self, &ours, NULL, COM_IDXGISurface, &out[i]);
	for (uint32_t i = 0; result != DXS_OK && i < count; i++) {
		object_release(out[i]);
		out[i] = NULL;
	}
	return result;
}

static dxs_result deliver(struct device *device, struct dxs_resource *resource,
			  const struct com_guid *iid, void **out)
{
	void *texture;

	TRY(resources_wrap(device, resource, false, &texture));
	return object_deliver(texture, iid, out);
}

static dxs_result open_with(__typeof__(d3d_open_handle) *open, void *self, void *handle,
			    const struct com_guid *iid, void **out)
{
	struct dxs_resource *resource;
	struct device *device;

	clear(out);
	TRY(device_start(self, &device));
	TRY(open(device->core, handle, &resource));
	return deliver(device, resource, iid, out);
}

static dxs_result open_legacy(void *self, void *handle, const struct com_guid *iid, void **out)
{
	return open_with(d3d_open_legacy, self, handle, iid, out);
}

static dxs_result open_handle(void *self, void *handle, const struct com_guid *iid, void **out)
{
	return open_with(d3d_open_handle, self, handle, iid, out);
}

static dxs_result open_name(void *self, const wchar_t *name, uint32_t access,
			    const struct com_guid *iid, void **out)
{
	struct dxs_resource *resource;
	struct device *device;

	clear(out);
	TRY(device_start(self, &device));
	TRY(d3d_open_name(device->core, name, access, &resource));
	return deliver(device, resource, iid, out);
}

static dxs_result create_fence(void *self, uint64_t value, uint32_t flags,
			       const struct com_guid *iid, void **out);

static dxs_result deliver_fence(struct device *device, struct dxs_fence *core,
				const struct com_guid *iid, void **out)
{
	void *object;

	if (ORIGINAL(create_fence, device->direct3d,
		     CREATE_FENCE)(device->direct3d, 0, 0, com_interface_iid(COM_ID3D11Fence),
				   &object) != DXS_OK) {
		dxs_fence_destroy(core);
		return no_memory();
	}
	const dxs_result result = fence_attach(device, object, core);
	if (result == DXS_OK)
		return object_deliver(object, iid, out);
	object_release(object);
	return result;
}

static dxs_result create_fence(void *self, uint64_t value, uint32_t flags,
			       const struct com_guid *iid, void **out)
{
	struct dxs_fence *core;
	struct device *device;

	if (!(flags & (DXS_FENCE_SHARED | DXS_FENCE_SHARED_CROSS_ADAPTER)))
		return ORIGINAL(create_fence, self, CREATE_FENCE)(self, value, flags, iid, out);
	clear(out);
	TRY(device_start(self, &device));
	TRY(dxs_fence_create(device->core, value, flags, &core));
	return deliver_fence(device, core, iid, out);
}

static dxs_result open_fence(void *self, void *handle, const struct com_guid *iid, void **out)
{
	struct dxs_fence *core;
	struct device *device;

	clear(out);
	TRY(device_start(self, &device));
	TRY(d3d_open_fence(device->core, handle, &core));
	return deliver_fence(device, core, iid, out);
}

static bool can_share(void *self, uint32_t format)
{
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	struct device *device;
	uint32_t count;

	return device_start(self, &device) == DXS_OK &&
	       resources_get_modifiers(device, format, DXS_BIND_SHADER_RESOURCE, modifiers,
				       &count) == DXS_OK;
}

static dxs_result check_feature_support(void *self, uint32_t feature, void *data, uint32_t size)
{
	/* Extended sharing and the tiers also promise mip chains and arrays, which we refuse. */
	const bool of_one_format =
		feature == COM_FEATURE_FORMAT_SUPPORT2 || feature == COM_FEATURE_D3D11_OPTIONS4;
	const struct d3d_sharing sharing = {
		.device_flags = of_one_format ? DXS_DEVICE_EXTENDED_SHARING : 0,
		.can_share = can_share,
		.data = self,
	};

	TRY(ORIGINAL(check_feature_support, self, CHECK_FEATURE_SUPPORT)(self, feature, data,
									 size));
	d3d_answer_sharing(&sharing, feature, data);
	return DXS_OK;
}

static void flush10(void *self)
{
	const struct device *device = device_find(self);

	if (device)
		context_flush(device->context);
	else
		ORIGINAL(flush10, self, D3D10_FLUSH)(self);
}

dxs_result d3d11_adopt(void *object)
{
	static const struct hook hooks11[] = {
		HOOK(CREATE_BUFFER, create_buffer),
		HOOK(CREATE_TEXTURE1D, create_texture1d),
		HOOK(CREATE_TEXTURE2D, create_texture2d),
		HOOK(CREATE_TEXTURE3D, create_texture3d),
		HOOK(CREATE_UNORDERED_ACCESS_VIEW, create_unordered_view),
		HOOK(CREATE_RENDER_TARGET_VIEW, create_target_view),
		HOOK(OPEN_SHARED_RESOURCE, open_legacy),
		HOOK(CHECK_FEATURE_SUPPORT, check_feature_support),
		HOOK(OPEN_SHARED_RESOURCE1, open_handle),
		HOOK(OPEN_SHARED_RESOURCE_BY_NAME, open_name),
		HOOK(CREATE_TEXTURE2D1, create_texture2d1),
		HOOK(CREATE_TEXTURE3D1, create_texture3d1),
		HOOK(CREATE_UNORDERED_ACCESS_VIEW1, create_unordered_view1),
		HOOK(CREATE_RENDER_TARGET_VIEW1, create_target_view1),
		HOOK(OPEN_SHARED_FENCE, open_fence),
		HOOK(CREATE_FENCE, create_fence),
	};
	static const struct hook hooks10[] = {
		HOOK(D3D10_FLUSH, flush10),
		HOOK(D3D10_CREATE_BUFFER, create_buffer10),
		HOOK(D3D10_CREATE_TEXTURE1D, create_texture1d10),
		HOOK(D3D10_CREATE_TEXTURE2D, create_texture2d10),
		HOOK(D3D10_CREATE_TEXTURE3D, create_texture3d10),
		HOOK(D3D10_OPEN_SHARED_RESOURCE, open_legacy),
	};
	static const struct hook hooks_dxgi[] = { HOOK(CREATE_SURFACE, create_surfaces) };
	void *d3d11 = object_as(object, ID3D11Device5), *d3d10 = object_as(object, ID3D10Device1);
	void *dxgi = object_as(object, IDXGIDevice1), *context;

	if (!d3d11 || !d3d10 || !dxgi)
		return refuse(DXS_ERROR_UNSUPPORTED,
			      "libdxshare-dxvk needs DXVK, and this Direct3D 11 device is not its");
	METHOD(d3d11, GET_IMMEDIATE_CONTEXT, void, void **)(d3d11, &context);
	object_release(context);

	TRY(object_hook(d3d11, D3D11_SLOTS, hooks11, ARRAY_SIZE(hooks11)));
	TRY(object_hook(d3d10, D3D10_SLOTS, hooks10, ARRAY_SIZE(hooks10)));
	TRY(object_hook(dxgi, DXGI_SLOTS, hooks_dxgi, ARRAY_SIZE(hooks_dxgi)));
	TRY(context_hook(context));
	device_adopt(d3d11, context);
	return DXS_OK;
}
