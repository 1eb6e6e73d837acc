/* SPDX-License-Identifier: MIT */
/* GStreamer's OpenGL elements as the neighbours, on virgl. */
#include "tests/gstreamer/pictures.h"

#include <drm_fourcc.h>
#include <stdlib.h>

#define RGBA ((struct shape){ "RGBA", DXS_FORMAT_R8G8B8A8_UNORM, 64, 48 })
#define WIDER_RGBA ((struct shape){ "RGBA", DXS_FORMAT_R8G8B8A8_UNORM, 100, 30 })
#define OUT "appsink name=out sync=false enable-last-sample=false async=false"

static bool lists_linear;

/*
 * GStreamer offers DMA_DRM caps only for the modifiers that EGL lists. virgl lists none, although
 * it imports linear buffers. GStreamer finds this function before EGL's, so that a test can have
 * either virgl's answer or that of other drivers. All else is the real driver.
 */
DXS_API unsigned eglQueryDmaBufModifiersEXT(void *display, int format, int room,
					    uint64_t *modifiers, unsigned *external_only,
					    int *count);

unsigned eglQueryDmaBufModifiersEXT(G_GNUC_UNUSED void *display, G_GNUC_UNUSED int format, int room,
				    uint64_t *modifiers, unsigned *external_only, int *count)
{
	*count = lists_linear;
	if (lists_linear && room) {
		*modifiers = DRM_FORMAT_MOD_LINEAR;
		*external_only = false;
	}
	return true;
}

static const char *needs_opengl(void)
{
	if (!GST_CHECK_VERSION(1, 26, 0))
		return "needs GStreamer 1.26";
	return test_is_on_virgl() ? NULL : "needs virgl";
}

static void load_opengl(void)
{
	setenv("GST_GL_WINDOW", "surfaceless", 1);
	setenv("GST_GL_PLATFORM", "egl", 1);
	setenv("GST_GL_API", "gles2", 1);
	load_plugin("opengl");
}

static void expect_caps(GstElement *pipeline, const char *element, const char *pad)
{
	g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pipeline_pad(pipeline, element, pad));

	ck_assert_str_eq(gst_structure_get_string(gst_caps_get_structure(caps, 0), "format"),
			 lists_linear ? "DMA_DRM" : "RGBA");
}

static GstPadProbeReturn note_file(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, void *file)
{
	*(ino_t *)file = buffer_file(info->data);
	return GST_PAD_PROBE_OK;
}

/* glupload keeps a buffer as the parent of a texture only if it has imported it. */
static GstPadProbeReturn note_import(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, void *file)
{
	const GstParentBufferMeta *meta = gst_buffer_get_parent_buffer_meta(info->data);

	*(ino_t *)file = meta ? buffer_file(meta->buffer) : 0;
	return GST_PAD_PROBE_OK;
}

TEST_FULL(glupload_imports_the_frames, NEEDS_DMABUF, needs_opengl, 2)
{
	struct dxs_swapchain *chain = create_chain("chain");
	ino_t passed = 0;

	lists_linear = _i;
	load_opengl();
	GstElement *pipeline =
		PLAY("dxsharesrc name=source share-name=chain ! glupload name=upload ! "
		     "glcolorconvert ! gleffects_identity ! gldownload ! "
		     "video/x-raw,format=RGBA ! " OUT);
	gst_pad_add_probe(pipeline_pad(pipeline, "upload", "src"), GST_PAD_PROBE_TYPE_BUFFER,
			  note_import, &passed, NULL);
	for (unsigned i = 0; i < 8; i++) {
		const struct shape shape = i < 5 ? RGBA : WIDER_RGBA;
		const ino_t file = present_frame(chain, shape, i);
		g_autoptr(GstSample) sample = pipeline_pull(pipeline);

		expect_caps(pipeline, "source", "src");
		ck_assert_uint_eq(passed, file);
		expect_sample(sample, shape, i);
	}
	pipeline_stop(pipeline);
}

TEST_FULL(gldownload_draws_into_the_frames, NEEDS_DMABUF, needs_opengl, 2)
{
	const struct shape shape = _i ? WIDER_RGBA : RGBA;
	ino_t passed = 0;

	lists_linear = true;
	load_opengl();
	GstElement *pipeline =
		PLAY("appsrc name=in caps=\"%s,framerate=0/1\" ! glupload ! gleffects_identity ! "
		     "gldownload ! dxsharesink name=sink share-name=chain sync=false "
		     "show-preroll-frame=false",
		     shape_caps(shape, false));
	struct dxs_reader *reader = open_reader("chain");

	gst_pad_add_probe(pipeline_pad(pipeline, "sink", "sink"), GST_PAD_PROBE_TYPE_BUFFER,
			  note_file, &passed, NULL);
	for (unsigned i = 0; i < 5; i++) {
		g_autoptr(GstBuffer) buffer = gst_buffer_new_and_alloc(shape_info(shape).size);
		GstFlowReturn flow;

		paint_buffer(buffer, shape, i);
		g_signal_emit_by_name(pipeline_element(pipeline, "in"), "push-buffer", buffer,
				      &flow);

		const struct dxs_frame *frame = next_frame(reader);
		expect_caps(pipeline, "sink", "sink");
		expect_frame(frame, shape, i);
		ck_assert_uint_eq(passed, frame_file(frame));
		assert_ok(dxs_frame_release(frame, -1));
	}
	pipeline_stop(pipeline);
}
