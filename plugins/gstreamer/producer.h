/* SPDX-License-Identifier: MIT */
/* A sink's swap chain. The sink's pools share it from other threads, and may outlive the sink. */
#pragma once

#include "plugins/gstreamer/format.h"

struct producer;

/* Publishes the name. */
dxs_result producer_create(const char *name, struct producer **producer);
struct producer *producer_ref(struct producer *producer);
void producer_unref(struct producer *producer);

struct dxs_device *producer_get_device(struct producer *producer);

/* Frees the name and tells the readers. A later present publishes it again. */
void producer_end(struct producer *producer);

/* A frame to draw to, or NULL if none can be spared. */
GstBuffer *producer_lend(struct producer *producer, const struct video_format *video);

/* Copies the picture, unless it is in a frame that was lent. */
dxs_result producer_present(struct producer *producer, const struct video_format *video,
			    GstBuffer *buffer);
