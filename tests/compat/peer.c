/* SPDX-License-Identifier: MIT */
/*
 * A program of release 1.0 that makes the calls that it is told to. The stage builds it against
 * that release, and runs it on either library. No wait has a timeout, which would hide a lost
 * wake-up.
 */
#include "orders.h"

#include <dlfcn.h>
#include <dxshare/dxshare.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define TRY(call)                                                                                  \
	do {                                                                                       \
		const dxs_result tried = (call);                                                   \
		if (tried != DXS_OK)                                                               \
			return tried;                                                              \
	} while (0)

static struct dxs_device *device;
static struct dxs_queue *queue;
static struct dxs_resource *resource;
static struct dxs_fence *fence;
static dxs_handle handle;
static struct dxs_event event = { .struct_size = sizeof(event) };

static dxs_result uses_library_in(const char *folder)
{
	Dl_info library;

	if (!dladdr(dxs_version(), &library) ||
	    strncmp(library.dli_fname, folder, strlen(folder)) != 0)
		return DXS_E_FAIL;
	return DXS_OK;
}

static dxs_result create(uint32_t format, uint32_t misc_flags)
{
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = 16,
		.height = 16,
		.mip_levels = 1,
		.format = format,
		.misc_flags = misc_flags,
	};

	return dxs_resource_create(device, &desc, NULL, &resource);
}

/* submitted is the result of making the request. */
static dxs_result await_event(dxs_result submitted)
{
	dxs_result result;

	TRY(submitted);
	while ((result = dxs_queue_next(queue, &event)) == DXS_FALSE)
		poll(&(struct pollfd){ dxs_queue_get_fd(queue), POLLIN, 0 }, 1, -1);
	return result == DXS_OK ? event.result : result;
}

static dxs_result acquire_queued(uint64_t key)
{
	return await_event(dxs_queue_acquire(queue, resource, key, 0, DXS_INFINITE, NULL, NULL));
}

/* Reads the first texel into *before, and replaces it with value plus, if add is set, *before. */
static dxs_result change_texel(uint32_t value, int add, uint64_t *before)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	TRY(dxs_resource_map(resource, 0, DXS_ACCESS_READ_WRITE, DXS_INFINITE, &map));
	*before = *(volatile uint32_t *)map.data;
	usleep(50); /* so that a second holder would lose a count */
	*(volatile uint32_t *)map.data = value + (add ? *before : 0);
	return dxs_resource_unmap(resource, 0);
}

static dxs_result count(uint64_t times)
{
	for (uint64_t before; times; times--) {
		TRY(times % 3 ? dxs_mutex_acquire(resource, 0, DXS_INFINITE) : acquire_queued(0));
		TRY(change_texel(1, 1, &before));
		TRY(dxs_mutex_release(resource, 0));
	}
	return DXS_OK;
}

static void count_name(void *count, const struct dxs_name_info *info)
{
	(void)info;
	++*(uint64_t *)count;
}

static dxs_result obey(const struct order *order, uint64_t *answer)
{
	const enum dxs_interface any = DXS_INTERFACE_RESOURCE;
	const uint32_t access = DXS_ACCESS_READ_WRITE;
	const uint64_t value = order->value;
	const char *text = order->text;

	switch ((enum verb)order->verb) {
	case USES_LIBRARY_IN:
		return uses_library_in(text);
	case CREATE:
		return create(DXS_FORMAT_B8G8R8A8_UNORM, value);
	case CREATE_IN_FORMAT:
		return create(value, DXS_MISC_SHARED_NTHANDLE | DXS_MISC_SHARED);
	case PUBLISH:
		return dxs_resource_create_shared_handle(resource, NULL, access, text, &handle);
	case OPEN_NAME:
		return dxs_resource_open_by_name(device, text, access, any, NULL, &resource);
	case OPEN_NAME_QUEUED:
		TRY(await_event(dxs_queue_open_resource(queue, device, text, access, any, NULL,
							NULL, NULL)));
		resource = event.resource;
		return DXS_OK;
	case GET_LEGACY:
		TRY(dxs_resource_get_legacy_handle(resource, &handle));
		*answer = handle;
		return DXS_OK;
	case OPEN_LEGACY:
		return dxs_resource_open_legacy(device, value, any, &resource);
	case SEND:
		return dxs_handle_send(OTHER_PEER_FD, handle, DXS_INFINITE);
	case RECEIVE:
		return dxs_handle_receive(OTHER_PEER_FD, DXS_INFINITE, &handle);
	case OPEN_HANDLE:
		return dxs_resource_open(device, handle, any, &resource);
	case CLOSE:
		return dxs_handle_close(handle);
	case COUNT_NAMES:
		return dxs_name_enumerate(device, DXS_SCOPE_LOCAL, count_name, answer);
	case WATCH:
		return dxs_queue_watch_names(queue, device, DXS_SCOPE_LOCAL, NULL, NULL);
	case AWAIT_NAME_EVENT:
		TRY(await_event(DXS_OK));
		return event.type == value && event.name && !strcmp(event.name->name, text)
			       ? DXS_OK
			       : DXS_E_FAIL;
	case WRITE_TEXEL:
		return change_texel(value, 0, answer);
	case READ_TEXEL:
		return change_texel(0, 1, answer);
	case ACQUIRE:
		return dxs_mutex_acquire(resource, value, DXS_INFINITE);
	case ACQUIRE_QUEUED:
		return acquire_queued(value);
	case RELEASE:
		return dxs_mutex_release(resource, value);
	case COUNT:
		return count(value);
	case CREATE_FENCE:
		return dxs_fence_create(device, value, DXS_FENCE_SHARED, &fence);
	case PUBLISH_FENCE:
		return dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, text, &handle);
	case OPEN_FENCE_NAME:
		return dxs_fence_open_by_name(device, text, access, NULL, &fence);
	case OPEN_FENCE_HANDLE:
		return dxs_fence_open(device, handle, &fence);
	case SIGNAL:
		return dxs_fence_signal(fence, value);
	case SIGNAL_AFTER_WORK:
		return dxs_fence_signal_after(fence, value, WORK_FD);
	case WAIT:
		TRY(dxs_fence_wait(fence, value, DXS_INFINITE));
		*answer = dxs_fence_get_value(fence);
		return DXS_OK;
	case WAIT_QUEUED:
		TRY(await_event(
			dxs_queue_wait_fence(queue, fence, value, DXS_INFINITE, NULL, NULL)));
		*answer = dxs_fence_get_value(fence);
		return DXS_OK;
	}
	return DXS_E_INVALIDARG;
}

/* The argument, if any, is the device's node. */
int main(int argc, char **argv)
{
	const struct dxs_device_options options = { sizeof(options), .backend = DXS_BACKEND_MEMFD,
						    .path = argc > 1 ? argv[1] : NULL,
						    .timeout_ms = DXS_INFINITE };
	struct order order;

	if (dxs_device_create(&options, &device) != DXS_OK || dxs_queue_create(&queue) != DXS_OK) {
		fprintf(stderr, "%s\n", dxs_last_error());
		return 1;
	}
	while (read(ORDERS_FD, &order, sizeof(order)) == sizeof(order)) {
		struct answer answer = { 0 };

		/* An empty answer first, so that the test can tell when a call has blocked. */
		if (write(ORDERS_FD, &answer, sizeof(answer)) != sizeof(answer))
			return 1;
		answer.result = obey(&order, &answer.value);
		snprintf(answer.error, sizeof(answer.error), "%s", dxs_last_error());
		if (write(ORDERS_FD, &answer, sizeof(answer)) != sizeof(answer))
			return 1;
	}
	return 0;
}
