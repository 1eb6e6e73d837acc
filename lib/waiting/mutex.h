/* SPDX-License-Identifier: MIT */
/* The keyed mutex, as far as blocking and pollable acquires share it. */
#pragma once

#include "lib/resource.h"

struct acquire {
	struct dxs_resource *resource;
	uint64_t key;
	bool fenced; /* take the mutex while the GPU is still busy */
	/* The GPU's work: after DXS_OK, for the caller; after PENDING, the thing to wait for. */
	int sync_file;
	uint64_t fenced_state; /* the release that sync_file belongs to */
};

/*
 * Sleepers are woken by class, so that a release disturbs few who want other keys. Folding in
 * every five bits also parts keys that differ only high up, such as multiples of 32.
 */
static inline uint32_t key_class(uint64_t key)
{
	key ^= key >> 32;
	key ^= key >> 15 ^ key >> 5 ^ key >> 10 ^ key >> 20 ^ key >> 25 ^ key >> 30;
	return 1U << key % 32;
}

dxs_result acquire_init(struct acquire *acquire, struct dxs_resource *resource, uint64_t key,
			bool fenced);
/* Never blocks. PENDING if it is not our turn. With last, DXS_WAIT_TIMEOUT in its place. */
dxs_result acquire_attempt(struct acquire *acquire, bool last);

/* The resource object is being destroyed. */
void mutex_leave(struct dxs_resource *resource);
