/* SPDX-License-Identifier: MIT */
/* linux-drm-syncobj-v1 on the kernel's own syncobjs. */
#include "interop/wayland/drm-syncobj-server.h"
#include "tests/wayland/server-parts.h"

#include <fcntl.h>
#include <unistd.h>
#include <xf86drm.h>

#define SURFACE_ERROR(name) WP_LINUX_DRM_SYNCOBJ_SURFACE_V1_ERROR_##name

/* The handles are never closed, since a point outlives its timeline's protocol object. */
struct point {
	uint32_t handle;
	uint64_t value;
};

static int drm_fd;
static struct wl_resource *syncobj_surface;
static struct points {
	struct point acquire, release;
} pending, current;

static struct point make_point(struct wl_resource *timeline, uint32_t high, uint32_t low)
{
	return (struct point){ (uintptr_t)wl_resource_get_user_data(timeline),
			       (uint64_t)high << 32 | low };
}

static void set_acquire(struct wl_client *client, struct wl_resource *surface,
			struct wl_resource *timeline, uint32_t high, uint32_t low)
{
	(void)client, (void)surface;
	pending.acquire = make_point(timeline, high, low);
}

static void set_release(struct wl_client *client, struct wl_resource *surface,
			struct wl_resource *timeline, uint32_t high, uint32_t low)
{
	(void)client, (void)surface;
	pending.release = make_point(timeline, high, low);
}

static bool is_signalled(struct point point)
{
	return drmSyncobjTimelineWait(drm_fd, &point.handle, &point.value, 1, 0,
				      DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT, NULL) == 0;
}

static void release(struct point point)
{
	uint32_t binary;

	/* Otherwise its client would have taken the buffer back already. */
	ck_assert(!is_signalled(point));
	ck_assert_int_eq(drmSyncobjCreate(drm_fd, DRM_SYNCOBJ_CREATE_SIGNALED, &binary), 0);
	if (options.read_fence)
		ck_assert_int_eq(drmSyncobjImportSyncFile(drm_fd, binary, options.read_fence), 0);
	ck_assert_int_eq(drmSyncobjTransfer(drm_fd, point.handle, point.value, binary, 0, 0), 0);
	drmSyncobjDestroy(drm_fd, binary);
}

static int find_error(struct wl_resource *buffer)
{
	if (!buffer)
		return pending.acquire.handle || pending.release.handle ? SURFACE_ERROR(NO_BUFFER)
									: 0;
	if (wl_shm_buffer_get(buffer))
		return SURFACE_ERROR(UNSUPPORTED_BUFFER);
	if (!pending.acquire.handle)
		return SURFACE_ERROR(NO_ACQUIRE_POINT);
	if (!pending.release.handle)
		return SURFACE_ERROR(NO_RELEASE_POINT);
	if (pending.acquire.handle == pending.release.handle &&
	    pending.acquire.value >= pending.release.value)
		return SURFACE_ERROR(CONFLICTING_POINTS);
	return 0;
}

bool commit_points(bool attaches, struct wl_resource *buffer)
{
	const int error = syncobj_surface ? find_error(buffer) : 0;
	const bool has_points = pending.acquire.handle;

	if (error)
		wl_resource_post_error(syncobj_surface, error, "the commit is invalid");
	if (attaches && current.release.handle && !record->keeps_buffers)
		release(current.release);
	if (attaches)
		current = pending;
	pending = (struct points){ 0 };
	record->commits_with_points += has_points;
	record->acquire_point_signalled = current.acquire.handle && is_signalled(current.acquire);
	return has_points;
}

static void destroy_surface(struct wl_client *client, struct wl_resource *surface)
{
	record->syncobj_surfaces--;
	syncobj_surface = NULL;
	destroy_object(client, surface);
}

static void get_surface(struct wl_client *client, struct wl_resource *manager, uint32_t id,
			struct wl_resource *surface)
{
	static const struct wp_linux_drm_syncobj_surface_v1_interface requests = { destroy_surface,
										   set_acquire,
										   set_release };

	(void)surface;
	if (record->syncobj_surfaces++)
		wl_resource_post_error(manager,
				       WP_LINUX_DRM_SYNCOBJ_MANAGER_V1_ERROR_SURFACE_EXISTS,
				       "the surface has a syncobj object already");
	syncobj_surface =
		create_object(client, &wp_linux_drm_syncobj_surface_v1_interface, 1, id, &requests);
}

static void destroy_timeline(struct wl_client *client, struct wl_resource *timeline)
{
	record->live_timelines--;
	destroy_object(client, timeline);
}

static void import_timeline(struct wl_client *client, struct wl_resource *manager, uint32_t id,
			    int32_t fd)
{
	static const struct wp_linux_drm_syncobj_timeline_v1_interface requests = {
		destroy_timeline
	};
	uint32_t handle;

	(void)manager;
	ck_assert_int_eq(drmSyncobjFDToHandle(drm_fd, fd, &handle), 0);
	close(fd);
	record->live_timelines++;
	wl_resource_set_user_data(create_object(client, &wp_linux_drm_syncobj_timeline_v1_interface,
						1, id, &requests),
				  (void *)(uintptr_t)handle);
}

static void bind_manager(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct wp_linux_drm_syncobj_manager_v1_interface requests = {
		destroy_object, get_surface, import_timeline
	};

	(void)data;
	create_object(client, &wp_linux_drm_syncobj_manager_v1_interface, version, id, &requests);
}

void add_syncobj_global(struct wl_display *display)
{
	drm_fd = test_timeline_node() ? open(test_timeline_node(), O_RDWR | O_CLOEXEC) : -1;
	wl_global_create(display, &wp_linux_drm_syncobj_manager_v1_interface, 1, NULL,
			 bind_manager);
}
