/* SPDX-License-Identifier: MIT */
#include "interop/wayland/connection.h"
#include "interop/common/deadline.h"
#include "interop/common/sized.h"
#include "interop/wayland/drm-syncobj-client.h"
#include "interop/wayland/linux-dmabuf-client.h"
#include "interop/wayland/timeline.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT_MS 5000

/* Laid out as in linux-dmabuf's format table. */
struct format_pair {
	uint32_t fourcc;
	uint32_t padding;
	uint64_t modifier;
};

dxs_result system_failed(const char *action)
{
	const int error = errno;
	const dxs_result result =
		error == ENOMEM || error == EMFILE ? DXS_E_OUTOFMEMORY : DXS_E_FAIL;

	dxs_report(DXS_FAULT_SYSTEM, result, "cannot %s: %s", action, strerror(error));
	return result;
}

static dxs_result connection_lost(struct wl_display *display)
{
	const int error = wl_display_get_error(display);

	return dxs_report(DXS_FAULT_PEER, DXS_E_FAIL, "the connection to the compositor failed: %s",
			  strerror(error ? error : errno));
}

dxs_result connection_wait(const struct dxs_wayland *wayland, struct wl_event_queue *queue,
			   const bool *done)
{
	const int64_t deadline = deadline_after(wayland->timeout_ms);
	struct wl_display *display = wayland->display;

	/* By the clock, since events for other queues may keep the socket readable for ever. */
	for (bool late = false;; late = monotonic_us() >= deadline) {
		if (wl_display_dispatch_queue_pending(display, queue) < 0)
			return connection_lost(display);
		if (*done)
			return DXS_OK;
		if (late)
			return dxs_report(DXS_FAULT_PEER, DXS_ERROR_WAIT_TIMEOUT,
					  "the compositor did not answer within %u ms",
					  wayland->timeout_ms);
		if (wl_display_prepare_read_queue(display, queue) < 0)
			continue;

		/* Any other failure to flush shows up as a failure to read. */
		const bool full = wl_display_flush(display) < 0 && errno == EAGAIN;
		const int events = await_events(wl_display_get_fd(display),
						full ? POLLIN | POLLOUT : POLLIN, deadline);

		if (!(events & ~POLLOUT))
			wl_display_cancel_read(display);
		else if (wl_display_read_events(display) < 0)
			return connection_lost(display);
	}
}

static void sync_done(void *data, struct wl_callback *callback, uint32_t serial)
{
	(void)callback, (void)serial;
	*(bool *)data = true;
}

/* display is a wrapper on the private queue. */
static dxs_result roundtrip(struct dxs_wayland *wayland, struct wl_display *display)
{
	static const struct wl_callback_listener listener = { sync_done };
	struct wl_callback *callback = wl_display_sync(display);
	bool done = false;

	if (!callback)
		return no_memory();
	wl_callback_add_listener(callback, &listener, &done);
	const dxs_result result = connection_wait(wayland, wayland->queue, &done);
	wl_callback_destroy(callback);
	return result;
}

static void add_pair(struct dxs_wayland *wayland, struct wl_array *pairs, uint32_t fourcc,
		     uint64_t modifier)
{
	struct format_pair *pair = wl_array_add(pairs, sizeof(*pair));

	if (pair)
		*pair = (struct format_pair){ .fourcc = fourcc, .modifier = modifier };
	else
		wayland->out_of_memory = true;
}

uint32_t shm_format_from_fourcc(uint32_t fourcc)
{
	if (fourcc == DRM_FORMAT_ARGB8888)
		return WL_SHM_FORMAT_ARGB8888;
	return fourcc == DRM_FORMAT_XRGB8888 ? WL_SHM_FORMAT_XRGB8888 : fourcc;
}

static void shm_format(void *data, struct wl_shm *shm, uint32_t format)
{
	struct dxs_wayland *wayland = data;

	(void)shm;
	add_pair(wayland, &wayland->shm_formats, format, DRM_FORMAT_MOD_LINEAR);
}

/* From version 3 on, this event does not imply that implicit layouts work. */
static void dmabuf_format(void *data, struct zwp_linux_dmabuf_v1 *dmabuf, uint32_t fourcc)
{
	(void)data, (void)dmabuf, (void)fourcc;
}

