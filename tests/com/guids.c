/* SPDX-License-Identifier: MIT */
/* Defines the IID_ constants, as dxguid.lib does on Windows. */
#define INITGUID
#include "tests/com/direct3d.h"
