/* SPDX-License-Identifier: MIT */
/* Choosing among the back ends. */
#pragma once

#include "lib/device.h"

/*
 * Notes what the caller and the environment ask for. The choice itself loads a driver, so it is
 * made now only if its failure must fail the device's creation.
 */
dxs_result backend_init(struct dxs_device *device, uint32_t wanted);

/* Sets the device's back end and reason, and finds it a node if it needs one, unless that is done.
 */
dxs_result backend_choose(struct dxs_device *device);
