/* SPDX-License-Identifier: MIT */
/* A back end is chosen by allocating on it: a node that opens may still refuse every buffer. */
#include "lib/storage/backend.h"
#include "drm/preference.h"
#include "lib/storage/allocate.h"
#include "naming/identity.h"
#include "util/report.h"

#include <dxshare/format.h>
#include <stdio.h>
#include <string.h>

static void add_reason(struct dxs_device *device, const char *subject, const char *text)
{
	const size_t used = strlen(device->reason);

	snprintf(device->reason + used, sizeof(device->reason) - used, "%s%s: %s", used ? "; " : "",
		 subject, text);
}

static dxs_result probe(struct gpu *gpu, enum dxs_backend backend)
{
	static const struct shape shape = {
		DXS_DIMENSION_TEXTURE2D,
		.width = 64,
		.height = 64,
		.depth = 1,
		.mip_levels = 1,
		.array_size = 1,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
	};
	struct allocation allocation = { .backend = backend };

	TRY(allocate_on(gpu, (struct storage_request){ .shape = &shape }, &allocation));
	dxs_planes_close(&allocation.planes);
	return DXS_OK;
}

static dxs_result probe_each_node(struct dxs_device *device, enum dxs_backend backend)
{
	const struct drm_node_list *list = &device->candidates;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	report_unlogged("there is no DRM node");
	for (unsigned i = 0; i < list->count && result != DXS_E_OUTOFMEMORY; i++) {
		result = drm_node_open(&device->gpu.node, list->nodes[i].path);
		if (result == DXS_OK)
			result = probe(&device->gpu, backend);
		if (result == DXS_OK)
			break;
		gpu_finish(&device->gpu);
	}
	return result;
}

/* Some drivers refuse a primary node that is not authenticated. None refuses its render node. */
static bool move_to_render_node(struct gpu *gpu)
{
	struct gpu render;

	gpu_init(&render);
	if (!gpu->node.unauthenticated || gpu->callers_gbm ||
	    !drm_node_open_render(&render.node, gpu->node.fd))
		return false;

	const bool works = probe(&render, DXS_BACKEND_GBM) == DXS_OK;
	if (works) {
		gpu_finish(gpu);
		gpu->node = render.node;
		render.node.fd = -1;
	}
	gpu_finish(&render);
	return works;
}

static dxs_result try_backend(struct dxs_device *device, enum dxs_backend backend)
{
	if (backend == DXS_BACKEND_MEMFD && (device->flags & DXS_DEVICE_REQUIRE_DMABUF))
		return fail(DXS_ERROR_UNSUPPORTED, "not a dma-buf (DXS_DEVICE_REQUIRE_DMABUF)");
	if (backend <= DXS_BACKEND_DUMB && device->gpu.node.fd < 0)
		return probe_each_node(device, backend);
	if (backend == DXS_BACKEND_GBM && move_to_render_node(&device->gpu))
		return DXS_OK;
	return probe(&device->gpu, backend);
}

static dxs_result read_wish(struct dxs_device *device, uint32_t *wanted)
{
	const char *variable = *wanted ? NULL : identity_getenv("DXSHARE_BACKEND");

	while (variable && *wanted <= DXS_BACKEND_MEMFD &&
	       strcasecmp(variable, dxs_backend_name(*wanted)) != 0)
		++*wanted;
	if (*wanted > DXS_BACKEND_MEMFD)
		return fail(DXS_E_INVALIDARG,
			    "the back end %s%s is not one of auto, gbm, dumb, udmabuf and memfd",
			    variable ? "in DXSHARE_BACKEND=" : "asked for",
			    variable ? variable : "");
	if (*wanted)
		add_reason(device, dxs_backend_name(*wanted),
			   variable ? "chosen by DXSHARE_BACKEND" : "chosen by the caller");
	return DXS_OK;
}

static dxs_result choose(struct dxs_device *device)
{
	enum dxs_backend backend = device->forced ? device->backend : DXS_BACKEND_GBM;
	dxs_result result;

	if (!device->forced)
		device->reason[0] = '\0'; /* of an attempt that ran out of memory */
	report_mute();
	while ((result = try_backend(device, backend)) != DXS_OK) {
		add_reason(device, dxs_backend_name(backend), dxs_last_error());
		if (device->forced || result == DXS_E_OUTOFMEMORY || backend == DXS_BACKEND_MEMFD)
			break;
		backend++;
	}
	report_unmute();

	if (result != DXS_OK)
		return fail_system(result == DXS_E_OUTOFMEMORY ? DXS_E_OUTOFMEMORY
							       : DXS_ERROR_UNSUPPORTED,
				   "no back end can be used (%s)", device->reason);
	if (!device->forced)
		add_reason(device, dxs_backend_name(backend), "the first that works");
	device->backend = backend;
	atomic_store(&device->chosen, true);
	return DXS_OK;
}

dxs_result backend_choose(struct dxs_device *device)
{
	if (atomic_load(&device->chosen))
		return DXS_OK;

	pthread_mutex_lock(&device->choice_lock);
	const dxs_result result = atomic_load(&device->chosen) ? DXS_OK : choose(device);
	pthread_mutex_unlock(&device->choice_lock);
	return result;
}

static void list_candidates(struct dxs_device *device)
{
	const struct drm_node *given = &device->gpu.node;
	struct drm_node_list *list = &device->candidates;

	if (given->fd >= 0) {
		list->count = 1;
		list->nodes[0].device = given->device;
		memcpy(list->nodes[0].path, given->path, sizeof(given->path));
	} else if (device->backend <= DXS_BACKEND_DUMB) {
		drm_node_list_by_preference(list, identity_getenv("DRI_PRIME"));
	}
}

/* udmabuf shows that there will be a dma-buf, without a driver being loaded to find out. */
static bool is_sure_to_work(struct dxs_device *device)
{
	if (!(device->flags & DXS_DEVICE_REQUIRE_DMABUF))
		return true;
	report_mute();
	const bool works = probe(&device->gpu, DXS_BACKEND_UDMABUF) == DXS_OK;
	report_unmute();
	return works;
}

dxs_result backend_init(struct dxs_device *device, uint32_t wanted)
{
	TRY(read_wish(device, &wanted));
	device->backend = wanted;
	device->forced = wanted;
	list_candidates(device);
	if (!wanted && device->candidates.count && is_sure_to_work(device))
		return DXS_OK;
	return backend_choose(device);
}
