/* SPDX-License-Identifier: MIT */
/* Every wait in a form for event loops: requests in, events out, one descriptor. */
#ifndef DXSHARE_QUEUE_H
#define DXSHARE_QUEUE_H

#include <dxshare/fence.h>
#include <dxshare/mutex.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_queue;

/* Never 0, and never used twice by one queue. */
typedef uint64_t dxs_request;

enum dxs_event_type {
	DXS_EVENT_ACQUIRE = 1,
	DXS_EVENT_FENCE_WAIT = 2,
	DXS_EVENT_OPEN = 3,
	DXS_EVENT_NAME_ADDED = 4,
	DXS_EVENT_NAME_REMOVED = 5,
	DXS_EVENT_WATCH_FAILED = 6, /* ends the watch */
	DXS_EVENT_FRAME = 7,
	DXS_EVENT_NAME_LOST = 8,
};

struct dxs_event {
	uint32_t struct_size;
	uint32_t type; /* enum dxs_event_type */
	dxs_request request;
	dxs_result result; /* as from the blocking call; dxs_last_error() has a failure's cause */
	int32_t sync_file; /* the caller's, from a fenced acquire; otherwise -1 */
	void *data;
	struct dxs_resource *resource;	  /* the one acquired, or a newly opened one */
	struct dxs_fence *fence;	  /* the one waited for, or a newly opened one */
	struct dxs_namespace *ns;	  /* a newly opened one */
	const struct dxs_name_info *name; /* from a watch; valid until the next call on the queue */
};

/* Acquire as dxs_mutex_acquire_fenced() does. */
#define DXS_ACQUIRE_FENCED 0x1U

DXS_API dxs_result dxs_queue_create(struct dxs_queue **queue);

/* Cancels what is pending. */
DXS_API void dxs_queue_destroy(struct dxs_queue *queue);

/* Readable when dxs_queue_next() has work. It stays the library's. */
DXS_API int dxs_queue_get_fd(struct dxs_queue *queue);

/* Never blocks. DXS_OK with an event, or DXS_FALSE when there is none. */
DXS_API DXS_MUST_CHECK dxs_result dxs_queue_next(struct dxs_queue *queue, struct dxs_event *event);

/*
 * A request takes effect only as its event is returned, so cancelling loses nothing.
 * DXS_FALSE if the request has ended already.
 */
DXS_API dxs_result dxs_queue_cancel(struct dxs_queue *queue, dxs_request request);

/*
 * Each of the next six yields exactly one event unless it is cancelled. If the resource or fence
 * is destroyed first, that event has DXS_WAIT_ABANDONED and no object. request may be NULL.
 */
DXS_API dxs_result dxs_queue_acquire(struct dxs_queue *queue, struct dxs_resource *resource,
				     uint64_t key, uint32_t flags, uint32_t timeout_ms, void *data,
				     dxs_request *request);

DXS_API dxs_result dxs_queue_wait_fence(struct dxs_queue *queue, struct dxs_fence *fence,
					uint64_t value, uint32_t timeout_ms, void *data,
					dxs_request *request);

DXS_API dxs_result dxs_queue_open_resource(struct dxs_queue *queue, struct dxs_device *device,
					   const char *name, uint32_t access,
					   enum dxs_interface expected,
					   const struct dxs_open_options *options, void *data,
					   dxs_request *request);

DXS_API dxs_result dxs_queue_open_fence(struct dxs_queue *queue, struct dxs_device *device,
					const char *name, uint32_t access,
					const struct dxs_open_options *options, void *data,
					dxs_request *request);

DXS_API dxs_result dxs_queue_open_legacy(struct dxs_queue *queue, struct dxs_device *device,
					 dxs_handle handle, enum dxs_interface expected, void *data,
					 dxs_request *request);

DXS_API dxs_result dxs_queue_open_namespace(struct dxs_queue *queue, struct dxs_device *device,
					    const struct dxs_boundary *boundary, const char *alias,
					    void *data, dxs_request *request);

/* Reports the names that are live, then each that appears or goes, until it is cancelled. */
DXS_API dxs_result dxs_queue_watch_names(struct dxs_queue *queue, struct dxs_device *device,
					 uint32_t scopes, void *data, dxs_request *request);

/*
 * Yields one DXS_EVENT_NAME_LOST, once dxs_resource_check_name() would not give DXS_OK, with that
 * result. The request does not refer to the resource, and outlives it.
 */
DXS_API dxs_result dxs_queue_watch_resource_name(struct dxs_queue *queue,
						 struct dxs_resource *resource, void *data,
						 dxs_request *request);

#ifdef __cplusplus
}
#endif

#endif
