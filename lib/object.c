/* SPDX-License-Identifier: MIT */
#include "lib/object.h"
#include "drm/memory.h"
#include "lib/direct3d/rules.h"
#include "lib/storage/layout.h"
#include "util/discard.h"
#include "util/helper.h"
#include "util/report.h"

#include <drm_fourcc.h>
#include <dxshare/format.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Static_assert(sizeof(struct description) <= PAYLOAD_SIZE, "the description must travel");
_Static_assert(1 + DXS_MAX_PLANES <= SHARE_MAX_FDS, "so must the page and every buffer");

dxs_result object_create(enum dxs_object_type type, struct object **out)
{
	struct object *object = calloc(1, sizeof(*object));

	if (!object)
		return fail_memory();
	object->refs = 1;
	object->timeline = -1;
	object->description.type = type;
	object->creator = geteuid();
	page_init(&object->page, -1);
	helper_hold();
	*out = object;
	return DXS_OK;
}

struct object *object_ref(struct object *object)
{
	ref_get(&object->refs);
	return object;
}

void object_unref(struct object *object)
{
	if (!object || !ref_put(&object->refs))
		return;
	publication_unref(object->legacy);
	page_finish(&object->page);
	fd_close_untrusted(&object->timeline);
	while (object->buffer_count)
		fd_close(&object->buffers[--object->buffer_count]);
	free(object->opened_by);
	free(object);
	helper_drop();
}

static dxs_result inspect_buffer(struct object *object, uint32_t index, int fd,
				 enum dxs_fault fault, struct memory_info *info)
{
	TRY(memory_inspect(fd, fault, info));
	if (index > 0 && info->is_dmabuf != object->is_dmabuf)
		return fail_as(fault, DXS_E_INVALIDARG, "the planes mix dma-bufs and memfds");
	object->is_dmabuf = info->is_dmabuf;
	if (!info->is_dmabuf && object->description.storage.modifier != DRM_FORMAT_MOD_LINEAR)
		return fail_as(fault, DXS_E_INVALIDARG, "a memfd's modifier must be LINEAR");
	return DXS_OK;
}

dxs_result object_attach_planes(struct object *object, const struct dxs_planes *planes)
{
	struct storage *storage = &object->description.storage;
	ino_t inodes[DXS_MAX_PLANES] = { 0 };

	storage->modifier = planes->modifier;
	storage->drm_device = planes->drm_device;
	storage->plane_count = planes->count;
	for (uint32_t i = 0; i < planes->count; i++) {
		struct memory_info info;
		uint32_t buffer = 0;

		TRY(inspect_buffer(object, i, planes->fd[i], DXS_FAULT_CALLER, &info));
		while (buffer < object->buffer_count && inodes[buffer] != info.inode)
			buffer++;
		if (buffer == object->buffer_count) {
			TRY(fd_duplicate(planes->fd[i], &object->buffers[buffer]));
			object->buffer_sizes[buffer] = info.size;
			inodes[object->buffer_count++] = info.inode;
		}
		storage->planes[i].buffer = buffer;
		storage->planes[i].offset = planes->offset[i];
		storage->planes[i].stride = planes->stride[i];
	}
	return layout_check(&object->description, object->buffer_sizes, object->buffer_count,
			    DXS_FAULT_CALLER);
}

void object_get_planes(const struct object *object, struct dxs_planes *planes)
{
	const struct description *description = &object->description;

	*planes = (struct dxs_planes){
		.struct_size = sizeof(*planes),
		.width = description->shape.width,
		.height = description->shape.height,
		.fourcc = dxs_format_to_fourcc(description->shape.format),
		.modifier = description->storage.modifier,
		.drm_device = description->storage.drm_device,
		.count = description->storage.plane_count,
		.fd = { -1, -1, -1, -1 },
	};
	for (uint32_t i = 0; i < planes->count; i++) {
		planes->fd[i] = object->buffers[description->storage.planes[i].buffer];
		planes->offset[i] = description->storage.planes[i].offset;
		planes->stride[i] = description->storage.planes[i].stride;
	}
}

void object_get_share(const struct object *object, struct share *share)
{
	*share = (struct share){ .fd_count = 1 + object->buffer_count, .fds = { object->page.fd } };
	memcpy(share->payload, &object->description, sizeof(object->description));
	memcpy(&share->fds[1], object->buffers, object->buffer_count * sizeof(int));
	if (object->timeline >= 0) {
		share->fds[share->fd_count] = object->timeline;
		share->optional_fd_count = 1;
	}
}

dxs_result description_check(const struct description *description, const uint64_t *buffer_sizes,
			     uint32_t buffer_count)
{
	if (description->type == DXS_OBJECT_FENCE && buffer_count == 0)
		return DXS_OK;
	if (description->type != DXS_OBJECT_RESOURCE || buffer_count == 0)
		return fail(DXS_E_INVALIDARG, "it is neither a resource nor a fence");
	TRY(shape_check(&description->shape, description->d3d9.type));
	if (!(description->shape.misc_flags & MISC_SHARING))
		return fail(DXS_E_INVALIDARG, "it is not a shared resource");
	return layout_check(description, buffer_sizes, buffer_count, DXS_FAULT_PEER);
}

static dxs_result check_share(struct object *object, const struct share *share)
{
	struct memory_info info;

	if (share->fd_count == 0)
		return fail(DXS_E_INVALIDARG, "it has no descriptors");
	TRY(memory_inspect(share->fds[0], DXS_FAULT_PEER, &info));
	if (info.is_dmabuf || info.size < PAGE_BYTES)
		return fail(DXS_E_INVALIDARG, "its shared page is too small, or not a memfd");
	object->creator = info.owner;

	for (uint32_t i = 0; i < share->fd_count - 1; i++) {
		TRY(inspect_buffer(object, i, share->fds[1 + i], DXS_FAULT_PEER, &info));
		object->buffer_sizes[i] = info.size;
	}
	return description_check(&object->description, object->buffer_sizes, share->fd_count - 1);
}

dxs_result object_from_share(struct share *share, struct object **out)
{
	struct object *object = NULL;
	dxs_result result = object_create(0, &object);

	if (result == DXS_OK) {
		memcpy(&object->description, share->payload, sizeof(object->description));
		if (object->description.type == DXS_OBJECT_FENCE &&
		    !object->description.shape.dimension && share->fd_count == 2)
			object->timeline = share->fds[--share->fd_count];
		report_mute();
		result = check_share(object, share);
		report_unmute();
		if (result != DXS_OK)
			dxs_report(DXS_FAULT_PEER, result, "the peer sent a bad object: %s",
				   dxs_last_error());
	}
	if (result != DXS_OK) {
		share_finish(share);
		object_unref(object);
		return result;
	}

	object->page.fd = share->fds[0];
	object->buffer_count = share->fd_count - 1;
	memcpy(object->buffers, &share->fds[1], object->buffer_count * sizeof(int));
	object->handle_made = true;
	share->fd_count = 0;
	*out = object;
	return DXS_OK;
}
