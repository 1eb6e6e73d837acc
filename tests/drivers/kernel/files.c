/* SPDX-License-Identifier: MIT */
/* The descriptors that stand in for the kernel's. Raw system calls keep the shim out of this. */
#include "tests/drivers/kernel/kernel.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define PATH_SIZE 32

static const char *proc_path(char path[PATH_SIZE], int fd)
{
	snprintf(path, PATH_SIZE, "/proc/self/fd/%d", fd);
	return path;
}

enum file_kind file_kind(int fd)
{
	char path[PATH_SIZE], target[64] = "";
	const int error = errno;

	if (fd >= 0)
		syscall(SYS_readlinkat, AT_FDCWD, proc_path(path, fd), target, sizeof(target) - 1);
	errno = error;
	if (!strcmp(target, "/memfd:rig-drm (deleted)"))
		return FILE_DRM;
	if (!strcmp(target, "/memfd:rig-dmabuf (deleted)"))
		return FILE_DMABUF;
	/* Nobody else has a reason to append to a timer. */
	if (!strcmp(target, "anon_inode:[timerfd]") && (fcntl(fd, F_GETFL) & O_APPEND))
		return FILE_SYNC;
	return FILE_OTHER;
}

int file_create(enum file_kind kind)
{
	if (kind != FILE_SYNC)
		return memfd_create(kind == FILE_DRM ? "rig-drm" : "rig-dmabuf", MFD_CLOEXEC);

	/* An expired timer is readable for good, to epoll too, as a signalled sync file is. */
	const int fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	if (fd >= 0)
		fcntl(fd, F_SETFL, O_APPEND);
	return fd;
}

ino_t file_identity(int fd)
{
	struct statx status;

	return statx(fd, "", AT_EMPTY_PATH, STATX_INO, &status) == 0 ? status.stx_ino : 0;
}

int file_reopen(int fd, int flags)
{
	char path[PATH_SIZE];

	return (int)syscall(SYS_openat, AT_FDCWD, proc_path(path, fd), flags | O_CLOEXEC);
}

enum mapping_kind mapping_kind(uint64_t address)
{
	FILE *maps = fopen("/proc/self/maps", "re");
	enum mapping_kind kind = MAPPING_PRIVATE;
	char line[512], *rest;

	/* Each line starts with "START-END rwxs". */
	while (maps && fgets(line, sizeof(line), maps)) {
		const uint64_t start = strtoull(line, &rest, 16),
			       end = strtoull(rest + 1, &rest, 16);

		if (address >= start && address < end && rest[4] == 's')
			kind = strstr(rest, "rig-dmabuf") ? MAPPING_DMABUF : MAPPING_SHARED;
	}
	if (maps)
		fclose(maps);
	return kind;
}
