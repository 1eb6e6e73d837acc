/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/format.h"

#include <drm_fourcc.h>
#include <gst/allocators/allocators.h>

/* Before this, the caps of a dma-buf name an ordinary format, and cannot name a modifier. */
#define HAVE_DMA_DRM GST_CHECK_VERSION(1, 24, 0)

static const struct format {
	GstVideoFormat gst;
	uint32_t dxs;
	uint32_t opaque; /* the same bits with the alpha unused, if there is alpha */
} formats[] = {
	{ GST_VIDEO_FORMAT_BGRA, DXS_FORMAT_B8G8R8A8_UNORM, DXS_FORMAT_B8G8R8X8_UNORM },
	{ GST_VIDEO_FORMAT_RGBA, DXS_FORMAT_R8G8B8A8_UNORM, DXS_FORMAT_XBGR8888 },
	{ GST_VIDEO_FORMAT_BGRx, DXS_FORMAT_B8G8R8X8_UNORM, 0 },
	{ GST_VIDEO_FORMAT_RGBx, DXS_FORMAT_XBGR8888, 0 },
	{ GST_VIDEO_FORMAT_NV12, DXS_FORMAT_NV12, 0 },
	{ GST_VIDEO_FORMAT_P010_10LE, DXS_FORMAT_P010, 0 },
	{ GST_VIDEO_FORMAT_P016_LE, DXS_FORMAT_P016, 0 },
	{ GST_VIDEO_FORMAT_YUY2, DXS_FORMAT_YUY2, 0 },
	{ GST_VIDEO_FORMAT_UYVY, DXS_FORMAT_UYVY, 0 },
	{ GST_VIDEO_FORMAT_Y210, DXS_FORMAT_Y210, 0 },
	{ GST_VIDEO_FORMAT_VUYA, DXS_FORMAT_AYUV, DXS_FORMAT_XYUV8888 },
	{ GST_VIDEO_FORMAT_Y410, DXS_FORMAT_Y410, DXS_FORMAT_XVYU2101010 },
	{ GST_VIDEO_FORMAT_RGB10A2_LE, DXS_FORMAT_R10G10B10A2_UNORM, DXS_FORMAT_XBGR2101010 },
	{ GST_VIDEO_FORMAT_BGR10A2_LE, DXS_FORMAT_ARGB2101010, DXS_FORMAT_XRGB2101010 },
	{ GST_VIDEO_FORMAT_RGBA64_LE, DXS_FORMAT_R16G16B16A16_UNORM, DXS_FORMAT_XBGR16161616 },
	{ GST_VIDEO_FORMAT_RGB16, DXS_FORMAT_B5G6R5_UNORM, 0 },
	{ GST_VIDEO_FORMAT_GRAY8, DXS_FORMAT_R8_UNORM, 0 },
	{ GST_VIDEO_FORMAT_GRAY16_LE, DXS_FORMAT_R16_UNORM, 0 },
};

#define COLORIMETRY(range, matrix, transfer, primaries)                                            \
	{                                                                                          \
		GST_VIDEO_COLOR_RANGE_##range, GST_VIDEO_COLOR_MATRIX_##matrix,                    \
			GST_VIDEO_TRANSFER_##transfer, GST_VIDEO_COLOR_PRIMARIES_##primaries       \
	}

static const struct color_space {
	uint32_t dxs;
	GstVideoColorimetry gst;
} color_spaces[] = {
	{ DXS_COLOR_SPACE_RGB_FULL_G22_NONE_P709, COLORIMETRY(0_255, RGB, SRGB, BT709) },
	{ DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709, COLORIMETRY(0_255, RGB, GAMMA10, BT709) },
	{ DXS_COLOR_SPACE_RGB_FULL_G2084_NONE_P2020, COLORIMETRY(0_255, RGB, SMPTE2084, BT2020) },
	{ DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709, COLORIMETRY(16_235, BT709, BT709, BT709) },
	{ DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709, COLORIMETRY(0_255, BT709, BT709, BT709) },
	{ DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601,
	  COLORIMETRY(16_235, BT601, BT601, SMPTE170M) },
	{ DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601, COLORIMETRY(0_255, BT601, BT601, SMPTE170M) },
	{ DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P2020,
	  COLORIMETRY(16_235, BT2020, BT2020_10, BT2020) },
	{ DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020,
	  COLORIMETRY(0_255, BT2020, BT2020_10, BT2020) },
	{ DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020,
	  COLORIMETRY(16_235, BT2020, SMPTE2084, BT2020) },
};

