/* SPDX-License-Identifier: MIT */
/* The methods of Direct3D 11's, Direct3D 10's and DXGI's device that share. */
#pragma once

#include "interop/dxvk/device.h"

/* Hooks a device, given any of its interfaces, and its immediate context. */
dxs_result d3d11_adopt(void *object);
