/* SPDX-License-Identifier: MIT */
#include "lib/device.h"
#include "lib/arguments.h"
#include "lib/sharing/handle-table.h"
#include "lib/storage/backend.h"
#include "naming/identity.h"
#include "sync/thread.h"
#include "util/fd.h"
#include "util/helper.h"

#include <gbm.h>
#include <stdlib.h>
#include <xf86drm.h>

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
	gpu->callers_gbm = source.gbm;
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
	return backend_init(device, options.backend);
}

static dxs_result create(struct source source, const struct dxs_device_options *options,
			 struct dxs_device **out)
{
	struct dxs_device *device = calloc(1, sizeof(*device));

	if (!device)
		return fail_memory();
	device->refs = 1;
	pthread_mutex_init(&device->lock, NULL);
	pthread_mutex_init(&device->choice_lock, NULL);
	device->syncobj_node = DRM_NODE_NONE;
	list_init(&device->other_gpus);
	list_init(&device->mappings);
	gpu_init(&device->gpu);
	/* So that the threads are not started and ended for each name or wait. */
	helper_hold();
	sync_hold();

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
	drm_node_close(&device->syncobj_node);
	table_finish(&device->table);
	free(device);
	sync_drop();
	helper_drop();
}

void dxs_device_destroy(struct dxs_device *device)
{
	NOT_CANCELLABLE;
	device_unref(device);
}

uint64_t device_drm_device(const struct dxs_device *device)
{
	return atomic_load(&device->chosen) ? device->gpu.node.device
					    : device->candidates.nodes[0].device;
}

dxs_result dxs_device_peek_info(struct dxs_device *device, struct dxs_device_info *info)
{
	REQUIRE(device);

	struct dxs_device_info ours = {
		.flags = device->flags,
		.backend = DXS_BACKEND_AUTO,
		.timeout_ms = device->timeout_ms,
		.drm_device = device->candidates.nodes[0].device,
		.path = device->candidates.nodes[0].path,
		.driver = "",
		.reason = "no back end has been needed yet",
		.runtime_dir = device->table.base,
	};
	if (atomic_load(&device->chosen)) {
		ours.backend = device->backend;
		ours.drm_device = device->gpu.node.device;
		ours.path = device->gpu.node.path;
		ours.driver = device->gpu.node.driver;
		ours.reason = device->reason;
	}
	return SIZED_WRITE(dxs_device_info, info, &ours);
}

dxs_result dxs_device_get_info(struct dxs_device *device, struct dxs_device_info *info)
{
	NOT_CANCELLABLE;
	REQUIRE(device);
	TRY(SIZED_CHECK(dxs_device_info, info));
	TRY(backend_choose(device));
	return dxs_device_peek_info(device, info);
}

static void open_syncobj_node(struct dxs_device *device)
{
	struct drm_node *node = &device->syncobj_node;

	/* A copy of the node that the device was given, which the choice may yet replace. */
	if (device->gpu.node.fd >= 0) {
		fd_duplicate(device->gpu.node.fd, &node->fd);
		return;
	}
	report_mute();
	for (unsigned i = 0; i < device->candidates.render_count && node->fd < 0; i++) {
		uint64_t timelines = 0;

		if (drm_node_open(node, device->candidates.nodes[i].path) == DXS_OK)
			drmGetCap(node->fd, DRM_CAP_SYNCOBJ_TIMELINE, &timelines);
		if (!timelines)
			drm_node_close(node);
	}
	report_unmute();
}

int device_syncobj_fd(struct dxs_device *device)
{
	pthread_mutex_lock(&device->choice_lock);
	if (!atomic_load(&device->chosen) && device->syncobj_node.fd < 0)
		open_syncobj_node(device);
	const int fd = device->syncobj_node.fd >= 0 || !atomic_load(&device->chosen)
			       ? device->syncobj_node.fd
			       : device->gpu.node.fd;
	pthread_mutex_unlock(&device->choice_lock);
	return fd;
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
	/* Only a GPU whose driver is about to be loaded anyway is worth making the choice for. */
	if (!drm_device || drm_devices_match(drm_device, device_drm_device(device))) {
		TRY(backend_choose(device));
		*gpu = &device->gpu;
		if (device->gpu.node.fd >= 0 &&
		    (!drm_device || drm_device == device->gpu.node.device))
			return DXS_OK;
		/* Either node of the GPU will do, once GBM is known to work on it. */
		if (device->backend == DXS_BACKEND_GBM &&
		    drm_devices_match(drm_device, device->gpu.node.device))
			return DXS_OK;
	}

	pthread_mutex_lock(&device->lock);
	const dxs_result result = get_other_gpu(device, drm_device, gpu);
	pthread_mutex_unlock(&device->lock);
	return result;
}