#define END(table) ((table) + G_N_ELEMENTS(table))

/* An opaque format that GStreamer lacks gets the row of the format with alpha. */
static const struct format *find_format(uint32_t dxs)
{
	const struct format *with_alpha = NULL;

	for (const struct format *row = formats; row < END(formats); row++) {
		if (row->dxs == dxs)
			return row;
		if (dxs && row->opaque == dxs)
			with_alpha = row;
	}
	return with_alpha;
}

static void append_string(GValue *list, char *string)
{
	GValue item = G_VALUE_INIT;

	g_value_take_string(g_value_init(&item, G_TYPE_STRING), string);
	gst_value_list_append_and_take_value(list, &item);
}

GstCaps *system_memory_caps(void)
{
	GstVideoFormat list[G_N_ELEMENTS(formats)];

	for (const struct format *row = formats; row < END(formats); row++)
		list[row - formats] = row->gst;
	return gst_video_make_raw_caps(list, G_N_ELEMENTS(list));
}

static void mark_as_dmabuf(GstCaps *caps)
{
	gst_caps_set_features_simple(caps,
				     gst_caps_features_from_string(GST_CAPS_FEATURE_MEMORY_DMABUF));
	if (HAVE_DMA_DRM)
		gst_caps_set_simple(caps, "format", G_TYPE_STRING, "DMA_DRM", NULL);
}

/* The value of the field drm-format, or NULL if there can be none. */
static char *drm_format(uint32_t format, uint64_t modifier)
{
#if HAVE_DMA_DRM
	if (modifier != DRM_FORMAT_MOD_INVALID)
		return gst_video_dma_drm_fourcc_to_string(dxs_format_to_fourcc(format), modifier);
#else
	(void)format;
	(void)modifier;
#endif
	return NULL;
}

GstCaps *dmabuf_caps(bool only_linear)
{
	GstCaps *caps = system_memory_caps();
	GValue list = G_VALUE_INIT;

	mark_as_dmabuf(caps);
	if (HAVE_DMA_DRM && only_linear) {
		g_value_init(&list, GST_TYPE_LIST);
		for (const struct format *row = formats; row < END(formats); row++)
			append_string(&list, drm_format(row->dxs, DRM_FORMAT_MOD_LINEAR));
		gst_structure_take_value(gst_caps_get_structure(caps, 0), "drm-format", &list);
	}
	return caps;
}

static bool suits(const struct color_space *space, const GstVideoInfo *info)
{
	return space->gst.matrix == GST_VIDEO_COLOR_MATRIX_RGB ? GST_VIDEO_INFO_IS_RGB(info)
							       : GST_VIDEO_INFO_IS_YUV(info);
}

dxs_result video_format_from_frame(struct video_format *video, const struct dxs_frame *frame)
{
	/* By way of the fourcc, an sRGB format becomes the plain one. */
	const uint32_t plain = dxs_format_from_fourcc(dxs_format_to_fourcc(frame->format));
	const struct format *row = find_format(plain);
	const bool opaque = frame->alpha_mode != DXS_ALPHA_MODE_STRAIGHT &&
			    frame->alpha_mode != DXS_ALPHA_MODE_PREMULTIPLIED;

	if (!row)
		return dxs_report(DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
				  "the frames have the format %s, which GStreamer cannot carry",
				  dxs_format_name(frame->format));
	*video = (struct video_format){ .format = opaque && row->opaque ? row->opaque : plain };
	if (!gst_video_info_set_format(&video->info, find_format(video->format)->gst, frame->width,
				       frame->height))
		return dxs_report(DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
				  "a frame of %ux%u is too large for GStreamer", frame->width,
				  frame->height);

	/* Video that names no colour space keeps GStreamer's default for its size. */
	for (const struct color_space *space = color_spaces; space < END(color_spaces); space++) {
		if (space->dxs != frame->color_space || !suits(space, &video->info))
			continue;
		video->info.colorimetry = space->gst;
		if (GST_VIDEO_INFO_IS_YUV(&video->info))
			video->info.chroma_site = GST_VIDEO_CHROMA_SITE_H_COSITED;
	}
	return DXS_OK;
}

