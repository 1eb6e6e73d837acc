/* SPDX-License-Identifier: MIT */
/* The other libc calls in which a DRM file, a dma-buf or a sync file behaves in its own way. */

/* Each function is defined under both of its names, so no header may redirect one. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#undef _FORTIFY_SOURCE

#include "tests/drivers/kernel/kernel.h"
#include "tests/drivers/rig.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#define SAME_AS(name) __attribute__((alias(#name)))
#define SYSFS "/sys/dev/char/226:128/device/"

/* The shim opens /dev/null. A file of its own in that place lets each opening have its handles. */
EXPORT int open(const char *path, int flags, ...)
{
	va_list arguments;

	va_start(arguments, flags);
	const mode_t mode = va_arg(arguments, mode_t);
	va_end(arguments);

	const int fd = NEXT(open)(path, flags, mode);
	if (fd >= 0 && !strcmp(path, RIG_NODE)) {
		const int own = file_create(FILE_DRM);

		dup3(own, fd, flags & O_CLOEXEC);
		close(own);
	}
	return fd;
}
EXPORT int open64(const char *path, int flags, ...) SAME_AS(open);

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's fortified open */
EXPORT int __open_2(const char *path, int flags);
EXPORT int __open64_2(const char *path, int flags) SAME_AS(__open_2);
int __open_2(const char *path, int flags)
{
	return open(path, flags, 0);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* The shim's sysfs is AMD's. */
EXPORT FILE *fopen(const char *path, const char *mode)
{
	const bool is_vendor = !strcmp(path, SYSFS "vendor");

	if (!i915_pci_id() || (!is_vendor && strcmp(path, SYSFS "device") != 0))
		return NEXT(fopen)(path, mode);

	FILE *file = fmemopen(NULL, 16, "w+");
	if (file) {
		fprintf(file, "%#x\n", is_vendor ? 0x8086 : i915_pci_id());
		rewind(file);
	}
	return file;
}
EXPORT FILE *fopen64(const char *path, const char *mode) SAME_AS(fopen);

EXPORT void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	const enum file_kind kind = file_kind(fd);

	if (kind == FILE_DMABUF && !dmabuf_can_be_mapped(fd)) {
		errno = EPERM;
		return MAP_FAILED;
	}
	if (kind == FILE_DRM) {
		kernel_lock();
		fd = buffer_memory_at(fd, offset);
		kernel_unlock();
		offset = 0;
	}
	return NEXT(mmap)(address, size, protection, flags, fd, offset);
}

EXPORT void *mmap64(void *address, size_t size, int protection, int flags, int fd, off64_t offset)
{
	return mmap(address, size, protection, flags, fd, offset);
}

EXPORT int fstatfs(int fd, struct statfs *status)
{
	const int result = NEXT(fstatfs)(fd, status);

	if (result == 0 && file_kind(fd) == FILE_DMABUF)
		status->f_type = DMA_BUF_MAGIC;
	return result;
}

EXPORT int fstatfs64(int fd, struct statfs64 *status)
{
	return fstatfs(fd, (struct statfs *)status);
}

/* Blocking on a fence lets the GPU finish. Only a lone dma-buf is ever reported as busy. */
EXPORT int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout,
		 const sigset_t *mask)
{
	const bool may_block = !timeout || timeout->tv_sec || timeout->tv_nsec;

	for (nfds_t i = 0; i < count; i++) {
		const enum file_kind kind = file_kind(fds[i].fd);
		struct pollfd alone = fds[i];

		if (kind != FILE_DMABUF && (kind != FILE_SYNC || NEXT(poll)(&alone, 1, 0)))
			continue;
		kernel_lock();
		const bool done = timeline_wait(may_block);
		kernel_unlock();
		if (!done && count == 1) {
			fds->revents = 0;
			return 0;
		}
	}
	return NEXT(ppoll)(fds, count, timeout, mask);
}

EXPORT int poll(struct pollfd *fds, nfds_t count, int timeout_ms)
{
	const struct timespec timeout = { timeout_ms / 1000, timeout_ms % 1000 * 1000000L };

	return ppoll(fds, count, timeout_ms < 0 ? NULL : &timeout, NULL);
}
