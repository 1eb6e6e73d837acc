/* SPDX-License-Identifier: MIT */
/* A resource's wl_buffer, and the key that goes back when the compositor is done with it. */
#pragma once

#include "interop/wayland/connection.h"

#include <pthread.h>

struct dxs_wayland_buffer {
	struct dxs_resource *resource;
	struct wl_buffer *proxy;
	int dmabuf; /* of the first plane, which every read and write fences; -1 with wl_shm */
	dxs_wayland_release_handler handler;
	void *data;

	pthread_mutex_t lock; /* commits and the release event may come on different threads */
	bool owes_key;
	uint64_t release_key;
	/* Its latest commit had a release point, so wl_buffer.release means nothing. */
	bool is_explicit;
	struct wl_list loans; /* struct loan */
};

/* One commit with a release point, until the compositor gives that point a fence. */
struct loan {
	struct dxs_wayland_buffer *buffer; /* NULL once the loan ends or the buffer is destroyed */
	struct wl_list link;
};

/*
 * The last step before a commit that can fail: the keyed mutex may not be the caller's to hand on.
 * loan is NULL if wl_buffer.release will end the compositor's use.
 */
dxs_result buffer_lend(struct dxs_wayland_buffer *buffer, uint64_t release_key, struct loan *loan);

/* With the last of its loans the buffer is released, and its handler may destroy it. */
void loan_end(struct loan *loan);

/* Leaves the keyed mutex with the caller, and calls no handler. */
void loan_cancel(struct loan *loan);
