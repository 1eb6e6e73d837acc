/* SPDX-License-Identifier: MIT */
/* A back end is chosen by allocating on it: a node that opens may still refuse every buffer. */
#include "lib/storage/backend.h"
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

/* Of the device's back end and node. */
static dxs_result probe(struct dxs_device *device)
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
	struct allocation allocation;

	if (device->backend == DXS_BACKEND_GBM)
		TRY(gpu_start_gbm(&device->gpu));
	TRY(backend_allocate(device, (struct storage_request){ .shape = &shape }, &allocation));
	dxs_planes_close(&allocation.planes);
	return DXS_OK;
}

static dxs_result probe_each_node(struct dxs_device *device)
{
	struct drm_node_list nodes;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	drm_node_list(&nodes);
	report_unlogged("there is no DRM node");
	for (unsigned i = 0; i < nodes.count && result != DXS_E_OUTOFMEMORY; i++) {
		result = drm_node_open(&device->gpu.node, nodes.paths[i]);
		if (result == DXS_OK)
			result = probe(device);
		if (result == DXS_OK)
			break;
		gpu_finish(&device->gpu);
	}
	return result;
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

dxs_result backend_choose(struct dxs_device *device, uint32_t wanted)
{
	const bool needs_dmabuf = device->flags & DXS_DEVICE_REQUIRE_DMABUF;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	TRY(read_wish(device, &wanted));

	device->forced = true;
	report_mute();
	for (device->backend = wanted ? wanted : DXS_BACKEND_GBM;; device->backend++) {
		if (device->backend == DXS_BACKEND_MEMFD && needs_dmabuf) {
			add_reason(device, "memfd", "not a dma-buf (DXS_DEVICE_REQUIRE_DMABUF)");
			result = DXS_ERROR_UNSUPPORTED;
			break;
		}
		const bool search = device->backend <= DXS_BACKEND_DUMB && device->gpu.node.fd < 0;
		result = search ? probe_each_node(device) : probe(device);
		if (result == DXS_OK)
			break;
		add_reason(device, dxs_backend_name(device->backend), dxs_last_error());
		if (wanted || result == DXS_E_OUTOFMEMORY || device->backend == DXS_BACKEND_MEMFD)
			break;
	}
	report_unmute();
	device->forced = wanted;

	if (result != DXS_OK)
		return fail_system(result == DXS_E_OUTOFMEMORY ? DXS_E_OUTOFMEMORY
							       : DXS_ERROR_UNSUPPORTED,
				   "no back end can be used (%s)", device->reason);
	if (!wanted)
		add_reason(device, dxs_backend_name(device->backend), "the first that works");
	return DXS_OK;
}
