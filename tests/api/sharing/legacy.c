/* SPDX-License-Identifier: MIT */
/* That each older way in works. Its rules are in tests/conformance. */
#include "tests/api/common.h"

TEST(a_dxgi_surface_opens_in_direct3d_9, NEEDS_NOTHING)
{
	const struct dxs_d3d9_desc desc =
		SIZED(dxs_d3d9_desc, .width = 20, .height = 10, .levels = 1,
		      .usage = DXS_D3D9_USAGE_RENDERTARGET, .format = DXS_D3D9_FORMAT_A8B8G8R8);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *surface = NULL;
	SCOPED(resource) struct dxs_resource *texture = NULL;
	dxs_handle handle;

	assert_invalid(dxs_dxgi_create_surface(device, 20, 10, DXS_FORMAT_R8G8B8A8_UNORM, 1U << 20,
					       &surface),
		       "DXGI usage");
	assert_ok(dxs_dxgi_create_surface(
		device, 20, 10, DXS_FORMAT_R8G8B8A8_UNORM,
		DXS_DXGI_USAGE_SHADER_INPUT | DXS_DXGI_USAGE_RENDER_TARGET_OUTPUT, &surface));
	assert_ok(dxs_resource_get_legacy_handle(surface, &handle));
	assert_ok(dxs_d3d9_create_resource(device, &desc, &handle, &texture));
	test_fill(surface, 1);
	test_expect(texture, 1);
}

TEST(misc_flags_translate_to_direct3d_10_and_back, NEEDS_NOTHING)
{
	ck_assert_uint_eq(dxs_misc_flags_from_d3d10(0x10), DXS_MISC_SHARED_KEYEDMUTEX);
	ck_assert_uint_eq(dxs_misc_flags_to_d3d10(NT_MUTEX), 0x10);
	ck_assert_uint_eq(dxs_misc_flags_to_d3d10(dxs_misc_flags_from_d3d10(UINT32_MAX)), 0x37);
}
