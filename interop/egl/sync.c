/* SPDX-License-Identifier: MIT */
/* Sync files into and out of a GL context, and the keyed mutex on top of them. */
#include "interop/common/deadline.h"
#include "interop/common/sync-file.h"
#include "interop/egl/driver.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool can_wait_on_gpu(EGLDisplay display)
{
	return display_features(display) & DXS_EGL_FEATURE_SYNC_FD;
}

static dxs_result wait_on_gpu(EGLDisplay display, int sync_file)
{
	const struct driver *egl = driver();
	/* EGL takes over the descriptor, but only if it succeeds. */
	const int given = fcntl(sync_file, F_DUPFD_CLOEXEC, 0);
	const EGLint attributes[] = { EGL_SYNC_NATIVE_FENCE_FD_ANDROID, given, EGL_NONE };
	dxs_result result = DXS_OK;

	if (given < 0)
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY,
				  "duplicating a sync_file: %s", strerror(errno));
	EGLSyncKHR sync = egl->eglCreateSyncKHR(display, EGL_SYNC_NATIVE_FENCE_ANDROID, attributes);
	if (sync == EGL_NO_SYNC_KHR) {
		close(given);
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_FAIL,
				  "eglCreateSync refused a sync_file with %s", egl_error());
	}
	if (!egl->eglWaitSyncKHR(display, sync, 0))
		result = dxs_report(DXS_FAULT_SYSTEM, DXS_E_FAIL, "eglWaitSync gave %s",
				    egl_error());
	egl->eglDestroySyncKHR(display, sync);
	return result;
}

dxs_result dxs_egl_wait_sync_file(int sync_file, uint32_t timeout_ms)
{
	EGLDisplay display;
	bool pending;
	dxs_result result = current_display(&display);

	if (result != DXS_OK || sync_file == -1)
		return result;
	/* A driver may accept any descriptor here, and fail only when it submits the commands. */
	result = check_sync_file(sync_file, &pending);
	/* Some drivers would pass the error of a fence that has ended on to our commands. */
	if (result != DXS_OK || !pending)
		return result;
	if (can_wait_on_gpu(display))
		return wait_on_gpu(display, sync_file);
	if (!await_events(sync_file, POLLIN, deadline_after(timeout_ms)))
		return dxs_report(DXS_FAULT_PEER, DXS_WAIT_TIMEOUT,
				  "the sync_file did not signal within %u ms", timeout_ms);
	return DXS_OK;
}

static int export_native_fence(EGLDisplay display)
{
	const struct driver *egl = driver();
	EGLSyncKHR sync = egl->eglCreateSyncKHR(display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL);

	if (sync == EGL_NO_SYNC_KHR)
		return -1;
	/* The sync object has no descriptor until the flush. */
	egl->glFlush();
	const int sync_file = egl->eglDupNativeFenceFDANDROID(display, sync);
	egl->eglDestroySyncKHR(display, sync);
	if (sync_file >= 0)
		fcntl(sync_file, F_SETFD, FD_CLOEXEC);
	return sync_file;
}

dxs_result dxs_egl_export_sync_file(int *sync_file)
{
	EGLDisplay display;

	if (!sync_file)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG, "sync_file is NULL");
	*sync_file = -1;
	const dxs_result result = current_display(&display);
	if (result != DXS_OK)
		return result;

	if (display_has(display, NATIVE_FENCES))
		*sync_file = export_native_fence(display);
	if (*sync_file < 0)
		driver()->glFinish();
	return DXS_OK;
}

dxs_result dxs_egl_acquire(struct dxs_resource *resource, uint64_t key, uint32_t timeout_ms)
{
	EGLDisplay display;
	int sync_file;
	dxs_result result = current_display(&display);

	if (result != DXS_OK)
		return result;
	if (!can_wait_on_gpu(display))
		return dxs_mutex_acquire(resource, key, timeout_ms);

	result = dxs_mutex_acquire_fenced(resource, key, timeout_ms, &sync_file);
	if (result != DXS_OK || sync_file < 0)
		return result;
	result = wait_on_gpu(display, sync_file);
	/* A failure grants nothing and loses nothing: the key and the fence both go back. */
	if (result != DXS_OK)
		dxs_mutex_release_fenced(resource, key, sync_file);
	close(sync_file);
	return result;
}

dxs_result dxs_egl_release(struct dxs_resource *resource, uint64_t key)
{
	int sync_file;
	dxs_result result = dxs_egl_export_sync_file(&sync_file);

	if (result != DXS_OK)
		return result;
	result = dxs_mutex_release_fenced(resource, key, sync_file);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}
