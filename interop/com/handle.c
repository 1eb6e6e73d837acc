/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/handle.h"

#include <dxshare/com.h>

int dxs_com_close_handle(void *handle)
{
	return d3d_close_handle(handle);
}

int dxs_com_duplicate_handle(void *source, void **duplicate, uint32_t access, int inherit,
			     uint32_t options)
{
	return d3d_duplicate_handle(source, duplicate, access, inherit, options);
}

int dxs_com_compare_handles(void *first, void *second)
{
	return d3d_compare_handles(first, second);
}
