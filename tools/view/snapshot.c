/* SPDX-License-Identifier: MIT */
#include "tools/view/snapshot.h"

#include <string.h>
#include <xf86drm.h>

dxs_result snapshot_create_device(struct dxs_resource *texture, uint32_t timeout_ms,
				  struct dxs_device **device)
{
	struct dxs_device_options options = { .struct_size = sizeof(options),
					      .timeout_ms = timeout_ms };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	drmDevice *gpu = NULL;
	dxs_result result = dxs_resource_get_info(texture, &info);

	if (result != DXS_OK)
		return result;
	if (!info.is_dmabuf)
		options.backend = DXS_BACKEND_MEMFD;
	if (info.drm_device && drmGetDeviceFromDevId(info.drm_device, 0, &gpu) == 0)
		options.path =
			gpu->nodes[gpu->available_nodes & 1 << DRM_NODE_RENDER ? DRM_NODE_RENDER
									       : DRM_NODE_PRIMARY];
	result = dxs_device_create(&options, device);
	drmFreeDevice(&gpu);
	/* The texture's GPU may be closed to this user. */
	if (result != DXS_OK && options.path) {
		options.path = NULL;
		result = dxs_device_create(&options, device);
	}
	return result;
}

static dxs_result create_like(struct dxs_device *device, struct dxs_resource *texture,
			      struct dxs_resource **copy)
{
	struct dxs_resource_desc theirs = { .struct_size = sizeof(theirs) };
	const dxs_result result = dxs_resource_get_desc(texture, &theirs);
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = theirs.width,
		.height = theirs.height,
		.mip_levels = 1,
		.format = theirs.format,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
	};

	return result == DXS_OK ? dxs_resource_create(device, &desc, NULL, copy) : result;
}

static void copy_rows(char *to, size_t to_pitch, const char *from, size_t from_pitch,
		      const struct dxs_plane_layout *plane)
{
	for (size_t y = 0; y < plane->rows; y++)
		memcpy(to + y * to_pitch, from + y * from_pitch, plane->row_bytes);
}

static dxs_result fill(struct dxs_resource *copy, const struct dxs_mapping *from,
		       uint32_t timeout_ms)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_mapping to = { .struct_size = sizeof(to) };
	dxs_result result = dxs_resource_get_layout(copy, 0, &layout);

	if (result == DXS_OK)
		result = dxs_resource_map(copy, 0, DXS_ACCESS_WRITE, timeout_ms, &to);
	if (result != DXS_OK)
		return result;
	copy_rows(to.data, to.row_pitch, from->data, from->row_pitch, &layout.planes[0]);
	if (to.chroma)
		copy_rows(to.chroma, to.chroma_pitch, from->chroma, from->chroma_pitch,
			  &layout.planes[1]);
	return dxs_resource_unmap(copy, 0);
}

dxs_result snapshot_take(struct dxs_device *device, struct dxs_resource *texture,
			 uint32_t timeout_ms, struct dxs_resource **copy)
{
	struct dxs_mapping from = { .struct_size = sizeof(from) };
	dxs_result result = *copy ? DXS_OK : create_like(device, texture, copy);

	if (result == DXS_OK)
		result = dxs_resource_map(texture, 0, DXS_ACCESS_READ, timeout_ms, &from);
	if (result != DXS_OK)
		return result;
	result = fill(*copy, &from, timeout_ms);
	dxs_resource_unmap(texture, 0);
	return result;
}
