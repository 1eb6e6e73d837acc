/* SPDX-License-Identifier: MIT */
/* Resources as dma-buf planes, GEM handles and GBM buffer objects. */
#ifndef DXSHARE_DMABUF_H
#define DXSHARE_DMABUF_H

#include <dxshare/resource.h>

#ifdef __cplusplus
extern "C" {
#endif

struct gbm_bo;

#define DXS_MAX_PLANES 4

/* The descriptors are sealed memfds where dxs_resource_info.is_dmabuf is 0. */
struct dxs_planes {
	uint32_t struct_size;
	uint32_t width;
	uint32_t height;
	uint32_t fourcc; /* 0 for a buffer, or a format that DRM lacks */
	uint64_t modifier;
	uint64_t drm_device; /* dev_t of the node that it came from, or 0 */
	uint32_t count;	     /* a modifier may bring more planes than the format has */
	uint32_t reserved;
	int32_t fd[DXS_MAX_PLANES];
	uint32_t offset[DXS_MAX_PLANES];
	uint32_t stride[DXS_MAX_PLANES];
};

/* Describes subresource 0, with a new descriptor for each plane. */
DXS_API dxs_result dxs_resource_export(struct dxs_resource *resource, uint32_t access,
				       struct dxs_planes *planes);

/* Closes the descriptors and sets count to 0. */
DXS_API void dxs_planes_close(struct dxs_planes *planes);

/*
 * Wraps dma-bufs, or memfds sealed against shrinking, as a 2D texture with one mip level.
 * The width, height and format of desc may be 0, to take them from planes.
 */
DXS_API dxs_result dxs_resource_import(struct dxs_device *device,
				       const struct dxs_resource_desc *desc,
				       const struct dxs_planes *planes,
				       struct dxs_resource **resource);

/*
 * One GEM handle for each plane, 0 for the rest, on the caller's DRM file. They are the caller's:
 * the library never closes a handle on that file unasked. Planes of one buffer share a handle.
 */
DXS_API dxs_result dxs_resource_export_gem(struct dxs_resource *resource, uint32_t access,
					   int drm_fd, uint32_t handles[DXS_MAX_PLANES]);

/* Closes each distinct handle once, and zeroes the array. */
DXS_API void dxs_gem_handles_close(int drm_fd, uint32_t handles[DXS_MAX_PLANES]);

/* usage is GBM_BO_USE_* flags. The caller destroys the result with gbm_bo_destroy(). */
DXS_API dxs_result dxs_resource_export_gbm(struct dxs_resource *resource, uint32_t access,
					   struct gbm_device *gbm, uint32_t usage,
					   struct gbm_bo **bo);

#ifdef __cplusplus
}
#endif

#endif
