/* SPDX-License-Identifier: MIT */
#include "interop/wayland/buffer.h"
#include "interop/wayland/import.h"

#include <stdlib.h>
#include <unistd.h>

/*
 * A compositor releases a dma-buf once its reads are submitted, not once they are done. They are
 * fences on the buffer, which a producer with explicit synchronisation would never look at.
 */
static void release(struct dxs_wayland_buffer *buffer, bool by_point)
{
	const dxs_wayland_release_handler handler = buffer->handler;
	void *data = buffer->data;
	dxs_result result = DXS_OK;

	pthread_mutex_lock(&buffer->lock);
	const bool counts = by_point == buffer->is_explicit;
	if (counts && buffer->owes_key) {
		result = dxs_mutex_release_fenced(buffer->resource, buffer->release_key,
						  DXS_SYNC_IMPLICIT);
		buffer->owes_key = false;
	}
	pthread_mutex_unlock(&buffer->lock);
	if (counts && handler)
		handler(data, result);
}

static void released(void *data, struct wl_buffer *proxy)
{
	(void)proxy;
	release(data, false);
}

static struct dxs_wayland_buffer *detach(struct loan *loan)
{
	struct dxs_wayland_buffer *buffer = loan->buffer;

	if (buffer)
		wl_list_remove(&loan->link);
	loan->buffer = NULL;
	return buffer;
}

void loan_end(struct loan *loan)
{
	struct dxs_wayland_buffer *buffer = detach(loan);

	if (buffer && wl_list_empty(&buffer->loans))
		release(buffer, true);
}

void loan_cancel(struct loan *loan)
{
	struct dxs_wayland_buffer *buffer = detach(loan);

	if (!buffer)
		return;
	pthread_mutex_lock(&buffer->lock);
	buffer->owes_key = false;
	pthread_mutex_unlock(&buffer->lock);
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
		.handler = handler,
		.data = data,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	wl_list_init(&created->loans);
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
	struct loan *loan, *next;

	if (!buffer)
		return;
	wl_list_for_each_safe(loan, next, &buffer->loans, link)
		detach(loan);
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

dxs_result buffer_lend(struct dxs_wayland_buffer *buffer, uint64_t release_key, struct loan *loan)
{
	pthread_mutex_lock(&buffer->lock);
	const dxs_result result = promise_key(buffer, release_key);
	if (result == DXS_OK)
		buffer->is_explicit = loan;
	pthread_mutex_unlock(&buffer->lock);

	if (result == DXS_OK && loan) {
		loan->buffer = buffer;
		wl_list_insert(&buffer->loans, &loan->link);
	}
	return result;
}

dxs_result dxs_wayland_buffer_commit(struct dxs_wayland_buffer *buffer, struct wl_surface *surface,
				     uint64_t release_key)
{
	if (!buffer || !surface)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "buffer or surface is NULL");

	const dxs_result result = buffer_lend(buffer, release_key, NULL);
	if (result != DXS_OK)
		return result;

	wl_surface_attach(surface, buffer->proxy, 0, 0);
	wl_surface_damage(surface, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(surface);
	return DXS_OK;
}
