/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/d3d9.h"
#include "interop/direct3d/d3d9.h"
#include "interop/direct3d/handle.h"
#include "interop/dxvk/queue.h"

/* IDirect3D9Ex, IDirect3DDevice9Ex and IDirect3DQuery9. DXVK's objects are always the Ex ones. */
enum {
	CREATE_DEVICE = 16,
	CREATE_DEVICE_EX = 20,
	FACTORY_SLOTS = 22
};
enum {
	CREATE_TEXTURE = 23,
	CREATE_VOLUME_TEXTURE = 24,
	CREATE_CUBE_TEXTURE = 25,
	CREATE_VERTEX_BUFFER = 26,
	CREATE_INDEX_BUFFER = 27,
	CREATE_RENDER_TARGET = 28,
	CREATE_DEPTH_STENCIL_SURFACE = 29,
	CREATE_OFFSCREEN_PLAIN_SURFACE = 36,
	CREATE_QUERY = 118,
	CREATE_RENDER_TARGET_EX = 129,
	CREATE_OFFSCREEN_PLAIN_SURFACE_EX = 130,
	CREATE_DEPTH_STENCIL_SURFACE_EX = 131,
	DEVICE_SLOTS = 134,
};
enum {
	QUERY_GET_DEVICE = 3,
	QUERY_ISSUE = 6,
	QUERY_SLOTS = 8
};

#define QUERY_TYPE_EVENT 8

/* Has a legacy handle's form. Given a handle, DXVK imports the image, and never asks for one. */
#define STAND_IN_HANDLE 0x40000002U

/* A call that has a pSharedHandle. */
struct call {
	struct creation creation;
	struct dxs_d3d9_desc desc;
	void **shared;
	void *stand_in;
};

static dxs_result allocate(struct creation *creation,
			   const struct dxs_vulkan_image_options *options)
{
	const struct call *call = creation->data;
	const struct device *device = creation->device;
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = call->desc.width,
		.height = call->desc.height,
		.mip_levels = 1,
		.format = dxs_format_from_d3d9(call->desc.format),
		.bind_flags = options->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
				      ? DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET
				      : DXS_BIND_SHADER_RESOURCE,
	};
	uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS];
	struct dxs_layout_options layout = { .struct_size = sizeof(layout),
					     .modifiers = modifiers };

	if (!desc.format)
		return refuse(DXS_D3D9_INVALIDCALL, "D3DFORMAT %u is not one that can be shared",
			      call->desc.format);
	TRY(dxs_vulkan_get_modifiers(device->vulkan, &desc, options, modifiers,
				     &layout.modifier_count));
	TRY(dxs_vulkan_get_row_pitch(device->vulkan, device->core, &desc, options,
				     &layout.row_pitch));
	return d3d9_create(device->core, &call->desc, &layout, call->shared, &creation->resource);
}

/* In the system-memory pool, pSharedHandle points to pixels, and DXVK deals with that. */
static bool is_shared(void *const *shared, uint32_t pool)
{
	return shared && pool != DXS_D3D9_POOL_SYSTEMMEM;
}

static dxs_result translate(dxs_result result)
{
	return result == DXS_ERROR_UNSUPPORTED ? DXS_D3D9_NOTAVAILABLE : result;
}

static dxs_result begin(struct call *call, void *self, void **out)
{
	NEED(out, DXS_D3D9_INVALIDCALL, "the output");
	*out = NULL;
	if (call->desc.pool != DXS_D3D9_POOL_DEFAULT)
		return refuse(DXS_D3D9_INVALIDCALL, "only the default pool can be shared");
	call->creation = (struct creation){ .allocate = allocate, .data = call };
	call->stand_in = d3d_handle(STAND_IN_HANDLE);
	TRY(translate(device_start(self, &call->creation.device)));
	if (*call->shared)
		TRY(translate(d3d9_create(call->creation.device->core, &call->desc, NULL,
					  call->shared, &call->creation.resource)));
	texture_begin(&call->creation);
	return DXS_OK;
}

static dxs_result end(struct call *call, dxs_result result, void **out)
{
	TRY(translate(texture_end(&call->creation, result, out)));
	d3d9_store_handle(call->creation.resource, call->shared);
	return DXS_OK;
}

