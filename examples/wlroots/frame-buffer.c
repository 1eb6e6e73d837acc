/* SPDX-License-Identifier: MIT */
/*
 * One wlr_buffer for each buffer of a swap chain, kept as the resource's private data. A renderer
 * keeps its import with the wlr_buffer, so each buffer is imported once.
 */
#include "examples/wlroots/frame-buffer.h"

#include <stdlib.h>
#include <wlr/interfaces/wlr_buffer.h>
#include <wlr/render/drm_format_set.h>
#include <wlr/util/log.h>

struct frame_buffer {
	struct wlr_buffer base;
	struct wl_listener release;
	struct wl_event_loop *loop;
	struct dxs_resource *resource;
	struct dxs_planes planes;
	bool use_dmabuf;
	const struct dxs_frame *frame; /* while wlroots has the buffer locked */
};

int importer_can_import(void *importer, uint32_t fourcc, uint64_t modifier)
{
	const struct wlr_drm_format_set *formats = wlr_renderer_get_texture_formats(
		((struct importer *)importer)->renderer, WLR_BUFFER_CAP_DMABUF);

	return formats && wlr_drm_format_set_has(formats, fourcc, modifier);
}

static struct frame_buffer *from_base(struct wlr_buffer *base)
{
	struct frame_buffer *buffer = wl_container_of(base, buffer, base);

	return buffer;
}

static bool get_dmabuf(struct wlr_buffer *base, struct wlr_dmabuf_attributes *attributes)
{
	const struct dxs_planes *planes = &from_base(base)->planes;

	*attributes = (struct wlr_dmabuf_attributes){ .width = planes->width,
						      .height = planes->height,
						      .format = planes->fourcc,
						      .modifier = planes->modifier,
						      .n_planes = planes->count };
	for (uint32_t i = 0; i < planes->count; i++) {
		attributes->fd[i] = planes->fd[i];
		attributes->offset[i] = planes->offset[i];
		attributes->stride[i] = planes->stride[i];
	}
	return from_base(base)->use_dmabuf;
}

/* The pixman renderer samples this memory in place. The others upload it. */
static bool begin_access(struct wlr_buffer *base, uint32_t flags, void **data, uint32_t *fourcc,
			 size_t *stride)
{
	struct dxs_mapping mapping = { .struct_size = sizeof(mapping) };
	struct frame_buffer *buffer = from_base(base);

	if (flags & WLR_BUFFER_DATA_PTR_ACCESS_WRITE ||
	    dxs_resource_map(buffer->resource, 0, DXS_ACCESS_READ, 0, &mapping) != DXS_OK)
		return false;
	*data = mapping.data;
	*fourcc = buffer->planes.fourcc;
	*stride = mapping.row_pitch;
	return true;
}

static void end_access(struct wlr_buffer *base)
{
	dxs_resource_unmap(from_base(base)->resource, 0);
}

static void destroy(struct wlr_buffer *base)
{
	struct frame_buffer *buffer = from_base(base);

	wl_list_remove(&buffer->release.link);
	dxs_planes_close(&buffer->planes);
	free(buffer);
}

/* The renderer's reads may still be running, and only the dma-buf knows of them. */
static void handle_release(struct wl_listener *listener, void *data)
{
	struct frame_buffer *buffer = wl_container_of(listener, buffer, release);
	const struct dxs_frame *frame = buffer->frame;

	(void)data;
	buffer->frame = NULL;
	if (frame)
		dxs_frame_release(frame, DXS_SYNC_IMPLICIT);
}

static void drop(void *base)
{
	wlr_buffer_drop(base);
}

/* This may run inside handle_release(), after which wlroots still uses the buffer. */
static void handle_resource_destroy(void *data)
{
	struct frame_buffer *buffer = data;

	wl_event_loop_add_idle(buffer->loop, drop, &buffer->base);
}

/* wlroots would show nothing for a dma-buf that the driver refuses, as from another GPU. */
static void try_dmabuf(struct frame_buffer *buffer, struct wlr_renderer *renderer)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct wlr_texture *texture = NULL;

	if (!wlr_renderer_get_texture_formats(renderer, WLR_BUFFER_CAP_DMABUF))
		return;
	buffer->use_dmabuf =
		dxs_resource_get_info(buffer->resource, &info) == DXS_OK && info.is_dmabuf;
	if (buffer->use_dmabuf)
		texture = wlr_texture_from_buffer(renderer, &buffer->base);
	buffer->use_dmabuf = texture != NULL;
	wlr_texture_destroy(texture);
	wlr_log(WLR_INFO, "%s",
		buffer->use_dmabuf ? "Imported a swap chain's dma-buf"
				   : "Cannot import a swap chain's buffer: copying it");
}

static struct frame_buffer *create(struct importer *importer, const struct dxs_frame *frame)
{
	static const struct wlr_buffer_impl impl = { .destroy = destroy,
						     .get_dmabuf = get_dmabuf,
						     .begin_data_ptr_access = begin_access,
						     .end_data_ptr_access = end_access };
	struct frame_buffer *buffer = malloc(sizeof(*buffer));

	if (!buffer)
		return NULL;
	*buffer = (struct frame_buffer){ .release.notify = handle_release,
					 .loop = importer->loop,
					 .resource = frame->resource,
					 .planes.struct_size = sizeof(buffer->planes) };
	wlr_buffer_init(&buffer->base, &impl, frame->width, frame->height);
	wl_signal_add(&buffer->base.events.release, &buffer->release);
	if (dxs_resource_export(frame->resource, DXS_ACCESS_READ, &buffer->planes) != DXS_OK ||
	    dxs_resource_set_private_data(frame->resource, importer, buffer,
					  handle_resource_destroy) != DXS_OK) {
		wlr_buffer_drop(&buffer->base);
		return NULL;
	}
	try_dmabuf(buffer, importer->renderer);
	return buffer;
}

/* wlroots blends only premultiplied alpha, and ignores alpha within an opaque region. */
static void describe(struct wlr_scene_buffer *node, const struct dxs_frame *frame)
{
	const bool blends = frame->alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED;
	pixman_region32_t opaque;

	pixman_region32_init_rect(&opaque, 0, 0, blends ? 0 : frame->width, frame->height);
	wlr_scene_buffer_set_opaque_region(node, &opaque);
	pixman_region32_fini(&opaque);
	wlr_scene_buffer_set_transform(node, frame->flags & DXS_FRAME_FLIPPED
						     ? WL_OUTPUT_TRANSFORM_FLIPPED_180
						     : WL_OUTPUT_TRANSFORM_NORMAL);
}

void frame_buffer_show(struct importer *importer, struct wlr_scene_buffer *node,
		       const struct dxs_frame *frame)
{
	struct frame_buffer *buffer = dxs_resource_get_private_data(frame->resource, importer);

	if (!buffer)
		buffer = create(importer, frame);
	if (!buffer) {
		dxs_frame_release(frame, -1);
		return;
	}
	buffer->frame = frame;
	describe(node, frame);
	wlr_scene_buffer_set_buffer(node, &buffer->base);
}
