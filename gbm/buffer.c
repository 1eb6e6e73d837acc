/* SPDX-License-Identifier: MIT */
#include "gbm/buffer.h"
#include "drm/gem.h"
#include "drm/vendor.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <gbm.h>
#include <inttypes.h>
#include <unistd.h>

static dxs_result export_plane(struct gbm_bo *bo, int plane, int *fd)
{
	/*
	 * Some Mesa versions export read-only, so get in first. Mesa's export must still happen:
	 * it is what stops the driver from recycling the buffer.
	 */
	AUTO_CLOSE int first = -1;

	report_mute();
	gem_export(gbm_device_get_fd(gbm_bo_get_device(bo)),
		   gbm_bo_get_handle_for_plane(bo, plane).u32, &first);
	report_unmute();

	*fd = gbm_bo_get_fd_for_plane(bo, plane);
	return *fd < 0 ? fail_errno("gbm_bo_get_fd_for_plane") : DXS_OK;
}

static dxs_result export_planes(struct gbm_bo *bo, struct dxs_planes *planes)
{
	const int count = gbm_bo_get_plane_count(bo);

	if (count < 1 || count > DXS_MAX_PLANES)
		return fail_system(DXS_ERROR_UNSUPPORTED, "GBM made a buffer of %d planes", count);
	*planes = (struct dxs_planes){ .modifier = gbm_bo_get_modifier(bo) };
	for (int i = 0; i < count; i++) {
		const dxs_result result = export_plane(bo, i, &planes->fd[i]);

		if (result != DXS_OK) {
			while (i--)
				fd_close(&planes->fd[i]);
			return result;
		}
		planes->offset[i] = gbm_bo_get_offset(bo, i);
		planes->stride[i] = gbm_bo_get_stride_for_plane(bo, i);
	}
	planes->count = count;
	return DXS_OK;
}

static struct gbm_bo *create_bo(struct gbm_device *gbm, const struct gpu_request *r, uint32_t usage)
{
	errno = 0;
	if (r->modifier_count)
		return gbm_bo_create_with_modifiers2(gbm, r->width, r->height, r->fourcc,
						     r->modifiers, r->modifier_count, usage);
	return gbm_bo_create(gbm, r->width, r->height, r->fourcc,
			     usage | (r->linear ? GBM_BO_USE_LINEAR : 0));
}

/*
 * Mesa's nouveau driver exports a buffer read-only while it creates it, after which only the driver
 * could write to it. A linear buffer is only bytes, so one of our own can take its place.
 */
static void replace_if_read_only(const struct gpu *gpu, const struct gpu_request *request,
				 struct dxs_planes *planes)
{
	const bool linear = request->linear || planes->modifier == DRM_FORMAT_MOD_LINEAR;
	int writable;

	if (!linear || planes->count != 1 || !drm_node_has_driver(&gpu->node, "nouveau") ||
	    (fcntl(planes->fd[0], F_GETFL) & O_ACCMODE) != O_RDONLY)
		return;
	report_mute();
	if (nouveau_create_linear(&gpu->node, lseek(planes->fd[0], 0, SEEK_END), &writable) ==
	    DXS_OK) {
		fd_close(&planes->fd[0]);
		planes->fd[0] = writable;
	}
	report_unmute();
}

dxs_result gpu_allocate(struct gpu *gpu, const struct gpu_request *request,
			struct dxs_planes *planes, bool *renderable)
{
	struct gbm_format_name_desc name;
	struct driver driver;
	dxs_result result;

	TRY(gpu_lock_driver(gpu, TO_ALLOCATE, &driver));
	struct gbm_bo *bo = create_bo(driver.gbm, request, GBM_BO_USE_RENDERING);
	if (renderable)
		*renderable = bo;
	if (!bo && gbm_failure() != DXS_E_OUTOFMEMORY)
		bo = create_bo(driver.gbm, request, 0);
	if (bo) {
		result = export_planes(bo, planes);
		/* The dma-bufs keep the memory. No GEM handle stays behind to collide with. */
		gbm_bo_destroy(bo);
	} else {
		result = gbm_failure();
		result = fail_system(result, "GBM on %s cannot allocate %ux%u %s%s", gpu->node.path,
				     request->width, request->height,
				     gbm_format_get_name(request->fourcc, &name),
				     request->modifier_count ? " with those modifiers" : "");
	}
	gpu_unlock(gpu);
	if (result == DXS_OK)
		replace_if_read_only(gpu, request, planes);
	return result;
}

bool gpu_modifier_adds_planes(struct gpu *gpu, uint32_t fourcc, uint64_t modifier)
{
	struct driver driver;

	if (gpu_lock_driver(gpu, TO_ALLOCATE, &driver) != DXS_OK)
		return false;
	const int planes = gbm_device_get_format_modifier_plane_count(driver.gbm, fourcc, modifier);
	gpu_unlock(gpu);
	return planes > 1;
}

