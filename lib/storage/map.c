/* SPDX-License-Identifier: MIT */
/* The CPU's access to texels. */
#include "drm/sync.h"
#include "lib/arguments.h"
#include "lib/direct3d/format.h"
#include "lib/resource.h"
#include "lib/storage/layout.h"
#include "util/clock.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct open_mapping {
	struct dxs_resource *resource;
	uint32_t subresource;
	bool write;
	struct dxs_subresource_layout layout;
	struct dxs_mapping view;
	struct gpu *gpu; /* NULL if the mapping is direct */
	struct gpu_mapping staged;
	struct list link;
};

/* Cache maintenance for a direct mapping: step is dmabuf_begin_cpu or dmabuf_end_cpu. */
static dxs_result sync_buffers(const struct open_mapping *mapping,
			       dxs_result (*step)(int dmabuf, bool write))
{
	const struct object *object = mapping->resource->object;

	for (uint32_t i = 0; object->is_dmabuf && i < object->buffer_count; i++)
		TRY(step(object->buffers[i], mapping->write));
	return DXS_OK;
}

static dxs_result map_buffer(struct dxs_resource *resource, uint32_t buffer, bool write)
{
	const struct object *object = resource->object;
	const size_t size = layout_extent(&object->description, buffer);
	const int fd = object->buffers[buffer];
	void **view = &resource->views[buffer];

	if (!*view) {
		void *mapped = mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0);

		if (mapped == MAP_FAILED)
			return fail_errno("mmap of the resource");
		*view = mapped;
	}
	/* Only when asked: a buffer that someone exported read-only can still be read. */
	if (write && !(resource->writable_views & 1U << buffer)) {
		if (mprotect(*view, size, PROT_READ | PROT_WRITE) < 0)
			return fail_errno("mprotect of the resource, for writing");
		resource->writable_views |= 1U << buffer;
	}
	return DXS_OK;
}

static dxs_result map_plane(const struct open_mapping *mapping, uint32_t plane, void **start)
{
	struct dxs_resource *resource = mapping->resource;
	const uint32_t buffer = resource->object->description.storage.planes[plane].buffer;

	pthread_mutex_lock(&resource->lock);
	const dxs_result result = map_buffer(resource, buffer, mapping->write);
	pthread_mutex_unlock(&resource->lock);
	TRY(result);
	*start = (char *)resource->views[buffer] + mapping->layout.planes[plane].offset;
	return DXS_OK;
}

static dxs_result map_directly(struct open_mapping *mapping)
{
	const struct dxs_plane_layout *planes = mapping->layout.planes;

	mapping->gpu = NULL;
	mapping->view = (struct dxs_mapping){
		.row_pitch = planes[0].row_pitch,
		.depth_pitch = planes[0].depth_pitch,
		.chroma_pitch = planes[1].row_pitch,
	};
	TRY(map_plane(mapping, 0, &mapping->view.data));
	if (mapping->layout.plane_count > 1)
		TRY(map_plane(mapping, 1, &mapping->view.chroma));
	return sync_buffers(mapping, dmabuf_begin_cpu);
}

static dxs_result map_through_driver(struct open_mapping *mapping)
{
	const struct object *object = mapping->resource->object;
	const struct dxs_plane_layout *plane = &mapping->layout.planes[0];
	const uint32_t buffer = object->description.storage.planes[0].buffer;
	struct dxs_planes planes;

	object_get_planes(object, &planes);
	/* A software driver would take a peer's word for a tiled buffer, and read past its end. */
	if (!object->is_dmabuf || !planes.fourcc || mapping->layout.plane_count > 1 ||
	    plane->row_pitch < plane->row_bytes ||
	    layout_extent(&object->description, buffer) > object->buffer_sizes[buffer])
		return fail_system(
			DXS_ERROR_UNSUPPORTED, "the CPU cannot map %s with modifier 0x%016" PRIx64,
			dxs_format_name(object->description.shape.format), planes.modifier);

	TRY(device_get_gpu(mapping->resource->device, planes.drm_device, &mapping->gpu));
	TRY(gpu_map(mapping->gpu, &planes, mapping->write, &mapping->staged));
	mapping->view = (struct dxs_mapping){
		.row_pitch = mapping->staged.stride,
		.depth_pitch = mapping->staged.stride * plane->rows,
		.data = mapping->staged.data,
	};
	return DXS_OK;
}

