/* SPDX-License-Identifier: MIT */
#include "lib/storage/access.h"
#include "drm/sync.h"
#include "lib/direct3d/format.h"
#include "lib/storage/gbm-image.h"
#include "lib/storage/gem-handles.h"
#include "lib/storage/hand-over.h"
#include "lib/storage/layout.h"
#include "util/clock.h"
#include "util/report.h"

#include <inttypes.h>
#include <sys/mman.h>

/* The kernel and the driver would each wait too, but without a limit. */
static dxs_result wait_for_gpu(const struct object *object, bool write, uint64_t deadline)
{
	for (uint32_t i = 0; object->is_dmabuf && i < object->buffer_count; i++) {
		if (!dmabuf_wait(object->buffers[i], write, deadline)) {
			report_unlogged("the GPU was still using the resource at the timeout");
			return DXS_ERROR_WAS_STILL_DRAWING;
		}
	}
	return DXS_OK;
}

/* Cache maintenance for a direct mapping: step is dmabuf_begin_cpu or dmabuf_end_cpu. */
static dxs_result sync_buffers(const struct object *object, bool write,
			       dxs_result (*step)(int dmabuf, bool write))
{
	for (uint32_t i = 0; object->is_dmabuf && i < object->buffer_count; i++)
		TRY(step(object->buffers[i], write));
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

static dxs_result map_plane(const struct cpu_access *access, uint32_t plane, void **start)
{
	struct dxs_resource *resource = access->resource;
	const uint32_t buffer = resource->object->description.storage.planes[plane].buffer;

	pthread_mutex_lock(&resource->lock);
	const dxs_result result = map_buffer(resource, buffer, access->write);
	pthread_mutex_unlock(&resource->lock);
	TRY(result);
	*start = (char *)resource->views[buffer] + access->layout.planes[plane].offset;
	return DXS_OK;
}

static void move_to_corner(struct cpu_access *access, const struct dxs_box *box)
{
	const struct format *format =
		format_find(access->resource->object->description.shape.format);
	const size_t left = format_row_bytes(format, box->left),
		     top = format_rows(format, box->top);
	struct dxs_mapping *view = &access->view;

	view->data = (char *)view->data + (size_t)box->front * view->depth_pitch +
		     top * view->row_pitch + left;
	/* Two chroma samples stand for each block of luma. */
	if (format && view->chroma)
		view->chroma = (char *)view->chroma +
			       top / format->block_height * view->chroma_pitch +
			       left * 2 / format->block_width;
}

static dxs_result map_directly(struct cpu_access *access, const struct dxs_box *box)
{
	const struct dxs_plane_layout *planes = access->layout.planes;

	access->gpu = NULL;
	access->view = (struct dxs_mapping){
		.row_pitch = planes[0].row_pitch,
		.depth_pitch = planes[0].depth_pitch,
		.chroma_pitch = planes[1].row_pitch,
	};
	TRY(map_plane(access, 0, &access->view.data));
	if (access->layout.plane_count > 1)
		TRY(map_plane(access, 1, &access->view.chroma));
	if (box)
		move_to_corner(access, box);
	return sync_buffers(access->resource->object, access->write, dmabuf_begin_cpu);
}

static dxs_result map_through_driver(struct cpu_access *access, const struct dxs_box *box)
{
	const struct object *object = access->resource->object;
	const struct dxs_plane_layout *plane = &access->layout.planes[0];
	const uint32_t buffer = object->description.storage.planes[0].buffer;
	const struct dxs_box whole = { 0, 0, 0, access->layout.width, access->layout.height, 1 };
	struct dxs_planes planes;

	object_get_planes(object, &planes);
	if (!planes.fourcc && object->description.storage.backend == DXS_BACKEND_GBM)
		planes.fourcc = stand_in_fourcc(format_find(object->description.shape.format));
	/* A software driver would take a peer's word for a tiled buffer, and read past its end. */
	if (!object->is_dmabuf || !planes.fourcc || access->layout.plane_count > 1 ||
	    plane->row_pitch < plane->row_bytes ||
	    layout_extent(&object->description, buffer) > object->buffer_sizes[buffer])
		return fail_system(
			DXS_ERROR_UNSUPPORTED, "the CPU cannot map %s with modifier 0x%016" PRIx64,
			dxs_format_name(object->description.shape.format), planes.modifier);

	const uint32_t mask = (box ? 0 : DXS_ACCESS_READ) | (access->write ? DXS_ACCESS_WRITE : 0);
	TRY(device_get_gpu(access->resource->device, planes.drm_device, &access->gpu));
	TRY(gem_handles_check_map(access->gpu, &planes));
	TRY(gpu_map(access->gpu, &planes, box ? box : &whole, mask, &access->staged));
	access->view = (struct dxs_mapping){
		.row_pitch = access->staged.stride,
		.depth_pitch = access->staged.stride * plane->rows,
		.data = access->staged.data,
	};
	return DXS_OK;
}

/* A paravirtual GPU calls an imported buffer linear, but draws to the host's copy of it. */
static bool has_host_copy(struct dxs_resource *resource)
{
	const struct storage *storage = &resource->object->description.storage;

	if (resource->host_copy == HOST_COPY_UNKNOWN)
		resource->host_copy = drm_device_is_paravirtual(storage->drm_device)
					      ? HOST_COPY_EXISTS
					      : HOST_COPY_NONE;
	return resource->host_copy == HOST_COPY_EXISTS;
}

dxs_result cpu_access_init(struct cpu_access *access, struct dxs_resource *resource,
			   uint32_t subresource, uint32_t mask)
{
	*access = (struct cpu_access){ .resource = resource, .subresource = subresource };
	TRY(resource_check_subresource(resource, subresource));
	layout_get(&resource->object->description, subresource, &access->layout);
	return resource_check_access(resource, mask, &access->write);
}

dxs_result cpu_access_begin(struct cpu_access *access, const struct dxs_box *overwritten,
			    uint32_t timeout_ms)
{
	const struct object *object = access->resource->object;
	const uint32_t flags = object->description.storage.flags;
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	TRY(wait_for_gpu(object, access->write, deadline_in(timeout_ms)));
	if (!(flags & STORAGE_MAPPABLE))
		return map_through_driver(access, overwritten);
	if (flags & STORAGE_DRIVER) {
		report_mute();
		if (!has_host_copy(access->resource))
			result = map_directly(access, overwritten);
		/* The dma-buf may be read-only, or in memory that the kernel will not map. */
		if (result != DXS_OK)
			result = map_through_driver(access, overwritten);
		report_unmute();
	}
	return result == DXS_OK ? DXS_OK : map_directly(access, overwritten);
}

dxs_result cpu_access_end(struct cpu_access *access)
{
	if (!access->gpu)
		return sync_buffers(access->resource->object, access->write, dmabuf_end_cpu);
	/* The copy is the parent's, and uploading it would undo what the parent writes. */
	if (driver_is_inherited(&access->staged.driver))
		return DXS_OK;
	TRY(gpu_unmap(access->gpu, &access->staged));
	if (access->write)
		resource_note_upload(access->resource);
	return DXS_OK;
}

dxs_result cpu_access_flush(const struct object *object, uint64_t deadline)
{
	TRY(wait_for_gpu(object, true, deadline));
	TRY(sync_buffers(object, true, dmabuf_end_cpu));
	return sync_buffers(object, true, dmabuf_begin_cpu);
}

void cpu_access_drop_views(struct dxs_resource *resource)
{
	for (uint32_t i = 0; i < DXS_MAX_PLANES; i++) {
		if (resource->views[i])
			munmap(resource->views[i],
			       layout_extent(&resource->object->description, i));
	}
}
