/* SPDX-License-Identifier: MIT */
/* Allocating a resource's memory, on the first back end that can hold it. */
#include "lib/storage/allocate.h"
#include "drm/memory.h"
#include "gbm/buffer.h"
#include "lib/direct3d/format.h"
#include "lib/storage/backend.h"
#include "lib/storage/gbm-image.h"
#include "lib/storage/layout.h"
#include "util/fd.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <sys/mman.h>

/* A packed layout goes into an image of this stride, whose rows mean nothing. */
#define BLOB_STRIDE 16384
/* Beyond that many rows, drivers refuse; the stride grows instead. */
#define BLOB_MAX_ROWS 16384

const char *dxs_backend_name(uint32_t backend)
{
	static const char *const names[] = {
		"auto", "gbm", "dumb", "udmabuf", "memfd", "imported"
	};

	return backend < ARRAY_SIZE(names) ? names[backend] : "unknown";
}

/* Bytes for a packed layout, in a linear buffer that passes for an image. */
static dxs_result allocate_gbm_blob(struct gpu *gpu, uint32_t stride, uint32_t rows, int *fd)
{
	const struct gpu_request request = { stride / 4, rows, DRM_FORMAT_ARGB8888, true, NULL, 0 };
	struct dxs_planes planes;

	TRY(gpu_allocate(gpu, &request, &planes, NULL));
	*fd = fd_take(&planes.fd[0]);
	dxs_planes_close(&planes);

	/* Video memory may be out of the CPU's reach, and no driver can map a packed layout. */
	void *probe = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_SHARED, *fd, 0);
	if (probe == MAP_FAILED) {
		fd_close(fd);
		return fail_errno("mmap of a linear GBM buffer");
	}
	munmap(probe, 1);
	return DXS_OK;
}

static dxs_result allocate_bytes(struct gpu *gpu, enum dxs_backend backend, uint64_t size,
				 uint32_t stride, int *fd)
{
	while (size > (uint64_t)stride * BLOB_MAX_ROWS)
		stride *= 2;
	const uint32_t rows = round_up(size, stride) / stride;

	switch (backend) {
	case DXS_BACKEND_GBM:
		return allocate_gbm_blob(gpu, stride, rows, fd);
	case DXS_BACKEND_DUMB:
		return memory_create_dumb(gpu->node.fd, stride, rows, fd);
	case DXS_BACKEND_UDMABUF:
		return memory_create_udmabuf(size, fd);
	default:
		return memory_create_memfd("dxshare-buffer", size, fd);
	}
}

static dxs_result allocate_packed(struct gpu *gpu, struct storage_request request,
				  struct allocation *allocation)
{
	const struct shape *shape = request.shape;
	struct dxs_planes *planes = &allocation->planes;
	struct storage packed;
	const uint64_t size = layout_pack_at_pitch(shape, request.row_pitch, &packed);

	if (allocation->backend == DXS_BACKEND_GBM && drm_node_is_paravirtual(&gpu->node))
		return fail_system(
			DXS_ERROR_UNSUPPORTED,
			"GBM on %s cannot give this %s resource a LINEAR layout: it holds "
			"only single-plane 2D images, in a layout of its own",
			gpu->node.path, dxs_format_name(shape->format));
	*planes = (struct dxs_planes){ .modifier = DRM_FORMAT_MOD_LINEAR };
	allocation->flags = STORAGE_MAPPABLE;
	TRY(allocate_bytes(gpu, allocation->backend, size,
			   shape_is_image(shape) ? packed.planes[0].stride : BLOB_STRIDE,
			   &planes->fd[0]));

	dxs_result result = DXS_OK;
	for (uint32_t i = 0; i < packed.plane_count && result == DXS_OK; i++) {
		planes->count++;
		planes->offset[i] = packed.planes[i].offset;
		planes->stride[i] = packed.planes[i].stride;
		if (i > 0)
			result = fd_duplicate(planes->fd[0], &planes->fd[i]);
	}
	if (result != DXS_OK)
		dxs_planes_close(planes);
	return result;
}

dxs_result allocate_on(struct gpu *gpu, struct storage_request request,
		       struct allocation *allocation)
{
	const struct shape *shape = request.shape;
	const struct modifier_list list = request.list;
	const struct format *format = format_find(shape->format);
	const enum dxs_backend backend = allocation->backend;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	if (backend <= DXS_BACKEND_DUMB && gpu->node.fd < 0)
		return fail_system(DXS_ERROR_UNSUPPORTED, "there is no DRM node");

	/* GBM maps one plane only, so planar images are its to lay out only when it must. */
	if (backend == DXS_BACKEND_GBM && shape_is_image(shape) && format->fourcc &&
	    (format->kind != VIDEO_PLANAR || !modifiers_allow_linear(list)))
		result = allocate_gbm_image(gpu, request, format, allocation);
	else if (backend == DXS_BACKEND_GBM && shape_is_image(shape) && !format->fourcc)
		result = allocate_gbm_stand_in(gpu, request, format, allocation);
	if (result == DXS_ERROR_UNSUPPORTED && !modifiers_allow_linear(list))
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "the %s back end cannot give this %s resource any of the "
				   "modifiers listed, and LINEAR is not among them",
				   dxs_backend_name(backend), dxs_format_name(shape->format));
	if (result == DXS_ERROR_UNSUPPORTED)
		result = allocate_packed(gpu, request, allocation);

	allocation->planes.drm_device = backend <= DXS_BACKEND_DUMB ? gpu->node.device : 0;
	return result;
}

dxs_result backend_allocate(struct dxs_device *device, struct storage_request request,
			    struct allocation *allocation)
{
	const struct shape *shape = request.shape;
	const bool needs_dmabuf = device->flags & DXS_DEVICE_REQUIRE_DMABUF;
	enum dxs_backend last = needs_dmabuf ? DXS_BACKEND_UDMABUF : DXS_BACKEND_MEMFD;
	struct storage packed;
	dxs_result result;

	if (request.row_pitch)
		TRY(layout_check_pitch(shape, request.row_pitch));
	if (layout_pack_at_pitch(shape, request.row_pitch, &packed) > MAX_RESOURCE_BYTES)
		return fail(DXS_E_OUTOFMEMORY, "the resource would be larger than 2 GiB");

	/* Only the CPU will touch it, so it needs no driver. */
	allocation->backend = DXS_BACKEND_MEMFD;
	if (shape->usage != DXS_USAGE_STAGING || needs_dmabuf || device->forced) {
		TRY(backend_choose(device));
		allocation->backend = device->backend;
		if (device->forced)
			last = device->backend;
		else if (device->backend == DXS_BACKEND_MEMFD && !request.row_pitch &&
			 shape_is_image(shape))
			/* No GPU was found, so only a software renderer can draw to it. */
			request.row_pitch =
				round_up(layout_row_bytes(shape), SOFTWARE_STRIDE_ALIGNMENT);
	}

	report_mute();
	for (;; allocation->backend++) {
		result = allocate_on(&device->gpu, request, allocation);
		if (result == DXS_OK || result == DXS_E_OUTOFMEMORY ||
		    allocation->backend == last || !modifiers_allow_linear(request.list))
			break;
	}
	report_unmute();

	if (result == DXS_OK)
		return DXS_OK;
	return report_again(DXS_FAULT_SYSTEM,
			    result == DXS_E_OUTOFMEMORY ? result : DXS_ERROR_UNSUPPORTED);
}
