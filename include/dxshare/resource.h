/* SPDX-License-Identifier: MIT */
/* Resources: creation, description and CPU access. */
#ifndef DXSHARE_RESOURCE_H
#define DXSHARE_RESOURCE_H

#include <dxshare/device.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_resource;

#define DXS_MAX_TEXTURE_SIZE 16384U
#define DXS_MAX_TEXTURE3D_SIZE 2048U
#define DXS_MAX_ARRAY_SIZE 2048U

/* Access rights, as DXGI_SHARED_RESOURCE_* and GENERIC_*. */
#define DXS_ACCESS_READ 0x80000000U
#define DXS_ACCESS_WRITE 0x1U
#define DXS_ACCESS_READ_WRITE (DXS_ACCESS_READ | DXS_ACCESS_WRITE)
#define DXS_GENERIC_READ 0x80000000U
#define DXS_GENERIC_WRITE 0x40000000U
#define DXS_GENERIC_EXECUTE 0x20000000U
#define DXS_GENERIC_ALL 0x10000000U

enum dxs_dimension {
	DXS_DIMENSION_BUFFER = 1,
	DXS_DIMENSION_TEXTURE1D = 2,
	DXS_DIMENSION_TEXTURE2D = 3,
	DXS_DIMENSION_TEXTURE3D = 4,
};

enum dxs_usage {
	DXS_USAGE_DEFAULT = 0,
	DXS_USAGE_IMMUTABLE = 1,
	DXS_USAGE_DYNAMIC = 2,
	DXS_USAGE_STAGING = 3,
};

#define DXS_BIND_VERTEX_BUFFER 0x1U
#define DXS_BIND_INDEX_BUFFER 0x2U
#define DXS_BIND_CONSTANT_BUFFER 0x4U
#define DXS_BIND_SHADER_RESOURCE 0x8U
#define DXS_BIND_STREAM_OUTPUT 0x10U
#define DXS_BIND_RENDER_TARGET 0x20U
#define DXS_BIND_DEPTH_STENCIL 0x40U
#define DXS_BIND_UNORDERED_ACCESS 0x80U
#define DXS_BIND_DECODER 0x200U
#define DXS_BIND_VIDEO_ENCODER 0x400U

#define DXS_CPU_ACCESS_WRITE 0x10000U
#define DXS_CPU_ACCESS_READ 0x20000U

#define DXS_MISC_GENERATE_MIPS 0x1U
#define DXS_MISC_SHARED 0x2U
#define DXS_MISC_TEXTURECUBE 0x4U
#define DXS_MISC_DRAWINDIRECT_ARGS 0x10U
#define DXS_MISC_BUFFER_ALLOW_RAW_VIEWS 0x20U
#define DXS_MISC_BUFFER_STRUCTURED 0x40U
#define DXS_MISC_RESOURCE_CLAMP 0x80U
#define DXS_MISC_SHARED_KEYEDMUTEX 0x100U
#define DXS_MISC_GDI_COMPATIBLE 0x200U
#define DXS_MISC_SHARED_NTHANDLE 0x800U

/* In place of a sync_file: the GPU work that the resource's dma-bufs already know of. */
#define DXS_SYNC_IMPLICIT (-0x10000)

/* D3D11_TEXTURE2D_DESC and its siblings in one. */
struct dxs_resource_desc {
	uint32_t struct_size;
	uint32_t dimension;    /* enum dxs_dimension; 0 means TEXTURE2D */
	uint32_t width;	       /* bytes, for a buffer */
	uint32_t height;       /* 0 means 1 for a buffer or a 1D texture */
	uint32_t depth;	       /* 0 means 1, except for a 3D texture */
	uint32_t mip_levels;   /* 0 means the full chain, as in Direct3D */
	uint32_t array_size;   /* 0 means 1 */
	uint32_t format;       /* enum dxs_format; UNKNOWN for a buffer */
	uint32_t sample_count; /* 0 means 1, the only count there is storage for */
	uint32_t usage;	       /* enum dxs_usage */
	uint32_t bind_flags;
	uint32_t cpu_access_flags;
	uint32_t misc_flags;
	uint32_t structure_stride; /* of a structured buffer */
};

/* How a new resource may lie in memory. */
struct dxs_layout_options {
	uint32_t struct_size;
	uint32_t row_pitch; /* of a single 2D image, if it is linear; 0 leaves it to the library */
	uint32_t modifier_count;
	uint32_t reserved;
	const uint64_t *modifiers; /* with none, as from dxs_resource_create() */
};

/* Pixels in the caller's memory. A planar format's chroma follows the last row of its luma. */
struct dxs_subresource_data {
	const void *data;
	uint32_t row_pitch;
	uint32_t depth_pitch; /* between the slices of a 3D texture */
};