static dxs_result begin(struct open_mapping *mapping, uint32_t timeout_ms)
{
	const struct object *object = mapping->resource->object;
	const uint32_t flags = object->description.storage.flags;
	const uint64_t deadline = deadline_in(timeout_ms);

	/* The kernel and the driver would each wait too, but without a limit. */
	for (uint32_t i = 0; object->is_dmabuf && i < object->buffer_count; i++) {
		if (!dmabuf_wait(object->buffers[i], mapping->write, deadline)) {
			report_unlogged("the GPU was still using the resource at the timeout");
			return DXS_ERROR_WAS_STILL_DRAWING;
		}
	}

	if (!(flags & STORAGE_MAPPABLE))
		return map_through_driver(mapping);
	if (flags & STORAGE_DRIVER) {
		report_mute();
		const dxs_result result = map_through_driver(mapping);
		report_unmute();
		if (result == DXS_OK)
			return DXS_OK;
	}
	return map_directly(mapping);
}

static dxs_result end(struct open_mapping *mapping)
{
	if (!mapping->gpu)
		return sync_buffers(mapping, dmabuf_end_cpu);
	gpu_unmap(mapping->gpu, &mapping->staged);
	return DXS_OK;
}

static dxs_result prepare(struct dxs_resource *resource, uint32_t subresource, uint32_t access,
			  struct open_mapping *mapping)
{
	*mapping = (struct open_mapping){ .resource = resource, .subresource = subresource };
	TRY(resource_check_subresource(resource, subresource));
	layout_get(&resource->object->description, subresource, &mapping->layout);
	return resource_check_access(resource, access, &mapping->write);
}

#define ANY_SUBRESOURCE UINT32_MAX

/* Needs the device's lock. */
static struct open_mapping *find(struct dxs_resource *resource, uint32_t subresource)
{
	list_for_each(struct open_mapping, mapping, &resource->device->mappings, link) {
		if (mapping->resource == resource &&
		    (subresource == ANY_SUBRESOURCE || mapping->subresource == subresource))
			return mapping;
	}
	return NULL;
}

static dxs_result keep(const struct open_mapping *begun)
{
	struct dxs_device *device = begun->resource->device;
	struct open_mapping *mapping = malloc(sizeof(*mapping));

	if (!mapping)
		return fail_memory();
	*mapping = *begun;

	pthread_mutex_lock(&device->lock);
	const bool mapped = find(mapping->resource, mapping->subresource);
	if (!mapped)
		list_append(&device->mappings, &mapping->link);
	pthread_mutex_unlock(&device->lock);

	if (!mapped)
		return DXS_OK;
	free(mapping);
	return fail(DXS_ERROR_INVALID_CALL, "subresource %u is already mapped", begun->subresource);
}

dxs_result dxs_resource_map(struct dxs_resource *resource, uint32_t subresource, uint32_t access,
			    uint32_t timeout_ms, struct dxs_mapping *mapping)
{
	NOT_CANCELLABLE;
	struct open_mapping opened;

	REQUIRE(resource);
	TRY(SIZED_WRITE(dxs_mapping, mapping, &(struct dxs_mapping){ 0 }));
	TRY(prepare(resource, subresource, access, &opened));
	TRY(begin(&opened, timeout_ms));

	const dxs_result result = keep(&opened);
	if (result != DXS_OK) {
		end(&opened);
		return result;
	}
	return SIZED_WRITE(dxs_mapping, mapping, &opened.view);
}

/* ABSENT if it is not mapped. */
static dxs_result unmap(struct dxs_resource *resource, uint32_t subresource)
{
	pthread_mutex_lock(&resource->device->lock);
	struct open_mapping *mapping = find(resource, subresource);
	if (mapping)
		list_remove(&mapping->link);
	pthread_mutex_unlock(&resource->device->lock);

	const dxs_result result = mapping ? end(mapping) : ABSENT;
	free(mapping);
	return result;
}

dxs_result dxs_resource_unmap(struct dxs_resource *resource, uint32_t subresource)
{
	NOT_CANCELLABLE;
	REQUIRE(resource);
	TRY(resource_check_subresource(resource, subresource));

	const dxs_result result = unmap(resource, subresource);
	if (result == ABSENT)
		return fail(DXS_ERROR_INVALID_CALL, "subresource %u is not mapped", subresource);
	return result;
}

void resource_unmap_all(struct dxs_resource *resource)
{
	while (unmap(resource, ANY_SUBRESOURCE) != ABSENT)
		continue;
	for (uint32_t i = 0; i < DXS_MAX_PLANES; i++) {
		if (resource->views[i])
			munmap(resource->views[i],
			       layout_extent(&resource->object->description, i));
	}
}

