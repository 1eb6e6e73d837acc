/* SPDX-License-Identifier: MIT */
/* ioctl(2): the requests that all drivers have, and the way to each driver's own. */
#include "tests/drivers/kernel/kernel.h"

#include <linux/dma-buf.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void kernel_lock(void)
{
	pthread_mutex_lock(&lock);
}

void kernel_unlock(void)
{
	pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void survive_forks(void)
{
	pthread_atfork(kernel_lock, kernel_unlock, kernel_unlock);
}

/* It returns -1 or a negated errno, and sets none. */
int ask_shim(int fd, unsigned long request, void *argument)
{
	const int result = NEXT(ioctl)(fd, request, argument);

	return result == -1 ? -EINVAL : result;
}

static const char *driver_name(void)
{
	const char *name = getenv("DXS_RIG_KERNEL");

	if (!name)
		abort();
	return name;
}

static int get_version(int fd, struct drm_version *version)
{
	const char *name = driver_name();
	const size_t room = version->name_len, length = strlen(name);
	const int result = ask_shim(fd, DRM_IOCTL_VERSION, version);

	if (version->name)
		memcpy(version->name, name, length < room ? length : room);
	version->name_len = length;
	return result;
}

static int get_capability(struct drm_get_cap *request)
{
	switch (request->capability) {
	case DRM_CAP_PRIME:
		request->value = DRM_PRIME_CAP_IMPORT | DRM_PRIME_CAP_EXPORT;
		return 0;
	case DRM_CAP_ADDFB2_MODIFIERS: /* Mesa also checks that the chip has any */
	case DRM_CAP_SYNCOBJ:
	case DRM_CAP_SYNCOBJ_TIMELINE:
		request->value = 1;
		return 0;
	default:
		return -EINVAL;
	}
}

static int export_fence(int32_t *fd)
{
	*fd = timeline_export();
	return *fd < 0 ? -errno : 0;
}

static int wait_until(int64_t deadline)
{
	return timeline_wait(is_in_future(deadline)) ? 0 : -ETIME;
}

/* Structs grow, so requests are known by their numbers alone. */
#define NUMBER(name) _IOC_NR(DRM_IOCTL_##name)

static int core_request(int fd, unsigned number, void *argument)
{
	switch (number) {
	case NUMBER(VERSION):
		return get_version(fd, argument);
	case NUMBER(GET_CAP):
		return get_capability(argument);
	case NUMBER(GEM_CLOSE):
		return buffer_close(fd, ((struct drm_gem_close *)argument)->handle);
	case NUMBER(PRIME_HANDLE_TO_FD):
		return buffer_export(fd, argument);
	case NUMBER(PRIME_FD_TO_HANDLE):
		return buffer_import(fd, argument);
	case NUMBER(SYNCOBJ_HANDLE_TO_FD):
		return export_fence(&((struct drm_syncobj_handle *)argument)->fd);
	case NUMBER(SYNCOBJ_WAIT):
		return wait_until(((struct drm_syncobj_wait *)argument)->timeout_nsec);
	case NUMBER(SYNCOBJ_TIMELINE_WAIT): {
		const struct drm_syncobj_timeline_wait *wait = argument;

		return wait->flags & DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE
			       ? 0
			       : wait_until(wait->timeout_nsec);
	}
	case NUMBER(SYNCOBJ_SIGNAL):
		return 0;
	case NUMBER(GET_MAGIC): /* a render node allows none of these */
	case NUMBER(AUTH_MAGIC):
	case NUMBER(DROP_MASTER):
	case NUMBER(MODE_CREATE_DUMB):
		return -EACCES;
	default:
		return ASK_SHIM;
	}
}

static int drm_request(int fd, unsigned long request, void *argument)
{
	const char *driver = driver_name();
	const unsigned number = _IOC_NR(request);
	int result;

	if (_IOC_TYPE(request) != DRM_IOCTL_BASE)
		return -ENOTTY;
	if (number < DRM_COMMAND_BASE || number >= DRM_COMMAND_END)
		result = core_request(fd, number, argument);
	else if (!strcmp(driver, "amdgpu"))
		result = amdgpu_request(fd, number - DRM_COMMAND_BASE, argument);
	else if (!strcmp(driver, "i915"))
		result = i915_request(fd, number - DRM_COMMAND_BASE, argument);
	else
		result = nouveau_request(fd, request, number - DRM_COMMAND_BASE, argument);
	return result == ASK_SHIM ? ask_shim(fd, request, argument) : result;
}

/* Linux 6.0's requests, which older headers lack. Each has flags and then a descriptor. */
#define EXPORT_SYNC_FILE _IOWR(DMA_BUF_BASE, 2, int32_t[2])
#define IMPORT_SYNC_FILE _IOW(DMA_BUF_BASE, 3, int32_t[2])

static int dmabuf_request(unsigned long request, void *argument)
{
	const struct dma_buf_sync *sync = argument;
	int32_t *words = argument;

	switch (request) {
	case DMA_BUF_IOCTL_SYNC:
		timeline_wait(!(sync->flags & DMA_BUF_SYNC_END));
		return 0;
	case EXPORT_SYNC_FILE:
		return export_fence(&words[1]);
	case IMPORT_SYNC_FILE:
		return file_kind(words[1]) == FILE_SYNC ? 0 : -EINVAL;
	default:
		return -ENOTTY;
	}
}

EXPORT int ioctl(int fd, unsigned long request, ...)
{
	const enum file_kind kind = file_kind(fd);
	va_list arguments;
	int result;

	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);
	if (kind == FILE_OTHER)
		return NEXT(ioctl)(fd, request, argument);

	/* Some callers pass the request as an int. */
	request = (uint32_t)request;
	kernel_lock();
	if (kind == FILE_DRM)
		result = drm_request(fd, request, argument);
	else if (kind == FILE_DMABUF)
		result = dmabuf_request(request, argument);
	else
		result = sync_file_request(fd, request, argument);
	kernel_unlock();
	if (result >= 0)
		return result;
	errno = -result;
	return -1;
}
