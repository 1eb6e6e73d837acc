/* SPDX-License-Identifier: MIT */
#include "plugins/gstreamer/memory.h"
#include "plugins/gstreamer/copy.h"

#include <gst/allocators/allocators.h>
#include <sys/stat.h>
#include <unistd.h>

struct loans {
	int count;
};

/* What stands behind a GstMemory. */
struct backing {
	struct dxs_resource *resource;
	bool owns_resource;
	bool is_linear;
	struct dxs_subresource_layout layout;
	unsigned plane_count; /* a modifier can bring more planes than the layout has */
	gsize offsets[GST_VIDEO_MAX_PLANES];
	int strides[GST_VIDEO_MAX_PLANES];

	/* While the pipeline has the memory of a frame. */
	const struct dxs_frame *frame;
	struct loans *loans;

	GMutex lock; /* for the rest. GStreamer's mappings nest, and the library's do not. */
	unsigned map_count;
	bool writing;
	struct dxs_mapping mapping;
	uint8_t *shadow; /* the picture in the memory's layout, if the mapping has another */
};

struct loans *loans_create(void)
{
	return g_atomic_rc_box_new0(struct loans);
}

void loans_unref(struct loans *loans)
{
	g_atomic_rc_box_release(loans);
}

unsigned loans_count(struct loans *loans)
{
	return g_atomic_int_get(&loans->count);
}

static GQuark backing_quark(void)
{
	return g_quark_from_static_string("GstDxshareBacking");
}

static struct backing *get_backing(GstMemory *memory)
{
	return gst_mini_object_get_qdata(GST_MINI_OBJECT(memory->parent ? memory->parent : memory),
					 backing_quark());
}

/* The planes of a memory that starts at that address. */
static struct dxs_mapping planes_at(const struct backing *backing, uint8_t *start)
{
	return (struct dxs_mapping){
		.data = start + backing->offsets[0],
		.row_pitch = backing->strides[0],
		.chroma = start + backing->offsets[1],
		.chroma_pitch = backing->strides[1],
	};
}

static bool mapping_has_our_layout(const struct backing *backing)
{
	const struct dxs_mapping *mapping = &backing->mapping;
	const struct dxs_mapping ours = planes_at(backing, mapping->data);

	return backing->is_linear && ours.data == mapping->data &&
	       ours.row_pitch == mapping->row_pitch &&
	       (!mapping->chroma ||
		(ours.chroma == mapping->chroma && ours.chroma_pitch == mapping->chroma_pitch));
}

static dxs_result begin_access(struct backing *backing, size_t size, bool write)
{
	backing->mapping.struct_size = sizeof(backing->mapping);
	TRY(dxs_resource_map(backing->resource, 0, write ? DXS_ACCESS_READ_WRITE : DXS_ACCESS_READ,
			     GPU_TIMEOUT_MS, &backing->mapping));
	backing->writing = write;
	if (!mapping_has_our_layout(backing)) {
		backing->shadow = g_malloc0(size);

		const struct dxs_mapping shadow = planes_at(backing, backing->shadow);
		copy_rows(&backing->layout, &shadow, &backing->mapping, false);
	}
	return DXS_OK;
}

static void end_access(struct backing *backing)
{
	if (backing->shadow && backing->writing) {
		const struct dxs_mapping shadow = planes_at(backing, backing->shadow);

		copy_rows(&backing->layout, &backing->mapping, &shadow, false);
	}
	g_clear_pointer(&backing->shadow, g_free);
	backing->writing = false;
	if (dxs_resource_unmap(backing->resource, 0) != DXS_OK)
		GST_ERROR("%s", dxs_last_error());
}

static void *map_memory(GstMemory *memory, GstMapInfo *info, gsize size)
{
	struct backing *backing = get_backing(memory);
	void *start = NULL;

	g_mutex_lock(&backing->lock);
	if (backing->map_count ||
	    begin_access(backing, size, info->flags & GST_MAP_WRITE) == DXS_OK) {
		backing->map_count++;
		start = backing->shadow ? backing->shadow : backing->mapping.data;
	} else {
		GST_ERROR("%s", dxs_last_error());
	}
	g_mutex_unlock(&backing->lock);
	return start;
}