static void dmabuf_modifier(void *data, struct zwp_linux_dmabuf_v1 *dmabuf, uint32_t fourcc,
			    uint32_t high, uint32_t low)
{
	struct dxs_wayland *wayland = data;

	(void)dmabuf;
	add_pair(wayland, &wayland->dmabuf_formats, fourcc, (uint64_t)high << 32 | low);
}

static void bind_global(void *data, struct wl_registry *registry, uint32_t name,
			const char *interface, uint32_t version)
{
	static const struct wl_shm_listener shm_listener = { shm_format };
	static const struct zwp_linux_dmabuf_v1_listener dmabuf_listener = { dmabuf_format,
									     dmabuf_modifier };
	struct dxs_wayland *wayland = data;

	if (!wayland->shm && !strcmp(interface, wl_shm_interface.name)) {
		wayland->shm = wl_registry_bind(registry, name, &wl_shm_interface, 1);
		if (wayland->shm)
			wl_shm_add_listener(wayland->shm, &shm_listener, wayland);
		else
			wayland->out_of_memory = true;
	} else if (!wayland->dmabuf && version >= 3 &&
		   !strcmp(interface, zwp_linux_dmabuf_v1_interface.name)) {
		wayland->dmabuf = wl_registry_bind(registry, name, &zwp_linux_dmabuf_v1_interface,
						   version < 4 ? 3 : 4);
		if (wayland->dmabuf)
			zwp_linux_dmabuf_v1_add_listener(wayland->dmabuf, &dmabuf_listener,
							 wayland);
		else
			wayland->out_of_memory = true;
	} else if (!wayland->syncobj &&
		   !strcmp(interface, wp_linux_drm_syncobj_manager_v1_interface.name)) {
		wayland->syncobj = wl_registry_bind(registry, name,
						    &wp_linux_drm_syncobj_manager_v1_interface, 1);
		wayland->out_of_memory |= !wayland->syncobj;
	}
}

static void ignore_removal(void *data, struct wl_registry *registry, uint32_t name)
{
	(void)data, (void)registry, (void)name;
}

struct feedback {
	struct dxs_wayland *wayland;
	struct format_pair *table;
	size_t table_count;
	bool done;
};

static void feedback_done(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy)
{
	(void)proxy;
	((struct feedback *)data)->done = true;
}

static void feedback_table(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy, int32_t fd,
			   uint32_t size)
{
	const size_t indexable = (UINT16_MAX + 1) * sizeof(struct format_pair);
	const size_t wanted = size < indexable ? size : indexable;
	struct feedback *feedback = data;

	(void)proxy;
	free(feedback->table);
	feedback->table = malloc(wanted + 1);
	feedback->wayland->out_of_memory |= !feedback->table;
	/* Read, since a mapping of a file that is too short would raise SIGBUS. */
	const ssize_t got = feedback->table ? pread(fd, feedback->table, wanted, 0) : 0;
	feedback->table_count = got > 0 ? got / sizeof(struct format_pair) : 0;
	close(fd);
}

static void feedback_main_device(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy,
				 struct wl_array *device)
{
	struct dxs_wayland *wayland = ((struct feedback *)data)->wayland;

	(void)proxy;
	if (device->size == sizeof(wayland->main_device))
		memcpy(&wayland->main_device, device->data, device->size);
}

/* The main device can read the buffers of every tranche, so they all go into one list. */
static void feedback_formats(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy,
			     struct wl_array *indices)
{
	struct feedback *feedback = data;
	const uint16_t *index = indices->data;

	(void)proxy;
	for (size_t i = 0; i < indices->size / sizeof(*index); i++) {
		if (index[i] < feedback->table_count)
			add_pair(feedback->wayland, &feedback->wayland->dmabuf_formats,
				 feedback->table[index[i]].fourcc,
				 feedback->table[index[i]].modifier);
	}
}

static void ignore_tranche(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy)
{
	(void)data, (void)proxy;
}

static void ignore_target(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy,
			  struct wl_array *device)
{
	(void)data, (void)proxy, (void)device;
}

static void ignore_flags(void *data, struct zwp_linux_dmabuf_feedback_v1 *proxy, uint32_t flags)
{
	(void)data, (void)proxy, (void)flags;
}

