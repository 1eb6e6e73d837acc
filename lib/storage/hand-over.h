/* SPDX-License-Identifier: MIT */
/* Ordering the next user of a resource after the GPU work of this one. */
#pragma once

#include "lib/resource.h"

/*
 * sync_file is a fence, -1 or DXS_SYNC_IMPLICIT. Sets *fenced if the buffers may now carry an
 * unsignalled fence. Where they cannot carry one, this waits for it instead.
 */
dxs_result resource_hand_over(struct dxs_resource *resource, int sync_file, bool *fenced);