static void unmap_memory(GstMemory *memory, G_GNUC_UNUSED GstMapInfo *info)
{
	struct backing *backing = get_backing(memory);

	g_mutex_lock(&backing->lock);
	if (--backing->map_count == 0)
		end_access(backing);
	g_mutex_unlock(&backing->lock);
}

static void init_allocator(GTypeInstance *instance, G_GNUC_UNUSED void *type_class)
{
	GST_ALLOCATOR_CAST(instance)->mem_map_full = map_memory;
	GST_ALLOCATOR_CAST(instance)->mem_unmap_full = unmap_memory;
}

static GstAllocator *derive_allocator(GType parent, const char *name)
{
	GTypeQuery sizes;

	g_type_query(parent, &sizes);
	GstAllocator *allocator =
		g_object_new(g_type_register_static_simple(parent, name, sizes.class_size, NULL,
							   sizes.instance_size, init_allocator, 0),
			     NULL);
	GST_OBJECT_FLAG_SET(allocator, GST_OBJECT_FLAG_MAY_BE_LEAKED);
	return gst_object_ref_sink(allocator);
}

static GstAllocator *get_allocator(bool dmabuf)
{
	static GstAllocator *for_dmabufs, *for_memfds;
	static gsize made;

	if (g_once_init_enter(&made)) {
		for_dmabufs =
			derive_allocator(GST_TYPE_DMABUF_ALLOCATOR, "GstDxshareDmaBufAllocator");
		for_memfds = derive_allocator(GST_TYPE_FD_ALLOCATOR, "GstDxshareFdAllocator");
		g_once_init_leave(&made, 1);
	}
	return dmabuf ? for_dmabufs : for_memfds;
}

static void free_backing(void *data)
{
	struct backing *backing = data;

	if (backing->owns_resource)
		dxs_resource_destroy(backing->resource);
	g_mutex_clear(&backing->lock);
	g_free(backing);
}

/* The size of one memory that holds every plane, or 0 if there can be none. */
static size_t measure(const struct dxs_planes *planes, const struct dxs_subresource_layout *layout,
		      bool is_linear)
{
	struct stat first, other;
	uint64_t end = 0;

	if (fstat(planes->fd[0], &first) < 0 || planes->count < layout->plane_count)
		return 0;
	for (uint32_t i = 1; i < planes->count; i++) {
		if (fstat(planes->fd[i], &other) < 0 || other.st_ino != first.st_ino)
			return 0;
	}
	for (uint32_t i = 0; i < layout->plane_count; i++) {
		if (planes->stride[i] < layout->planes[i].row_bytes || planes->stride[i] > INT_MAX)
			return 0;
		end = MAX(end,
			  planes->offset[i] + (uint64_t)planes->stride[i] * layout->planes[i].rows);
	}
	if (end > (uint64_t)first.st_size)
		return 0;
	return is_linear ? end : (size_t)first.st_size;
}

static dxs_result wrap_resource(struct dxs_resource *resource, bool take, GstMemory **memory)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };

	TRY(dxs_resource_get_info(resource, &info));
	TRY(dxs_resource_get_layout(resource, 0, &layout));
	TRY(dxs_resource_export(resource, info.access, &planes));

	const size_t size = measure(&planes, &layout, info.is_linear);
	if (!size) {
		dxs_planes_close(&planes);
		dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
			   "the planes of the picture do not lie in one buffer");
		return DXS_ERROR_UNSUPPORTED;
	}

	struct backing *backing = g_new(struct backing, 1);
	*backing = (struct backing){
		.resource = resource,
		.owns_resource = take,
		.is_linear = info.is_linear,
		.layout = layout,
		.plane_count = planes.count,
	};
	g_mutex_init(&backing->lock);
	for (uint32_t i = 0; i < planes.count; i++) {
		backing->offsets[i] = planes.offset[i];
		backing->strides[i] = planes.stride[i];
		if (i)
			close(planes.fd[i]);
	}
	*memory = gst_fd_allocator_alloc(get_allocator(info.is_dmabuf), planes.fd[0], size,
					 GST_FD_MEMORY_FLAG_NONE);
	if (!(info.access & DXS_ACCESS_WRITE))
		GST_MINI_OBJECT_FLAG_SET(*memory, GST_MEMORY_FLAG_READONLY);
	gst_mini_object_set_qdata(GST_MINI_OBJECT(*memory), backing_quark(), backing, free_backing);
	return DXS_OK;
}

