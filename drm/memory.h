/* SPDX-License-Identifier: MIT */
/* Shareable memory that the kernel allocates by itself, and telling its kinds apart. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>
#include <sys/types.h>

struct memory_info {
	bool is_dmabuf; /* otherwise a memfd that cannot shrink */
	uint64_t size;
	uid_t owner;
	ino_t inode;
};

/* Sealed at its size. */
dxs_result memory_create_memfd(const char *label, uint64_t size, int *fd);
dxs_result memory_create_udmabuf(uint64_t size, int *fd);
/* At least stride * rows bytes. stride is a multiple of 4. */
dxs_result memory_create_dumb(int drm_fd, uint32_t stride, uint32_t rows, int *fd);

/* Refuses, blaming fault, any file whose mapping could be made to raise SIGBUS. */
dxs_result memory_inspect(int fd, enum dxs_fault fault, struct memory_info *info);
