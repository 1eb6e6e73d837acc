/* SPDX-License-Identifier: MIT */
/* A HANDLE is a core handle, widened to a pointer. */
#pragma once

#include "interop/com/object.h"

dxs_result com_handle_read(void *handle, dxs_result invalid, dxs_handle *core);

static inline void *com_handle(dxs_handle core)
{
	return (void *)(uintptr_t)core;
}
