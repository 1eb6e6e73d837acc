/* SPDX-License-Identifier: MIT */
/* The library's IIDs, structures and constants against Direct3D's headers. */
#include "interop/direct3d/abi.h"
#include "tests/com/port.h"

#define SIZE_IS(ours, theirs) _Static_assert(sizeof(struct ours) == sizeof(theirs), #theirs)
#define AT(ours, member, theirs, name)                                                             \
	_Static_assert(offsetof(struct ours, member) == offsetof(theirs, name), #theirs "." #name)
#define USE(ours, theirs)                                                                          \
	SIZE_IS(ours, theirs);                                                                     \
	AT(ours, width, theirs, Width);                                                            \
	AT(ours, mip_levels, theirs, MipLevels);                                                   \
	AT(ours, format, theirs, Format);                                                          \
	AT(ours, usage, theirs, Usage);                                                            \
	AT(ours, use.bind_flags, theirs, BindFlags);                                               \
	AT(ours, use.cpu_access_flags, theirs, CPUAccessFlags);                                    \
	AT(ours, use.misc_flags, theirs, MiscFlags)
#define SAME(ours, theirs) _Static_assert((uint32_t)(ours) == (uint32_t)(theirs), #theirs)

USE(com_texture1d_desc, D3D10_TEXTURE1D_DESC);
USE(com_texture1d_desc, D3D11_TEXTURE1D_DESC);
USE(com_texture2d_desc, D3D10_TEXTURE2D_DESC);
USE(com_texture2d_desc, D3D11_TEXTURE2D_DESC);
USE(com_texture3d_desc, D3D10_TEXTURE3D_DESC);
USE(com_texture3d_desc, D3D11_TEXTURE3D_DESC);
SIZE_IS(com_texture2d_desc1, D3D11_TEXTURE2D_DESC1);
SIZE_IS(com_texture3d_desc1, D3D11_TEXTURE3D_DESC1);
SIZE_IS(com_buffer_desc10, D3D10_BUFFER_DESC);
SIZE_IS(com_buffer_desc, D3D11_BUFFER_DESC);
SIZE_IS(com_surface_desc, DXGI_SURFACE_DESC);
SIZE_IS(com_d3d9_surface_desc, D3DSURFACE_DESC);
SIZE_IS(com_d3d11_options, D3D11_FEATURE_DATA_D3D11_OPTIONS);
SIZE_IS(com_mapped, D3D11_MAPPED_SUBRESOURCE);
SIZE_IS(com_mapped, D3D10_MAPPED_TEXTURE3D);
SIZE_IS(com_mapped_2d, D3D10_MAPPED_TEXTURE2D);
SIZE_IS(com_mapped_rect, DXGI_MAPPED_RECT);
SIZE_IS(com_mapped_rect, D3DLOCKED_RECT);
SIZE_IS(com_security_attributes, SECURITY_ATTRIBUTES);
SIZE_IS(com_format_support, D3D11_FEATURE_DATA_FORMAT_SUPPORT2);
SIZE_IS(com_d3d9_box, D3DBOX);
SIZE_IS(com_d3d9_locked_box, D3DLOCKED_BOX);
SIZE_IS(com_d3d9_volume_desc, D3DVOLUME_DESC);
SIZE_IS(com_d3d9_index_desc, D3DINDEXBUFFER_DESC);
SIZE_IS(com_d3d9_vertex_desc, D3DVERTEXBUFFER_DESC);
SIZE_IS(com_query_desc1, D3D11_QUERY_DESC1);
SIZE_IS(com_adapter_desc, DXGI_ADAPTER_DESC2);
AT(com_adapter_desc, luid, DXGI_ADAPTER_DESC, AdapterLuid);
AT(com_d3d9_identifier, whql_level, D3DADAPTER_IDENTIFIER9, WHQLLevel);
AT(com_d3d9_box, front, D3DBOX, Front);
SIZE_IS(dxs_subresource_data, D3D11_SUBRESOURCE_DATA);
SIZE_IS(dxs_box, D3D11_BOX);
AT(dxs_subresource_data, depth_pitch, D3D11_SUBRESOURCE_DATA, SysMemSlicePitch);
AT(dxs_box, front, D3D11_BOX, front);
AT(dxs_box, bottom, D3D10_BOX, bottom);

SAME(DXS_ERROR_MORE_DATA, DXGI_ERROR_MORE_DATA);
SAME(DXS_D3D9_WASSTILLDRAWING, D3DERR_WASSTILLDRAWING);
SAME(COM_SUPPORT_TEXTURE1D, D3D11_FORMAT_SUPPORT_TEXTURE1D);
SAME(COM_SUPPORT_TEXTURE2D, D3D11_FORMAT_SUPPORT_TEXTURE2D);
SAME(COM_SUPPORT_TEXTURE3D, D3D11_FORMAT_SUPPORT_TEXTURE3D);
SAME(COM_SUPPORT_TEXTURECUBE, D3D11_FORMAT_SUPPORT_TEXTURECUBE);
SAME(COM_SUPPORT_SHADER_LOAD, D3D11_FORMAT_SUPPORT_SHADER_LOAD);
SAME(COM_SUPPORT_SHADER_SAMPLE, D3D11_FORMAT_SUPPORT_SHADER_SAMPLE);
SAME(COM_SUPPORT_MIP, D3D11_FORMAT_SUPPORT_MIP);
SAME(COM_SUPPORT_RENDER_TARGET, D3D11_FORMAT_SUPPORT_RENDER_TARGET);
SAME(COM_SUPPORT_DEPTH_STENCIL, D3D11_FORMAT_SUPPORT_DEPTH_STENCIL);
SAME(COM_SUPPORT_CPU_LOCKABLE, D3D11_FORMAT_SUPPORT_CPU_LOCKABLE);
SAME(COM_SUPPORT_TYPED_UNORDERED_ACCESS_VIEW, D3D11_FORMAT_SUPPORT_TYPED_UNORDERED_ACCESS_VIEW);
SAME(COM_SUPPORT_DECODER_OUTPUT, D3D11_FORMAT_SUPPORT_DECODER_OUTPUT);
SAME(COM_SUPPORT_VIDEO_ENCODER, D3D11_FORMAT_SUPPORT_VIDEO_ENCODER);
SAME(COM_FEATURE_D3D11_OPTIONS4, D3D11_FEATURE_D3D11_OPTIONS4);
SAME(COM_D3D9_LOCK_DONOTWAIT, D3DLOCK_DONOTWAIT);
SAME(COM_D3D9_LOCK_READONLY, D3DLOCK_READONLY);
SAME(COM_MAP_DO_NOT_WAIT, D3D10_MAP_FLAG_DO_NOT_WAIT);
SAME(COM_MAP_READ, DXGI_MAP_READ);
SAME(COM_MAP_WRITE, DXGI_MAP_WRITE);
SAME(COM_MAP_READ_WRITE, D3D11_MAP_READ_WRITE);
SAME(COM_MAP_WRITE_NO_OVERWRITE, D3D11_MAP_WRITE_NO_OVERWRITE);

static const struct {
	const char *name;
	const IID *theirs;
	uint32_t data1;
	uint16_t data2, data3;
	uint64_t data4;
} iids[] = {
#define COM_IID(name, base, ...) { #name, &IID_##name, __VA_ARGS__ },
#include "interop/direct3d/iids.def"
};

TEST(every_iid_is_the_headers, NEEDS_NOTHING)
{
	for (size_t i = 0; i < ARRAY_SIZE(iids); i++) {
		const IID *theirs = iids[i].theirs;
		uint64_t data4 = 0;

		for (int byte = 0; byte < 8; byte++)
			data4 = data4 << 8 | theirs->Data4[byte];
		ck_assert_msg(theirs->Data1 == iids[i].data1 && theirs->Data2 == iids[i].data2 &&
				      theirs->Data3 == iids[i].data3 && data4 == iids[i].data4,
			      "the IID of %s differs", iids[i].name);
	}
}
