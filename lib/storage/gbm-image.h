/* SPDX-License-Identifier: MIT */
/* Choosing the layout of a single 2D image that GBM allocates. */
#pragma once

#include "lib/direct3d/format.h"
#include "lib/storage/allocate.h"

/* Tiled if the list allows, else linear, else in the driver's implicit layout. */
dxs_result allocate_gbm_image(struct gpu *gpu, struct storage_request wanted,
			      const struct format *format, struct allocation *allocation);

/*
 * Tiles an image whose format DRM lacks. DXS_ERROR_UNSUPPORTED where linear storage will do: the
 * list allows it, and the driver can draw to it or need not.
 */
dxs_result allocate_gbm_stand_in(struct gpu *gpu, struct storage_request wanted,
				 const struct format *format, struct allocation *allocation);

/* A fourcc with texels of the same size, which a driver tiles alike. 0 if there is none. */
uint32_t stand_in_fourcc(const struct format *format);
