/* SPDX-License-Identifier: MIT */
/* Legacy handles, and the Direct3D 9, Direct3D 10 and DXGI ways to get one. */
#ifndef DXSHARE_LEGACY_H
#define DXSHARE_LEGACY_H

#include <dxshare/handle.h>

#ifdef __cplusplus
extern "C" {
#endif

/* GetSharedHandle. An unshared resource gives DXS_OK and 0. */
DXS_API dxs_result dxs_resource_get_legacy_handle(struct dxs_resource *resource,
						  dxs_handle *handle);

/* OpenSharedResource, of Direct3D 10 and 11. A NULL resource only validates: DXS_FALSE. */
DXS_API dxs_result dxs_resource_open_legacy(struct dxs_device *device, dxs_handle handle,
					    enum dxs_interface expected,
					    struct dxs_resource **resource);

#define DXS_D3D10_MISC_GENERATE_MIPS 0x1U
#define DXS_D3D10_MISC_SHARED 0x2U
#define DXS_D3D10_MISC_TEXTURECUBE 0x4U
#define DXS_D3D10_MISC_SHARED_KEYEDMUTEX 0x10U
#define DXS_D3D10_MISC_GDI_COMPATIBLE 0x20U

/* Direct3D 10's MiscFlags to DXS_MISC_* and back. Flags that the other side lacks are dropped. */
DXS_API uint32_t dxs_misc_flags_from_d3d10(uint32_t d3d10_flags);
DXS_API uint32_t dxs_misc_flags_to_d3d10(uint32_t misc_flags);

#define DXS_DXGI_USAGE_SHADER_INPUT 0x10U
#define DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT 0x20U
#define DXS_DXGI_USAGE_SHARED 0x80U
#define DXS_DXGI_USAGE_UNORDERED_ACCESS 0x400U

/* IDXGIDevice::CreateSurface. The surface is always shared, by legacy handle. */
DXS_API dxs_result dxs_dxgi_create_surface(struct dxs_device *device, uint32_t width,
					   uint32_t height, uint32_t format, uint32_t dxgi_usage,
					   struct dxs_resource **resource);

enum dxs_d3d9_type {
	DXS_D3D9_TYPE_SURFACE = 1,
	DXS_D3D9_TYPE_TEXTURE = 3,
	DXS_D3D9_TYPE_VOLUME_TEXTURE = 4,
	DXS_D3D9_TYPE_CUBE_TEXTURE = 5,
	DXS_D3D9_TYPE_VERTEX_BUFFER = 6,
	DXS_D3D9_TYPE_INDEX_BUFFER = 7,
};

enum dxs_d3d9_format {
	DXS_D3D9_FORMAT_A8R8G8B8 = 21,
	DXS_D3D9_FORMAT_X8R8G8B8 = 22,
	DXS_D3D9_FORMAT_R5G6B5 = 23,
	DXS_D3D9_FORMAT_A8 = 28,
	DXS_D3D9_FORMAT_A2B10G10R10 = 31,
	DXS_D3D9_FORMAT_A8B8G8R8 = 32,
	DXS_D3D9_FORMAT_X8B8G8R8 = 33,
	DXS_D3D9_FORMAT_G16R16 = 34,
	DXS_D3D9_FORMAT_A2R10G10B10 = 35,
	DXS_D3D9_FORMAT_A16B16G16R16 = 36,
	DXS_D3D9_FORMAT_L8 = 50,
	DXS_D3D9_FORMAT_A8L8 = 51,
	DXS_D3D9_FORMAT_D16_LOCKABLE = 70,
	DXS_D3D9_FORMAT_D24S8 = 75,
	DXS_D3D9_FORMAT_D24X8 = 77,
	DXS_D3D9_FORMAT_D16 = 80,
	DXS_D3D9_FORMAT_L16 = 81,
	DXS_D3D9_FORMAT_D32F_LOCKABLE = 82,
	DXS_D3D9_FORMAT_R16F = 111,
	DXS_D3D9_FORMAT_G16R16F = 112,
	DXS_D3D9_FORMAT_A16B16G16R16F = 113,
	DXS_D3D9_FORMAT_R32F = 114,
	DXS_D3D9_FORMAT_G32R32F = 115,
	DXS_D3D9_FORMAT_A32B32G32R32F = 116,
	DXS_D3D9_FORMAT_DXT1 = 0x31545844,
	DXS_D3D9_FORMAT_DXT3 = 0x33545844,
	DXS_D3D9_FORMAT_DXT5 = 0x35545844,
};

enum dxs_d3d9_pool {
	DXS_D3D9_POOL_DEFAULT = 0,
	DXS_D3D9_POOL_MANAGED = 1,
	DXS_D3D9_POOL_SYSTEMMEM = 2,
	DXS_D3D9_POOL_SCRATCH = 3,
};

#define DXS_D3D9_USAGE_RENDERTARGET 0x1U
#define DXS_D3D9_USAGE_DEPTHSTENCIL 0x2U
#define DXS_D3D9_USAGE_WRITEONLY 0x8U
#define DXS_D3D9_USAGE_DYNAMIC 0x200U
#define DXS_D3D9_USAGE_AUTOGENMIPMAP 0x400U

/* The arguments of CreateTexture and its siblings. */
struct dxs_d3d9_desc {
	uint32_t struct_size;
	uint32_t type;	      /* enum dxs_d3d9_type; 0 means TEXTURE */
	uint32_t width;	      /* a cube's edge; a buffer's bytes */
	uint32_t height;      /* not read for a cube or a buffer */
	uint32_t depth;	      /* read only for a volume */
	uint32_t levels;      /* 0 means the full chain; not read for a surface or a buffer */
	uint32_t usage;	      /* DXS_D3D9_USAGE_* */
	uint32_t format;      /* enum dxs_d3d9_format; not read for a buffer */
	uint32_t pool;	      /* enum dxs_d3d9_pool */
	uint32_t multisample; /* D3DMULTISAMPLE_TYPE */
	uint32_t lockable;    /* non-zero gives the CPU read and write access */
};

/* The enum dxs_format that a D3DFORMAT is stored in, or DXS_FORMAT_UNKNOWN. */
DXS_API uint32_t dxs_format_from_d3d9(uint32_t d3d9_format);

/*
 * shared_handle works as pSharedHandle does. NULL: an unshared resource. Pointing to 0: a shared
 * one, whose legacy handle is stored there. Pointing to a handle: opens it, if desc matches.
 */
DXS_API dxs_result dxs_d3d9_create_resource(struct dxs_device *device,
					    const struct dxs_d3d9_desc *desc,
					    dxs_handle *shared_handle,
					    struct dxs_resource **resource);

/* The same. A new resource is laid out as by dxs_resource_create_with_layout(). */
DXS_API dxs_result dxs_d3d9_create_resource_with_layout(struct dxs_device *device,
							const struct dxs_d3d9_desc *desc,
							const struct dxs_layout_options *layout,
							dxs_handle *shared_handle,
							struct dxs_resource **resource);

#ifdef __cplusplus
}
#endif

#endif
