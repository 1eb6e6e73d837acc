/* SPDX-License-Identifier: MIT */
/* The caller's structures that begin with their own size. */
#pragma once

#include <dxshare/result.h>
#include <string.h>

/* A larger struct_size is taken for one that was never set. */
#define LARGEST_SIZED_STRUCT 4096

/* Keeps the caller's struct_size, and zeroes the members that this version lacks. */
static inline dxs_result sized_write(void *theirs, const void *ours, size_t size, const char *name)
{
	if (!theirs)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "the %s is NULL", name);

	const uint32_t their_size = *(const uint32_t *)theirs;
	if (their_size < size || their_size > LARGEST_SIZED_STRUCT)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "the struct_size of the %s is %u, not %zu", name, their_size,
				  size);
	memset(theirs, 0, their_size);
	memcpy(theirs, ours, size);
	*(uint32_t *)theirs = their_size;
	return DXS_OK;
}
