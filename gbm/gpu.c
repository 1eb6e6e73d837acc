/* SPDX-License-Identifier: MIT */
#include "gbm/gpu.h"
#include "drm/gem.h"
#include "util/base.h"
#include "util/fd.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <gbm.h>
#include <inttypes.h>
#include <string.h>

void gpu_init(struct gpu *gpu)
{
	*gpu = (struct gpu){ .node = DRM_NODE_NONE, .lock = PTHREAD_MUTEX_INITIALIZER };
}

void gpu_finish(struct gpu *gpu)
{
	if (gpu->gbm && !gpu->borrowed_gbm)
		gbm_device_destroy(gpu->gbm);
	drm_node_close(&gpu->node);
	gpu_init(gpu);
}

/* GBM's errno is whatever was left behind, so only exhaustion is believed. */
static dxs_result gbm_failure(void)
{
	const bool exhausted =
		errno == ENOMEM || errno == EMFILE || errno == ENFILE || errno == ENOSPC;

	return exhausted ? DXS_E_OUTOFMEMORY : DXS_ERROR_UNSUPPORTED;
}

dxs_result gpu_start_gbm(struct gpu *gpu)
{
	pthread_mutex_lock(&gpu->lock);
	errno = 0;
	if (!gpu->gbm && !gpu->driverless)
		gpu->gbm = gbm_create_device(gpu->node.fd);
	const dxs_result result = gpu->gbm ? DXS_OK : gbm_failure();
	gpu->driverless = result == DXS_ERROR_UNSUPPORTED;
	pthread_mutex_unlock(&gpu->lock);

	if (result != DXS_OK)
		return fail_system(result, "gbm_create_device found no driver for %s",
				   gpu->node.path);
	return DXS_OK;
}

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

dxs_result gpu_allocate(struct gpu *gpu, const struct gpu_request *request,
			struct dxs_planes *planes)
{
	struct gbm_format_name_desc name;
	dxs_result result;

	pthread_mutex_lock(&gpu->lock);
	struct gbm_bo *bo = create_bo(gpu->gbm, request, GBM_BO_USE_RENDERING);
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
	pthread_mutex_unlock(&gpu->lock);
	return result;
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

static dxs_result map_locked(struct gpu *gpu, const struct dxs_planes *planes, bool write,
			     struct gpu_mapping *mapping)
{
	*mapping = (struct gpu_mapping){ .bo = NULL };
	/* The format is a peer's word, and Y210 crashes Mesa 22.3's software driver. */
	if (!gbm_device_is_format_supported(gpu->gbm, planes->fourcc, 0))
		return fail_system(DXS_ERROR_UNSUPPORTED, "GBM on %s cannot map that format",
				   gpu->node.path);
	TRY(gpu_import(gpu->gbm, planes, 0, &mapping->bo));

	/* Always with READ: without it a driver's staging copy starts out undefined. */
	errno = 0;
	mapping->data = gbm_bo_map(mapping->bo, 0, 0, planes->width, planes->height,
				   write ? GBM_BO_TRANSFER_READ_WRITE : GBM_BO_TRANSFER_READ,
				   &mapping->stride, &mapping->cookie);
	if (mapping->data)
		return DXS_OK;

	const dxs_result result = gbm_failure();
	gbm_bo_destroy(mapping->bo);
	return fail_system(result, "gbm_bo_map on %s cannot map modifier 0x%016" PRIx64,
			   gpu->node.path, planes->modifier);
}

dxs_result gpu_map(struct gpu *gpu, const struct dxs_planes *planes, bool write,
		   struct gpu_mapping *mapping)
{
	if (gpu->node.borrowed_file && !gpu->borrowed_gbm)
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "%s cannot be reopened, and mapping on the caller's file "
				   "would close the caller's GEM handles",
				   gpu->node.path);
	TRY(gpu_start_gbm(gpu));

	pthread_mutex_lock(&gpu->lock);
	const dxs_result result = map_locked(gpu, planes, write, mapping);
	pthread_mutex_unlock(&gpu->lock);
	return result;
}

void gpu_unmap(struct gpu *gpu, struct gpu_mapping *mapping)
{
	pthread_mutex_lock(&gpu->lock);
	gbm_bo_unmap(mapping->bo, mapping->cookie);
	gbm_bo_destroy(mapping->bo);
	pthread_mutex_unlock(&gpu->lock);
}
