/* SPDX-License-Identifier: MIT */
/* Direct3D 9's pSharedHandle, and the event query that hands a shared texture over. */
#pragma once

#include "interop/dxvk/device.h"

/* Hooks an IDirect3D9, so that the devices that it creates are hooked. */
dxs_result d3d9_adopt_factory(void *factory);
