/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/interop.h"

/* IDXGIVkInteropDevice1 and ID3D9VkInteropDevice, which agree on the slots with no prefix. */
enum {
	GET_VULKAN_HANDLES = 3,
	D3D9_GET_SUBMISSION_QUEUE = 4,
	TRANSITION_LAYOUT = 5,
	FLUSH_RENDERING_COMMANDS = 6,
	LOCK_SUBMISSION_QUEUE = 7,
	RELEASE_SUBMISSION_QUEUE = 8,
	D3D11_GET_SUBMISSION_QUEUE1 = 9,
	D3D9_LOCK_DEVICE = 9,
	D3D9_UNLOCK_DEVICE = 10,
};

/* ID3D11Device and IDirect3DDevice9. */
enum {
	D3D11_CREATE_TEXTURE2D = 5,
	D3D9_CREATE_TEXTURE = 23
};

static _Thread_local bool flushing;

void *interop_of_device(void *direct3d, bool d3d9)
{
	static const struct com_guid iids[] = {
		{ 0xe2ef5fa5, 0xdc21, 0x4af7, { 0x90, 0xc4, 0xf6, 0x7e, 0xf6, 0xa0, 0x93, 0x24 } },
		{ 0x2eaa4b89, 0x0107, 0x4bdb, { 0x87, 0xf7, 0x0f, 0x54, 0x1c, 0x49, 0x3c, 0xe0 } },
	};

	return object_peek(direct3d, &iids[d3d9]);
}

static void *interop_of_texture(void *texture, bool d3d9)
{
	static const struct com_guid iids[] = {
		{ 0x5546cf8c, 0x77e7, 0x4341, { 0xb0, 0x5d, 0x8d, 0x4d, 0x50, 0x00, 0xe7, 0x7d } },
		{ 0xd56344f5, 0x8d35, 0x46fd, { 0x80, 0x6d, 0x94, 0xc3, 0x51, 0xb4, 0x72, 0xc1 } },
	};

	return object_peek(texture, &iids[d3d9]);
}

VkDevice interop_get_device(void *interop)
{
	VkInstance instance;
	VkPhysicalDevice gpu;
	VkDevice device = NULL;

	METHOD(interop, GET_VULKAN_HANDLES, void, VkInstance *, VkPhysicalDevice *, VkDevice *)
	(interop, &instance, &gpu, &device);
	return device;
}

void interop_get_queue(const struct device *device, VkQueue *queue, uint32_t *family)
{
	const int slot = device->is_d3d9 ? D3D9_GET_SUBMISSION_QUEUE : D3D11_GET_SUBMISSION_QUEUE1;
	uint32_t index;

	METHOD(device->interop, slot, void, VkQueue *, uint32_t *, uint32_t *)
	(device->interop, queue, &index, family);
}

static void call(const struct device *device, int slot)
{
	METHOD(device->interop, slot, void)(device->interop);
}

void interop_lock_queue(void *data)
{
	call(data, LOCK_SUBMISSION_QUEUE);
}

void interop_unlock_queue(void *data)
{
	call(data, RELEASE_SUBMISSION_QUEUE);
}

static dxs_result create_scratch_texture(const struct device *device, void **out)
{
	static const struct com_texture2d_desc desc = {
		.width = 1,
		.height = 1,
		.mip_levels = 1,
		.array_size = 1,
		.format = DXS_FORMAT_R8G8B8A8_UNORM,
		.sample_count = 1,
		.use.bind_flags = DXS_BIND_SHADER_RESOURCE,
	};
	void *direct3d = device->direct3d;

	if (device->is_d3d9)
		return METHOD(direct3d, D3D9_CREATE_TEXTURE, dxs_result, uint32_t, uint32_t,
			      uint32_t, uint32_t, uint32_t, uint32_t, void **,
			      void **)(direct3d, 1, 1, 1, 0, DXS_D3D9_FORMAT_A8R8G8B8,
				       DXS_D3D9_POOL_DEFAULT, out, NULL);
	return METHOD(direct3d, D3D11_CREATE_TEXTURE2D, dxs_result, const void *, const void *,
		      void **)(direct3d, &desc, NULL, out);
}

/*
 * A transition that changes no layout does nothing to its texture, but it makes DXVK record every
 * pending clear. A shared texture that the caller was not given may be dying on another thread, so
 * a scratch texture takes its place.
 */
dxs_result interop_flush(struct device *device, void *texture)
{
	static const VkImageSubresourceRange range = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };
	void *scratch = NULL;

	if (!texture && create_scratch_texture(device, &scratch) != DXS_OK)
		return no_memory();
	void *surface = interop_of_texture(texture ? texture : scratch, device->is_d3d9);

	flushing = true;
	if (device->is_d3d9)
		call(device, D3D9_LOCK_DEVICE);
	METHOD(device->interop, TRANSITION_LAYOUT, void, void *, const VkImageSubresourceRange *,
	       VkImageLayout, VkImageLayout)
	(device->interop, surface, &range, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL);
	call(device, FLUSH_RENDERING_COMMANDS);
	if (device->is_d3d9)
		call(device, D3D9_UNLOCK_DEVICE);
	flushing = false;
	object_release(scratch);
	return DXS_OK;
}

bool interop_is_flushing(void)
{
	return flushing;
}
