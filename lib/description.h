/* SPDX-License-Identifier: MIT */
/*
 * What an object is and how it lies in memory. It travels in the message, never in the shared
 * page, so that a peer cannot change it after it has been checked.
 */
#pragma once

#include "util/base.h"

#include <dxshare/dmabuf.h>

/* dxs_resource_desc with its defaults resolved. */
struct shape {
	uint32_t dimension;
	uint32_t width, height, depth;
	uint32_t mip_levels, array_size;
	uint32_t format;
	uint32_t usage, bind_flags, cpu_access_flags, misc_flags;
	uint32_t structure_stride;
};
ASSERT_SIZE(struct shape, 48);

/* mmap() of the buffers shows the texels, row by row. */
#define STORAGE_MAPPABLE 0x1U
/* A driver laid it out, and knows the best way for the CPU to reach it. */
#define STORAGE_DRIVER 0x2U

struct storage {
	uint64_t modifier;
	uint64_t drm_device;
	uint32_t backend;
	uint32_t flags; /* STORAGE_* */
	uint32_t plane_count;
	uint32_t reserved;
	struct {
		uint32_t buffer, offset, stride;
	} planes[DXS_MAX_PLANES];
};
ASSERT_OFFSET(struct storage, backend, 16);
ASSERT_OFFSET(struct storage, planes, 32);
ASSERT_SIZE(struct storage, 80);

/* What Direct3D 9 asked for. Zero for other resources. */
struct d3d9_origin {
	uint32_t type, usage, format;
};

struct description {
	uint32_t type;		/* enum dxs_object_type; the rest is zero for a fence */
	uint32_t legacy_handle; /* 0 until there is one */
	struct shape shape;
	struct storage storage;
	struct d3d9_origin d3d9;
	uint32_t reserved;
};
ASSERT_OFFSET(struct description, shape, 8);
ASSERT_OFFSET(struct description, storage, 56);
ASSERT_OFFSET(struct description, d3d9, 136);
ASSERT_SIZE(struct description, 152);

#define MISC_SHARING (DXS_MISC_SHARED | DXS_MISC_SHARED_KEYEDMUTEX)

static inline uint32_t shape_subresources(const struct shape *shape)
{
	return shape->mip_levels * shape->array_size;
}

/* A single 2D image, which is all that a default device shares and all that DRM describes. */
static inline bool shape_is_image(const struct shape *shape)
{
	return shape->dimension == DXS_DIMENSION_TEXTURE2D && shape_subresources(shape) == 1;
}
