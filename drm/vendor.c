/* SPDX-License-Identifier: MIT */
#include "drm/vendor.h"
#include "drm/gem.h"
#include "util/report.h"

#include <amdgpu_drm.h>
#include <nouveau_drm.h>
#include <xf86drm.h>

dxs_result nouveau_create_linear(const struct drm_node *node, uint64_t size, int *dmabuf)
{
	struct drm_nouveau_gem_new request = {
		.info = { .domain = NOUVEAU_GEM_DOMAIN_GART, .size = size },
		.align = 4096,
	};

	if (drmCommandWriteRead(node->fd, DRM_NOUVEAU_GEM_NEW, &request, sizeof(request)) < 0)
		return fail_errno("DRM_NOUVEAU_GEM_NEW");
	const dxs_result result = gem_export(node->fd, request.info.handle, dmabuf);
	drmCloseBufferHandle(node->fd, request.info.handle);
	return result;
}

uint32_t amdgpu_count_losses(const struct drm_node *node)
{
	uint32_t count = 0;
	struct drm_amdgpu_info request = {
		.return_pointer = (uintptr_t)&count,
		.return_size = sizeof(count),
		.query = AMDGPU_INFO_VRAM_LOST_COUNTER,
	};

	if (drm_node_has_driver(node, "amdgpu"))
		drmCommandWrite(node->fd, DRM_AMDGPU_INFO, &request, sizeof(request));
	return count;
}