bool video_format_from_caps(struct video_format *video, const GstCaps *caps)
{
	if (!caps || !gst_caps_is_fixed(caps))
		return false;

	g_autoptr(GstCaps) plain = gst_caps_copy(caps);
	*video = (struct video_format){
		.dmabuf = gst_caps_features_contains(gst_caps_get_features(caps, 0),
						     GST_CAPS_FEATURE_MEMORY_DMABUF),
		.modifier = DRM_FORMAT_MOD_LINEAR,
	};
#if HAVE_DMA_DRM
	if (gst_video_is_dma_drm_caps(caps)) {
		GstVideoInfoDmaDrm drm;

		if (!gst_video_info_dma_drm_from_caps(&drm, caps))
			return false;
		video->format = dxs_format_from_fourcc(drm.drm_fourcc);
		video->modifier = drm.drm_modifier;

		const struct format *row = find_format(video->format);
		if (!row)
			return false;
		gst_caps_set_simple(plain, "format", G_TYPE_STRING,
				    gst_video_format_to_string(row->gst), NULL);
	}
#endif
	if (!gst_video_info_from_caps(&video->info, plain))
		return false;
	for (const struct format *row = formats; row < END(formats); row++) {
		if (!video->format && row->gst == GST_VIDEO_INFO_FORMAT(&video->info))
			video->format = row->dxs;
	}
	return video->format;
}

GstCaps *video_format_to_caps(const struct video_format *video)
{
	g_autofree char *drm = video->dmabuf ? drm_format(video->format, video->modifier) : NULL;

	if (video->dmabuf && !drm && video->modifier != DRM_FORMAT_MOD_LINEAR)
		return NULL;

	GstCaps *caps = gst_video_info_to_caps(&video->info);
	if (video->dmabuf)
		mark_as_dmabuf(caps);
	if (drm)
		gst_caps_set_simple(caps, "drm-format", G_TYPE_STRING, drm, NULL);
	return caps;
}

uint32_t video_format_color_space(const struct video_format *video)
{
	const GstVideoColorimetry *ours = &video->info.colorimetry;
	uint32_t nearest = DXS_COLOR_SPACE_RGB_FULL_G22_NONE_P709;
	int best = -1;

	for (const struct color_space *space = color_spaces; space < END(color_spaces); space++) {
		const int likeness = 4 * (space->gst.matrix == ours->matrix) +
				     2 * (space->gst.range == ours->range) +
				     (space->gst.transfer == ours->transfer);

		if (suits(space, &video->info) && likeness > best) {
			best = likeness;
			nearest = space->dxs;
		}
	}
	return nearest;
}

uint32_t video_format_bind_flags(const struct video_format *video)
{
	/* An element that asks for dma-bufs may draw to them with the GPU. */
	const bool drawn = video->dmabuf && GST_VIDEO_INFO_IS_RGB(&video->info);

	return DXS_BIND_SHADER_RESOURCE | (drawn ? DXS_BIND_RENDER_TARGET : 0);
}

enum alpha_change video_format_alpha_change(const struct video_format *video, uint32_t alpha_mode)
{
	if (!GST_VIDEO_INFO_HAS_ALPHA(&video->info))
		return ALPHA_KEEP;
	/* A drm-format can say that the alpha is unused where a format cannot. */
	if (find_format(video->format)->opaque == video->format)
		return video->dmabuf && HAVE_DMA_DRM ? ALPHA_KEEP : ALPHA_MAKE_OPAQUE;
	return alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED && GST_VIDEO_INFO_IS_RGB(&video->info)
		       ? ALPHA_UNPREMULTIPLY
		       : ALPHA_KEEP;
}

static bool caps_allow_format(const GstCaps *caps, uint32_t format, uint64_t modifier)
{
	g_autofree char *drm = drm_format(format, modifier);
	g_autoptr(GstCaps) wanted = dmabuf_caps(false);

	if (!drm)
		return false;
	gst_caps_set_simple(wanted, "drm-format", G_TYPE_STRING, drm, NULL);
	return gst_caps_can_intersect(caps, wanted);
}

bool caps_allow_dmabuf(const GstCaps *caps, uint32_t fourcc, uint64_t modifier)
{
	const struct format *row = find_format(dxs_format_from_fourcc(fourcc));

	return row && (caps_allow_format(caps, row->dxs, modifier) ||
		       (row->opaque && caps_allow_format(caps, row->opaque, modifier)));
}
