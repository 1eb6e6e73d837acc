/* SPDX-License-Identifier: MIT */
/* A HANDLE is a core handle, widened to a pointer. */
#pragma once

#include "interop/direct3d/abi.h"

/* invalid is the result for a value that cannot be a handle. */
dxs_result d3d_handle_read(void *handle, dxs_result invalid, dxs_handle *core);

static inline void *d3d_handle(dxs_handle core)
{
	return (void *)(uintptr_t)core;
}

/* CloseHandle, and DuplicateHandle within this process. Both return non-zero on success. */
int d3d_close_handle(void *handle);
int d3d_duplicate_handle(void *source, void **duplicate, uint32_t access, int inherit,
			 uint32_t options);

/* CompareObjectHandles. Returns non-zero if both stand for one object. */
int d3d_compare_handles(void *first, void *second);
