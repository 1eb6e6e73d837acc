/* SPDX-License-Identifier: MIT */
/* CreateSharedHandle, for resources and fences alike. */
#pragma once

#include "lib/device.h"
#include "lib/object.h"

/* name may be NULL or empty. */
dxs_result publish(struct dxs_device *device, struct object *object,
		   const struct dxs_security_attributes *attributes, uint32_t rights,
		   const char *name, dxs_handle *handle);