static GstBuffer *wrap_memory(GstMemory *memory, struct backing *backing, const GstVideoInfo *info)
{
	GstBuffer *buffer = gst_buffer_new();

	gst_buffer_append_memory(buffer, memory);
	gst_buffer_add_video_meta_full(buffer, GST_VIDEO_FRAME_FLAG_NONE,
				       GST_VIDEO_INFO_FORMAT(info), info->width, info->height,
				       backing->plane_count, backing->offsets, backing->strides);
	return buffer;
}

/*
 * A frame's memory has one reference, which passes between the resource's private data and the
 * pipeline. This runs when the pipeline has dropped it, and says whether to free the memory.
 */
static gboolean take_back(GstMiniObject *object)
{
	struct backing *backing = get_backing(GST_MEMORY_CAST(object));
	const struct dxs_frame *frame = g_steal_pointer(&backing->frame);
	struct loans *loans = g_steal_pointer(&backing->loans);

	if (!frame)
		return TRUE;
	gst_mini_object_ref(object);
	/* From here on the memory may be freed, or lent again by another thread. */
	if (dxs_frame_release(frame, DXS_SYNC_IMPLICIT) != DXS_OK)
		GST_WARNING("%s", dxs_last_error());
	g_atomic_int_add(&loans->count, -1);
	loans_unref(loans);
	return FALSE;
}

static void drop_memory(void *memory)
{
	gst_memory_unref(memory);
}

static dxs_result get_memory(struct dxs_resource *resource, GstMemory **memory)
{
	static const char key;

	*memory = dxs_resource_get_private_data(resource, &key);
	if (*memory)
		return DXS_OK;
	TRY(wrap_resource(resource, false, memory));
	GST_MINI_OBJECT(*memory)->dispose = take_back;

	const dxs_result result =
		dxs_resource_set_private_data(resource, &key, *memory, drop_memory);
	if (result != DXS_OK)
		gst_memory_unref(*memory);
	return result;
}

dxs_result buffer_from_frame(const struct dxs_frame *frame, const GstVideoInfo *info,
			     struct loans *loans, GstBuffer **buffer)
{
	GstMemory *memory;

	TRY(get_memory(frame->resource, &memory));

	struct backing *backing = get_backing(memory);
	backing->frame = frame;
	backing->loans = g_atomic_rc_box_acquire(loans);
	g_atomic_int_inc(&loans->count);

	/* Its last user may have trimmed it. A frame is writable until it is presented. */
	memory->offset = 0;
	memory->size = memory->maxsize;
	if (!frame->number)
		GST_MINI_OBJECT_FLAG_UNSET(memory, GST_MEMORY_FLAG_READONLY);
	*buffer = wrap_memory(memory, backing, info);
	return DXS_OK;
}

static struct dxs_resource_desc describe(const struct video_format *video)
{
	return (struct dxs_resource_desc){
		.struct_size = sizeof(struct dxs_resource_desc),
		.width = video->info.width,
		.height = video->info.height,
		.mip_levels = 1,
		.format = video->format,
		.bind_flags = video_format_bind_flags(video),
	};
}

