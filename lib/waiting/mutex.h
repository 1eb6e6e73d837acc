/* SPDX-License-Identifier: MIT */
/* The keyed mutex, as far as blocking and pollable acquires share it. */
#pragma once

#include "lib/resource.h"
#include "sync/line.h"
#include "sync/mutex.h"

struct acquire {
	struct dxs_resource *resource;
	struct place place; /* has the key */
	bool fenced;	    /* take the mutex while the GPU is still busy */
	/* The GPU's work: after DXS_OK, for the caller; after PENDING, the thing to wait for. */
	int sync_file;
	uint64_t fenced_state; /* the release that sync_file belongs to */
	uint64_t retry_at; /* after PENDING, the time to attempt again even if nothing happens */
};

dxs_result acquire_init(struct acquire *acquire, struct dxs_resource *resource, uint64_t key,
			bool fenced);
/* Leaves the line, and closes sync_file unless it has been taken. */
void acquire_finish(struct acquire *acquire);

/*
 * Never blocks. PENDING if it is not our turn, and we are then in line. With last,
 * DXS_WAIT_TIMEOUT in its place.
 */
dxs_result acquire_attempt(struct acquire *acquire, bool last);

/* The resource object is being destroyed. */
void mutex_leave(struct dxs_resource *resource);
