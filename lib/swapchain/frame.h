/* SPDX-License-Identifier: MIT */
/* A buffer of a swap chain as one end has it, with the frame that the caller sees in it. */
#pragma once

#include "lib/resource.h"

#include <dxshare/swapchain.h>

struct frame_buffer {
	struct dxs_frame frame;
	/* What dxs_frame_release() does. fenced says that the buffer now carries a fence. */
	void (*release)(struct frame_buffer *buffer, bool fenced);
	void *owner;
	unsigned slot;
	uint32_t serial;
	unsigned generation; /* of the process that made it */
	atomic_bool held;    /* by the caller */
	struct frame_buffer *next_unwanted;
};

/* Consumes the resource. size is that of a struct that begins with the buffer; it is zeroed. */
dxs_result frame_buffer_create(struct dxs_resource *resource, size_t size,
			       struct frame_buffer **out);

/* Refuses a frame that the caller does not hold. */
dxs_result frame_buffer_from_frame(const struct dxs_frame *frame, struct frame_buffer **buffer);

/* Whether the GPU work that would hold up a writer, or else a reader, is done. Never blocks. */
bool frame_buffer_is_idle(const struct frame_buffer *buffer, bool write);
/* The fence of that work, for a buffer that is not idle. An old kernel leaves *sync_file alone. */
dxs_result frame_buffer_get_fence(const struct frame_buffer *buffer, bool write, int *sync_file);

/* Destroying a buffer runs the caller's code, so it is put on a list until no lock is held. */
void frame_buffer_discard(struct frame_buffer *buffer, struct frame_buffer **unwanted);
void frame_buffers_destroy(struct frame_buffer *unwanted);

/* Refuses to go on in a forked child, which has no part in its parent's swap chains. */
dxs_result swapchain_check_process(unsigned generation);