static dxs_result create_texture(void *self, uint32_t width, uint32_t height, uint32_t levels,
				 uint32_t usage, uint32_t format, uint32_t pool, void **out,
				 void **shared)
{
	__typeof__(create_texture) *create = ORIGINAL(create_texture, self, CREATE_TEXTURE);

	if (!is_shared(shared, pool))
		return create(self, width, height, levels, usage, format, pool, out, shared);

	struct call call = {
		.desc = d3d9_texture_desc(DXS_D3D9_TYPE_TEXTURE, width, height, 1, levels, usage,
					  format, pool),
		.shared = shared,
	};
	TRY(begin(&call, self, out));
	return end(&call,
		   create(self, width, height, levels, usage, format, pool, out, &call.stand_in),
		   out);
}

static dxs_result create_target_ex(void *self, uint32_t width, uint32_t height, uint32_t format,
				   uint32_t samples, uint32_t quality, int32_t lockable, void **out,
				   void **shared, uint32_t usage)
{
	__typeof__(create_target_ex) *create =
		ORIGINAL(create_target_ex, self, CREATE_RENDER_TARGET_EX);

	if (!shared)
		return create(self, width, height, format, samples, quality, lockable, out, NULL,
			      usage);

	struct call call = {
		.desc = d3d9_target_desc(width, height, format, samples, lockable, usage),
		.shared = shared,
	};
	TRY(begin(&call, self, out));
	return end(&call,
		   create(self, width, height, format, samples, quality, lockable, out,
			  &call.stand_in, usage),
		   out);
}

static dxs_result create_target(void *self, uint32_t width, uint32_t height, uint32_t format,
				uint32_t samples, uint32_t quality, int32_t lockable, void **out,
				void **shared)
{
	return create_target_ex(self, width, height, format, samples, quality, lockable, out,
				shared, 0);
}

static dxs_result create_plain_ex(void *self, uint32_t width, uint32_t height, uint32_t format,
				  uint32_t pool, void **out, void **shared, uint32_t usage)
{
	__typeof__(create_plain_ex) *create =
		ORIGINAL(create_plain_ex, self, CREATE_OFFSCREEN_PLAIN_SURFACE_EX);

	if (!is_shared(shared, pool))
		return create(self, width, height, format, pool, out, shared, usage);

	struct call call = {
		.desc = d3d9_plain_desc(width, height, format, pool, usage),
		.shared = shared,
	};
	TRY(begin(&call, self, out));
	return end(&call, create(self, width, height, format, pool, out, &call.stand_in, usage),
		   out);
}

static dxs_result create_plain(void *self, uint32_t width, uint32_t height, uint32_t format,
			       uint32_t pool, void **out, void **shared)
{
	return create_plain_ex(self, width, height, format, pool, out, shared, 0);
}

static dxs_result unshareable(const char *what, void **out)
{
	if (out)
		*out = NULL;
	return refuse(DXS_D3D9_NOTAVAILABLE, "a DXVK device cannot share %s", what);
}

static dxs_result create_volume(void *self, uint32_t width, uint32_t height, uint32_t depth,
				uint32_t levels, uint32_t usage, uint32_t format, uint32_t pool,
				void **out, void **shared)
{
	if (shared)
		return unshareable("a volume texture", out);
	return ORIGINAL(create_volume, self, CREATE_VOLUME_TEXTURE)(
		self, width, height, depth, levels, usage, format, pool, out, NULL);
}

static dxs_result create_cube(void *self, uint32_t edge, uint32_t levels, uint32_t usage,
			      uint32_t format, uint32_t pool, void **out, void **shared)
{
	if (shared)
		return unshareable("a cube texture", out);
	return ORIGINAL(create_cube, self, CREATE_CUBE_TEXTURE)(self, edge, levels, usage, format,
								pool, out, NULL);
}

#define BUFFER(function, slot)                                                                     \
	static dxs_result function(void *self, uint32_t length, uint32_t usage, uint32_t format,   \
				   uint32_t pool, void **out, void **shared)                       \
	{                                                                                          \
		if (shared)                                                                        \
			return unshareable("a buffer", out);                                       \
		return ORIGINAL(function, self, slot)(self, length, usage, format, pool, out,      \
						      NULL);                                       \
	}
BUFFER(create_vertices, CREATE_VERTEX_BUFFER)
BUFFER(create_indices, CREATE_INDEX_BUFFER)

