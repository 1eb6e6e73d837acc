/* SPDX-License-Identifier: MIT */
/* The caller's structures that begin with their own size. */
#pragma once

#include <dxshare/result.h>
#include <string.h>

/* A larger struct_size is taken for one that was never set. */
#define LARGEST_SIZED_STRUCT 4096

static inline dxs_result sized_check(const void *theirs, size_t size, const char *name)
{
	const uint32_t *their_size = theirs;

	if (theirs && *their_size >= size && *their_size <= LARGEST_SIZED_STRUCT)
		return DXS_OK;
	if (theirs)
		dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
			   "the struct_size of the %s is %u, not %zu", name, *their_size, size);
	else
		dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "the %s is NULL", name);
	return DXS_E_INVALIDARG;
}

/* Refuses a structure that sets members which this version lacks. */
static inline dxs_result sized_read(void *ours, const void *theirs, size_t size, const char *name)
{
	const dxs_result result = sized_check(theirs, size, name);

	if (result != DXS_OK)
		return result;
	memcpy(ours, theirs, size);
	*(uint32_t *)ours = size;
	for (size_t i = size; i < *(const uint32_t *)theirs; i++) {
		if (((const char *)theirs)[i])
			return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
					  "the %s sets members that this version lacks", name);
	}
	return DXS_OK;
}

/* NULL stands for a structure of zeroes. */
static inline dxs_result sized_read_optional(void *ours, const void *theirs, size_t size,
					     const char *name)
{
	memset(ours, 0, size);
	*(uint32_t *)ours = size;
	return theirs ? sized_read(ours, theirs, size, name) : DXS_OK;
}

/* Keeps the caller's struct_size, and zeroes the members that this version lacks. */
static inline dxs_result sized_write(void *theirs, const void *ours, size_t size, const char *name)
{
	const dxs_result result = sized_check(theirs, size, name);

	if (result != DXS_OK)
		return result;
	const uint32_t their_size = *(const uint32_t *)theirs;

	memset(theirs, 0, their_size);
	memcpy(theirs, ours, size);
	*(uint32_t *)theirs = their_size;
	return DXS_OK;
}
