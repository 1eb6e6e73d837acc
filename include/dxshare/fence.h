/* SPDX-License-Identifier: MIT */
/* Shared fences: a 64-bit value that processes signal and wait for. */
#ifndef DXSHARE_FENCE_H
#define DXSHARE_FENCE_H

#include <dxshare/name.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_fence;

#define DXS_FENCE_SHARED 0x2U
#define DXS_FENCE_SHARED_CROSS_ADAPTER 0x4U
#define DXS_FENCE_NON_MONITORED 0x8U

/* What a fence reads for good once a queued signal's GPU work has failed, or its process died. */
#define DXS_FENCE_LOST UINT64_MAX

struct dxs_fence_info {
	uint32_t struct_size;
	uint32_t access; /* DXS_ACCESS_READ, with DXS_ACCESS_WRITE if this object may signal */
	uint32_t owner;	 /* user id of the name's publisher if opened by name, else the creator's */
};

DXS_API dxs_result dxs_fence_create(struct dxs_device *device, uint64_t value, uint32_t flags,
				    struct dxs_fence **fence);

/* Waits on this object end with DXS_WAIT_ABANDONED. Signals that it has queued still happen. */
DXS_API void dxs_fence_destroy(struct dxs_fence *fence);

/* access must be DXS_GENERIC_ALL. attributes and name may be NULL. */
DXS_API dxs_result dxs_fence_create_shared_handle(struct dxs_fence *fence,
						  const struct dxs_security_attributes *attributes,
						  uint32_t access, const char *name,
						  dxs_handle *handle);

/* OpenSharedFence. A NULL fence only validates, and gives DXS_FALSE. */
DXS_API dxs_result dxs_fence_open(struct dxs_device *device, dxs_handle handle,
				  struct dxs_fence **fence);

/* Without DXS_ACCESS_WRITE the fence can be read and waited for, but not signalled. */
DXS_API dxs_result dxs_fence_open_by_name(struct dxs_device *device, const char *name,
					  uint32_t access, const struct dxs_open_options *options,
					  struct dxs_fence **fence);

DXS_API dxs_result dxs_fence_get_info(struct dxs_fence *fence, struct dxs_fence_info *info);

/* GetCompletedValue. */
DXS_API uint64_t dxs_fence_get_value(struct dxs_fence *fence);

/* Sets the value now. It may be lower than before. */
DXS_API dxs_result dxs_fence_signal(struct dxs_fence *fence, uint64_t value);

/*
 * Sets the value once sync_file has signalled and this object's earlier queued signals have
 * happened. sync_file may be -1. Does not block.
 */
DXS_API dxs_result dxs_fence_signal_after(struct dxs_fence *fence, uint64_t value, int sync_file);

/* Until the value has been at least this. */
DXS_API DXS_MUST_CHECK dxs_result dxs_fence_wait(struct dxs_fence *fence, uint64_t value,
						 uint32_t timeout_ms);

/*
 * Bridges to a DRM timeline syncobj, given as a descriptor. Neither blocks; both give
 * DXS_ERROR_UNSUPPORTED unless the driver of the fence's device has timelines.
 */
/* Like dxs_fence_signal_after(), for a point that need not have been submitted yet. */
DXS_API dxs_result dxs_fence_signal_after_syncobj(struct dxs_fence *fence, uint64_t value,
						  int syncobj_fd, uint64_t point);
/* Signals the point once the fence reaches value, or when this fence object is destroyed. */
DXS_API dxs_result dxs_fence_forward_to_syncobj(struct dxs_fence *fence, uint64_t value,
						int syncobj_fd, uint64_t point);

#ifdef __cplusplus
}
#endif

#endif