static dxs_result read_feedback(struct dxs_wayland *wayland)
{
	static const struct zwp_linux_dmabuf_feedback_v1_listener listener = {
		.done = feedback_done,
		.format_table = feedback_table,
		.main_device = feedback_main_device,
		.tranche_done = ignore_tranche,
		.tranche_target_device = ignore_target,
		.tranche_formats = feedback_formats,
		.tranche_flags = ignore_flags,
	};
	struct zwp_linux_dmabuf_feedback_v1 *proxy =
		zwp_linux_dmabuf_v1_get_default_feedback(wayland->dmabuf);
	struct feedback feedback = { .wayland = wayland };

	if (!proxy)
		return no_memory();
	zwp_linux_dmabuf_feedback_v1_add_listener(proxy, &listener, &feedback);
	const dxs_result result = connection_wait(wayland, wayland->queue, &feedback.done);
	zwp_linux_dmabuf_feedback_v1_destroy(proxy);
	free(feedback.table);
	if (gpu_node_path(wayland->main_device, wayland->path) && wayland->syncobj)
		wayland->drm_fd = timeline_open_device(wayland->path);
	return result;
}

static dxs_result discover(struct dxs_wayland *wayland, struct wl_display *display)
{
	static const struct wl_registry_listener listener = { bind_global, ignore_removal };
	struct wl_registry *registry = wl_display_get_registry(display);

	if (!registry)
		return no_memory();
	wl_registry_add_listener(registry, &listener, wayland);
	dxs_result result = roundtrip(wayland, display);
	wl_registry_destroy(registry);

	/* The formats come in answer to the bindings. */
	if (result == DXS_OK)
		result = roundtrip(wayland, display);
	if (result == DXS_OK && wayland->dmabuf &&
	    zwp_linux_dmabuf_v1_get_version(wayland->dmabuf) >= 4)
		result = read_feedback(wayland);
	return result == DXS_OK && wayland->out_of_memory ? no_memory() : result;
}

dxs_result dxs_wayland_create(struct wl_display *display, uint32_t timeout_ms,
			      struct dxs_wayland **wayland)
{
	if (wayland)
		*wayland = NULL;
	if (!display || !wayland)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "display or wayland is NULL");

	struct dxs_wayland *created = calloc(1, sizeof(*created));
	if (!created)
		return no_memory();
	created->display = display;
	created->drm_fd = -1;
	created->timeout_ms = timeout_ms ? timeout_ms : DEFAULT_TIMEOUT_MS;
	created->queue = wl_display_create_queue(display);

	struct wl_proxy *wrapper = created->queue ? wl_proxy_create_wrapper(display) : NULL;
	if (!wrapper) {
		dxs_wayland_destroy(created);
		return no_memory();
	}
	wl_proxy_set_queue(wrapper, created->queue);
	const dxs_result result = discover(created, (struct wl_display *)wrapper);
	wl_proxy_wrapper_destroy(wrapper);

	if (result == DXS_OK)
		*wayland = created;
	else
		dxs_wayland_destroy(created);
	return result;
}

void dxs_wayland_destroy(struct dxs_wayland *wayland)
{
	if (!wayland)
		return;
	if (wayland->shm)
		wl_shm_destroy(wayland->shm);
	if (wayland->dmabuf)
		zwp_linux_dmabuf_v1_destroy(wayland->dmabuf);
	if (wayland->syncobj)
		wp_linux_drm_syncobj_manager_v1_destroy(wayland->syncobj);
	if (wayland->drm_fd >= 0)
		close(wayland->drm_fd);
	if (wayland->queue)
		wl_event_queue_destroy(wayland->queue);
	wl_array_release(&wayland->shm_formats);
	wl_array_release(&wayland->dmabuf_formats);
	free(wayland);
}

dxs_result dxs_wayland_get_info(struct dxs_wayland *wayland, struct dxs_wayland_info *info)
{
	if (!wayland)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "wayland is NULL");

	const struct dxs_wayland_info ours = {
		.features = (wayland->shm ? DXS_WAYLAND_FEATURE_SHM : 0) |
			    (wayland->dmabuf ? DXS_WAYLAND_FEATURE_DMABUF : 0) |
			    (wayland->drm_fd >= 0 ? DXS_WAYLAND_FEATURE_EXPLICIT_SYNC : 0),
		.drm_device = wayland->main_device,
		.path = wayland->path[0] ? wayland->path : NULL,
	};
	return sized_write(info, &ours, sizeof(ours), "dxs_wayland_info");
}

