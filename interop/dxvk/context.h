/* SPDX-License-Identifier: MIT */
/* The methods of the immediate context that hand work over: flushes, event queries and fences. */
#pragma once

#include "interop/dxvk/device.h"

dxs_result context_hook(void *context);

/* Flush, on a context that has been hooked. */
void context_flush(void *self);
