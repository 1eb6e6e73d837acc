/* SPDX-License-Identifier: MIT */
/* PRIME: between GEM handles and dma-bufs. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>

/* Writable, provided that this is the object's first export: that one fixes the mode for good. */
dxs_result gem_export(int drm_fd, uint32_t handle, int *dmabuf);
dxs_result gem_import(int drm_fd, int dmabuf, uint32_t *handle);
/* True if the handle is open on that file, and stands for that dma-buf. */
bool gem_is_handle_of(int drm_fd, uint32_t handle, int dmabuf);
/* Closes each distinct non-zero handle once, as the kernel does not count them, and zeroes all. */
void gem_close(int drm_fd, uint32_t *handles, unsigned count);
