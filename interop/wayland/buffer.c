/* SPDX-License-Identifier: MIT */
/* A resource's wl_buffer, and the key that goes back when the compositor is done with it. */
#include "interop/common/deadline.h"
#include "interop/wayland/import.h"

#include <errno.h>
#include <linux/dma-buf.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct dxs_wayland_buffer {
	struct dxs_resource *resource;
	struct wl_buffer *proxy;
	int dmabuf; /* of the first plane, which every read fences; -1 with wl_shm */
	uint32_t timeout_ms;
	dxs_wayland_release_handler handler;
	void *data;

	pthread_mutex_t lock; /* commits and the release event may come on different threads */
	bool owes_key;
	uint64_t release_key;
};

static int export_fences(int dmabuf)
{
#ifdef DMA_BUF_IOCTL_EXPORT_SYNC_FILE
	struct dma_buf_export_sync_file request = { .flags = DMA_BUF_SYNC_WRITE };

	if (TEMP_FAILURE_RETRY(ioctl(dmabuf, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &request)) == 0)
		return request.fd;
#endif
	(void)dmabuf;
	return -1;
}

/*
 * A compositor releases a dma-buf once its reads are submitted, not once they are done. They are
 * fences on the buffer, which a producer with explicit synchronisation would never look at.
 */
static dxs_result return_key(struct dxs_wayland_buffer *buffer)
{
	const bool reading = buffer->dmabuf >= 0 && !await_events(buffer->dmabuf, POLLOUT, 0);
	const int reads = reading ? export_fences(buffer->dmabuf) : -1;

	if (reading && reads < 0 &&
	    !await_events(buffer->dmabuf, POLLOUT, deadline_after(buffer->timeout_ms)))
		return dxs_report(DXS_FAULT_PEER, DXS_ERROR_WAS_STILL_DRAWING,
				  "the compositor's GPU was still reading the buffer after %u ms",
				  buffer->timeout_ms);

	const dxs_result result =
		dxs_mutex_release_fenced(buffer->resource, buffer->release_key, reads);
	if (reads >= 0)
		close(reads);
	return result;
}

static void released(void *data, struct wl_buffer *proxy)
{
	struct dxs_wayland_buffer *buffer = data;
	const dxs_wayland_release_handler handler = buffer->handler;
	void *handler_data = buffer->data;

	(void)proxy;
	pthread_mutex_lock(&buffer->lock);
	const dxs_result result = buffer->owes_key ? return_key(buffer) : DXS_OK;
	buffer->owes_key = false;
	pthread_mutex_unlock(&buffer->lock);
	if (handler)
		handler(handler_data, result);
}

static dxs_result make_proxy(struct dxs_wayland_buffer *buffer, const struct dxs_wayland *wayland,
			     uint32_t flags)
{
	struct picture picture;
	struct dxs_planes *planes = &picture.planes;
	dxs_result result = export_picture(buffer->resource, DXS_ACCESS_READ, &picture);

	if (result == DXS_OK)
		result = apply_flags(flags, &planes->fourcc);
	if (result == DXS_OK)
		result = import_picture(wayland, &picture, &buffer->proxy);
	if (result == DXS_OK && picture.is_dmabuf) {
		buffer->dmabuf = planes->fd[0];
		planes->fd[0] = planes->fd[--planes->count];
	}
	dxs_planes_close(planes);
	return result;
}

dxs_result dxs_wayland_buffer_create(struct dxs_wayland *wayland, struct dxs_resource *resource,
				     uint32_t flags, dxs_wayland_release_handler handler,
				     void *data, struct dxs_wayland_buffer **buffer)
{
	static const struct wl_buffer_listener listener = { released };

	if (buffer)
		*buffer = NULL;
	if (!wayland || !buffer)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "wayland or buffer is NULL");

	struct dxs_wayland_buffer *created = malloc(sizeof(*created));
	if (!created)
		return no_memory();
	*created = (struct dxs_wayland_buffer){
		.resource = resource,
		.dmabuf = -1,
		.timeout_ms = wayland->timeout_ms,
		.handler = handler,
		.data = data,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	const dxs_result result = make_proxy(created, wayland, flags);
	if (result != DXS_OK) {
		free(created);
		return result;
	}
	wl_buffer_add_listener(created->proxy, &listener, created);
	*buffer = created;
	return DXS_OK;
}

void dxs_wayland_buffer_destroy(struct dxs_wayland_buffer *buffer)
{
	if (!buffer)
		return;
	wl_buffer_destroy(buffer->proxy);
	if (buffer->dmabuf >= 0)
		close(buffer->dmabuf);
	pthread_mutex_destroy(&buffer->lock);
	free(buffer);
}

struct wl_buffer *dxs_wayland_buffer_get_wl_buffer(struct dxs_wayland_buffer *buffer)
{
	return buffer ? buffer->proxy : NULL;
}

static dxs_result promise_key(struct dxs_wayland_buffer *buffer, uint64_t release_key)
{
	const enum dxs_mutex_state state = dxs_mutex_get_state(buffer->resource, NULL);

	if (state == DXS_MUTEX_NONE)
		return DXS_OK;
	if (state != DXS_MUTEX_HELD)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "a buffer cannot be committed without holding its keyed mutex");
	/* The first commit's release may be on its way, and would be taken for the second's. */
	if (buffer->owes_key)
		return dxs_report(
			DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
			"the compositor has not released the buffer since its last commit");
	buffer->owes_key = true;
	buffer->release_key = release_key;
	return DXS_OK;
}

dxs_result dxs_wayland_buffer_commit(struct dxs_wayland_buffer *buffer, struct wl_surface *surface,
				     uint64_t release_key)
{
	if (!buffer || !surface)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "buffer or surface is NULL");

	pthread_mutex_lock(&buffer->lock);
	const dxs_result result = promise_key(buffer, release_key);
	pthread_mutex_unlock(&buffer->lock);
	if (result != DXS_OK)
		return result;

	wl_surface_attach(surface, buffer->proxy, 0, 0);
	wl_surface_damage(surface, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(surface);
	return DXS_OK;
}
