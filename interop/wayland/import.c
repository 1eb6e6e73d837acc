/* SPDX-License-Identifier: MIT */
#include "interop/wayland/import.h"
#include "interop/wayland/linux-dmabuf-client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static uint64_t plane_end(const struct dxs_planes *planes, uint32_t plane, uint32_t rows)
{
	return planes->offset[plane] + (uint64_t)planes->stride[plane] * rows;
}

/* As wlroots and Weston judge it: planes after the first may have fewer rows. */
static bool planes_fit(const struct dxs_planes *planes, uint64_t limit)
{
	for (uint32_t i = 0; i < planes->count; i++) {
		const off_t size = lseek(planes->fd[i], 0, SEEK_END);

		if (!planes->stride[i] || plane_end(planes, i, planes->height) > limit ||
		    size < 0 || plane_end(planes, i, i ? 1 : planes->height) > (uint64_t)size)
			return false;
	}
	return true;
}

static dxs_result import_shm(const struct dxs_wayland *wayland, const struct importer *importer,
			     const struct dxs_planes *planes, struct wl_buffer **buffer)
{
	const size_t size = plane_end(planes, 0, planes->height);

	if (planes->count != 1)
		return importer_refuse(importer, planes, "it cannot describe a second plane");

	/* libwayland-server maps every pool for writing. */
	void *trial = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, planes->fd[0], 0);
	if (trial == MAP_FAILED)
		return dxs_report(
			DXS_FAULT_CALLER, errno == ENOMEM ? DXS_E_OUTOFMEMORY : DXS_E_ACCESSDENIED,
			"wl_shm needs a memfd that can be mapped for writing: %s", strerror(errno));
	munmap(trial, size);

	struct wl_shm_pool *pool = wl_shm_create_pool(wayland->shm, planes->fd[0], size);
	if (!pool)
		return no_memory();
	wl_proxy_set_queue((struct wl_proxy *)pool, NULL);
	*buffer = wl_shm_pool_create_buffer(pool, planes->offset[0], planes->width, planes->height,
					    planes->stride[0],
					    shm_format_from_fourcc(planes->fourcc));
	wl_shm_pool_destroy(pool);
	return *buffer ? DXS_OK : no_memory();
}

struct answer {
	struct wl_buffer *buffer;
	bool arrived;
};

/* data is NULL if the request was given up on. */
static void params_created(void *data, struct zwp_linux_buffer_params_v1 *params,
			   struct wl_buffer *buffer)
{
	struct answer *answer = data;

	if (answer)
		*answer = (struct answer){ buffer, true };
	else if (buffer)
		wl_buffer_destroy(buffer);
	zwp_linux_buffer_params_v1_destroy(params);
}

static void params_failed(void *data, struct zwp_linux_buffer_params_v1 *params)
{
	params_created(data, params, NULL);
}

/*
 * A late answer brings a new object. If its proxy were gone libwayland would miss that object's
 * id, and end the connection at the next one. So the caller's event loop sees it out.
 */
static void give_up(struct wl_display *display, struct wl_event_queue *queue,
		    struct zwp_linux_buffer_params_v1 *params)
{
	if (wl_display_get_error(display)) {
		zwp_linux_buffer_params_v1_destroy(params);
		return;
	}
	zwp_linux_buffer_params_v1_set_user_data(params, NULL);
	wl_proxy_set_queue((struct wl_proxy *)params, NULL);
	wl_display_dispatch_queue_pending(display, queue);
}

/* With "create", whose failure is an event; that of "create_immed" may be fatal. */
static dxs_result request_buffer(const struct dxs_wayland *wayland, const struct dxs_planes *planes,
				 uint64_t modifier, struct wl_event_queue *queue,
				 struct wl_buffer **buffer)
{
	static const struct zwp_linux_buffer_params_v1_listener listener = { params_created,
									     params_failed };
	struct zwp_linux_buffer_params_v1 *params =
		zwp_linux_dmabuf_v1_create_params(wayland->dmabuf);
	struct answer answer = { NULL, false };

	if (!params)
		return no_memory();
	wl_proxy_set_queue((struct wl_proxy *)params, queue);
	zwp_linux_buffer_params_v1_add_listener(params, &listener, &answer);
	for (uint32_t i = 0; i < planes->count; i++)
		zwp_linux_buffer_params_v1_add(params, planes->fd[i], i, planes->offset[i],
					       planes->stride[i], modifier >> 32,
					       (uint32_t)modifier);
	zwp_linux_buffer_params_v1_create(params, planes->width, planes->height, planes->fourcc, 0);

	const dxs_result result = connection_wait(wayland, queue, &answer.arrived);
	if (!answer.arrived) {
		give_up(wayland->display, queue, params);
		return result;
	}
	*buffer = answer.buffer;
	if (*buffer)
		wl_proxy_set_queue((struct wl_proxy *)*buffer, NULL);
	return DXS_OK;
}

static dxs_result import_dmabuf(const struct dxs_wayland *wayland, const struct importer *importer,
				const struct dxs_planes *planes, uint64_t modifier,
				struct wl_buffer **buffer)
{
	/* A queue for each request lets threads make them at the same time. */
	struct wl_event_queue *queue = wl_display_create_queue(wayland->display);

	if (!queue)
		return no_memory();
	const dxs_result result = request_buffer(wayland, planes, modifier, queue, buffer);
	wl_event_queue_destroy(queue);
	if (result == DXS_OK && !*buffer)
		return importer_refuse(importer, planes, "its driver refused the buffer");
	return result;
}

static dxs_result check(const struct dxs_wayland *wayland, const struct importer *importer,
			const struct picture *picture, uint64_t *modifier)
{
	const struct dxs_planes *planes = &picture->planes;
	const bool dmabuf = picture->is_dmabuf;

	if (dmabuf && !wayland->dmabuf)
		return importer_refuse(importer, planes, "it lacks linux-dmabuf version 3");
	if (!planes_fit(planes, dmabuf ? UINT32_MAX : INT32_MAX))
		return importer_refuse(importer, planes,
				       "its rows overrun the buffer, or the protocol's 32 bits");
	return importer_choose_modifier(importer, picture, modifier);
}

dxs_result import_picture(const struct dxs_wayland *wayland, const struct picture *picture,
			  struct wl_buffer **buffer)
{
	const struct dxs_planes *planes = &picture->planes;
	const bool dmabuf = picture->is_dmabuf;
	struct importer importer;
	uint64_t modifier = 0;
	dxs_result result = connection_get_importer(wayland, picture, &importer);

	*buffer = NULL;
	if (result == DXS_OK)
		result = check(wayland, &importer, picture, &modifier);
	if (result == DXS_OK)
		result = dmabuf ? import_dmabuf(wayland, &importer, planes, modifier, buffer)
				: import_shm(wayland, &importer, planes, buffer);
	free(importer.modifiers);
	return result;
}
