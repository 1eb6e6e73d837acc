/* SPDX-License-Identifier: MIT */
/*
 * Resources as GstMemory. Each is a GstFdMemory, or a dma-buf memory, whose CPU access goes through
 * dxs_resource_map(). A buffer of a swap chain has the same GstMemory whenever it comes round, so
 * that other elements import it only once.
 */
#pragma once

#include "plugins/gstreamer/format.h"

/* Counts the frames of one end of a swap chain that the pipeline holds. They may outlive it. */
struct loans;

struct loans *loans_create(void);
void loans_unref(struct loans *loans);
unsigned loans_count(struct loans *loans);

/*
 * Gives a buffer with a GstVideoMeta, and releases the frame when nothing uses that buffer's memory
 * any more. After a failure the caller still holds the frame.
 */
dxs_result buffer_from_frame(const struct dxs_frame *frame, const GstVideoInfo *info,
			     struct loans *loans, GstBuffer **buffer);

/* A new dma-buf that belongs to no swap chain. */
dxs_result buffer_allocate(struct dxs_device *device, const struct video_format *video,
			   GstBuffer **buffer);

/* NULL unless the buffer's memory was made here. */
struct dxs_resource *buffer_get_resource(GstBuffer *buffer);

/* The frame, if it is one of those loans and already holds the picture that the buffer shows. */
const struct dxs_frame *buffer_get_frame(GstBuffer *buffer, const GstVideoInfo *info,
					 const struct loans *loans);

/* Whether an element that knows no GstVideoMeta can use a buffer that was made here. */
bool buffer_has_default_layout(GstBuffer *buffer, const GstVideoInfo *info);

/* Wraps another element's dma-bufs. */
dxs_result buffer_import(GstBuffer *buffer, const struct video_format *video,
			 struct dxs_device *device, struct dxs_resource **resource);
