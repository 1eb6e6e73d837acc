/* SPDX-License-Identifier: MIT */
/* GPU order: sync files, the fences of a dma-buf, and the CPU's turn at one. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>

enum sync_status {
	SYNC_PENDING,
	SYNC_SIGNALLED,
	SYNC_FAILED, /* signalled, with an error such as a GPU reset */
};

/* DXS_E_INVALIDARG if it is not a sync_file. */
dxs_result sync_file_status(int sync_file, enum sync_status *status);

/* CANNOT_CARRY_FENCE if the kernel is too old to do it. */
dxs_result dmabuf_add_fence(int dmabuf, int sync_file, bool write);
/*
 * One fence for the GPU work that such an access must wait for: the writers', and for a write the
 * readers' too. CANNOT_CARRY_FENCE if the kernel is too old to do it.
 */
dxs_result dmabuf_export_fence(int dmabuf, bool write, int *sync_file);
/* One fence for all the buffer's readers and writers. */
dxs_result dmabuf_get_fence(int dmabuf, int *sync_file);

/* False if the GPU work that conflicts with the access outlasts the deadline. */
bool dmabuf_wait(int dmabuf, bool write, uint64_t deadline);
dxs_result dmabuf_begin_cpu(int dmabuf, bool write);
dxs_result dmabuf_end_cpu(int dmabuf, bool write);