static dxs_result create_depth_ex(void *self, uint32_t width, uint32_t height, uint32_t format,
				  uint32_t samples, uint32_t quality, int32_t discard, void **out,
				  void **shared, uint32_t usage)
{
	if (shared)
		return unshareable("a depth surface", out);
	return ORIGINAL(create_depth_ex, self, CREATE_DEPTH_STENCIL_SURFACE_EX)(
		self, width, height, format, samples, quality, discard, out, NULL, usage);
}

static dxs_result create_depth(void *self, uint32_t width, uint32_t height, uint32_t format,
			       uint32_t samples, uint32_t quality, int32_t discard, void **out,
			       void **shared)
{
	return create_depth_ex(self, width, height, format, samples, quality, discard, out, shared,
			       0);
}

/* Direct3D 9 has no Flush. A program issues an event query, and waits for that. */
static dxs_result issue_event(void *self, uint32_t flags)
{
	void *direct3d;

	if (METHOD(self, QUERY_GET_DEVICE, dxs_result, void **)(self, &direct3d) == DXS_OK) {
		queue_hand_over_updates(device_find(direct3d), false);
		object_release(direct3d);
	}
	return ORIGINAL(issue_event, self, QUERY_ISSUE)(self, flags);
}

/* After DXVK has created *object with that result. */
static dxs_result hook_created(dxs_result result, void **object, unsigned slot_count,
			       const struct hook *hooks, size_t count)
{
	TRY(result);
	result = object_hook(*object, slot_count, hooks, count);
	if (result != DXS_OK) {
		object_release(*object);
		*object = NULL;
	}
	return result;
}

static dxs_result create_query(void *self, uint32_t type, void **out)
{
	static const struct hook hooks[] = { HOOK(QUERY_ISSUE, issue_event) };
	const dxs_result result = ORIGINAL(create_query, self, CREATE_QUERY)(self, type, out);

	if (type != QUERY_TYPE_EVENT || !out)
		return result;
	return hook_created(result, out, QUERY_SLOTS, hooks, ARRAY_SIZE(hooks));
}

static dxs_result adopt(dxs_result result, void **device)
{
	static const struct hook hooks[] = {
		HOOK(CREATE_TEXTURE, create_texture),
		HOOK(CREATE_VOLUME_TEXTURE, create_volume),
		HOOK(CREATE_CUBE_TEXTURE, create_cube),
		HOOK(CREATE_VERTEX_BUFFER, create_vertices),
		HOOK(CREATE_INDEX_BUFFER, create_indices),
		HOOK(CREATE_RENDER_TARGET, create_target),
		HOOK(CREATE_DEPTH_STENCIL_SURFACE, create_depth),
		HOOK(CREATE_OFFSCREEN_PLAIN_SURFACE, create_plain),
		HOOK(CREATE_QUERY, create_query),
		HOOK(CREATE_RENDER_TARGET_EX, create_target_ex),
		HOOK(CREATE_OFFSCREEN_PLAIN_SURFACE_EX, create_plain_ex),
		HOOK(CREATE_DEPTH_STENCIL_SURFACE_EX, create_depth_ex),
	};

	TRY(hook_created(result, device, DEVICE_SLOTS, hooks, ARRAY_SIZE(hooks)));
	device_adopt(*device, NULL);
	return DXS_OK;
}

static dxs_result create_device(void *self, uint32_t adapter, uint32_t type, void *window,
				uint32_t flags, void *parameters, void **out)
{
	return adopt(ORIGINAL(create_device, self, CREATE_DEVICE)(self, adapter, type, window,
								  flags, parameters, out),
		     out);
}

static dxs_result create_device_ex(void *self, uint32_t adapter, uint32_t type, void *window,
				   uint32_t flags, void *parameters, void *mode, void **out)
{
	return adopt(ORIGINAL(create_device_ex, self, CREATE_DEVICE_EX)(
			     self, adapter, type, window, flags, parameters, mode, out),
		     out);
}

dxs_result d3d9_adopt_factory(void *factory)
{
	static const struct hook hooks[] = {
		HOOK(CREATE_DEVICE, create_device),
		HOOK(CREATE_DEVICE_EX, create_device_ex),
	};

	return object_hook(factory, FACTORY_SLOTS, hooks, ARRAY_SIZE(hooks));
}
