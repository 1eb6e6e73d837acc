/* SPDX-License-Identifier: MIT */
#include "tests/gstreamer/pictures.h"

#include <sys/stat.h>

#define SHAPE(name, format)                                                                        \
	{                                                                                          \
		name, DXS_FORMAT_##format, 50, 18                                                  \
	}

const struct shape shapes[SHAPE_COUNT] = {
	SHAPE("BGRA", B8G8R8A8_UNORM),
	SHAPE("RGBA", R8G8B8A8_UNORM),
	SHAPE("BGRx", B8G8R8X8_UNORM),
	SHAPE("RGBx", XBGR8888),
	SHAPE("NV12", NV12),
	SHAPE("P010_10LE", P010),
	SHAPE("P016_LE", P016),
	SHAPE("YUY2", YUY2),
	SHAPE("UYVY", UYVY),
	SHAPE("Y210", Y210),
	SHAPE("VUYA", AYUV),
	SHAPE("Y410", Y410),
	SHAPE("RGB10A2_LE", R10G10B10A2_UNORM),
	SHAPE("BGR10A2_LE", ARGB2101010),
	SHAPE("RGBA64_LE", R16G16B16A16_UNORM),
	SHAPE("RGB16", B5G6R5_UNORM),
	SHAPE("GRAY8", R8_UNORM),
	SHAPE("GRAY16_LE", R16_UNORM),
};

const char *shape_caps(struct shape shape, bool dmabuf)
{
	const uint32_t fourcc = dxs_format_to_fourcc(shape.format);
	g_autofree char *format =
		dmabuf && GST_CHECK_VERSION(1, 24, 0)
			? g_strdup_printf("DMA_DRM,drm-format=%.4s", (const char *)&fourcc)
			: g_strdup(shape.name);
	g_autofree char *caps =
		g_strdup_printf("video/x-raw%s,format=%s,width=%u,height=%u",
				dmabuf ? "(memory:DMABuf)" : "", format, shape.width, shape.height);

	return g_intern_string(caps);
}

GstVideoInfo shape_info(struct shape shape)
{
	GstVideoInfo info;

	ck_assert(gst_video_info_set_format(&info, gst_video_format_from_string(shape.name),
					    shape.width, shape.height));
	return info;
}

static ino_t file_of(int fd)
{
	struct stat status;

	ck_assert_int_eq(fstat(fd, &status), 0);
	return status.st_ino;
}

ino_t frame_file(const struct dxs_frame *frame)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	assert_ok(dxs_resource_export(frame->resource, DXS_ACCESS_READ, &planes));

	const ino_t file = file_of(planes.fd[0]);
	dxs_planes_close(&planes);
	return file;
}

ino_t buffer_file(GstBuffer *buffer)
{
	GstMemory *memory = gst_buffer_peek_memory(buffer, 0);

	return gst_is_fd_memory(memory) ? file_of(gst_fd_memory_get_fd(memory)) : 0;
}

enum visit {
	PAINT,
	EXPECT,
	EXPECT_FLIPPED
};

static void visit_plane(uint8_t *data, size_t pitch, struct shape shape, unsigned plane,
			unsigned seed, enum visit visit)
{
	const GstVideoInfo info = shape_info(shape);
	const size_t bytes = shape.width * GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0);
	const size_t rows = shape.height >> plane;

	for (size_t y = 0; y < rows; y++) {
		uint8_t *row = data + (visit == EXPECT_FLIPPED ? rows - 1 - y : y) * pitch;

		for (size_t x = 0; x < bytes; x++) {
			const uint8_t value = seed * 37 + plane * 101 + y * 11 + x * 3 + x / 256;

			if (visit == PAINT)
				row[x] = value;
			else if (row[x] != value)
				ck_abort_msg("%s, plane %u, row %zu, byte %zu: %u and not %u",
					     shape.name, plane, y, x, row[x], value);
		}
	}
}

