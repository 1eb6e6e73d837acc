/* SPDX-License-Identifier: MIT */
/*
 * The order of a device's commands. A command runs at once, in the caller's thread, unless a fence
 * wait is outstanding. Direct3D's Wait holds up the GPU and not its caller, who may be the very one
 * to signal. So later commands queue behind it, and a thread runs them when the fence gets there.
 */
#pragma once

#include "interop/com/object.h"
#include "interop/com/texels.h"

#include <sys/types.h>

struct com_command {
	dxs_result (*run)(const struct com_command *command); /* may be NULL */
	struct com_object *to, *from;			      /* may be NULL */
	struct com_region to_region, from_region;
	struct dxs_subresource_data data;
	size_t data_size;	  /* copied if the command has to queue */
	struct dxs_fence *signal; /* lost if the command never runs */
	uint64_t value;
	void *event; /* the program's, to set after the command; may be NULL */
};

/* A list in order of arrival. */
struct com_entries {
	struct com_entry *first, *last;
};

struct com_stream {
	pthread_mutex_t lock;
	pthread_cond_t progress;
	uint32_t timeout_ms;
	struct com_entries commands;
	struct com_entries events; /* of SetEventOnCompletion, which keep no order */
	struct dxs_queue *queue;   /* NULL until the thread is needed */
	pthread_t thread;
	pid_t process;
	int stop;
};

void com_stream_init(struct com_stream *stream, uint32_t timeout_ms);

/* Gives the queued commands until the timeout, and drops the rest. */
void com_stream_finish(struct com_stream *stream);

dxs_result com_stream_submit(struct com_stream *stream, const struct com_command *command);

/* Holds up later commands until the fence, which belongs to owner, reaches the value. */
dxs_result com_stream_wait(struct com_stream *stream, struct com_object *owner,
			   struct dxs_fence *fence, uint64_t value);

/* Sets the event once the fence reaches the value or is destroyed. */
dxs_result com_stream_notify(struct com_stream *stream, struct dxs_fence *fence, uint64_t value,
			     void *event);

/* Waits until no queued command uses the object, or gives DXS_ERROR_WAS_STILL_DRAWING. */
dxs_result com_stream_settle(struct com_stream *stream, struct com_object *object,
			     uint32_t timeout_ms);
