/* SPDX-License-Identifier: MIT */
/* The methods of a shared Direct3D 11 texture that differ from DXVK's. */
#pragma once

#include "interop/dxvk/texture.h"

/* object is an ID3D11Texture2D. */
dxs_result dxgi_hook_texture(void *object);
