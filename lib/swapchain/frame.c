/* SPDX-License-Identifier: MIT */
#include "lib/swapchain/frame.h"
#include "drm/sync.h"
#include "lib/arguments.h"
#include "lib/storage/hand-over.h"

#include <stdlib.h>

dxs_result frame_buffer_create(struct dxs_resource *resource, size_t size,
			       struct frame_buffer **out)
{
	static _Atomic uint64_t last_id;
	const struct shape *shape = &resource->object->description.shape;
	struct frame_buffer *buffer = calloc(1, size);

	if (!buffer) {
		dxs_resource_destroy(resource);
		return fail_memory();
	}
	buffer->frame = (struct dxs_frame){
		.struct_size = sizeof(buffer->frame),
		.width = shape->width,
		.height = shape->height,
		.format = shape->format,
		.buffer_id = atomic_fetch_add(&last_id, 1) + 1,
		.resource = resource,
	};
	resource->is_frame = true;
	buffer->generation = fork_generation();
	*out = buffer;
	return DXS_OK;
}

dxs_result swapchain_check_process(unsigned generation)
{
	if (generation != fork_generation())
		return fail(DXS_ERROR_INVALID_CALL, "a swap chain cannot be used across fork()");
	return DXS_OK;
}

dxs_result frame_buffer_from_frame(const struct dxs_frame *frame, struct frame_buffer **buffer)
{
	if (!frame)
		return fail(DXS_E_INVALIDARG, "the frame is NULL");
	*buffer = container_of(frame, struct frame_buffer, frame);
	TRY(swapchain_check_process((*buffer)->generation));
	if (!atomic_load(&(*buffer)->held))
		return fail(DXS_ERROR_INVALID_CALL, "the frame was presented or released already");
	return DXS_OK;
}

bool frame_buffer_is_idle(const struct frame_buffer *buffer, bool write)
{
	const struct object *object = buffer->frame.resource->object;

	return !object->is_dmabuf || dmabuf_wait(object->buffers[0], write, 0);
}

dxs_result frame_buffer_get_fence(const struct frame_buffer *buffer, bool write, int *sync_file)
{
	const dxs_result result =
		dmabuf_export_fence(buffer->frame.resource->object->buffers[0], write, sync_file);

	return result == CANNOT_CARRY_FENCE ? DXS_OK : result;
}

void frame_buffer_discard(struct frame_buffer *buffer, struct frame_buffer **unwanted)
{
	buffer->next_unwanted = *unwanted;
	*unwanted = buffer;
}

void frame_buffers_destroy(struct frame_buffer *unwanted)
{
	while (unwanted) {
		struct frame_buffer *buffer = unwanted;

		unwanted = buffer->next_unwanted;
		resource_destroy(buffer->frame.resource);
		free(buffer);
	}
}

dxs_result dxs_frame_release(const struct dxs_frame *frame, int sync_file)
{
	NOT_CANCELLABLE;
	struct frame_buffer *buffer;
	bool fenced;

	TRY(frame_buffer_from_frame(frame, &buffer));
	resource_end_mappings(frame->resource);
	const dxs_result result = resource_hand_over(frame->resource, sync_file, &fenced);
	/* After a failure, whatever the dma-buf itself knows is better than nothing. */
	buffer->release(buffer, fenced || result != DXS_OK);
	return result;
}
