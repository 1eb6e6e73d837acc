/* SPDX-License-Identifier: MIT */
/* The fences that a dma-buf carries for implicit synchronisation. Both calls need Linux 6.0. */
#pragma once

#include <errno.h>
#include <linux/dma-buf.h>
#include <stdbool.h>
#include <xf86drm.h>

#ifndef DMA_BUF_IOCTL_EXPORT_SYNC_FILE
#define DMA_BUF_IOCTL_EXPORT_SYNC_FILE _IOWR(DMA_BUF_BASE, 2, __u64)
#define DMA_BUF_IOCTL_IMPORT_SYNC_FILE _IOW(DMA_BUF_BASE, 3, __u64)
#endif

/* usage is DMA_BUF_SYNC_READ or DMA_BUF_SYNC_WRITE: what the fenced work does. */
static inline bool reservation_add(int dmabuf, int sync_file, uint32_t usage)
{
	int32_t request[] = { usage, sync_file };

	return drmIoctl(dmabuf, DMA_BUF_IOCTL_IMPORT_SYNC_FILE, request) == 0;
}

/* A sync_file for all that a reader has to wait for, or -1 with errno set. */
static inline int reservation_get_writes(int dmabuf)
{
	int32_t request[] = { DMA_BUF_SYNC_READ, -1 };

	return drmIoctl(dmabuf, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, request) == 0 ? request[1] : -1;
}
