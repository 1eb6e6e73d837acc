/* SPDX-License-Identifier: MIT */
/* Choosing among the back ends. */
#pragma once

#include "lib/device.h"

/* Sets the device's back end and reason, and finds it a node if it needs one and has none. */
dxs_result backend_choose(struct dxs_device *device, uint32_t wanted);
