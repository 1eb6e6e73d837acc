/* SPDX-License-Identifier: MIT */
/* Direct3D's rules on which resources can be made and shared. All give DXS_E_INVALIDARG. */
#pragma once

#include "lib/description.h"

#define NEEDS_EXTENDED "needs DXS_DEVICE_EXTENDED_SHARING"

/* Resolves the defaults, and nothing more. */
dxs_result shape_from_desc(const struct dxs_resource_desc *desc, struct shape *shape);

/* What holds on every device, for a caller's shape and a peer's alike. */
dxs_result shape_check(const struct shape *shape, bool from_d3d9);

/* What a device without extended sharing adds, for a shared resource. */
dxs_result shape_check_basic(const struct shape *shape);

/* Opening a Direct3D 9 resource in Direct3D 10 or 11. */
dxs_result shape_check_from_d3d9(const struct shape *shape, bool extended);

/* The part of that which Direct3D 9 itself is held to, when it creates a shared resource. */
dxs_result shape_check_in_d3d9(const struct shape *shape, uint32_t samples, bool extended);
