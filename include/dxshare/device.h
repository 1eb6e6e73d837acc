/* SPDX-License-Identifier: MIT */
/* Devices: where buffers are allocated, and which name table is used. */
#ifndef DXSHARE_DEVICE_H
#define DXSHARE_DEVICE_H

#include <dxshare/result.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_device;
struct gbm_device;

enum dxs_backend {
	DXS_BACKEND_AUTO = 0, /* the first of the next four that can hold the resource */
	DXS_BACKEND_GBM = 1,
	DXS_BACKEND_DUMB = 2,
	DXS_BACKEND_UDMABUF = 3,
	DXS_BACKEND_MEMFD = 4,
	DXS_BACKEND_IMPORTED = 5, /* only reported: the buffer came from dxs_resource_import() */
};

/* Share and open mip chains, arrays, 1D, 3D, buffers, depth formats and the wider D3D9 set. */
#define DXS_DEVICE_EXTENDED_SHARING 0x1U
/* Fail rather than allocate, import or open a memfd. */
#define DXS_DEVICE_REQUIRE_DMABUF 0x2U

struct dxs_device_options {
	uint32_t struct_size;
	uint32_t flags;		 /* DXS_DEVICE_* */
	uint32_t backend;	 /* enum dxs_backend; AUTO heeds $DXSHARE_BACKEND */
	uint32_t timeout_ms;	 /* bound on waits that take no timeout; 0 means 5000 */
	const char *path;	 /* a DRM node; NULL means $DXSHARE_DEVICE, or the user's GPU */
	const char *runtime_dir; /* NULL means $DXSHARE_RUNTIME_DIR, or /dev/shm */
};

/* The strings live as long as the device. */
struct dxs_device_info {
	uint32_t struct_size;
	uint32_t flags;
	uint32_t backend; /* the one that an ordinary texture gets */
	uint32_t timeout_ms;
	uint64_t drm_device; /* dev_t of the node, or 0 */
	const char *path;    /* "" without a DRM node */
	const char *driver;  /* "" without a DRM node */
	const char *reason;  /* why this back end */
	const char *runtime_dir;
};

/* options may be NULL. */
DXS_API dxs_result dxs_device_create(const struct dxs_device_options *options,
				     struct dxs_device **device);

/* Uses the GPU behind drm_fd, without touching that file's GEM handles. */
DXS_API dxs_result dxs_device_create_from_fd(int drm_fd, const struct dxs_device_options *options,
					     struct dxs_device **device);

/* gbm must outlive the device and all that is made or opened on it. */
DXS_API dxs_result dxs_device_create_from_gbm(struct gbm_device *gbm,
					      const struct dxs_device_options *options,
					      struct dxs_device **device);

/* Resources and fences of the device keep working until they are destroyed. */
DXS_API void dxs_device_destroy(struct dxs_device *device);

/* Chooses the back end, if no allocation has done so yet. That loads the GPU's driver. */
DXS_API dxs_result dxs_device_get_info(struct dxs_device *device, struct dxs_device_info *info);

/* Loads nothing. Until the choice, backend is AUTO and the node is the one to be tried first. */
DXS_API dxs_result dxs_device_peek_info(struct dxs_device *device, struct dxs_device_info *info);

/*
 * Makes the CPU's writes visible to other devices, within the device's timeout. Writes to a
 * driver's staging copy wait for its unmap.
 */
DXS_API dxs_result dxs_device_flush(struct dxs_device *device);

/* "auto", "gbm", "dumb", "udmabuf", "memfd", "imported" or "unknown". */
DXS_API const char *dxs_backend_name(uint32_t backend);

#ifdef __cplusplus
}
#endif

#endif
