/* SPDX-License-Identifier: MIT */
#include "interop/wayland/surface.h"
#include "interop/common/deadline.h"
#include "interop/common/sized.h"
#include "interop/common/sync-file.h"
#include "interop/wayland/drm-syncobj-client.h"
#include "interop/wayland/reservation.h"
#include "interop/wayland/timeline.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

/*
 * A compositor may signal release points in any order, and a point signals all those before it. So
 * each commit that is waiting for its release has a timeline to itself.
 */
struct slot {
	struct wl_list link;
	struct timeline timeline;
	struct loan loan;
	bool is_busy;
};

static dxs_result check_options(const struct dxs_wayland *wayland,
				const struct dxs_wayland_surface_options *options)
{
	if (options->flags & ~DXS_WAYLAND_SURFACE_IMPLICIT_SYNC)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "unknown flags in %#x",
				  options->flags);
	if (options->syncobj_surface && options->flags & DXS_WAYLAND_SURFACE_IMPLICIT_SYNC)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "a surface with a syncobj_surface cannot use implicit "
				  "synchronisation");
	if (options->syncobj_surface && wayland->drm_fd < 0)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "explicit synchronisation needs linux-drm-syncobj-v1, Linux 6.6, "
				  "and access to a compositor's GPU that has timeline syncobjs");
	return DXS_OK;
}

dxs_result dxs_wayland_surface_create(struct dxs_wayland *wayland, struct wl_surface *wl_surface,
				      const struct dxs_wayland_surface_options *options,
				      struct dxs_wayland_surface **surface)
{
	struct dxs_wayland_surface_options ours;

	if (surface)
		*surface = NULL;
	if (!wayland || !wl_surface || !surface)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "wayland, wl_surface or surface is NULL");
	dxs_result result =
		sized_read_optional(&ours, options, sizeof(ours), "dxs_wayland_surface_options");
	if (result == DXS_OK)
		result = check_options(wayland, &ours);
	if (result != DXS_OK)
		return result;

	struct dxs_wayland_surface *created = malloc(sizeof(*created));
	if (!created)
		return no_memory();
	*created = (struct dxs_wayland_surface){
		.wayland = wayland,
		.proxy = wl_surface,
		.is_explicit =
			wayland->drm_fd >= 0 && !(ours.flags & DXS_WAYLAND_SURFACE_IMPLICIT_SYNC),
		.syncobj = ours.syncobj_surface,
		.owns_syncobj = !ours.syncobj_surface,
		.event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
	};
	if (created->event_fd < 0) {
		result = system_failed("create an eventfd");
		free(created);
		return result;
	}
	wl_list_init(&created->slots);
	wl_list_init(&created->imports);
	*surface = created;
	return DXS_OK;
}

static void drop_own_syncobj(struct dxs_wayland_surface *surface)
{
	if (surface->owns_syncobj && surface->syncobj) {
		wp_linux_drm_syncobj_surface_v1_destroy(surface->syncobj);
		surface->syncobj = NULL;
	}
}

void dxs_wayland_surface_destroy(struct dxs_wayland_surface *surface)
{
	struct slot *slot, *next;

	if (!surface)
		return;
	/* The reads that the compositor has announced still come before the producer's next write.
	 */
	dxs_wayland_surface_dispatch(surface);
	wl_list_for_each_safe(slot, next, &surface->slots, link) {
		loan_cancel(&slot->loan);
		timeline_finish(&slot->timeline);
		free(slot);
	}
	surface_drop_frames(surface);
	drop_own_syncobj(surface);
	if (surface->frame_callback)
		wl_callback_destroy(surface->frame_callback);
	close(surface->event_fd);
	free(surface);
}

int dxs_wayland_surface_get_fd(struct dxs_wayland_surface *surface)
{
	return surface ? surface->event_fd : -1;
}

int dxs_wayland_surface_is_ready(struct dxs_wayland_surface *surface)
{
	return surface && !surface->frame_callback && surface->frames_held < DXS_READER_MAX_FRAMES;
}

/* The fence goes onto the dma-buf, where every kind of later user finds it. */
static dxs_result collect(struct slot *slot)
{
	int reads;
	dxs_result result = timeline_get_release(&slot->timeline, &reads);

	if (reads >= 0) {
		if (slot->loan.buffer &&
		    !reservation_add(slot->loan.buffer->dmabuf, reads, DMA_BUF_SYNC_READ))
			result = system_failed("put the compositor's fence on a dma-buf");
		close(reads);
	}
	if (result == DXS_OK) {
		slot->is_busy = false;
		loan_end(&slot->loan);
	}
	return result == DXS_FALSE ? DXS_OK : result;
}

dxs_result dxs_wayland_surface_dispatch(struct dxs_wayland_surface *surface)
{
	dxs_result result = DXS_OK;
	struct slot *slot;
	eventfd_t count;

	if (!surface)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "surface is NULL");
	eventfd_read(surface->event_fd, &count);
	/* A handler may commit and so add a slot, but none is ever removed. */
	wl_list_for_each(slot, &surface->slots, link) {
		const dxs_result collected = slot->is_busy ? collect(slot) : DXS_OK;

		if (collected != DXS_OK)
			result = collected;
	}
	return result;
}

static dxs_result find_slot(struct dxs_wayland_surface *surface, struct slot **found)
{
	struct slot *slot;

	wl_list_for_each(slot, &surface->slots, link) {
		if (!slot->is_busy) {
			*found = slot;
			return DXS_OK;
		}
	}
	slot = calloc(1, sizeof(*slot));
	if (!slot)
		return no_memory();

	const dxs_result result = timeline_init(&slot->timeline, surface->wayland);
	if (result != DXS_OK) {
		free(slot);
		return result;
	}
	wl_list_insert(&surface->slots, &slot->link);
	*found = slot;
	return DXS_OK;
}

