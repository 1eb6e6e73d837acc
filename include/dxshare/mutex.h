/* SPDX-License-Identifier: MIT */
/* The keyed mutex. It belongs to a resource object, not to a thread. */
#ifndef DXSHARE_MUTEX_H
#define DXSHARE_MUTEX_H

#include <dxshare/resource.h>

#ifdef __cplusplus
extern "C" {
#endif

enum dxs_mutex_state {
	DXS_MUTEX_NONE = 0, /* the resource has no keyed mutex */
	DXS_MUTEX_FREE = 1,
	DXS_MUTEX_HELD = 2, /* by this object */
	DXS_MUTEX_HELD_ELSEWHERE = 3,
	DXS_MUTEX_ABANDONED = 4,
};

/* AcquireSync, which also waits for the last owner's GPU work. Only DXS_OK grants the mutex. */
DXS_API DXS_MUST_CHECK dxs_result dxs_mutex_acquire(struct dxs_resource *resource, uint64_t key,
						    uint32_t timeout_ms);

/* Leaves the wait for that work to the caller: *sync_file is its fence, or -1 if it is done. */
DXS_API DXS_MUST_CHECK dxs_result dxs_mutex_acquire_fenced(struct dxs_resource *resource,
							   uint64_t key, uint32_t timeout_ms,
							   int *sync_file);

/* ReleaseSync. */
DXS_API dxs_result dxs_mutex_release(struct dxs_resource *resource, uint64_t key);

/*
 * The next owner is ordered after sync_file, which may be -1. Does not wait, unless the resource
 * is a memfd or the kernel is older than 6.0. After a failure the mutex is still held.
 */
DXS_API dxs_result dxs_mutex_release_fenced(struct dxs_resource *resource, uint64_t key,
					    int sync_file);

/* A snapshot, for diagnostics. key, which may be NULL, gets that of the latest release. */
DXS_API enum dxs_mutex_state dxs_mutex_get_state(struct dxs_resource *resource, uint64_t *key);

#ifdef __cplusplus
}
#endif

#endif
