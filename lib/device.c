/* SPDX-License-Identifier: MIT */
#include "lib/device.h"
#include "lib/arguments.h"
#include "lib/sharing/handle-table.h"
#include "lib/storage/backend.h"
#include "naming/identity.h"
#include "util/helper.h"

#include <gbm.h>
#include <stdlib.h>

#define DEFAULT_TIMEOUT_MS 5000

/* At most one is given. */
struct source {
	int drm_fd;
	struct gbm_device *gbm;
};

static dxs_result open_gpu(struct dxs_device *device, struct source source, const char *path)
{
	struct gpu *gpu = &device->gpu;

	if (source.drm_fd >= 0 && path)
		return fail(DXS_E_INVALIDARG, "a path was given as well as a DRM device");
	if (source.drm_fd < 0) {
		if (!path)
			path = identity_getenv("DXSHARE_DEVICE");
		return path ? drm_node_open(&gpu->node, path) : DXS_OK;
	}
	TRY(drm_node_open_fd(&gpu->node, source.drm_fd));
	gpu->gbm = source.gbm;
	gpu->borrowed_gbm = source.gbm;
	return DXS_OK;
}

static dxs_result set_up(struct dxs_device *device, struct source source,
			 const struct dxs_device_options *given)
{
	struct dxs_device_options options;

	TRY(SIZED_READ(dxs_device_options, &options, given));
	if (options.flags & ~(DXS_DEVICE_EXTENDED_SHARING | DXS_DEVICE_REQUIRE_DMABUF))
		return fail(DXS_E_INVALIDARG, "the device flags %#x are unknown", options.flags);
	device->flags = options.flags;
	device->timeout_ms = options.timeout_ms ? options.timeout_ms : DEFAULT_TIMEOUT_MS;

	TRY(table_init(&device->table, options.runtime_dir));
	TRY(open_gpu(device, source, options.path));
	return backend_choose(device, options.backend);
}

static dxs_result create(struct source source, const struct dxs_device_options *options,
			 struct dxs_device **out)
{
	struct dxs_device *device = calloc(1, sizeof(*device));

	if (!device)
		return fail_memory();
	device->refs = 1;
	pthread_mutex_init(&device->lock, NULL);
	list_init(&device->other_gpus);
	list_init(&device->mappings);
	gpu_init(&device->gpu);
	/* So that the thread is not started and ended for each name or wait. */
	helper_hold();

	const dxs_result result = set_up(device, source, options);
	if (result != DXS_OK) {
		device_unref(device);
		return result;
	}
	handle_table_adopt_inherited();
	*out = device;
	return DXS_OK;
}

dxs_result dxs_device_create(const struct dxs_device_options *options, struct dxs_device **device)
{
	NOT_CANCELLABLE;
	REQUIRE(device);
	*device = NULL;
	return create((struct source){ -1, NULL }, options, device);
}

dxs_result dxs_device_create_from_fd(int drm_fd, const struct dxs_device_options *options,
				     struct dxs_device **device)
{
	NOT_CANCELLABLE;
	REQUIRE(device);
	*device = NULL;
	if (drm_fd < 0)
		return fail(DXS_E_INVALIDARG, "%d is not a descriptor", drm_fd);
	return create((struct source){ drm_fd, NULL }, options, device);
}

dxs_result dxs_device_create_from_gbm(struct gbm_device *gbm,
				      const struct dxs_device_options *options,
				      struct dxs_device **device)
{
	NOT_CANCELLABLE;
	REQUIRE(device);
	*device = NULL;
	REQUIRE(gbm);
	return create((struct source){ gbm_device_get_fd(gbm), gbm }, options, device);
}

struct dxs_device *device_ref(struct dxs_device *device)
{
	ref_get(&device->refs);
	return device;
}

void device_unref(struct dxs_device *device)
{
	if (!device || !ref_put(&device->refs))
		return;
	list_for_each(struct other_gpu, other, &device->other_gpus, link) {
		gpu_finish(&other->gpu);
		free(other);
	}
	gpu_finish(&device->gpu);
	table_finish(&device->table);
	free(device);
	helper_drop();
}

void dxs_device_destroy(struct dxs_device *device)
{
	NOT_CANCELLABLE;
	device_unref(device);
}

dxs_result dxs_device_get_info(struct dxs_device *device, struct dxs_device_info *info)
{
	REQUIRE(device);

	const struct dxs_device_info ours = {
		.flags = device->flags,
		.backend = device->backend,
		.timeout_ms = device->timeout_ms,
		.drm_device = device->gpu.node.device,
		.path = device->gpu.node.path,
		.driver = device->gpu.node.driver,
		.reason = device->reason,
		.runtime_dir = device->table.base,
	};
	return SIZED_WRITE(dxs_device_info, info, &ours);
}

static dxs_result get_other_gpu(struct dxs_device *device, uint64_t drm_device, struct gpu **gpu)
{
	list_for_each(struct other_gpu, other, &device->other_gpus, link) {
		*gpu = &other->gpu;
		if (other->gpu.node.device == drm_device)
			return DXS_OK;
	}
	struct other_gpu *other = malloc(sizeof(*other));
	if (!other)
		return fail_memory();
	gpu_init(&other->gpu);

	const dxs_result result = drm_node_open_device(&other->gpu.node, drm_device);
	if (result != DXS_OK) {
		free(other);
		return result;
	}
	list_append(&device->other_gpus, &other->link);
	*gpu = &other->gpu;
	return DXS_OK;
}

dxs_result device_get_gpu(struct dxs_device *device, uint64_t drm_device, struct gpu **gpu)
{
	*gpu = &device->gpu;
	if (device->gpu.node.fd >= 0 && (!drm_device || drm_device == device->gpu.node.device))
		return DXS_OK;

	pthread_mutex_lock(&device->lock);
	const dxs_result result = get_other_gpu(device, drm_device, gpu);
	pthread_mutex_unlock(&device->lock);
	return result;
}