static void visit_buffer(GstBuffer *buffer, struct shape shape, unsigned seed, enum visit visit)
{
	const GstVideoInfo info = shape_info(shape);
	GstVideoFrame frame;

	ck_assert(gst_video_frame_map(&frame, &info, buffer,
				      visit == PAINT ? GST_MAP_WRITE : GST_MAP_READ));
	for (unsigned i = 0; i < GST_VIDEO_INFO_N_PLANES(&info); i++)
		visit_plane(frame.data[i], frame.info.stride[i], shape, i, seed, visit);
	gst_video_frame_unmap(&frame);
}

static void visit_frame(const struct dxs_frame *frame, struct shape shape, unsigned seed,
			enum visit visit)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	assert_ok(dxs_resource_map(frame->resource, 0,
				   visit == PAINT ? DXS_ACCESS_WRITE : DXS_ACCESS_READ, PATIENCE_MS,
				   &map));
	visit_plane(map.data, map.row_pitch, shape, 0, seed, visit);
	if (map.chroma)
		visit_plane(map.chroma, map.chroma_pitch, shape, 1, seed, visit);
	assert_ok(dxs_resource_unmap(frame->resource, 0));
}

void paint_buffer(GstBuffer *buffer, struct shape shape, unsigned seed)
{
	visit_buffer(buffer, shape, seed, PAINT);
}

void expect_buffer(GstBuffer *buffer, struct shape shape, unsigned seed, bool flipped)
{
	visit_buffer(buffer, shape, seed, flipped ? EXPECT_FLIPPED : EXPECT);
}

void expect_sample(GstSample *sample, struct shape shape, unsigned seed)
{
	GstCaps *caps = gst_sample_get_caps(sample);
	const bool dmabuf = gst_caps_features_contains(gst_caps_get_features(caps, 0),
						       GST_CAPS_FEATURE_MEMORY_DMABUF);
	g_autoptr(GstCaps) expected = gst_caps_from_string(shape_caps(shape, dmabuf));

	ck_assert_msg(gst_caps_is_subset(caps, expected), "%s", gst_caps_to_string(caps));
	ck_assert(!dmabuf ||
		  gst_is_dmabuf_memory(gst_buffer_peek_memory(gst_sample_get_buffer(sample), 0)));
	expect_buffer(gst_sample_get_buffer(sample), shape, seed, false);
}

void expect_frame(const struct dxs_frame *frame, struct shape shape, unsigned seed)
{
	ck_assert_uint_eq(frame->format, shape.format);
	ck_assert_uint_eq(frame->width, shape.width);
	ck_assert_uint_eq(frame->height, shape.height);
	visit_frame(frame, shape, seed, EXPECT);
}

struct dxs_swapchain *create_chain(const char *name)
{
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(device, NULL, name, &chain));
	dxs_device_destroy(device);
	return chain;
}

const struct dxs_frame *draw_frame(struct dxs_swapchain *chain, struct shape shape, unsigned seed)
{
	const struct dxs_frame_desc desc = {
		.struct_size = sizeof(desc),
		.width = shape.width,
		.height = shape.height,
		.format = shape.format,
		.bind_flags = DXS_BIND_SHADER_RESOURCE,
	};
	const struct dxs_frame *frame;

	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	visit_frame(frame, shape, seed, PAINT);
	return frame;
}

ino_t present_frame(struct dxs_swapchain *chain, struct shape shape, unsigned seed)
{
	const struct dxs_present_info info = { sizeof(info),
					       .alpha_mode = DXS_ALPHA_MODE_STRAIGHT };
	const struct dxs_frame *frame = draw_frame(chain, shape, seed);
	const ino_t file = frame_file(frame);

	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
	return file;
}

struct dxs_reader *open_reader(const char *name)
{
	const struct dxs_reader_options options = { sizeof(options), .flags = DXS_OPEN_WAIT,
						    .timeout_ms = PATIENCE_MS };
	struct dxs_device *device = test_device(0);
	struct dxs_reader *reader;

	assert_ok(dxs_reader_open(device, name, &options, &reader));
	dxs_device_destroy(device);
	return reader;
}

const struct dxs_frame *next_frame(struct dxs_reader *reader)
{
	const struct dxs_frame *frame;

	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	return frame;
}
