/* SPDX-License-Identifier: MIT */
#include "tests/faults/errands.h"
#include "util/base.h"

#include <unistd.h>

static dxs_handle provided_legacy;

static dxs_result create_planar_with_data(struct dxs_device *device)
{
	static const char pixels[64 * 48 * 3 / 2];
	const struct dxs_subresource_data data = { pixels, 64, 0 };
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	struct dxs_resource *resource, *imported = NULL;

	desc.format = DXS_FORMAT_NV12;
	TRY(dxs_resource_create(device, &desc, &data, &resource));
	dxs_result result = dxs_resource_map(resource, 0, DXS_ACCESS_READ, PATIENCE_MS, &map);
	if (result == DXS_OK)
		result = dxs_resource_export(resource, DXS_ACCESS_READ_WRITE, &planes);
	if (result == DXS_OK) {
		result = dxs_resource_import(device, &desc, &planes, &imported);
		dxs_planes_close(&planes);
	}
	dxs_resource_destroy(imported);
	dxs_resource_destroy(resource);
	return result;
}

static dxs_result publish(struct dxs_device *device, const char *name)
{
	dxs_handle handle;

	TRY(try_publish(device, name, &handle));
	return dxs_handle_close(handle);
}

static dxs_result publish_local(struct dxs_device *device)
{
	return publish(device, "new");
}

static dxs_result publish_global(struct dxs_device *device)
{
	return publish(device, "Global\\new");
}

static dxs_result publish_legacy(struct dxs_device *device)
{
	const struct dxs_resource_desc desc = test_desc(DXS_MISC_SHARED);
	struct dxs_resource *resource;
	dxs_handle legacy;

	TRY(dxs_resource_create(device, &desc, NULL, &resource));
	const dxs_result result = dxs_resource_get_legacy_handle(resource, &legacy);
	dxs_resource_destroy(resource);
	return result;
}

static dxs_result publish_inheritable_fence(struct dxs_device *device)
{
	const struct dxs_security_attributes attributes = { sizeof(attributes), .inherit = 1 };
	struct dxs_fence *fence;
	dxs_handle handle;

	TRY(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	const dxs_result result =
		dxs_fence_create_shared_handle(fence, &attributes, DXS_GENERIC_ALL, "new", &handle);
	dxs_fence_destroy(fence);
	return result == DXS_OK ? dxs_handle_close(handle) : result;
}

static dxs_result create_namespace(struct dxs_device *device)
{
	const struct dxs_boundary boundary = { sizeof(boundary), .name = "boundary" };
	struct dxs_namespace *ns;

	TRY(dxs_namespace_create(device, NULL, &boundary, "alias", &ns));
	dxs_namespace_close(ns);
	return DXS_OK;
}

static dxs_result export_and_import(struct dxs_device *device)
{
	struct dxs_resource *resource;
	dxs_handle handle;
	int parked;

	TRY(try_publish(device, "new", &handle));
	dxs_result result = dxs_handle_export_fd(handle, &parked);
	if (result == DXS_OK) {
		dxs_handle imported;

		result = dxs_handle_import_fd(parked, &imported);
		close(parked);
		if (result == DXS_OK) {
			result = dxs_resource_open(device, imported, DXS_INTERFACE_RESOURCE,
						   &resource);
			dxs_resource_destroy(resource);
			dxs_handle_close(imported);
		}
	}
	dxs_handle_close(handle);
	return result;
}

static dxs_result open_local(struct dxs_device *device)
{
	return open_as(BLOCKING, device, "frame", PATIENCE_MS);
}

static dxs_result open_global_queued(struct dxs_device *device)
{
	return open_as(QUEUED, device, "Global\\frame", PATIENCE_MS);
}

static dxs_result open_legacy(struct dxs_device *device)
{
	struct dxs_resource *resource;

	TRY(dxs_resource_open_legacy(device, provided_legacy, DXS_INTERFACE_RESOURCE, &resource));
	dxs_resource_destroy(resource);
	return DXS_OK;
}

static dxs_result wait_for_fence(struct dxs_device *device, enum form form)
{
	struct dxs_fence *fence;

	TRY(dxs_fence_open_by_name(device, "fence", DXS_GENERIC_ALL, NULL, &fence));
	const dxs_result result = wait_as(form, fence, 1, 1);
	dxs_fence_destroy(fence);
	return result == DXS_WAIT_TIMEOUT ? DXS_OK : result == DXS_OK ? DXS_E_FAIL : result;
}

static dxs_result wait_blocking(struct dxs_device *device)
{
	return wait_for_fence(device, BLOCKING);
}

static dxs_result wait_queued(struct dxs_device *device)
{
	return wait_for_fence(device, QUEUED);
}

#define PROVIDED_NAMES 4

static void count_down(void *data, const struct dxs_name_info *info)
{
	(void)info;
	--*(int *)data;
}

/* A shortage must not pass for a shorter list. */
static dxs_result enumerate(struct dxs_device *device)
{
	int missing = PROVIDED_NAMES;

	TRY(dxs_name_enumerate(device, DXS_SCOPE_ALL, count_down, &missing));
	return missing ? DXS_ERROR_NOT_FOUND : DXS_OK;
}

static dxs_result watch(struct dxs_device *device)
{
	struct dxs_event event = { .struct_size = sizeof(event) };
	struct dxs_queue *queue;

	TRY(dxs_queue_create(&queue));
	dxs_result result = dxs_queue_watch_names(queue, device, DXS_SCOPE_ALL, NULL, NULL);
	for (int i = 0; i < PROVIDED_NAMES && result == DXS_OK; i++) {
		result = dxs_queue_next(queue, &event);
		if (result == DXS_OK)
			result = event.result;
	}
	dxs_queue_destroy(queue);
	return result;
}

#define ERRAND(function) .name = #function, .run = function
#define PUBLISHES .needs_thread = true, .writes_table = true

const struct errand errands[] = {
	{ ERRAND(create_planar_with_data) },
	{ ERRAND(publish_local), PUBLISHES },
	{ ERRAND(publish_global), PUBLISHES },
	{ ERRAND(publish_legacy), PUBLISHES },
	{ ERRAND(publish_inheritable_fence), PUBLISHES },
	{ ERRAND(create_namespace), PUBLISHES },
	{ ERRAND(export_and_import), PUBLISHES },
	{ ERRAND(open_local), .needs_provider = true },
	{ ERRAND(open_global_queued), .needs_provider = true },
	{ ERRAND(open_legacy), .needs_provider = true, .needs_thread = true },
	{ ERRAND(wait_blocking), .needs_provider = true },
	{ ERRAND(wait_queued), .needs_provider = true },
	{ ERRAND(enumerate), .needs_provider = true },
	{ ERRAND(watch), .needs_provider = true },
};

static void provide(int socket, const void *data)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	(void)data;
	assert_ok(try_publish(device, "frame", &handle));
	assert_ok(try_publish(device, "Global\\frame", &handle));
	published_fence(device, "fence");
	assert_ok(dxs_resource_get_legacy_handle(test_texture(device, DXS_MISC_SHARED), &handle));
	tell(socket, handle);
	hear(socket);
}

struct peer errand_prepare(const struct errand *errand)
{
	if (!errand->needs_provider)
		return (struct peer){ 0, -1 };

	const struct peer provider = peer_start(provide, NULL);
	provided_legacy = hear(provider.socket);
	return provider;
}

dxs_result errand_run(const struct errand *errand)
{
	struct dxs_device *device;

	TRY(try_device(PATIENCE_MS, &device));
	const dxs_result result = errand->run(device);
	dxs_device_destroy(device);
	return result;
}
