/* SPDX-License-Identifier: MIT */
/* The GEM handles that the caller has been given, which a driver's map must not close. */
#pragma once

#include "gbm/driver.h"

#include <dxshare/dmabuf.h>

dxs_result gem_handles_give(int drm_fd, int dmabuf, uint32_t *handle);
void gem_handles_close(int drm_fd, uint32_t handles[DXS_MAX_PLANES]);

/* Refuses if mapping the planes through that GPU's driver would close one. */
dxs_result gem_handles_check_map(struct gpu *gpu, const struct dxs_planes *planes);
