/* SPDX-License-Identifier: MIT */
/* Legacy handles, and the Direct3D 10 and DXGI ways to one. */
#include "tests/conformance/conformance.h"

static void start_with_handle_in_all(enum actor_id last)
{
	actors_start(last);
	act(A, CREATE, SHARED);
	act(A, FILL, 1);
	act(A, GET_LEGACY);
	for (enum actor_id who = B; who <= last; who++)
		act(who, TAKE_HANDLE);
}

CASE("HND-3 HND-4 a legacy handle can be neither closed nor duplicated", NEEDS_NOTHING)
{
	start_with_handle_in_all(B);
	act(A, CLOSE, .gives = DXS_E_HANDLE, .words = "legacy");
	act(A, DUPLICATE, DXS_DUPLICATE_SAME_ACCESS, .gives = DXS_E_HANDLE, .words = "legacy");
	act(B, DUPLICATE, DXS_DUPLICATE_CLOSE_SOURCE, .gives = DXS_E_HANDLE);
	act(B, OPEN_LEGACY);
	act(B, EXPECT, 1);
}

CASE("HND-9 HND-10 a legacy handle lasts as long as any resource object", NEEDS_NOTHING)
{
	start_with_handle_in_all(C);
	act(B, OPEN_LEGACY);
	act(A, DESTROY);
	act(A, DESTROY_DEVICE);
	act(C, OPEN_LEGACY);
	act(B, DIE);
	act(A, OPEN_LEGACY);
	act(A, EXPECT, 1);
	act(A, DESTROY);
	act(C, DESTROY);
	act(A, OPEN_LEGACY, .gives = INVALID_ARG, .words = "stale");
}

CASE("HND-9 a stale legacy handle opens no newer resource", NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, SHARED);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	act(B, DIE);

	const dxs_handle stale = self.handle;
	for (int i = 0; i < 8; i++) {
		act(A, CREATE, SHARED);
		act(A, GET_LEGACY);
		ck_assert_uint_ne(self.handle, stale);
		self.handle = stale;
		act(A, OPEN_LEGACY, .gives = INVALID_ARG, .words = "stale");
	}
}

CASE("HND-12 every object of a resource gives the same legacy handle", NEEDS_NOTHING)
{
	start_with_handle_in_all(B);

	const dxs_handle first = self.handle;
	act(A, GET_LEGACY);
	ck_assert_uint_eq(self.handle, first);
	act(B, OPEN_LEGACY);
	act(A, CREATE, SHARED);
	act(A, GET_LEGACY);
	act(B, TAKE_HANDLE);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	ck_assert_uint_eq(self.handle, first);
}

CASE("HND-9 a legacy handle works for its user only", NEEDS_ROOT)
{
	start_two_users();
	act(B, CREATE, SHARED);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	act(C, TAKE_HANDLE);
	act(C, OPEN_LEGACY, .gives = INVALID_ARG);
	act(B, OPEN_LEGACY);
}

CASE("MTX-20 a flush shows an update to the other device", NEEDS_NOTHING)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	struct dxs_resource *model;
	struct dxs_mapping from = map;

	start_with_handle_in_all(B);
	act(B, OPEN_LEGACY);
	act(B, FILL, 2);
	act(B, FLUSH);
	act(A, EXPECT, 2);

	/* Also one made through a mapping that stays open. */
	model = test_texture(self.device, 0);
	test_fill(model, 3);
	assert_ok(dxs_resource_map(model, 0, DXS_ACCESS_READ, PATIENCE_MS, &from));
	assert_ok(dxs_resource_map(self.resource, 0, DXS_ACCESS_WRITE, PATIENCE_MS, &map));
	const struct dxs_resource_desc desc = own_desc();
	for (size_t y = 0; y < desc.height; y++)
		memcpy((char *)map.data + y * map.row_pitch, (char *)from.data + y * from.row_pitch,
		       desc.width * 4);
	if (test_backend() == DXS_BACKEND_GBM) /* whose driver may have mapped a copy */
		assert_ok(dxs_resource_unmap(self.resource, 0));
	act(A, FLUSH);
	act(B, EXPECT, 3);
	dxs_resource_destroy(model);
}

CASE("CRE-21 the flags of Direct3D 10", NEEDS_NOTHING)
{
	static const uint32_t pairs[][2] = {
		{ 0, 0 },	 { 0x1, 0x1 },	  { 0x2, 0x2 },	   { 0x4, 0x4 },
		{ 0x10, 0x100 }, { 0x20, 0x200 }, { 0x13, 0x103 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		ck_assert_uint_eq(dxs_misc_flags_from_d3d10(pairs[i][0]), pairs[i][1]);
		ck_assert_uint_eq(dxs_misc_flags_to_d3d10(pairs[i][1]), pairs[i][0]);
	}
	ck_assert_uint_eq(dxs_misc_flags_to_d3d10(NT_MUTEX), 0x10);
	ck_assert_uint_eq(dxs_misc_flags_from_d3d10(0x802), SHARED);
	act(A, CREATE, dxs_misc_flags_from_d3d10(0x12), .gives = INVALID_ARG);
}

CASE("HND-19 Direct3D 10 and 11 open each other's resources", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, dxs_misc_flags_from_d3d10(DXS_D3D10_MISC_SHARED_KEYEDMUTEX));
	act(B, hand_over(B), .as = DXS_INTERFACE_KEYED_MUTEX);

	act(B, CREATE, KEYED);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	act(A, OPEN_LEGACY, .as = DXS_INTERFACE_TEXTURE2D);
	ck_assert_uint_eq(dxs_misc_flags_to_d3d10(own_desc().misc_flags),
			  DXS_D3D10_MISC_SHARED_KEYEDMUTEX);
}

CASE("DOC-1 a DXGI surface is shared without being asked", NEEDS_NOTHING)
{
	actors_start(B);
	assert_ok(dxs_dxgi_create_surface(actor_device(), 40, 30, DXS_FORMAT_B8G8R8A8_UNORM,
					  DXS_DXGI_USAGE_SHADER_INPUT, &self.resource));
	ck_assert_uint_eq(own_desc().bind_flags, DXS_BIND_SHADER_RESOURCE);
	act(A, FILL, 1);
	act(B, hand_over(B), .as = DXS_INTERFACE_SURFACE);
	act(B, EXPECT, 1);
}
