/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/dxgi.h"
#include "interop/direct3d/sharing.h"
#include "interop/dxvk/queue.h"

/* IDXGIResource1, IDXGIKeyedMutex and ID3D11Texture2D1. */
enum {
	GET_SHARED_HANDLE = 8,
	CREATE_SHARED_HANDLE = 13,
	RESOURCE_SLOTS
};
enum {
	ACQUIRE_SYNC = 8,
	RELEASE_SYNC,
	MUTEX_SLOTS
};
enum {
	GET_DESC = 10,
	GET_DESC1,
	TEXTURE_SLOTS
};

/* A frame is shared through its swap chain alone, so to these two it is an unshared texture. */
static struct dxs_resource *shareable(void *self)
{
	const struct texture *texture = texture_find(self);

	return texture->kind == TEXTURE_FRAME ? NULL : texture->resource;
}

static dxs_result get_shared_handle(void *self, void **out)
{
	return d3d_get_shared_handle(shareable(self), out);
}

static dxs_result create_shared_handle(void *self, const struct com_security_attributes *attributes,
				       uint32_t access, const wchar_t *name, void **out)
{
	return d3d_share_resource(shareable(self), attributes, access, name, out);
}

static dxs_result acquire_sync(void *self, uint64_t key, uint32_t timeout_ms)
{
	return dxs_vulkan_image_acquire(texture_find(self)->image, key, VK_IMAGE_LAYOUT_GENERAL,
					timeout_ms);
}

static dxs_result release_sync(void *self, uint64_t key)
{
	struct texture *texture = texture_find(self);

	if (dxs_mutex_get_state(texture->resource, NULL) == DXS_MUTEX_HELD)
		TRY(queue_flush_turn(texture));
	return dxs_vulkan_image_release(texture->image, key, VK_IMAGE_LAYOUT_GENERAL);
}

/* DXVK was told of no bind flag that writes, if the texture is read-only. */
static void restore_flags(void *self, struct com_texture2d_desc *desc)
{
	struct dxs_resource_desc real = { .struct_size = sizeof(real) };
	const struct texture *texture = texture_find(self);

	if (texture && texture->kind != TEXTURE_FRAME &&
	    dxs_resource_get_desc(texture->resource, &real) == DXS_OK) {
		desc->use.bind_flags = real.bind_flags;
		desc->use.misc_flags = real.misc_flags;
	}
}

static void get_desc(void *self, struct com_texture2d_desc *desc)
{
	ORIGINAL(get_desc, self, GET_DESC)(self, desc);
	restore_flags(self, desc);
}

static void get_desc1(void *self, struct com_texture2d_desc1 *desc)
{
	ORIGINAL(get_desc1, self, GET_DESC1)(self, desc);
	restore_flags(self, &desc->base);
}

dxs_result dxgi_hook_texture(void *object)
{
	static const struct hook resource[] = {
		HOOK(GET_SHARED_HANDLE, get_shared_handle),
		HOOK(CREATE_SHARED_HANDLE, create_shared_handle),
	};
	static const struct hook mutex[] = {
		HOOK(ACQUIRE_SYNC, acquire_sync),
		HOOK(RELEASE_SYNC, release_sync),
	};
	static const struct hook read_only[] = {
		HOOK(GET_DESC, get_desc),
		HOOK(GET_DESC1, get_desc1),
	};
	const struct texture *texture = texture_find(object);

	if (!texture->writable)
		TRY(object_hook(object, TEXTURE_SLOTS, read_only, ARRAY_SIZE(read_only)));
	if (texture->kind == TEXTURE_MUTEX)
		TRY(object_hook(object_as(object, IDXGIKeyedMutex), MUTEX_SLOTS, mutex,
				ARRAY_SIZE(mutex)));
	return object_hook(object_as(object, IDXGIResource1), RESOURCE_SLOTS, resource,
			   ARRAY_SIZE(resource));
}
