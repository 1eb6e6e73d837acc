/* SPDX-License-Identifier: MIT */
/* Allocating a resource's memory, on the first back end that can hold it. */
#include "lib/storage/allocate.h"
#include "drm/memory.h"
#include "gbm/buffer.h"
#include "lib/direct3d/format.h"
#include "lib/storage/backend.h"
#include "lib/storage/layout.h"
#include "util/fd.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <stdlib.h>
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

static bool lists(struct modifier_list list, uint64_t modifier)
{
	for (uint32_t i = 0; i < list.count; i++) {
		if (list.modifiers[i] == modifier)
			return true;
	}
	return false;
}

static bool allows_linear(struct modifier_list list)
{
	return !list.count || lists(list, DRM_FORMAT_MOD_LINEAR);
}

/* A linear buffer that another GPU can import has the library's padding, not just the driver's. */
static void pad(const struct gpu *gpu, const struct format *format, uint32_t row_pitch,
		struct gpu_request *request)
{
	/* There the host's texture has the size that we ask for, and would be sampled whole. */
	if (drm_node_is_paravirtual(&gpu->node))
		return;
	request->width = row_pitch ? row_pitch / format->bytes
				   : round_up(request->width, STRIDE_ALIGNMENT / format->bytes);
	request->height = round_up(request->height, ROW_ALIGNMENT);
}

/* Given a list, some drivers ignore it and report no modifier. */
static dxs_result try_gbm(struct gpu *gpu, const struct gpu_request *request,
			  struct modifier_list list, struct dxs_planes *planes, bool *renderable)
{
	TRY(gpu_allocate(gpu, request, planes, renderable));
	if (!list.count || lists(list, planes->modifier))
		return DXS_OK;
	dxs_planes_close(planes);
	return fail_system(DXS_ERROR_UNSUPPORTED, "GBM on %s gave none of the modifiers listed",
			   gpu->node.path);
}

static dxs_result try_gbm_tiled(struct gpu *gpu, struct gpu_request request,
				struct modifier_list list, bool one_plane,
				struct dxs_planes *planes)
{
	uint64_t *tiled = calloc(list.count, sizeof(*tiled));

	if (!tiled)
		return fail_memory();
	for (uint32_t i = 0; i < list.count; i++) {
		if (list.modifiers[i] != DRM_FORMAT_MOD_INVALID &&
		    list.modifiers[i] != DRM_FORMAT_MOD_LINEAR &&
		    !(one_plane &&
		      gpu_modifier_adds_planes(gpu, request.fourcc, list.modifiers[i])))
			tiled[request.modifier_count++] = list.modifiers[i];
	}
	request.modifiers = tiled;

	const dxs_result result = request.modifier_count
					  ? try_gbm(gpu, &request, list, planes, NULL)
					  : DXS_ERROR_UNSUPPORTED;
	free(tiled);
	return result;
}

static dxs_result try_gbm_linear(struct gpu *gpu, struct gpu_request request,
				 struct modifier_list list, struct dxs_planes *planes,
				 bool *renderable)
{
	static const uint64_t linear = DRM_FORMAT_MOD_LINEAR;

	request.modifiers = &linear;
	request.modifier_count = 1;
	const dxs_result result =
		try_gbm(gpu, &request, (struct modifier_list){ &linear, 1 }, planes, renderable);
	if (result != DXS_ERROR_UNSUPPORTED)
		return result;
	request.modifier_count = 0;
	request.linear = true;
	return try_gbm(gpu, &request, list, planes, renderable);
}

/* Keeps the linear planes if the driver has nothing better. */
static bool exchange_for_renderable(struct gpu *gpu, const struct gpu_request *request,
				    struct dxs_planes *planes)
{
	struct dxs_planes chosen;
	bool renderable;

	if (gpu_allocate(gpu, request, &chosen, &renderable) != DXS_OK)
		return false;
	dxs_planes_close(renderable ? planes : &chosen);
	if (renderable)
		*planes = chosen;
	return renderable;
}

/* Linear, unless it is a render target with no list and the driver cannot draw to that. */
static dxs_result allocate_gbm_default(struct gpu *gpu, struct storage_request wanted,
				       const struct gpu_request *request,
				       struct allocation *allocation)
{
	struct dxs_planes *planes = &allocation->planes;
	struct gpu_request padded = *request;
	bool renderable;

	pad(gpu, format_find(wanted.shape->format), wanted.row_pitch, &padded);
	TRY(try_gbm_linear(gpu, padded, wanted.list, planes, &renderable));
	if (!renderable && !wanted.list.count &&
	    (wanted.shape->bind_flags & DXS_BIND_RENDER_TARGET) &&
	    exchange_for_renderable(gpu, request, planes))
		return DXS_OK;
	if (!drm_node_is_paravirtual(&gpu->node))
		allocation->flags |= STORAGE_MAPPABLE;

	const bool linear =
		(allocation->flags & STORAGE_MAPPABLE) || planes->modifier == DRM_FORMAT_MOD_LINEAR;
	if (linear && wanted.row_pitch && planes->stride[0] != wanted.row_pitch) {
		dxs_planes_close(planes);
		return DXS_ERROR_UNSUPPORTED; /* the packed layout can have any pitch */
	}
	return DXS_OK;
}

/* Tiled if the list allows, else linear, else in the driver's implicit layout. */
static dxs_result allocate_gbm_image(struct gpu *gpu, struct storage_request wanted,
				     const struct format *format, struct allocation *allocation)
{
	const struct modifier_list list = wanted.list;
	const struct gpu_request request = {
		.width = wanted.shape->width,
		.height = wanted.shape->height,
		.fourcc = format->fourcc,
	};
	struct dxs_planes *planes = &allocation->planes;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	allocation->flags = STORAGE_DRIVER;
	/* With a plane for compression, Intel's Vulkan driver allows views of only one format. */
	if (list.count && format->family == format->dxgi)
		result = try_gbm_tiled(gpu, request, list, true, planes);
	if (list.count && result == DXS_ERROR_UNSUPPORTED)
		result = try_gbm_tiled(gpu, request, list, false, planes);
	if (result == DXS_ERROR_UNSUPPORTED && allows_linear(list))
		result = allocate_gbm_default(gpu, wanted, &request, allocation);
	if (result == DXS_ERROR_UNSUPPORTED && lists(list, DRM_FORMAT_MOD_INVALID)) {
		/* Whatever it reports, the caller will import without a modifier. */
		result = gpu_allocate(gpu, &request, planes, NULL);
		if (result == DXS_OK && !lists(list, planes->modifier) && planes->count == 1)
			planes->modifier = DRM_FORMAT_MOD_INVALID;
	}
	return result;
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
	    (format->kind != VIDEO_PLANAR || !allows_linear(list)))
		result = allocate_gbm_image(gpu, request, format, allocation);
	if (result == DXS_ERROR_UNSUPPORTED && !allows_linear(list))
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
		    allocation->backend == last || !allows_linear(request.list))
			break;
	}
	report_unmute();

	if (result == DXS_OK)
		return DXS_OK;
	return report_again(DXS_FAULT_SYSTEM,
			    result == DXS_E_OUTOFMEMORY ? result : DXS_ERROR_UNSUPPORTED);
}
