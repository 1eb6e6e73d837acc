/* SPDX-License-Identifier: MIT */
/*
 * The commands that DXVK records which write to an image. For a shared image, they are dropped if
 * they are DXVK's zeroing or the image is read-only, and otherwise noted for the next hand-over.
 */
#pragma once

#include "interop/dxvk/intercept.h"

extern const struct interception command_interceptions[];
