/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

static struct dxs_handle_info info_of(dxs_handle handle)
{
	struct dxs_handle_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_handle_get_info(self.device, handle, &info));
	return info;
}

TEST(a_handle_that_comes_back_is_the_same_object, NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE);
	const dxs_handle first = self.handle;

	act(B, TAKE_HANDLE);
	act(B, GIVE_HANDLE);
	ck_assert_uint_ne(self.handle, first);
	assert_ok(dxs_handle_compare(first, self.handle));
	act(B, CREATE, NT_PLAIN);
	act(B, SHARE);
	act(B, GIVE_HANDLE);
	assert_result(dxs_handle_compare(first, self.handle), DXS_FALSE);
	assert_ok(dxs_handle_close(first));
	assert_result(dxs_handle_compare(self.handle, first), DXS_E_HANDLE);
}

TEST(a_handle_tells_its_type_and_gpu, NEEDS_NOTHING)
{
	struct dxs_handle_info none = { .struct_size = sizeof(none) };
	struct dxs_fence *fence;
	dxs_handle handle;

	act(A, CREATE, DXS_MISC_SHARED);
	act(A, GET_LEGACY);
	ck_assert_uint_eq(info_of(self.handle).type, DXS_OBJECT_RESOURCE);
	ck_assert_uint_eq(info_of(self.handle).drm_device, resource_info(self.resource).drm_device);
	assert_result(dxs_handle_compare(self.handle, self.handle), DXS_E_HANDLE);
	act(A, DESTROY);
	assert_error(dxs_handle_get_info(self.device, self.handle, &none), DXS_E_INVALIDARG,
		     "stale");

	assert_ok(dxs_fence_create(self.device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, NULL, &handle));
	ck_assert_uint_eq(info_of(handle).type, DXS_OBJECT_FENCE);
	assert_ok(dxs_handle_close(handle));
	assert_result(dxs_handle_get_info(self.device, handle, &none), DXS_E_HANDLE);
	dxs_fence_destroy(fence);
}