dxs_result gpu_import(struct gbm_device *gbm, const struct dxs_planes *planes, uint32_t usage,
		      struct gbm_bo **bo)
{
	struct gbm_format_name_desc name;
	struct gbm_import_fd_modifier_data data = {
		.width = planes->width,
		.height = planes->height,
		.format = planes->fourcc,
		.num_fds = planes->count,
		.modifier = planes->modifier,
	};

	for (unsigned i = 0; i < planes->count; i++) {
		data.fds[i] = planes->fd[i];
		data.strides[i] = planes->stride[i];
		data.offsets[i] = planes->offset[i];
	}
	errno = 0;
	*bo = gbm_bo_import(gbm, GBM_BO_IMPORT_FD_MODIFIER, &data, usage);
	if (*bo)
		return DXS_OK;

	const dxs_result result = gbm_failure();
	return fail_system(result, "gbm_bo_import refused %s with modifier 0x%016" PRIx64,
			   gbm_format_get_name(planes->fourcc, &name), planes->modifier);
}

static dxs_result map_locked(struct gpu *gpu, const struct dxs_planes *planes,
			     const struct dxs_box *box, uint32_t access,
			     struct gpu_mapping *mapping)
{
	/* The format is a peer's word, and Y210 crashes Mesa 22.3's software driver. */
	if (!gbm_device_is_format_supported(mapping->driver.gbm, planes->fourcc, 0))
		return fail_system(DXS_ERROR_UNSUPPORTED, "GBM on %s cannot map that format",
				   gpu->node.path);
	TRY(gpu_import(mapping->driver.gbm, planes, 0, &mapping->bo));

	const uint32_t transfer = (access & DXS_ACCESS_READ ? GBM_BO_TRANSFER_READ : 0) |
				  (access & DXS_ACCESS_WRITE ? GBM_BO_TRANSFER_WRITE : 0);
	errno = 0;
	mapping->data =
		gbm_bo_map(mapping->bo, box->left, box->top, box->right - box->left,
			   box->bottom - box->top, transfer, &mapping->stride, &mapping->cookie);
	if (mapping->data)
		return DXS_OK;

	const dxs_result result = gbm_failure();
	gbm_bo_destroy(mapping->bo);
	return fail_system(result, "gbm_bo_map on %s cannot map modifier 0x%016" PRIx64,
			   gpu->node.path, planes->modifier);
}

dxs_result gpu_map(struct gpu *gpu, const struct dxs_planes *planes, const struct dxs_box *box,
		   uint32_t access, struct gpu_mapping *mapping)
{
	*mapping = (struct gpu_mapping){ .bo = NULL };
	TRY(gpu_lock_driver(gpu, TO_MAP, &mapping->driver));
	const dxs_result result = map_locked(gpu, planes, box, access, mapping);
	gpu->mapping_count += result == DXS_OK;
	gpu_unlock(gpu);
	return result;
}

dxs_result gpu_unmap(struct gpu *gpu, struct gpu_mapping *mapping)
{
	pthread_mutex_lock(&gpu->lock);
	const bool lost = driver_is_lost(gpu, &mapping->driver);
	gpu->mapping_count--;
	if (!lost) {
		gbm_bo_unmap(mapping->bo, mapping->cookie);
		gbm_bo_destroy(mapping->bo);
	}
	gpu_unlock(gpu);

	if (lost)
		return fail_system(
			DXS_ERROR_DEVICE_REMOVED,
			"%s was reset while the resource was mapped, and lost its memory",
			gpu->node.path);
	return DXS_OK;
}

/* Only Mesa knows which file it works on, so see whether it closes a handle there. */
dxs_result gpu_maps_on_file(struct gpu *gpu, int drm_fd, bool *answer)
{
	static const struct gpu_request request = { 1, 1, DRM_FORMAT_ARGB8888, .linear = true };
	AUTO_CLOSE int dmabuf = -1;
	struct driver driver;
	uint32_t handle = 0;

	TRY(gpu_lock_driver(gpu, TO_MAP, &driver));
	struct gbm_bo *bo = create_bo(driver.gbm, &request, 0);
	dxs_result result = bo ? export_plane(bo, 0, &dmabuf) : fail_errno("gbm_bo_create");
	if (result == DXS_OK)
		result = gem_import(drm_fd, dmabuf, &handle);
	if (bo)
		gbm_bo_destroy(bo);
	gpu_unlock(gpu);
	TRY(result);

	*answer = !gem_is_handle_of(drm_fd, handle, dmabuf);
	if (!*answer)
		gem_close(drm_fd, &handle, 1);
	return DXS_OK;
}
