/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/features.h"
#include "interop/direct3d/report.h"

/* The formats that Microsoft lists for extended resource sharing, as ranges of DXGI_FORMAT. */
static const uint32_t extended_formats[][2] = {
	{ DXS_FORMAT_R32G32B32A32_TYPELESS, DXS_FORMAT_R32G32B32A32_SINT },
	{ DXS_FORMAT_R16G16B16A16_TYPELESS, DXS_FORMAT_R16G16B16A16_SINT },
	{ DXS_FORMAT_R10G10B10A2_UNORM, DXS_FORMAT_R10G10B10A2_UINT },
	{ DXS_FORMAT_R8G8B8A8_TYPELESS, DXS_FORMAT_R8G8B8A8_SINT },
	{ DXS_FORMAT_R32_TYPELESS, DXS_FORMAT_R32_TYPELESS },
	{ DXS_FORMAT_R32_FLOAT, DXS_FORMAT_R32_SINT },
	{ DXS_FORMAT_R16_TYPELESS, DXS_FORMAT_R16_FLOAT },
	{ DXS_FORMAT_R16_UNORM, DXS_FORMAT_A8_UNORM },
	{ DXS_FORMAT_B8G8R8A8_UNORM, DXS_FORMAT_B8G8R8X8_UNORM },
	{ DXS_FORMAT_B8G8R8A8_TYPELESS, DXS_FORMAT_B8G8R8X8_UNORM_SRGB },
};

static bool shares(const struct d3d_sharing *sharing, uint32_t format)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };

	return dxs_format_get_info(format, &info) == DXS_OK &&
	       !(info.device_flags & ~sharing->device_flags) &&
	       (!sharing->can_share || sharing->can_share(sharing->data, format));
}

static bool is_extended(const struct d3d_sharing *sharing)
{
	if (!(sharing->device_flags & DXS_DEVICE_EXTENDED_SHARING))
		return false;
	for (size_t i = 0; i < sizeof(extended_formats) / sizeof(extended_formats[0]); i++) {
		for (uint32_t format = extended_formats[i][0]; format <= extended_formats[i][1];
		     format++) {
			if (!shares(sharing, format))
				return false;
		}
	}
	return true;
}

/* Each D3D11_SHARED_RESOURCE_TIER includes those below it. */
static uint32_t tier(const struct d3d_sharing *sharing)
{
	if (!is_extended(sharing))
		return 0;
	if (!shares(sharing, DXS_FORMAT_NV12))
		return 1;
	return shares(sharing, DXS_FORMAT_R11G11B10_FLOAT) ? 3 : 2;
}

void d3d_answer_sharing(const struct d3d_sharing *sharing, uint32_t feature, void *data)
{
	struct com_format_support *format = data;

	switch (feature) {
	case COM_FEATURE_FORMAT_SUPPORT2:
		format->support &= ~COM_SUPPORT2_SHAREABLE;
		if (shares(sharing, format->format))
			format->support |= COM_SUPPORT2_SHAREABLE;
		break;
	case COM_FEATURE_D3D11_OPTIONS:
		((struct com_d3d11_options *)data)->extended_resource_sharing =
			is_extended(sharing);
		break;
	case COM_FEATURE_D3D11_OPTIONS4:
		*(uint32_t *)data = shares(sharing, DXS_FORMAT_NV12);
		break;
	case COM_FEATURE_D3D11_OPTIONS5:
		*(uint32_t *)data = tier(sharing);
		break;
	default:
		break;
	}
}

static uint32_t dimension_support(const struct dxs_format_info *info)
{
	const uint32_t flat = COM_SUPPORT_TEXTURE2D | COM_SUPPORT_TEXTURECUBE | COM_SUPPORT_MIP;

	switch (info->kind) {
	case DXS_FORMAT_KIND_COLOR:
		return flat | COM_SUPPORT_TEXTURE1D | COM_SUPPORT_TEXTURE3D;
	case DXS_FORMAT_KIND_COMPRESSED:
		return flat | COM_SUPPORT_TEXTURE3D;
	case DXS_FORMAT_KIND_VIDEO:
		return COM_SUPPORT_TEXTURE2D;
	default:
		return flat | COM_SUPPORT_TEXTURE1D;
	}
}

static uint32_t bind_support(uint32_t bind_flags)
{
	static const uint32_t pairs[][2] = {
		{ DXS_BIND_SHADER_RESOURCE, COM_SUPPORT_SHADER_LOAD | COM_SUPPORT_SHADER_SAMPLE },
		{ DXS_BIND_RENDER_TARGET, COM_SUPPORT_RENDER_TARGET },
		{ DXS_BIND_DEPTH_STENCIL, COM_SUPPORT_DEPTH_STENCIL },
		{ DXS_BIND_UNORDERED_ACCESS, COM_SUPPORT_TYPED_UNORDERED_ACCESS_VIEW },
		{ DXS_BIND_DECODER, COM_SUPPORT_DECODER_OUTPUT },
		{ DXS_BIND_VIDEO_ENCODER, COM_SUPPORT_VIDEO_ENCODER },
	};
	uint32_t support = 0;

	for (size_t i = 0; i < sizeof(pairs) / sizeof(pairs[0]); i++) {
		if (bind_flags & pairs[i][0])
			support |= pairs[i][1];
	}
	return support;
}

dxs_result d3d_format_support(uint32_t format, uint32_t *support)
{
	struct dxs_format_info info = { .struct_size = sizeof(info) };

	NEED(support, DXS_E_INVALIDARG, "the support output");
	*support = 0;
	if (dxs_format_get_info(format, &info) != DXS_OK)
		return DXS_E_FAIL;
	*support =
		COM_SUPPORT_CPU_LOCKABLE | dimension_support(&info) | bind_support(info.bind_flags);
	return DXS_OK;
}
