/* SPDX-License-Identifier: MIT */
/* A swap chain's frames on a surface, with one wl_buffer for each of its buffers. */
#include "interop/wayland/surface.h"

#include <stdlib.h>

/* The private data of a frame's resource, under an address that only its surface knows. */
struct import {
	struct wl_list link;
	struct dxs_wayland_surface *surface;
	struct dxs_resource *resource;
	struct dxs_wayland_buffer *buffer;
	uint32_t flags;		       /* that the buffer was made with */
	const struct dxs_frame *frame; /* while the compositor has it */
};

/* Whether a frame is opaque is not known before it comes, so both forms have to do. */
static int can_import(void *wayland, uint32_t fourcc, uint64_t modifier)
{
	return connection_takes(wayland, fourcc, modifier) &&
	       connection_takes(wayland, fourcc_without_alpha(fourcc), modifier);
}

dxs_result dxs_wayland_reader_open(struct dxs_wayland *wayland, struct dxs_device *device,
				   const char *name, const struct dxs_reader_options *options,
				   struct dxs_reader **reader)
{
	if (reader)
		*reader = NULL;
	if (!wayland)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "wayland is NULL");

	const struct dxs_reader_options defaults = {
		.drm_device = wayland->main_device,
		.can_import = wayland->dmabuf ? can_import : NULL,
		.data = wayland,
	};
	return importer_open_reader(&defaults, device, name, options, reader);
}

static void destroy_import(void *data)
{
	struct import *import = data;

	wl_list_remove(&import->link);
	dxs_wayland_buffer_destroy(import->buffer);
	free(import);
}

/* This may destroy the resource, and with it the import. */
static void release_frame(void *data, dxs_result result)
{
	struct import *import = data;
	const struct dxs_frame *frame = import->frame;

	(void)result;
	if (!frame)
		return;
	import->frame = NULL;
	import->surface->frames_held--;
	dxs_frame_release(frame, DXS_SYNC_IMPLICIT);
}

void surface_drop_frames(struct dxs_wayland_surface *surface)
{
	/* A release may destroy other imports too. */
	while (!wl_list_empty(&surface->imports)) {
		struct import *import = wl_container_of(surface->imports.next, import, link);

		if (import->frame)
			release_frame(import, DXS_OK);
		else
			dxs_resource_set_private_data(import->resource, &surface->imports, NULL,
						      NULL);
	}
}

static dxs_result create_import(struct dxs_wayland_surface *surface, struct dxs_resource *resource,
				uint32_t flags, struct import **created)
{
	struct import *import = malloc(sizeof(*import));

	if (!import)
		return no_memory();
	*import = (struct import){ .surface = surface, .resource = resource, .flags = flags };
	wl_list_insert(&surface->imports, &import->link);

	dxs_result result = dxs_wayland_buffer_create(surface->wayland, resource, flags,
						      release_frame, import, &import->buffer);
	if (result == DXS_OK)
		result = dxs_resource_set_private_data(resource, &surface->imports, import,
						       destroy_import);
	if (result == DXS_OK)
		*created = import;
	else
		destroy_import(import);
	return result;
}

/* Adds DXS_WAYLAND_OPAQUE unless the frame's alpha is to be blended. */
static dxs_result apply_alpha_mode(const struct dxs_frame *frame, uint32_t *flags)
{
	const uint32_t fourcc = dxs_format_to_fourcc(frame->format);

	if (frame->alpha_mode == DXS_ALPHA_MODE_STRAIGHT && !(*flags & DXS_WAYLAND_OPAQUE) &&
	    fourcc_without_alpha(fourcc) != fourcc)
		return dxs_report(DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
				  "the frame has straight alpha, and a compositor blends only "
				  "premultiplied alpha");
	if (frame->alpha_mode != DXS_ALPHA_MODE_PREMULTIPLIED)
		*flags |= DXS_WAYLAND_OPAQUE;
	return DXS_OK;
}

dxs_result dxs_wayland_surface_commit_frame(struct dxs_wayland_surface *surface,
					    const struct dxs_frame *frame, uint32_t flags,
					    int sync_file)
{
	if (!surface || !frame)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "surface or frame is NULL");

	struct import *import = dxs_resource_get_private_data(frame->resource, &surface->imports);
	if (import && import->frame)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "the frame has been committed already");

	dxs_result result = apply_alpha_mode(frame, &flags);
	if (result == DXS_OK && (!import || import->flags != flags))
		result = create_import(surface, frame->resource, flags, &import);
	if (result != DXS_OK)
		return result;

	/* After a gap, the caller may have acquired a frame that the compositor never saw. */
	const bool follows = surface->frame_number && frame->number == surface->frame_number + 1 &&
			     flags == surface->frame_flags;
	const struct submission submission = {
		.buffer = import->buffer,
		.sync_file = sync_file,
		.is_flipped = frame->flags & DXS_FRAME_FLIPPED,
		.damage = follows ? &frame->damage : NULL,
	};
	result = surface_commit(surface, &submission);
	if (result != DXS_OK)
		return result;
	import->frame = frame;
	surface->frames_held++;
	surface->frame_number = frame->number;
	surface->frame_flags = flags;
	return DXS_OK;
}
