/* SPDX-License-Identifier: MIT */
/* Windows' structures and constants, under names of our own so that no Windows header is needed. */
#pragma once

#include <dxshare/dxshare.h>

#define COM_FEATURE_LEVEL_10_1 0xa100U
#define COM_FEATURE_LEVEL_11_1 0xb100U

#define COM_FEATURE_FORMAT_SUPPORT 2U
#define COM_FEATURE_FORMAT_SUPPORT2 3U
#define COM_FEATURE_D3D11_OPTIONS 5U
#define COM_FEATURE_D3D11_OPTIONS4 17U
#define COM_FEATURE_D3D11_OPTIONS5 19U

#define COM_SUPPORT_TEXTURE1D 0x10U
#define COM_SUPPORT_TEXTURE2D 0x20U
#define COM_SUPPORT_TEXTURE3D 0x40U
#define COM_SUPPORT_TEXTURECUBE 0x80U
#define COM_SUPPORT_SHADER_LOAD 0x100U
#define COM_SUPPORT_SHADER_SAMPLE 0x200U
#define COM_SUPPORT_MIP 0x1000U
#define COM_SUPPORT_RENDER_TARGET 0x4000U
#define COM_SUPPORT_DEPTH_STENCIL 0x10000U
#define COM_SUPPORT_CPU_LOCKABLE 0x20000U
#define COM_SUPPORT_TYPED_UNORDERED_ACCESS_VIEW 0x2000000U
#define COM_SUPPORT2_SHAREABLE 0x400U

#define COM_MAP_READ 1U
#define COM_MAP_WRITE 2U
#define COM_MAP_READ_WRITE 3U
#define COM_MAP_WRITE_DISCARD 4U
#define COM_MAP_WRITE_NO_OVERWRITE 5U
#define COM_MAP_DO_NOT_WAIT 0x100000U

#define COM_DXGI_MAP_READ 1U
#define COM_DXGI_MAP_WRITE 2U
#define COM_DXGI_MAP_DISCARD 4U

#define COM_D3D9_FORMAT_VERTEXDATA 100U
#define COM_D3D9_FORMAT_INDEX16 101U
#define COM_D3D9_FORMAT_INDEX32 102U
#define COM_D3D9_LOCK_READONLY 0x10U
#define COM_D3D9_LOCK_DONOTWAIT 0x4000U
#define COM_D3D9_PRIVATE_IUNKNOWN 1U

struct com_guid {
	uint32_t data1;
	uint16_t data2, data3;
	uint8_t data4[8];
};

struct com_security_attributes {
	uint32_t length;
	const void *descriptor;
	uint32_t inherit;
};

/* The last three members of each description come in the same order. */
struct com_use {
	uint32_t bind_flags, cpu_access_flags, misc_flags;
};

struct com_buffer_desc10 {
	uint32_t width, usage;
	struct com_use use;
};

struct com_buffer_desc {
	struct com_buffer_desc10 base;
	uint32_t structure_stride;
};

struct com_texture1d_desc {
	uint32_t width, mip_levels, array_size, format, usage;
	struct com_use use;
};

struct com_texture2d_desc {
	uint32_t width, height, mip_levels, array_size, format, sample_count, sample_quality, usage;
	struct com_use use;
};

struct com_texture2d_desc1 {
	struct com_texture2d_desc base;
	uint32_t layout;
};

struct com_texture3d_desc {
	uint32_t width, height, depth, mip_levels, format, usage;
	struct com_use use;
};

struct com_texture3d_desc1 {
	struct com_texture3d_desc base;
	uint32_t layout;
};

struct com_surface_desc {
	uint32_t width, height, format, sample_count, sample_quality;
};

struct com_d3d9_surface_desc {
	uint32_t format, type, usage, pool, multisample, multisample_quality, width, height;
};

struct com_d3d11_options {
	uint32_t rendering[13];
	uint32_t extended_resource_sharing;
};

/* D3D11_FEATURE_DATA_FORMAT_SUPPORT and _SUPPORT2. */
struct com_format_support {
	uint32_t format, support;
};

struct com_mapped {
	void *data;
	uint32_t row_pitch, depth_pitch;
};

struct com_mapped_2d {
	void *data;
	uint32_t row_pitch;
};

/* DXGI_MAPPED_RECT and D3DLOCKED_RECT. */
struct com_mapped_rect {
	int32_t pitch;
	void *data;
};

struct com_point {
	int32_t x, y;
};

struct com_rect {
	int32_t left, top, right, bottom;
};
