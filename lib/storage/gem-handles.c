/* SPDX-License-Identifier: MIT */
/*
 * A DRM file has one handle for a buffer, however often it is imported, and Mesa closes that handle
 * when it is done with the buffer. On AMD and Intel it does so on the first file that it was given
 * for the GPU, which may be the caller's even though the library has opened its own.
 */
#include "lib/storage/gem-handles.h"
#include "drm/gem.h"
#include "gbm/buffer.h"
#include "util/list.h"
#include "util/process.h"
#include "util/report.h"

#include <stdlib.h>
#include <sys/stat.h>

/* The caller may since have closed the handle or the file without telling us. */
struct given_handle {
	int drm_fd;
	uint32_t handle;
	dev_t node;
	ino_t buffer;
	struct list link;
};

/* Under the process lock. */
static struct list given_handles = LIST_OF_NONE(given_handles);

static void forget(int drm_fd, const uint32_t *handles, unsigned count)
{
	list_for_each(struct given_handle, given, &given_handles, link) {
		bool listed = false;

		for (unsigned i = 0; i < count; i++)
			listed |= given->handle == handles[i];
		if (listed && given->drm_fd == drm_fd) {
			list_remove(&given->link);
			free(given);
		}
	}
}

dxs_result gem_handles_give(int drm_fd, int dmabuf, uint32_t *handle)
{
	struct given_handle *given = malloc(sizeof(*given));
	struct stat node, buffer;

	if (!given)
		return fail_memory();

	const dxs_result result = gem_import(drm_fd, dmabuf, handle);
	if (result != DXS_OK || fstat(drm_fd, &node) < 0 || fstat(dmabuf, &buffer) < 0) {
		free(given);
		return result;
	}
	*given = (struct given_handle){ drm_fd, *handle, node.st_rdev, buffer.st_ino, { 0 } };
	process_lock();
	forget(drm_fd, handle, 1);
	list_append(&given_handles, &given->link);
	process_unlock();
	return DXS_OK;
}

void gem_handles_close(int drm_fd, uint32_t handles[DXS_MAX_PLANES])
{
	process_lock();
	forget(drm_fd, handles, DXS_MAX_PLANES);
	process_unlock();
	gem_close(drm_fd, handles, DXS_MAX_PLANES);
}

/* Copies out the buffer's record of that index, if it has so many. */
static bool find(ino_t buffer, unsigned index, struct given_handle *copy)
{
	bool found = false;

	process_lock();
	list_for_each(struct given_handle, given, &given_handles, link) {
		if (!found && given->buffer == buffer && index-- == 0) {
			*copy = *given;
			found = true;
		}
	}
	process_unlock();
	return found;
}

static dxs_result check_buffer(struct gpu *gpu, int dmabuf)
{
	struct given_handle given;
	struct stat buffer, node;

	if (fstat(dmabuf, &buffer) < 0)
		return fail_errno("fstat of a dma-buf");
	for (unsigned i = 0; find(buffer.st_ino, i, &given); i++) {
		bool at_risk = false;

		if (fstat(given.drm_fd, &node) == 0 && node.st_rdev == given.node &&
		    drm_devices_match(given.node, gpu->node.device) &&
		    gem_is_handle_of(given.drm_fd, given.handle, dmabuf))
			TRY(gpu_maps_on_file(gpu, given.drm_fd, &at_risk));
		if (at_risk)
			return fail(
				DXS_ERROR_UNSUPPORTED,
				"only the driver can map this resource, and it would close GEM "
				"handle %u: keep handles on a DRM file that GBM and EGL do not use",
				given.handle);
	}
	return DXS_OK;
}

dxs_result gem_handles_check_map(struct gpu *gpu, const struct dxs_planes *planes)
{
	if (!gpu_has_one_buffer_manager(gpu) && !gpu->node.borrowed_file)
		return DXS_OK;
	for (uint32_t i = 0; i < planes->count; i++)
		TRY(check_buffer(gpu, planes->fd[i]));
	return DXS_OK;
}