/* The texels from (left, top, front) up to but excluding (right, bottom, back). */
struct dxs_box {
	uint32_t left, top, front, right, bottom, back;
};

struct dxs_resource_info {
	uint32_t struct_size;
	uint32_t backend; /* enum dxs_backend: how its creator allocated it */
	uint32_t access;  /* DXS_ACCESS_READ, with DXS_ACCESS_WRITE if this object may write */
	uint32_t owner; /* user id of the name's publisher if opened by name, else the creator's */
	uint32_t subresource_count;
	uint32_t is_dmabuf; /* 0 for a memfd */
	uint32_t is_linear; /* rows lie in order; some drivers give that no modifier */
	uint32_t reserved;
	uint64_t modifier;
	uint64_t drm_device; /* dev_t of the node that it came from, or 0 */
};

struct dxs_plane_layout {
	uint64_t offset; /* from the start of that plane's descriptor */
	uint32_t row_pitch;
	uint32_t row_bytes; /* of each row, those that hold texels */
	uint32_t rows;
	uint32_t depth_pitch;
};

/* Where a subresource lies. Offsets and pitches address texels only in linear storage. */
struct dxs_subresource_layout {
	uint32_t struct_size;
	uint32_t width, height, depth;
	uint32_t plane_count; /* 2 for luma and chroma, otherwise 1 */
	uint32_t reserved;
	struct dxs_plane_layout planes[2];
};

struct dxs_mapping {
	uint32_t struct_size;
	uint32_t row_pitch;
	uint32_t depth_pitch;
	uint32_t chroma_pitch;
	void *data;
	void *chroma; /* NULL unless the format is planar */
};

/*
 * The storage is linear, except for a render target on a driver that cannot draw to that.
 * initial_data is NULL, or has one element for each subresource.
 */
DXS_API dxs_result dxs_resource_create(struct dxs_device *device,
				       const struct dxs_resource_desc *desc,
				       const struct dxs_subresource_data *initial_data,
				       struct dxs_resource **resource);

/* The result has one of the DRM format modifiers listed. An empty list means the default. */
DXS_API dxs_result dxs_resource_create_with_modifiers(
	struct dxs_device *device, const struct dxs_resource_desc *desc, const uint64_t *modifiers,
	uint32_t modifier_count, const struct dxs_subresource_data *initial_data,
	struct dxs_resource **resource);

/* The same, for a driver that also needs a row pitch of its own. layout may be NULL. */
DXS_API dxs_result dxs_resource_create_with_layout(struct dxs_device *device,
						   const struct dxs_resource_desc *desc,
						   const struct dxs_layout_options *layout,
						   const struct dxs_subresource_data *initial_data,
						   struct dxs_resource **resource);

/* Ends its mappings, and abandons the keyed mutex if this object holds it. */
DXS_API void dxs_resource_destroy(struct dxs_resource *resource);

/*
 * SetPrivateData: keeps data with the resource object, under any address as the key. destroy may be
 * NULL. It is called when the data is replaced, and first of all when the object is destroyed.
 */
DXS_API dxs_result dxs_resource_set_private_data(struct dxs_resource *resource, const void *key,
						 void *data, void (*destroy)(void *data));

/* NULL if there is none. */
DXS_API void *dxs_resource_get_private_data(struct dxs_resource *resource, const void *key);

/* The description, with every default resolved. */
DXS_API dxs_result dxs_resource_get_desc(struct dxs_resource *resource,
					 struct dxs_resource_desc *desc);

DXS_API dxs_result dxs_resource_get_info(struct dxs_resource *resource,
					 struct dxs_resource_info *info);

/* A subresource's index is mip_level + array_slice * mip_levels. */
DXS_API dxs_result dxs_resource_get_layout(struct dxs_resource *resource, uint32_t subresource,
					   struct dxs_subresource_layout *layout);

/*
 * access is DXS_ACCESS_READ, DXS_ACCESS_WRITE or both; the old contents are kept either way.
 * Gives DXS_ERROR_WAS_STILL_DRAWING if the GPU is not done with the buffer within timeout_ms.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_resource_map(struct dxs_resource *resource,
						   uint32_t subresource, uint32_t access,
						   uint32_t timeout_ms,
						   struct dxs_mapping *mapping);

DXS_API dxs_result dxs_resource_unmap(struct dxs_resource *resource, uint32_t subresource);

/* data starts at the box's corner. A NULL box is the whole subresource. */
DXS_API dxs_result dxs_resource_update(struct dxs_resource *resource, uint32_t subresource,
				       const struct dxs_box *box,
				       const struct dxs_subresource_data *data);

#ifdef __cplusplus
}
#endif

#endif
