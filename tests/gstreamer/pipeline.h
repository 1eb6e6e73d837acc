/* SPDX-License-Identifier: MIT */
/*
 * Pipelines for tests. Each function fails the test if it cannot deliver, and so does any warning
 * from GLib or GStreamer. In a description, the element called "out" is an appsink.
 */
#pragma once

#include "tests/support/support.h"

#include <gst/allocators/allocators.h>
#include <gst/video/video.h>

#define PATIENCE (PATIENCE_MS * GST_MSECOND)

/* One of GStreamer's own, such as "opengl". There is no registry, which takes long in the VM. */
void load_plugin(const char *name);
void load_file(const char *path);

GstElement *pipeline_parse(const char *format, ...) G_GNUC_PRINTF(1, 2);
GstElement *pipeline_play(GstElement *pipeline);
#define PLAY(...) pipeline_play(pipeline_parse(__VA_ARGS__))
/* Also asserts that it has posted no error that the test has not expected. */
void pipeline_stop(GstElement *pipeline);

/* Both are borrowed from the pipeline. */
GstElement *pipeline_element(GstElement *pipeline, const char *name);
GstPad *pipeline_pad(GstElement *pipeline, const char *element, const char *pad);

/* Makes "out" say that it knows GstVideoMeta, which an appsink does not by itself. */
GstElement *pipeline_accept_video_meta(GstElement *pipeline);

GstSample *pipeline_pull(GstElement *pipeline);
void pipeline_expect_end(GstElement *pipeline);
/* Expects that error, with those words in its sentence, and then destroys the pipeline. */
void pipeline_expect_error(GstElement *pipeline, GQuark domain, int code, const char *words);
