/* SPDX-License-Identifier: MIT */
#include "lib/storage/hand-over.h"
#include "drm/sync.h"
#include "lib/arguments.h"
#include "util/clock.h"
#include "util/fd.h"

#include <dxshare/mutex.h>
#include <poll.h>

/* On every buffer, for the sake of users of implicit synchronisation. */
static dxs_result attach_fence(const struct dxs_resource *resource, int sync_file)
{
	const struct object *object = resource->object;

	for (uint32_t i = 0; object->is_dmabuf && i < object->buffer_count; i++)
		TRY(dmabuf_add_fence(object->buffers[i], sync_file,
				     resource->rights & DXS_ACCESS_WRITE));
	return object->is_dmabuf ? DXS_OK : CANNOT_CARRY_FENCE;
}

static dxs_result pass_on_sync_file(const struct dxs_resource *resource, int sync_file,
				    uint64_t deadline, bool *fenced)
{
	const dxs_result attached = attach_fence(resource, sync_file);
	enum sync_status status;

	*fenced |= attached == DXS_OK;
	if (attached != CANNOT_CARRY_FENCE)
		return attached;
	TRY(sync_file_status(sync_file, &status));
	if (status == SYNC_PENDING && !poll_until(sync_file, POLLIN, deadline))
		return fail_system(DXS_ERROR_WAIT_TIMEOUT,
				   "the buffer cannot carry a fence, and the sync_file did not "
				   "signal within the device's timeout");
	return DXS_OK;
}

/* The writers' fences that one buffer already has, and with_readers the readers' too. */
static dxs_result pass_on_implicit(const struct dxs_resource *resource, uint32_t buffer,
				   bool with_readers, uint64_t deadline, bool *fenced)
{
	const int dmabuf = resource->object->buffers[buffer];
	AUTO_CLOSE int sync_file = -1;

	if (dmabuf_wait(dmabuf, with_readers, 0))
		return DXS_OK;

	/* This also finds out whether the next user will be able to export them. */
	const dxs_result exported = dmabuf_export_fence(dmabuf, with_readers, &sync_file);
	if (exported == CANNOT_CARRY_FENCE) {
		if (dmabuf_wait(dmabuf, with_readers, deadline))
			return DXS_OK;
		return fail_system(DXS_ERROR_WAIT_TIMEOUT,
				   "this kernel cannot pass on a dma-buf's fences, and the GPU did "
				   "not finish within the device's timeout");
	}
	TRY(exported);
	*fenced = true;
	return buffer == 0 ? DXS_OK : attach_fence(resource, sync_file);
}

dxs_result resource_hand_over(struct dxs_resource *resource, int sync_file, bool *fenced)
{
	const bool uploading = atomic_load(&resource->uploading);
	const bool implicit = sync_file == DXS_SYNC_IMPLICIT;

	*fenced = false;
	if (sync_file == -1 && !uploading)
		return DXS_OK;

	NOT_CANCELLABLE;
	const struct object *object = resource->object;
	const uint64_t deadline = deadline_in(resource->device->timeout_ms);

	if (sync_file != -1 && !implicit)
		TRY(pass_on_sync_file(resource, sync_file, deadline, fenced));
	if (object->is_dmabuf && (implicit || uploading)) {
		for (uint32_t i = 0; i < object->buffer_count; i++)
			TRY(pass_on_implicit(resource, i, implicit, deadline, fenced));
	}
	if (uploading)
		atomic_store(&resource->uploading, false);
	return DXS_OK;
}

void resource_note_upload(struct dxs_resource *resource)
{
	const bool will_hand_over =
		resource->is_frame || dxs_mutex_get_state(resource, NULL) == DXS_MUTEX_HELD;

	/* With no release to carry the fence, a reader with explicit sync would not wait for it. */
	if (will_hand_over || !dmabuf_wait(resource->object->buffers[0], false,
					   deadline_in(resource->device->timeout_ms)))
		atomic_store(&resource->uploading, true);
}