dxs_result buffer_allocate(struct dxs_device *device, const struct video_format *video,
			   GstBuffer **buffer)
{
	const struct dxs_resource_desc desc = describe(video);
	struct dxs_resource *resource;
	GstMemory *memory;

	TRY(dxs_resource_create_with_modifiers(device, &desc, &video->modifier, 1, NULL,
					       &resource));

	const dxs_result result = wrap_resource(resource, true, &memory);
	if (result != DXS_OK) {
		dxs_resource_destroy(resource);
		return result;
	}
	if (!gst_is_dmabuf_memory(memory)) {
		gst_memory_unref(memory);
		return dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_UNSUPPORTED,
				  "the caps ask for dma-bufs, but this process can make none in %s",
				  dxs_format_name(video->format));
	}
	*buffer = wrap_memory(memory, get_backing(memory), &video->info);
	return DXS_OK;
}

static struct backing *get_only_backing(GstBuffer *buffer)
{
	return gst_buffer_n_memory(buffer) == 1 ? get_backing(gst_buffer_peek_memory(buffer, 0))
						: NULL;
}

struct dxs_resource *buffer_get_resource(GstBuffer *buffer)
{
	const struct backing *backing = get_only_backing(buffer);

	return backing ? backing->resource : NULL;
}

static bool has_layout(const struct backing *backing, const gsize *offsets, const int *strides)
{
	for (unsigned i = 0; i < backing->plane_count; i++) {
		if (offsets[i] != backing->offsets[i] || strides[i] != backing->strides[i])
			return false;
	}
	return true;
}

const struct dxs_frame *buffer_get_frame(GstBuffer *buffer, const GstVideoInfo *info,
					 const struct loans *loans)
{
	struct backing *backing = get_only_backing(buffer);
	const GstVideoMeta *meta = gst_buffer_get_video_meta(buffer);

	if (!backing || backing->loans != loans)
		return NULL;

	GstMemory *memory = gst_buffer_peek_memory(buffer, 0);
	if (memory->offset || !has_layout(backing, meta ? meta->offset : info->offset,
					  meta ? meta->stride : info->stride))
		return NULL;

	/* A decoder may keep its picture mapped. Writes reach a dma-buf only at the unmap. */
	g_mutex_lock(&backing->lock);
	const bool unwritten = backing->writing && gst_is_dmabuf_memory(memory);
	g_mutex_unlock(&backing->lock);
	return unwritten ? NULL : backing->frame;
}

bool buffer_has_default_layout(GstBuffer *buffer, const GstVideoInfo *info)
{
	return gst_buffer_get_size(buffer) == info->size &&
	       has_layout(get_only_backing(buffer), info->offset, info->stride);
}

dxs_result buffer_import(GstBuffer *buffer, const struct video_format *video,
			 struct dxs_device *device, struct dxs_resource **resource)
{
	const GstVideoMeta *meta = gst_buffer_get_video_meta(buffer);
	const struct dxs_resource_desc desc = describe(video);
	struct dxs_device_info device_info = { .struct_size = sizeof(device_info) };

	TRY(dxs_device_get_info(device, &device_info));

	struct dxs_planes planes = {
		.struct_size = sizeof(planes),
		.width = desc.width,
		.height = desc.height,
		.fourcc = dxs_format_to_fourcc(video->format),
		.modifier = video->modifier,
		/* Caps do not say which GPU a dma-buf is from. */
		.drm_device = device_info.drm_device,
		.count = GST_VIDEO_INFO_N_PLANES(&video->info),
	};
	for (uint32_t i = 0; i < planes.count; i++) {
		const gsize offset = meta ? meta->offset[i] : video->info.offset[i];
		unsigned index, length;
		gsize skip;

		if (!gst_buffer_find_memory(buffer, offset, 1, &index, &length, &skip) ||
		    !gst_is_dmabuf_memory(gst_buffer_peek_memory(buffer, index)))
			return dxs_report(DXS_FAULT_CALLER, DXS_E_FAIL,
					  "plane %u of a buffer is not in a dma-buf", i);

		GstMemory *memory = gst_buffer_peek_memory(buffer, index);
		planes.fd[i] = gst_dmabuf_memory_get_fd(memory);
		planes.offset[i] = memory->offset + skip;
		planes.stride[i] = meta ? meta->stride[i] : video->info.stride[i];
	}
	return dxs_resource_import(device, &desc, &planes, resource);
}
