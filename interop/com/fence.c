/* SPDX-License-Identifier: MIT */
#include "interop/com/fence.h"
#include "interop/direct3d/sharing.h"

#include <dxshare/com.h>
#include <stdlib.h>

static void destroy(struct com_object *object)
{
	dxs_fence_destroy(com_fence_core(object));
	free(object);
}

static dxs_result deliver(struct com_face *device, struct dxs_fence *core,
			  const struct com_guid *iid, void **out)
{
	struct com_fence *fence = malloc(sizeof(*fence));

	if (!fence) {
		dxs_fence_destroy(core);
		return no_memory();
	}
	fence->core = core;
	com_object_init(&fence->object, device->object, destroy);
	com_object_add_face(&fence->object, COM_ID3D11Fence);
	return com_object_deliver(&fence->object, iid, out);
}

dxs_result com_create_fence(struct com_face *self, uint64_t value, uint32_t flags,
			    const struct com_guid *iid, void **out)
{
	struct dxs_fence *core;

	com_clear(out);
	TRY(dxs_fence_create(self->object->device->core, value, flags, &core));
	return deliver(self, core, iid, out);
}

dxs_result com_open_fence(struct com_face *self, void *handle, const struct com_guid *iid,
			  void **out)
{
	struct dxs_fence *core;

	com_clear(out);
	TRY(d3d_open_fence(self->object->device->core, handle, &core));
	return deliver(self, core, iid, out);
}

struct dxs_fence *dxs_com_get_fence(void *object)
{
	struct com_object *ours;

	if (com_object_from(object, COM_ID3D11Fence, NULL, &ours) != DXS_OK)
		return NULL;
	return com_fence_core(ours);
}

uint64_t com_fence_get_value(struct com_face *self)
{
	return dxs_fence_get_value(com_fence_core(self->object));
}

dxs_result com_fence_set_event(struct com_face *self, uint64_t value, void *event)
{
	struct dxs_fence *core = com_fence_core(self->object);

	if (event)
		return com_stream_notify(&self->object->device->stream, core, value, event);

	/* Windows lets the waiters of a destroyed fence go as if it had got there. */
	const dxs_result result = dxs_fence_wait(core, value, DXS_INFINITE);
	return result == DXS_WAIT_ABANDONED ? DXS_OK : result;
}

/* Behind any signal that the program has queued on the core fence for its own GPU work. */
static dxs_result run_signal(const struct com_command *command)
{
	return dxs_fence_signal_after(command->signal, command->value, -1);
}

dxs_result com_signal(struct com_face *self, void *fence, uint64_t value)
{
	struct com_device *device = self->object->device;
	struct com_command command = { .run = run_signal, .value = value };

	TRY(com_object_from(fence, COM_ID3D11Fence, device, &command.to));
	command.signal = com_fence_core(command.to);
	return com_stream_submit(&device->stream, &command);
}

dxs_result com_wait(struct com_face *self, void *fence, uint64_t value)
{
	struct com_device *device = self->object->device;
	struct com_object *object;

	TRY(com_object_from(fence, COM_ID3D11Fence, device, &object));
	return com_stream_wait(&device->stream, object, com_fence_core(object), value);
}
