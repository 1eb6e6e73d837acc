/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/copy.h"

#include <string.h>

static uint8_t *find_row(const struct dxs_mapping *mapping, uint32_t plane, size_t y)
{
	/* A GstVideoFrame's stride can be negative. */
	const ptrdiff_t pitch = (int32_t)(plane ? mapping->chroma_pitch : mapping->row_pitch);

	return (uint8_t *)(plane ? mapping->chroma : mapping->data) + (ptrdiff_t)y * pitch;
}

void copy_rows(const struct dxs_subresource_layout *layout, const struct dxs_mapping *to,
	       const struct dxs_mapping *from, bool flip)
{
	for (uint32_t i = 0; i < layout->plane_count; i++) {
		const struct dxs_plane_layout *plane = &layout->planes[i];

		for (size_t y = 0; y < plane->rows; y++)
			memcpy(find_row(to, i, y),
			       find_row(from, i, flip ? plane->rows - 1 - y : y), plane->row_bytes);
	}
}

static unsigned change_sample(unsigned sample, size_t channel, unsigned alpha, unsigned most,
			      enum alpha_change change)
{
	if (change == ALPHA_MAKE_OPAQUE)
		return channel ? sample : most;
	return channel && alpha ? MIN((sample * most + alpha / 2) / alpha, most) : sample;
}

/* GStreamer unpacks every format to four samples of 8 or 16 bits, with the alpha first. */
static void change_alpha(void *row, size_t width, bool deep, enum alpha_change change)
{
	uint16_t *words = row;
	uint8_t *bytes = row;

	for (size_t i = 0; i < 4 * width; i++) {
		if (deep)
			words[i] = change_sample(words[i], i % 4, words[i - i % 4], 0xffff, change);
		else
			bytes[i] = change_sample(bytes[i], i % 4, bytes[i - i % 4], 0xff, change);
	}
}

/* Each of our formats with alpha has one plane. */
static void convert_rows(const GstVideoInfo *info, const struct dxs_mapping *to,
			 const struct dxs_mapping *from, struct copy_options options)
{
	const GstVideoFormatInfo *format = info->finfo;
	const bool deep = gst_video_format_get_info(format->unpack_format)->bits > 8;
	const int strides[GST_VIDEO_MAX_PLANES] = { 0 };
	uint16_t *row = g_new(uint16_t, 4 * (size_t)info->width);

	for (int y = 0; y < info->height; y++) {
		const int from_y = options.flip ? info->height - 1 - y : y;
		void *source[GST_VIDEO_MAX_PLANES] = { find_row(from, 0, from_y) };
		void *target[GST_VIDEO_MAX_PLANES] = { find_row(to, 0, y) };

		format->unpack_func(format, GST_VIDEO_PACK_FLAG_NONE, row, source, strides, 0, 0,
				    info->width);
		change_alpha(row, info->width, deep, options.alpha);
		format->pack_func(format, GST_VIDEO_PACK_FLAG_NONE, row, 0, target, strides,
				  info->chroma_site, 0, info->width);
	}
	g_free(row);
}

struct mapped_picture {
	struct picture picture;
	struct dxs_mapping mapping;
	GstVideoFrame frame;
};

static dxs_result map_picture(struct mapped_picture *mapped, const GstVideoInfo *info, bool write)
{
	GstVideoFrame *frame = &mapped->frame;

	mapped->mapping.struct_size = sizeof(mapped->mapping);
	if (mapped->picture.resource)
		return dxs_resource_map(mapped->picture.resource, 0,
					write ? DXS_ACCESS_WRITE : DXS_ACCESS_READ, GPU_TIMEOUT_MS,
					&mapped->mapping);
	if (!gst_video_frame_map(frame, info, mapped->picture.buffer,
				 write ? GST_MAP_WRITE : GST_MAP_READ))
		return dxs_report(DXS_FAULT_CALLER, DXS_E_FAIL,
				  "a buffer of %zu bytes cannot be mapped as %s of %dx%d",
				  gst_buffer_get_size(mapped->picture.buffer),
				  GST_VIDEO_INFO_NAME(info), info->width, info->height);
	mapped->mapping.data = frame->data[0];
	mapped->mapping.row_pitch = frame->info.stride[0];
	mapped->mapping.chroma = frame->data[1];
	mapped->mapping.chroma_pitch = frame->info.stride[1];
	return DXS_OK;
}

static dxs_result unmap_picture(struct mapped_picture *mapped)
{
	if (mapped->picture.resource)
		return dxs_resource_unmap(mapped->picture.resource, 0);
	gst_video_frame_unmap(&mapped->frame);
	return DXS_OK;
}

dxs_result copy_picture(const GstVideoInfo *info, struct picture to, struct picture from,
			struct copy_options options)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct mapped_picture target = { .picture = to }, source = { .picture = from };

	TRY(dxs_resource_get_layout(to.resource ? to.resource : from.resource, 0, &layout));
	TRY(map_picture(&source, info, false));

	dxs_result result = map_picture(&target, info, true);
	if (result == DXS_OK) {
		if (options.alpha == ALPHA_KEEP)
			copy_rows(&layout, &target.mapping, &source.mapping, options.flip);
		else
			convert_rows(info, &target.mapping, &source.mapping, options);
		result = unmap_picture(&target);
	}
	unmap_picture(&source);
	return result;
}
