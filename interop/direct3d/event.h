/* SPDX-License-Identifier: MIT */
/* An event HANDLE, as SetEventOnCompletion and Flush1 take it, is an eventfd's number. */
#pragma once

#include <dxshare/result.h>

/* Gives a descriptor of our own, since the program may close its event before it is set. */
dxs_result d3d_event_duplicate(void *event, int *duplicate);

/* SetEvent, on such a duplicate. */
void d3d_event_set(int duplicate);