static dxs_result prepare_points(struct dxs_wayland_surface *surface, int dmabuf, int sync_file,
				 struct slot **slot)
{
	const bool from_buffer = sync_file == DXS_SYNC_IMPLICIT;
	const int drawing = from_buffer ? reservation_get_writes(dmabuf) : sync_file;

	if (from_buffer && drawing < 0)
		return system_failed("take the fences of a dma-buf");

	dxs_result result = find_slot(surface, slot);
	if (result == DXS_OK)
		result = timeline_advance(&(*slot)->timeline, drawing, surface->event_fd);
	if (from_buffer)
		close(drawing);
	return result;
}

/* The compositor looks for the fence on the dma-buf. Where it cannot be put there, we wait. */
static dxs_result order_implicitly(const struct dxs_wayland_surface *surface, int dmabuf,
				   int sync_file)
{
	const uint32_t timeout_ms = surface->wayland->timeout_ms;

	if (sync_file < 0 ||
	    (dmabuf >= 0 && reservation_add(dmabuf, sync_file, DMA_BUF_SYNC_WRITE)) ||
	    await_events(sync_file, POLLIN, deadline_after(timeout_ms)))
		return DXS_OK;
	return dxs_report(
		DXS_FAULT_PEER, DXS_ERROR_WAIT_TIMEOUT,
		"the buffer cannot carry a fence, and the sync_file did not signal within "
		"%u ms",
		timeout_ms);
}

/* *slot stays NULL if the commit has no points. */
static dxs_result synchronise(struct dxs_wayland_surface *surface, int dmabuf, int sync_file,
			      struct slot **slot)
{
	if (sync_file != -1 && sync_file != DXS_SYNC_IMPLICIT) {
		bool pending;
		const dxs_result result = check_sync_file(sync_file, &pending);

		if (result != DXS_OK)
			return result;
		if (!pending)
			sync_file = -1;
	}
	if (surface->is_explicit && dmabuf >= 0)
		return prepare_points(surface, dmabuf, sync_file, slot);
	if (!surface->owns_syncobj)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "a surface with a syncobj_surface takes only dma-bufs, and the "
				  "resource is a memfd");
	return order_implicitly(surface, dmabuf, sync_file);
}

static void frame_done(void *data, struct wl_callback *callback, uint32_t time)
{
	(void)time;
	wl_callback_destroy(callback);
	((struct dxs_wayland_surface *)data)->frame_callback = NULL;
}

static void send_commit(struct dxs_wayland_surface *surface, const struct submission *submission)
{
	static const struct wl_callback_listener listener = { frame_done };
	const struct dxs_rect *damage = submission->damage;
	struct wl_surface *proxy = surface->proxy;

	if (!surface->frame_callback) {
		surface->frame_callback = wl_surface_frame(proxy);
		if (surface->frame_callback)
			wl_callback_add_listener(surface->frame_callback, &listener, surface);
	}
	if (surface->is_flipped != submission->is_flipped) {
		surface->is_flipped = submission->is_flipped;
		wl_surface_set_buffer_transform(proxy, surface->is_flipped
							       ? WL_OUTPUT_TRANSFORM_FLIPPED_180
							       : WL_OUTPUT_TRANSFORM_NORMAL);
		damage = NULL;
	}
	wl_surface_attach(proxy, submission->buffer->proxy, 0, 0);
	if (damage && wl_surface_get_version(proxy) >= WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION)
		wl_surface_damage_buffer(proxy, damage->x, damage->y, damage->width,
					 damage->height);
	else
		wl_surface_damage(proxy, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(proxy);
}

dxs_result surface_commit(struct dxs_wayland_surface *surface, const struct submission *submission)
{
	struct dxs_wayland_buffer *buffer = submission->buffer;
	struct slot *slot = NULL;

	if (submission->is_flipped &&
	    wl_surface_get_version(surface->proxy) < WL_SURFACE_SET_BUFFER_TRANSFORM_SINCE_VERSION)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_UNSUPPORTED,
				  "a flipped frame needs version 2 of wl_compositor");

	dxs_result result = synchronise(surface, buffer->dmabuf, submission->sync_file, &slot);
	if (result == DXS_OK)
		result = buffer_lend(buffer, submission->release_key, slot ? &slot->loan : NULL);
	if (result != DXS_OK)
		return result;

	if (slot && !surface->syncobj)
		surface->syncobj = wp_linux_drm_syncobj_manager_v1_get_surface(
			surface->wayland->syncobj, surface->proxy);
	if (!slot) {
		/* With the object alive, a wl_shm buffer would end the connection. */
		drop_own_syncobj(surface);
	} else if (surface->syncobj) {
		slot->is_busy = true;
		timeline_send_points(&slot->timeline, surface->syncobj);
	} else {
		loan_cancel(&slot->loan);
		return no_memory();
	}
	send_commit(surface, submission);
	surface->frame_number = 0;
	return DXS_OK;
}

dxs_result dxs_wayland_surface_commit_buffer(struct dxs_wayland_surface *surface,
					     struct dxs_wayland_buffer *buffer,
					     uint64_t release_key, int sync_file)
{
	const struct submission submission = { .buffer = buffer,
					       .release_key = release_key,
					       .sync_file = sync_file };

	if (!surface || !buffer)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "surface or buffer is NULL");
	return surface_commit(surface, &submission);
}
