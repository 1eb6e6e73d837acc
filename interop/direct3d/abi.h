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
#define COM_FEATURE_LAST 21U /* D3D11_OPTIONS6 */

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
#define COM_SUPPORT_DECODER_OUTPUT 0x8000000U
#define COM_SUPPORT_VIDEO_ENCODER 0x40000000U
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

#define COM_QUERY_EVENT 0U
#define COM_ADAPTER_FLAG_SOFTWARE 2U

#define COM_D3D9_TYPE_VOLUME 2U
#define COM_D3D9_QUERY_EVENT 8U
#define COM_D3D9_ISSUE_END 1U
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

/* D3DBOX, whose order is not that of D3D11_BOX. */
struct com_d3d9_box {
	uint32_t left, top, right, bottom, front, back;
};

struct com_d3d9_locked_box {
	int32_t row_pitch, slice_pitch;
	void *data;
};

struct com_d3d9_volume_desc {
	uint32_t format, type, usage, pool, width, height, depth;
};

struct com_d3d9_index_desc {
	uint32_t format, type, usage, pool, size;
};

struct com_d3d9_vertex_desc {
	struct com_d3d9_index_desc base;
	uint32_t fvf;
};

struct com_query_desc {
	uint32_t type, misc_flags;
};

struct com_query_desc1 {
	struct com_query_desc base;
	uint32_t context_type;
};

struct com_luid {
	uint32_t low;
	int32_t high;
};

struct com_pci_ids {
	uint32_t vendor, device, subsystem, revision;
};

/* DXGI_ADAPTER_DESC2. DXGI_ADAPTER_DESC ends before flags, and DXGI_ADAPTER_DESC1 after it. */
struct com_adapter_desc {
	wchar_t description[128];
	struct com_pci_ids ids;
	size_t video_memory, system_memory, shared_memory;
	struct com_luid luid;
	uint32_t flags;
	uint32_t graphics_preemption, compute_preemption;
};

/* D3DADAPTER_IDENTIFIER9. Some headers pad its end, and some do not. */
struct com_d3d9_identifier {
	char driver[512], description[512], device_name[32];
	uint32_t driver_version[2];
	struct com_pci_ids ids;
	struct com_guid guid;
	uint32_t whql_level;
};
