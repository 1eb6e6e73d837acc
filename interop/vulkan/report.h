/* SPDX-License-Identifier: MIT */
/* The failures that every part of the library reports alike. */
#pragma once

#include <dxshare/vulkan.h>
#include <stddef.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

#define report_invalid(...) dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, __VA_ARGS__)
#define report_null() report_invalid("%s: a required argument is NULL", __func__)
#define report_no_memory() dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY, "out of memory")

/* Reports "subject: call failed with VK_ERROR_...", as the nearest dxs_result. */
dxs_result report_vulkan(const char *subject, const char *call, VkResult result);
dxs_result report_errno(const char *subject, const char *call);

/*
 * Copy a struct that starts with its size from and to the caller, who may have a newer header.
 * old_size is its size in release 1.0; the members added since then are read as zeros.
 */
dxs_result struct_read(void *ours, size_t size, size_t old_size, const void *theirs,
		       const char *name);
dxs_result struct_write(void *theirs, const void *ours, size_t size, const char *name);

#define STRUCT_READ(type, ours, theirs)                                                            \
	struct_read(ours, sizeof(struct type), sizeof(struct type), theirs, #type)
#define STRUCT_READ_GROWN(type, first_added, ours, theirs)                                         \
	struct_read(ours, sizeof(struct type), offsetof(struct type, first_added), theirs, #type)