dxs_result dxs_device_flush(struct dxs_device *device)
{
	NOT_CANCELLABLE;
	dxs_result result = DXS_OK;

	REQUIRE(device);
	pthread_mutex_lock(&device->lock);
	list_for_each(struct open_mapping, mapping, &device->mappings, link) {
		if (!mapping->write || mapping->gpu || result != DXS_OK)
			continue;
		result = sync_buffers(mapping, dmabuf_end_cpu);
		if (result == DXS_OK)
			result = sync_buffers(mapping, dmabuf_begin_cpu);
	}
	pthread_mutex_unlock(&device->lock);
	return result;
}

static dxs_result check_box(const struct dxs_box *box, const struct open_mapping *mapping,
			    const struct format *format)
{
	const struct dxs_subresource_layout *layout = &mapping->layout;

	if (box->left > box->right || box->top > box->bottom || box->front > box->back ||
	    box->right > layout->width || box->bottom > layout->height || box->back > layout->depth)
		return fail(DXS_E_INVALIDARG, "the box is inside out, or beyond %ux%ux%u",
			    layout->width, layout->height, layout->depth);
	if (format && ((box->left | box->right) % format->block_width ||
		       (box->top | box->bottom) % format->block_height))
		return fail(DXS_E_INVALIDARG, "a box in %s must lie on multiples of %ux%u",
			    format->name, format->block_width, format->block_height);
	return DXS_OK;
}

static void copy_rows(char *to, size_t to_pitch, const char *from, size_t from_pitch, size_t bytes,
		      size_t rows)
{
	for (size_t y = 0; y < rows; y++)
		memcpy(to + y * to_pitch, from + y * from_pitch, bytes);
}

static void copy_box(const struct dxs_mapping *to, const struct dxs_box *box,
		     const struct dxs_subresource_data *from, const struct format *format)
{
	const size_t texel = format ? format->bytes : 1;
	const size_t left = box->left * texel, bytes = (box->right - box->left) * texel;
	const size_t top = box->top, rows = box->bottom - box->top;

	for (size_t z = box->front; z < box->back; z++)
		copy_rows((char *)to->data + z * to->depth_pitch + top * to->row_pitch + left,
			  to->row_pitch,
			  (const char *)from->data + (z - box->front) * from->depth_pitch,
			  from->row_pitch, bytes, rows);
	if (!format || !to->chroma)
		return;

	/* Two chroma samples stand for each block of luma. */
	const size_t across = format->block_width / 2, down = format->block_height;
	copy_rows((char *)to->chroma + top / down * to->chroma_pitch + left / across,
		  to->chroma_pitch, (const char *)from->data + rows * from->row_pitch,
		  from->row_pitch / across, bytes / across, rows / down);
}

dxs_result dxs_resource_update(struct dxs_resource *resource, uint32_t subresource,
			       const struct dxs_box *box, const struct dxs_subresource_data *data)
{
	NOT_CANCELLABLE;
	struct open_mapping mapping;

	REQUIRE(resource);
	REQUIRE(data);
	REQUIRE(data->data);
	TRY(prepare(resource, subresource, DXS_ACCESS_WRITE, &mapping));

	const struct format *format = format_find(resource->object->description.shape.format);
	const struct dxs_box whole = {
		0, 0, 0, mapping.layout.width, mapping.layout.height, mapping.layout.depth,
	};
	if (!box)
		box = &whole;
	TRY(check_box(box, &mapping, format));

	const uint64_t bytes = (uint64_t)(box->right - box->left) * (format ? format->bytes : 1);
	const uint64_t rows = box->bottom - box->top, slices = box->back - box->front;
	if (!bytes || !rows || !slices)
		return DXS_OK;
	if ((rows > 1 || mapping.layout.plane_count > 1) && data->row_pitch < bytes)
		return fail(DXS_E_INVALIDARG,
			    "the row pitch %u is less than a row's %" PRIu64 " bytes",
			    data->row_pitch, bytes);
	if (slices > 1 && data->depth_pitch < (rows - 1) * data->row_pitch + bytes)
		return fail(DXS_E_INVALIDARG, "the depth pitch %u is less than a slice",
			    data->depth_pitch);

	TRY(begin(&mapping, resource->device->timeout_ms));
	copy_box(&mapping.view, box, data, format);
	return end(&mapping);
}
