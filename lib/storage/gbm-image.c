/* SPDX-License-Identifier: MIT */
#include "lib/storage/gbm-image.h"
#include "gbm/buffer.h"
#include "lib/storage/layout.h"
#include "util/report.h"

#include <stdlib.h>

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
	if (!list.count || modifiers_include(list, planes->modifier))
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

dxs_result allocate_gbm_image(struct gpu *gpu, struct storage_request wanted,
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
	if (result == DXS_ERROR_UNSUPPORTED && modifiers_allow_linear(list))
		result = allocate_gbm_default(gpu, wanted, &request, allocation);
	if (result == DXS_ERROR_UNSUPPORTED && modifiers_include(list, DRM_FORMAT_MOD_INVALID)) {
		/* Whatever it reports, the caller will import without a modifier. */
		result = gpu_allocate(gpu, &request, planes, NULL);
		if (result == DXS_OK && !modifiers_include(list, planes->modifier) &&
		    planes->count == 1)
			planes->modifier = DRM_FORMAT_MOD_INVALID;
	}
	return result;
}

uint32_t stand_in_fourcc(const struct format *format)
{
	static const uint32_t by_size[] = {
		[1] = DRM_FORMAT_R8,
		[2] = DRM_FORMAT_R16,
		[4] = DRM_FORMAT_ARGB8888,
		[8] = DRM_FORMAT_ABGR16161616F,
	};

	return format->kind == COLOUR && format->bytes < ARRAY_SIZE(by_size)
		       ? by_size[format->bytes]
		       : 0;
}

static dxs_result can_draw_to_linear(struct gpu *gpu, uint32_t fourcc, bool *renderable)
{
	const struct gpu_request trial = { 1, 1, fourcc, .linear = true };
	struct dxs_planes planes;

	TRY(gpu_allocate(gpu, &trial, &planes, renderable));
	dxs_planes_close(&planes);
	return DXS_OK;
}

dxs_result allocate_gbm_stand_in(struct gpu *gpu, struct storage_request wanted,
				 const struct format *format, struct allocation *allocation)
{
	const struct gpu_request request = { wanted.shape->width, wanted.shape->height,
					     stand_in_fourcc(format), .linear = false };
	const struct modifier_list list = wanted.list;
	bool linear_will_do = modifiers_allow_linear(list);

	if (!request.fourcc)
		return DXS_ERROR_UNSUPPORTED;
	if (linear_will_do && (wanted.shape->bind_flags & DXS_BIND_RENDER_TARGET))
		TRY(can_draw_to_linear(gpu, request.fourcc, &linear_will_do));
	if (linear_will_do)
		return DXS_ERROR_UNSUPPORTED;

	allocation->flags = STORAGE_DRIVER;
	if (!list.count)
		return gpu_allocate(gpu, &request, &allocation->planes, NULL);
	/* What a further plane holds depends on the format. */
	return try_gbm_tiled(gpu, request, list, true, &allocation->planes);
}
