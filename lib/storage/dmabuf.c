/* SPDX-License-Identifier: MIT */
/* Buffers to and from the caller. */
#include "gbm/buffer.h"
#include "lib/arguments.h"
#include "lib/direct3d/format.h"
#include "lib/direct3d/rules.h"
#include "lib/resource.h"
#include "lib/storage/gem-handles.h"
#include "util/fd.h"

#include <drm_fourcc.h>
#include <string.h>

static dxs_result borrow_planes(struct dxs_resource *resource, uint32_t access,
				struct dxs_planes *planes)
{
	bool write;

	REQUIRE(resource);
	TRY(resource_check_access(resource, access, &write));
	object_get_planes(resource->object, planes);
	return DXS_OK;
}

static dxs_result borrow_dmabufs(struct dxs_resource *resource, uint32_t access,
				 struct dxs_planes *planes)
{
	TRY(borrow_planes(resource, access, planes));
	if (!resource->object->is_dmabuf)
		return fail(DXS_ERROR_UNSUPPORTED, "the resource is a memfd, not a dma-buf");
	return DXS_OK;
}

dxs_result dxs_resource_export(struct dxs_resource *resource, uint32_t access,
			       struct dxs_planes *planes)
{
	NOT_CANCELLABLE;
	struct dxs_planes ours;

	/* So that dxs_planes_close() is safe after a failure. */
	TRY(SIZED_WRITE(dxs_planes, planes, &(struct dxs_planes){ .count = 0 }));
	TRY(borrow_planes(resource, access, &ours));
	for (uint32_t i = 0; i < ours.count; i++) {
		const dxs_result result = fd_duplicate(ours.fd[i], &ours.fd[i]);

		if (result != DXS_OK) {
			ours.count = i;
			dxs_planes_close(&ours);
			return result;
		}
	}
	return SIZED_WRITE(dxs_planes, planes, &ours);
}

dxs_result dxs_resource_export_gem(struct dxs_resource *resource, uint32_t access, int drm_fd,
				   uint32_t handles[DXS_MAX_PLANES])
{
	NOT_CANCELLABLE;
	struct dxs_planes planes;

	REQUIRE(handles);
	memset(handles, 0, DXS_MAX_PLANES * sizeof(*handles));
	TRY(borrow_dmabufs(resource, access, &planes));
	/* After a failure the earlier handles stay open: the caller may have had them already. */
	for (uint32_t i = 0; i < planes.count; i++)
		TRY(gem_handles_give(drm_fd, planes.fd[i], &handles[i]));
	return DXS_OK;
}

void dxs_gem_handles_close(int drm_fd, uint32_t handles[DXS_MAX_PLANES])
{
	NOT_CANCELLABLE;
	if (handles)
		gem_handles_close(drm_fd, handles);
}

dxs_result dxs_resource_export_gbm(struct dxs_resource *resource, uint32_t access,
				   struct gbm_device *gbm, uint32_t usage, struct gbm_bo **bo)
{
	NOT_CANCELLABLE;
	struct dxs_planes planes;

	REQUIRE(bo);
	*bo = NULL;
	TRY(borrow_dmabufs(resource, access, &planes));
	REQUIRE(gbm);
	if (!planes.fourcc)
		return fail(DXS_ERROR_UNSUPPORTED, "%s has no DRM fourcc",
			    dxs_format_name(resource->object->description.shape.format));
	return gpu_import(gbm, &planes, usage, bo);
}

static dxs_result reconcile(struct dxs_resource_desc *desc, const struct dxs_planes *planes)
{
	if (planes->count < 1 || planes->count > DXS_MAX_PLANES || planes->reserved)
		return fail(DXS_E_INVALIDARG, "%u planes cannot be imported", planes->count);
	if (!desc->format && !(desc->format = dxs_format_from_fourcc(planes->fourcc)))
		return fail(DXS_E_INVALIDARG, "the fourcc %s is not one that can be shared",
			    fourcc_spell(planes->fourcc).text);
	if (planes->fourcc != dxs_format_to_fourcc(desc->format))
		return fail(DXS_E_INVALIDARG, "the fourcc %s is not that of %s",
			    fourcc_spell(planes->fourcc).text, dxs_format_name(desc->format));

	desc->width = desc->width ? desc->width : planes->width;
	desc->height = desc->height ? desc->height : planes->height;
	if (desc->width != planes->width || desc->height != planes->height)
		return fail(DXS_E_INVALIDARG, "the description says %ux%u, and the planes %ux%u",
			    desc->width, desc->height, planes->width, planes->height);
	desc->mip_levels = desc->mip_levels ? desc->mip_levels : 1;
	return DXS_OK;
}

dxs_result dxs_resource_import(struct dxs_device *device, const struct dxs_resource_desc *desc,
			       const struct dxs_planes *planes, struct dxs_resource **resource)
{
	NOT_CANCELLABLE;
	struct description description = { .storage.backend = DXS_BACKEND_IMPORTED };
	struct dxs_resource_desc our_desc;
	struct dxs_planes our_planes;

	REQUIRE(resource);
	*resource = NULL;
	REQUIRE(device);
	REQUIRE(desc);
	REQUIRE(planes);
	TRY(SIZED_READ(dxs_resource_desc, &our_desc, desc));
	TRY(SIZED_READ(dxs_planes, &our_planes, planes));
	TRY(reconcile(&our_desc, &our_planes));
	TRY(shape_from_desc(&our_desc, &description.shape));
	if (!shape_is_image(&description.shape))
		return fail(DXS_E_INVALIDARG, "only a 2D texture of one mip level can be imported");

	description.storage.flags =
		(our_planes.modifier == DRM_FORMAT_MOD_LINEAR ? STORAGE_MAPPABLE : 0) |
		(our_planes.drm_device ? STORAGE_DRIVER : 0);
	return resource_create(device, &description, (struct modifier_list){ NULL, 0 }, &our_planes,
			       resource);
}
