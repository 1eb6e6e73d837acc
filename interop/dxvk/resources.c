/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/resources.h"
#include "interop/direct3d/descriptions.h"
#include "interop/dxvk/dxgi.h"

/* ID3D11Device */
enum {
	CREATE_TEXTURE2D = 5,
	CHECK_FORMAT_SUPPORT = 29
};

#define WRITING_BINDS (DXS_BIND_RENDER_TARGET | DXS_BIND_UNORDERED_ACCESS)

/* DXVK gets no initial data: the resource has its pixels, and DXVK's zeroing is dropped. */
static dxs_result create_in_dxvk(struct creation *creation, const struct dxs_resource_desc *desc,
				 void **out)
{
	const struct com_texture2d_desc theirs = d3d_write_texture2d(desc, false);
	void *direct3d = creation->device->direct3d;
	dxs_result (*create)(void *, const void *, const void *, void **) =
		(__typeof__(create))object_original(direct3d, CREATE_TEXTURE2D);

	*out = NULL;
	texture_begin(creation);
	TRY(texture_end(creation, create(direct3d, &theirs, NULL, out), out));

	const dxs_result result = dxgi_hook_texture(*out);
	if (result != DXS_OK) {
		object_release(*out);
		*out = NULL;
	}
	return result;
}

struct request {
	const struct dxs_resource_desc *desc;
	const struct dxs_subresource_data *data;
};

static dxs_result allocate(struct creation *creation,
			   const struct dxs_vulkan_image_options *options)
{
	const struct request *request = creation->data;

	return dxs_vulkan_resource_create(creation->device->vulkan, creation->device->core,
					  request->desc, options, request->data,
					  &creation->resource);
}

dxs_result resources_create(void *self, const struct dxs_resource_desc *desc,
			    const struct dxs_subresource_data *data, enum com_interface interface,
			    void **out)
{
	const struct request request = { desc, data };
	struct creation creation = { .allocate = allocate, .data = &request };
	void *texture;

	TRY(d3d_check_desc(desc, data));
	if (desc->usage != DXS_USAGE_DEFAULT)
		return refuse(DXS_E_INVALIDARG, "a shared texture must have the default usage");
	TRY(device_start(self, &creation.device));
	TRY(create_in_dxvk(&creation, desc, &texture));
	return object_deliver(texture, com_interface_iid(interface), out);
}

static dxs_result check_format(struct device *device, uint32_t format)
{
	uint32_t support = 0;

	/* The values beyond a byte are DRM's formats. */
	if (format > UINT8_MAX)
		return refuse(DXS_ERROR_UNSUPPORTED, "Direct3D has no format like %s",
			      dxs_format_name(format));
	METHOD(device->direct3d, CHECK_FORMAT_SUPPORT, dxs_result, uint32_t, uint32_t *)
	(device->direct3d, format, &support);
	if (!(support & COM_SUPPORT_TEXTURE2D))
		return refuse(DXS_ERROR_UNSUPPORTED, "DXVK has no textures in %s on this device",
			      dxs_format_name(format));
	return DXS_OK;
}

static dxs_result describe(struct device *device, struct dxs_resource *resource, bool is_frame,
			   struct dxs_resource_desc *desc)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	TRY(dxs_resource_get_desc(resource, desc));
	TRY(dxs_resource_get_info(resource, &info));
	if (desc->dimension != DXS_DIMENSION_TEXTURE2D)
		return refuse(DXS_ERROR_UNSUPPORTED, "a DXVK device shares only 2D textures");
	TRY(check_format(device, desc->format));

	/* Direct3D 9 shares dynamic textures. DXVK would give such a texture new storage at a Map.
	 */
	if (desc->usage != DXS_USAGE_DEFAULT) {
		desc->usage = DXS_USAGE_DEFAULT;
		desc->cpu_access_flags = 0;
	}
	if (is_frame) {
		desc->bind_flags |= DXS_BIND_SHADER_RESOURCE;
		desc->misc_flags = DXS_MISC_SHARED;
	}
	/* Without these there can be no view that writes, which leaves only transfers to drop. */
	if (!(info.access & DXS_ACCESS_WRITE)) {
		desc->bind_flags &= ~WRITING_BINDS;
		desc->misc_flags &= SHARING_FLAGS;
	}
	return DXS_OK;
}

dxs_result resources_wrap(struct device *device, struct dxs_resource *resource, bool is_frame,
			  void **out)
{
	struct creation creation = { .device = device, .is_frame = is_frame, .resource = resource };
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };

	const dxs_result result = describe(device, resource, is_frame, &desc);
	if (result == DXS_OK)
		return create_in_dxvk(&creation, &desc, out);
	if (!is_frame)
		dxs_resource_destroy(resource);
	return result;
}

/* DXVK makes even R8G8B8A8_UNORM mutable, and for some drivers that rules out compression. */
struct dxs_vulkan_image_options resources_guess_options(void)
{
	return (struct dxs_vulkan_image_options){
		.struct_size = sizeof(struct dxs_vulkan_image_options),
		.create_flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
	};
}

dxs_result resources_get_modifiers(struct device *device, uint32_t format, uint32_t bind_flags,
				   uint64_t modifiers[DXS_VULKAN_MAX_MODIFIERS], uint32_t *count)
{
	const struct dxs_vulkan_image_options options = resources_guess_options();
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = 64,
		.height = 64,
		.mip_levels = 1,
		.format = format,
		.bind_flags = bind_flags,
	};

	TRY(check_format(device, format));
	return dxs_vulkan_get_modifiers(device->vulkan, &desc, &options, modifiers, count);
}