static void add_modifier(struct importer *importer, uint64_t modifier)
{
	for (uint32_t i = 0; i < importer->count; i++) {
		if (importer->modifiers[i] == modifier)
			return;
	}
	if (modifier == DRM_FORMAT_MOD_INVALID)
		importer->implicit = true;
	else
		importer->modifiers[importer->count++] = modifier;
}

dxs_result connection_get_importer(const struct dxs_wayland *wayland, const struct picture *picture,
				   struct importer *importer)
{
	const bool dmabuf = picture->is_dmabuf;
	const uint32_t fourcc = picture->planes.fourcc;
	const struct wl_array *array = dmabuf ? &wayland->dmabuf_formats : &wayland->shm_formats;
	const uint32_t code = dmabuf ? fourcc : shm_format_from_fourcc(fourcc);
	const struct format_pair *pairs = array->data;
	const size_t count = array->size / sizeof(*pairs);

	*importer = (struct importer){
		.name = dmabuf ? "the compositor" : "the compositor's wl_shm",
		.format = picture->format,
		.device = dmabuf ? wayland->main_device : 0,
		.modifiers = calloc(count + 1, sizeof(*importer->modifiers)),
	};
	if (!importer->modifiers)
		return no_memory();
	for (size_t i = 0; i < count; i++) {
		if (pairs[i].fourcc == code)
			add_modifier(importer, pairs[i].modifier);
	}
	return DXS_OK;
}

bool connection_takes(const struct dxs_wayland *wayland, uint32_t fourcc, uint64_t modifier)
{
	const struct picture picture = { .planes.fourcc = fourcc, .is_dmabuf = true };
	struct importer importer;
	const bool takes = connection_get_importer(wayland, &picture, &importer) == DXS_OK &&
			   importer_takes(&importer, modifier);

	free(importer.modifiers);
	return takes;
}

uint32_t fourcc_without_alpha(uint32_t fourcc)
{
	static const uint32_t twins[][2] = {
		{ DRM_FORMAT_ARGB8888, DRM_FORMAT_XRGB8888 },
		{ DRM_FORMAT_ABGR8888, DRM_FORMAT_XBGR8888 },
		{ DRM_FORMAT_ARGB2101010, DRM_FORMAT_XRGB2101010 },
		{ DRM_FORMAT_ABGR2101010, DRM_FORMAT_XBGR2101010 },
		{ DRM_FORMAT_ABGR16161616, DRM_FORMAT_XBGR16161616 },
		{ DRM_FORMAT_ABGR16161616F, DRM_FORMAT_XBGR16161616F },
		{ DRM_FORMAT_AYUV, DRM_FORMAT_XYUV8888 },
		{ DRM_FORMAT_Y410, DRM_FORMAT_XVYU2101010 },
		{ DRM_FORMAT_Y416, DRM_FORMAT_XVYU16161616 },
	};

	for (size_t i = 0; i < sizeof(twins) / sizeof(twins[0]); i++) {
		if (fourcc == twins[i][0])
			return twins[i][1];
	}
	return fourcc;
}

dxs_result apply_flags(uint32_t flags, uint32_t *fourcc)
{
	if (flags & ~DXS_WAYLAND_OPAQUE)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "unknown flags in %#x",
				  flags);
	if (flags & DXS_WAYLAND_OPAQUE)
		*fourcc = fourcc_without_alpha(*fourcc);
	return DXS_OK;
}

dxs_result dxs_wayland_get_modifiers(struct dxs_wayland *wayland, uint32_t format, uint32_t flags,
				     uint64_t modifiers[DXS_WAYLAND_MAX_MODIFIERS], uint32_t *count)
{
	struct picture picture = { .planes.fourcc = dxs_format_to_fourcc(format),
				   .format = format,
				   .is_dmabuf = true };
	struct importer importer = { .modifiers = NULL };

	if (count)
		*count = 0;
	if (!wayland)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "wayland is NULL");
	if (!wayland->dmabuf)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "the compositor lacks linux-dmabuf version 3");

	dxs_result result = apply_flags(flags, &picture.planes.fourcc);
	if (result == DXS_OK)
		result = connection_get_importer(wayland, &picture, &importer);
	if (result == DXS_OK)
		result = importer_list_modifiers(&importer, modifiers, DXS_WAYLAND_MAX_MODIFIERS,
						 count);
	free(importer.modifiers);
	return result;
}
