/* SPDX-License-Identifier: MIT */
/* What a worker process does for each order. */
#include "tools/doctor/picture.h"
#include "tools/doctor/worker.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define WRITER_KEY 0
#define READER_KEY 1

struct end {
	const struct api *api;
	const struct api_setup *setup;
	struct dxs_device *device;
	struct dxs_resource *texture;
	struct dxs_fence *fence; /* NULL if the keyed mutex orders the two ends */
	dxs_handle texture_handle, fence_handle;
	bool attached;
	uint8_t pixels[PICTURE_SIZE];
};

static dxs_result open_device(struct end *end)
{
	const char *path = end->setup->gpu->path;
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.timeout_ms = end->setup->timeout_ms,
		.path = *path ? path : NULL,
	};

	if (*path && access(path, R_OK | W_OK) < 0 && errno == EACCES)
		return api_fail(DXS_E_ACCESSDENIED, "this user may not open %s", path);
	return dxs_device_create(&options, &end->device);
}

static dxs_result start_api(struct end *end, struct abilities *abilities)
{
	struct dxs_device_info info = { .struct_size = sizeof(info) };

	if (!end->api->start)
		return api_fail(DXS_E_NOTIMPL, "this dxshare was built without it");
	TRY(dxs_device_get_info(end->device, &info));
	abilities->backend = info.backend;
	snprintf(abilities->kernel_driver, sizeof(abilities->kernel_driver), "%s", info.driver);
	return end->api->start(end->setup, abilities);
}

static dxs_result choose_name(char name[NAME_SIZE])
{
	char generated[DXS_NAME_SIZE];

	TRY(dxs_name_generate("dxshare-doctor-", generated));
	snprintf(name, NAME_SIZE, "%.*s", NAME_SIZE - 1, generated);
	return DXS_OK;
}

static dxs_result create(struct end *end, const struct order *order, struct answer *answer)
{
	struct dxs_resource_desc desc = picture_desc;

	/* Some drivers have no linear render targets, and the CPU needs none. */
	if (end->api == &api_cpu)
		desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
	if (order->shared_fence) {
		desc.misc_flags = DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED;
		TRY(choose_name(answer->names.fence));
		TRY(dxs_fence_create(end->device, 0, DXS_FENCE_SHARED, &end->fence));
		TRY(dxs_fence_create_shared_handle(end->fence, NULL, DXS_GENERIC_ALL,
						   answer->names.fence, &end->fence_handle));
	}
	TRY(choose_name(answer->names.texture));
	TRY(dxs_resource_create_with_modifiers(end->device, &desc, order->modifiers,
					       order->modifier_count, NULL, &end->texture));
	TRY(dxs_resource_create_shared_handle(end->texture, NULL, DXS_ACCESS_READ,
					      answer->names.texture, &end->texture_handle));
	answer->storage.struct_size = sizeof(answer->storage);
	return dxs_resource_get_info(end->texture, &answer->storage);
}

static dxs_result open_names(struct end *end, const struct order *order)
{
	if (order->shared_fence)
		TRY(dxs_fence_open_by_name(end->device, order->names.fence, DXS_ACCESS_READ_WRITE,
					   NULL, &end->fence));
	return dxs_resource_open_by_name(end->device, order->names.texture, DXS_ACCESS_READ,
					 DXS_INTERFACE_TEXTURE2D, NULL, &end->texture);
}

/* The turns count from 0: the writer has the even ones, and the reader the odd ones. */
static dxs_result take_turn(struct end *end, const struct order *order)
{
	const bool writes = end->setup->writes;
	const uint64_t turn = 2 * (uint64_t)order->frame + !writes;
	const uint32_t timeout_ms = end->setup->timeout_ms;
	int after = -1, done = -1;

	TRY(end->fence ? dxs_fence_wait(end->fence, turn, timeout_ms)
		       : dxs_mutex_acquire_fenced(end->texture, writes ? WRITER_KEY : READER_KEY,
						  timeout_ms, &after));
	dxs_result result = writes ? end->api->draw(order->seed, after, &done)
				   : end->api->read(end->pixels, after, &done);
	if (result == DXS_OK)
		result = end->fence ? dxs_fence_signal_after(end->fence, turn + 1, done)
				    : dxs_mutex_release_fenced(
					      end->texture, writes ? READER_KEY : WRITER_KEY, done);
	if (after >= 0)
		close(after);
	if (done >= 0)
		close(done);
	return result;
}

static void close_all(struct end *end)
{
	if (end->attached)
		end->api->detach();
	if (end->texture_handle)
		dxs_handle_close(end->texture_handle);
	if (end->fence_handle)
		dxs_handle_close(end->fence_handle);
	dxs_resource_destroy(end->texture);
	dxs_fence_destroy(end->fence);
	*end = (struct end){ .api = end->api, .setup = end->setup, .device = end->device };
}

static dxs_result obey(struct end *end, const struct order *order, struct answer *answer)
{
	switch (order->step) {
	case STEP_OPEN_DEVICE:
		return open_device(end);
	case STEP_START_API:
		return start_api(end, &answer->abilities);
	case STEP_CREATE:
		return create(end, order, answer);
	case STEP_OPEN:
		return open_names(end, order);
	case STEP_IMPORT:
		end->attached = true;
		return end->api->attach(end->texture);
	case STEP_DRAW:
	case STEP_READ:
		return take_turn(end, order);
	case STEP_CHECK:
		return picture_check(order->seed, end->pixels);
	case STEP_CLOSE:
		close_all(end);
	}
	return DXS_OK;
}

void worker_serve(const struct worker *worker, int socket)
{
	static struct end end;
	struct order order;

	end.api = apis[worker->api];
	end.setup = &worker->setup;
	while (recv(socket, &order, sizeof(order), 0) == sizeof(order)) {
		struct answer answer = { .fate = FATE_ANSWERED };

		answer.result = obey(&end, &order, &answer);
		if (answer.result != DXS_OK)
			snprintf(answer.cause, sizeof(answer.cause), "%s", dxs_last_error());
		send(socket, &answer, sizeof(answer), MSG_NOSIGNAL);
	}
}
