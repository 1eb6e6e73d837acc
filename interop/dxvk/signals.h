/* SPDX-License-Identifier: MIT */
/* Signalling shared fences when DXVK's queue gets there. A thread starts if need be. */
#pragma once

#include "interop/dxvk/fence.h"

dxs_result signals_create(struct device *device, struct signals **out);
/* Once the queue is idle. The signals that are left happen first. Accepts NULL. */
void signals_destroy(struct signals *signals);

/* The context's Signal. It never waits for the GPU. */
dxs_result signals_add(struct signals *signals, struct fence *fence, uint64_t value);
