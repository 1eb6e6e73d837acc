/* SPDX-License-Identifier: MIT */
/* A device's answers about features and formats. */
#include "interop/direct3d/features.h"
#include "interop/com/device.h"

#include <string.h>

/* 0 for a feature that has nothing to do with sharing. */
static size_t feature_size(uint32_t feature)
{
	switch (feature) {
	case COM_FEATURE_FORMAT_SUPPORT:
	case COM_FEATURE_FORMAT_SUPPORT2:
		return sizeof(struct com_format_support);
	case COM_FEATURE_D3D11_OPTIONS:
		return sizeof(struct com_d3d11_options);
	case COM_FEATURE_D3D11_OPTIONS4:
	case COM_FEATURE_D3D11_OPTIONS5:
		return sizeof(uint32_t);
	default:
		return 0;
	}
}

dxs_result com_check_feature(struct com_face *self, uint32_t feature, void *data, uint32_t size)
{
	const struct d3d_sharing sharing = { .device_flags = self->object->device->info.flags };
	struct com_format_support *format = data;

	NEED(data, DXS_E_INVALIDARG, "the feature data");
	if (feature > COM_FEATURE_LAST)
		return refuse(DXS_E_INVALIDARG, "%u is not a feature", feature);
	if (!feature_size(feature)) {
		/* None of the other features has an input. */
		memset(data, 0, size);
		return dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL,
				  "ID3D11Device5::CheckFeatureSupport is not implemented for "
				  "feature %u",
				  feature);
	}
	if (size != feature_size(feature))
		return refuse(DXS_E_INVALIDARG, "the data of feature %u has %zu bytes, not %u",
			      feature, feature_size(feature), size);

	if (feature == COM_FEATURE_FORMAT_SUPPORT)
		return d3d_format_support(format->format, &format->support);
	if (feature == COM_FEATURE_FORMAT_SUPPORT2) {
		TRY(d3d_format_support(format->format, &format->support));
		format->support = 0;
	} else {
		memset(data, 0, size);
	}
	d3d_answer_sharing(&sharing, feature, data);
	return DXS_OK;
}

dxs_result com_check_format(struct com_face *self, uint32_t format, uint32_t *support)
{
	const dxs_result result = d3d_format_support(format, support);

	/* Direct3D 10's flags are the low ones of 11's. */
	if (result == DXS_OK && com_is_d3d10(self))
		*support &= COM_SUPPORT_TYPED_UNORDERED_ACCESS_VIEW - 1;
	return result;
}

dxs_result com_check_multisample(struct com_face *self, uint32_t format, uint32_t samples,
				 uint32_t *levels)
{
	uint32_t support;

	(void)self;
	NEED(levels, DXS_E_INVALIDARG, "the quality levels output");
	*levels = samples == 1 && d3d_format_support(format, &support) == DXS_OK;
	return DXS_OK;
}
