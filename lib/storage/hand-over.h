/* SPDX-License-Identifier: MIT */
/* Ordering the next user of a resource after the GPU work of this one. */
#pragma once

#include "lib/resource.h"

/*
 * sync_file is a fence, -1 or DXS_SYNC_IMPLICIT; a driver's unfinished upload counts in every case.
 * Sets *fenced if the buffers may now carry an unsignalled fence, in which case the first buffer
 * carries them all. Where they cannot carry one, this waits for the work instead.
 */
dxs_result resource_hand_over(struct dxs_resource *resource, int sync_file, bool *fenced);

/* To be called when a driver has submitted the copy of a CPU write into the resource. */
void resource_note_upload(struct dxs_resource *resource);
