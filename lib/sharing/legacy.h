/* SPDX-License-Identifier: MIT */
#pragma once

#include "lib/device.h"
#include "lib/object.h"

/* The object holds the handle from then on. */
dxs_result legacy_fetch(struct dxs_device *device, dxs_handle handle, struct object **object);
