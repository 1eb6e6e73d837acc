/* SPDX-License-Identifier: MIT */
/* Formats and colour spaces, between the library's terms and caps. */
#pragma once

#include "plugins/gstreamer/plugin.h"

#include <gst/video/video.h>

/* What fixed caps say. */
struct video_format {
	GstVideoInfo info; /* never DMA_DRM, and with GStreamer's default layout */
	uint32_t format;   /* enum dxs_format */
	bool dmabuf;	   /* the caps have the feature memory:DMABuf */
	uint64_t modifier; /* with dmabuf */
};

/* What must be done to a frame's alpha, which in GStreamer is always straight. */
enum alpha_change {
	ALPHA_KEEP,
	ALPHA_MAKE_OPAQUE,
	ALPHA_UNPREMULTIPLY,
};

GstCaps *system_memory_caps(void);
GstCaps *dmabuf_caps(bool only_linear);

/* In system memory, and with a variable frame rate. */
dxs_result video_format_from_frame(struct video_format *video, const struct dxs_frame *frame);
bool video_format_from_caps(struct video_format *video, const GstCaps *caps);

/* NULL if this version of GStreamer has no caps for the dma-buf. */
GstCaps *video_format_to_caps(const struct video_format *video);

/* The nearest enum dxs_color_space. */
uint32_t video_format_color_space(const struct video_format *video);
uint32_t video_format_bind_flags(const struct video_format *video);
enum alpha_change video_format_alpha_change(const struct video_format *video, uint32_t alpha_mode);

/* Whether the caps allow that dma-buf at some size, with its alpha or without. */
bool caps_allow_dmabuf(const GstCaps *caps, uint32_t fourcc, uint64_t modifier);
