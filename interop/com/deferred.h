/* SPDX-License-Identifier: MIT */
/*
 * Direct3D 10 and 11 destroy a released resource only at the next Flush. A program can see that in
 * one way: the legacy handle still opens. So the resource object itself is destroyed at once, which
 * abandons its mutex and ends its mappings, and another is opened only to keep the handle alive.
 */
#pragma once

#include <dxshare/dxshare.h>
#include <pthread.h>
#include <sys/types.h>

/* Windows, too, flushes by itself when enough has piled up. */
#define COM_MAX_DEFERRED 32

struct com_deferred {
	pthread_mutex_t lock;
	pid_t process;
	struct com_kept {
		dxs_handle handle;
		struct dxs_resource *resource;
	} kept[COM_MAX_DEFERRED];
	unsigned oldest;
};

void com_deferred_init(struct com_deferred *deferred);

/* The handle must still be alive. */
void com_deferred_keep(struct com_deferred *deferred, struct dxs_device *device, dxs_handle handle);

void com_deferred_flush(struct com_deferred *deferred);
