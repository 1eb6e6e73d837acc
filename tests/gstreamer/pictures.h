/* SPDX-License-Identifier: MIT */
/* Pictures in frames and in buffers. Every byte is a function of a seed and its position. */
#pragma once

#include "tests/gstreamer/pipeline.h"

struct shape {
	const char *name; /* GStreamer's */
	uint32_t format;  /* the library's */
	uint32_t width, height;
};

#define SMALL_BGRA ((struct shape){ "BGRA", DXS_FORMAT_B8G8R8A8_UNORM, 64, 48 })
#define LARGE_NV12 ((struct shape){ "NV12", DXS_FORMAT_NV12, 256, 96 })

/* Every format of the plugin, at a width whose rows most drivers pad. */
#define SHAPE_COUNT 18
extern const struct shape shapes[SHAPE_COUNT];

/* The caps, in system memory or as linear dma-bufs, in this GStreamer's spelling. Never freed. */
const char *shape_caps(struct shape shape, bool dmabuf);
GstVideoInfo shape_info(struct shape shape);

/* Two ends have the same memory, and so have made no copy, if these are equal. 0 for no file. */
ino_t frame_file(const struct dxs_frame *frame);
ino_t buffer_file(GstBuffer *buffer);
#define sample_file(sample) buffer_file(gst_sample_get_buffer(sample))

void paint_buffer(GstBuffer *buffer, struct shape shape, unsigned seed);
void expect_buffer(GstBuffer *buffer, struct shape shape, unsigned seed, bool flipped);
/* Also its caps. */
void expect_sample(GstSample *sample, struct shape shape, unsigned seed);
void expect_frame(const struct dxs_frame *frame, struct shape shape, unsigned seed);

struct dxs_swapchain *create_chain(const char *name);
const struct dxs_frame *draw_frame(struct dxs_swapchain *chain, struct shape shape, unsigned seed);
/* With straight alpha. Gives the frame's file. */
ino_t present_frame(struct dxs_swapchain *chain, struct shape shape, unsigned seed);

struct dxs_reader *open_reader(const char *name);
const struct dxs_frame *next_frame(struct dxs_reader *reader);
