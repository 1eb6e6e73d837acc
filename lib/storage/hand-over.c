/* SPDX-License-Identifier: MIT */
#include "lib/storage/hand-over.h"
#include "drm/sync.h"
#include "lib/arguments.h"
#include "util/clock.h"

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

static dxs_result wait_for_fence(const struct dxs_resource *resource, int sync_file)
{
	enum sync_status status;

	TRY(sync_file_status(sync_file, &status));
	if (status == SYNC_PENDING &&
	    !poll_until(sync_file, POLLIN, deadline_in(resource->device->timeout_ms)))
		return fail_system(DXS_ERROR_WAIT_TIMEOUT,
				   "the buffer cannot carry a fence, and the sync_file did not "
				   "signal within the device's timeout");
	return DXS_OK;
}

dxs_result resource_hand_over(struct dxs_resource *resource, int sync_file, bool *fenced)
{
	*fenced = sync_file == DXS_SYNC_IMPLICIT && resource->object->is_dmabuf;
	if (sync_file == -1 || sync_file == DXS_SYNC_IMPLICIT)
		return DXS_OK;

	NOT_CANCELLABLE;
	const dxs_result attached = attach_fence(resource, sync_file);
	*fenced = attached == DXS_OK;
	return attached == CANNOT_CARRY_FENCE ? wait_for_fence(resource, sync_file) : attached;
}
