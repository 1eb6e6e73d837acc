/* SPDX-License-Identifier: MIT */
/* Direct3D 10's and DXGI's ways of asking for a resource. */
#include "lib/arguments.h"

#include <dxshare/legacy.h>

/* BACK_BUFFER, READ_ONLY and DISCARD_ON_PRESENT, and the CPU access field, which bind nothing. */
#define DXGI_USAGE_IGNORED 0x34FU

struct flag_pair {
	uint32_t theirs, ours;
};

static const struct flag_pair misc_flags_table[] = {
	{ DXS_D3D10_MISC_GENERATE_MIPS, DXS_MISC_GENERATE_MIPS },
	{ DXS_D3D10_MISC_SHARED, DXS_MISC_SHARED },
	{ DXS_D3D10_MISC_TEXTURECUBE, DXS_MISC_TEXTURECUBE },
	{ DXS_D3D10_MISC_SHARED_KEYEDMUTEX, DXS_MISC_SHARED_KEYEDMUTEX },
	{ DXS_D3D10_MISC_GDI_COMPATIBLE, DXS_MISC_GDI_COMPATIBLE },
	{ 0, 0 },
};

static const struct flag_pair usage_table[] = {
	{ DXS_DXGI_USAGE_SHADER_INPUT, DXS_BIND_SHADER_RESOURCE },
	{ DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT, DXS_BIND_RENDER_TARGET },
	{ DXS_DXGI_USAGE_UNORDERED_ACCESS, DXS_BIND_UNORDERED_ACCESS },
	{ 0, 0 },
};

static uint32_t translate(const struct flag_pair *pair, uint32_t flags, bool to_ours)
{
	uint32_t result = 0;

	for (; pair->theirs; pair++) {
		if (flags & (to_ours ? pair->theirs : pair->ours))
			result |= to_ours ? pair->ours : pair->theirs;
	}
	return result;
}

uint32_t dxs_misc_flags_from_d3d10(uint32_t d3d10_flags)
{
	return translate(misc_flags_table, d3d10_flags, true);
}

uint32_t dxs_misc_flags_to_d3d10(uint32_t misc_flags)
{
	return translate(misc_flags_table, misc_flags, false);
}

dxs_result dxs_dxgi_create_surface(struct dxs_device *device, uint32_t width, uint32_t height,
				   uint32_t format, uint32_t dxgi_usage,
				   struct dxs_resource **resource)
{
	NOT_CANCELLABLE;
	const struct dxs_resource_desc desc = {
		.struct_size = sizeof(desc),
		.width = width,
		.height = height,
		.mip_levels = 1,
		.format = format,
		.bind_flags = translate(usage_table, dxgi_usage, true),
		.misc_flags = DXS_MISC_SHARED,
	};

	REQUIRE(resource);
	*resource = NULL;
	if (dxgi_usage & ~(translate(usage_table, UINT32_MAX, false) | DXS_DXGI_USAGE_SHARED |
			   DXGI_USAGE_IGNORED))
		return fail(DXS_E_INVALIDARG, "the DXGI usage %#x has unknown bits", dxgi_usage);
	return dxs_resource_create(device, &desc, NULL, resource);
}
