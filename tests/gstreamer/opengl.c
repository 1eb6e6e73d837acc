/* SPDX-License-Identifier: MIT */
/* GStreamer's OpenGL elements as the neighbours, with DMA_DRM caps. */
#include "tests/gstreamer/pictures.h"

#include <stdlib.h>

#define RGBA ((struct shape){ "RGBA", DXS_FORMAT_R8G8B8A8_UNORM, 64, 48 })
#define WIDER_RGBA ((struct shape){ "RGBA", DXS_FORMAT_R8G8B8A8_UNORM, 100, 30 })
#define OUT "appsink name=out sync=false enable-last-sample=false async=false"

static const char *needs_gpu(void)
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

static void expect_dma_drm(GstElement *pipeline, const char *element, const char *pad)
{
	g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pipeline_pad(pipeline, element, pad));

	ck_assert_str_eq(gst_structure_get_string(gst_caps_get_structure(caps, 0), "format"),
			 "DMA_DRM");
}

static GstPadProbeReturn note_file(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, void *file)
{
	*(ino_t *)file = buffer_file(info->data);
	return GST_PAD_PROBE_OK;
}

TEST_FULL(glupload_imports_the_frames, NEEDS_DMABUF, needs_gpu, 1)
{
	struct dxs_swapchain *chain = create_chain("chain");
	ino_t passed = 0;

	load_opengl();
	GstElement *pipeline = PLAY("dxsharesrc name=source share-name=chain ! glupload ! "
				    "glcolorconvert ! glcolorscale ! gldownload ! "
				    "video/x-raw,format=RGBA ! " OUT);
	gst_pad_add_probe(pipeline_pad(pipeline, "source", "src"), GST_PAD_PROBE_TYPE_BUFFER,
			  note_file, &passed, NULL);
	for (unsigned i = 0; i < 8; i++) {
		const struct shape shape = i < 5 ? RGBA : WIDER_RGBA;
		const ino_t file = present_frame(chain, shape, i);
		g_autoptr(GstSample) sample = pipeline_pull(pipeline);

		expect_dma_drm(pipeline, "source", "src");
		ck_assert_uint_eq(passed, file);
		expect_sample(sample, shape, i);
	}
	pipeline_stop(pipeline);
}

TEST_FULL(gldownload_draws_into_the_frames, NEEDS_DMABUF, needs_gpu, 1)
{
	ino_t passed = 0;

	load_opengl();
	GstElement *pipeline =
		PLAY("appsrc name=in caps=\"%s,framerate=0/1\" ! glupload ! glcolorconvert ! "
		     "gldownload ! dxsharesink name=sink share-name=chain sync=false "
		     "show-preroll-frame=false",
		     shape_caps(RGBA, false));
	struct dxs_reader *reader = open_reader("chain");

	gst_pad_add_probe(pipeline_pad(pipeline, "sink", "sink"), GST_PAD_PROBE_TYPE_BUFFER,
			  note_file, &passed, NULL);
	for (unsigned i = 0; i < 5; i++) {
		g_autoptr(GstBuffer) buffer = gst_buffer_new_and_alloc(shape_info(RGBA).size);
		GstFlowReturn flow;

		paint_buffer(buffer, RGBA, i);
		g_signal_emit_by_name(pipeline_element(pipeline, "in"), "push-buffer", buffer,
				      &flow);

		const struct dxs_frame *frame = next_frame(reader);
		expect_dma_drm(pipeline, "sink", "sink");
		expect_frame(frame, RGBA, i);
		ck_assert_uint_eq(passed, frame_file(frame));
		assert_ok(dxs_frame_release(frame, -1));
	}
	pipeline_stop(pipeline);
}
