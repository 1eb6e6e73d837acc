/* SPDX-License-Identifier: MIT */
/* Handles, names and the keyed mutex through COM, and with programs that use the plain C API. */
#include "tests/com/port.h"
#include "tests/support/actor.h"

#include <fcntl.h>
#include <stdbool.h>
#include <wchar.h>

#define UNTOUCHED ((HANDLE)&self)

static const struct {
	UINT misc;
	bool legacy, nt;
} kinds[] = {
	{ 0, false, false },
	{ D3D11_RESOURCE_MISC_SHARED, true, false },
	{ D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX, true, false },
	{ NT_PLAIN, false, true },
	{ NT_MUTEX, false, true },
};

/* CRE-1 to CRE-6, HND-3, HND-5, HND-6, HND-15, HND-17 */
TEST_EACH(each_kind_has_its_own_calls, NEEDS_NOTHING, kinds)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(kinds[_i].misc));
	IDXGIResource1 *resource = AS(IDXGIResource1, texture);
	const bool nt = kinds[_i].nt;
	HANDLE legacy = UNTOUCHED, handle = UNTOUCHED;
	void *opened = UNTOUCHED;

	assert_result(CALL(resource, GetSharedHandle, &legacy), nt ? E_INVALIDARG : S_OK);
	ck_assert((legacy == UNTOUCHED) == nt && !legacy == !kinds[_i].misc);
	assert_result(CALL(resource, CreateSharedHandle, NULL, GENERIC_ALL, NULL, &handle),
		      nt ? S_OK : E_INVALIDARG);
	ck_assert(!handle == !nt);
	assert_result(CALL(resource, GetSharedHandle, NULL), E_INVALIDARG);
	assert_result(CALL(resource, CreateSharedHandle, NULL, GENERIC_ALL, NULL, NULL),
		      DXGI_ERROR_INVALID_CALL);

	const ID3D11Device1Vtbl *calls = device->lpVtbl;
	__auto_type right = nt ? calls->OpenSharedResource1 : calls->OpenSharedResource;
	__auto_type wrong = nt ? calls->OpenSharedResource : calls->OpenSharedResource1;
	handle = nt ? handle : legacy;
	assert_result(wrong(device, handle, &IID_ID3D11Texture2D, &opened), E_INVALIDARG);
	ck_assert_ptr_null(opened);
	if (handle) {
		assert_result(right(device, handle, &IID_ID3D11Texture2D, NULL), S_FALSE);
		assert_result(right(device, handle, &IID_ID3D11Buffer, NULL), E_NOINTERFACE);
		assert_result(right(device, handle, &IID_ID3D11Buffer, &opened), E_NOINTERFACE);
		assert_ok(right(device, handle, &IID_IDXGISurface, &opened));
		port_release(opened);
	}
	ck_assert_int_eq(dxs_com_close_handle(handle), nt);
	port_release(texture);
	CALL(port_context(device), Flush);
	assert_result(right(device, handle, &IID_ID3D11Texture2D, &opened), E_INVALIDARG);
	port_release(device);
}

static const char *only_64_bit(void)
{
	return sizeof(HANDLE) > 4 ? NULL : "needs 64-bit pointers";
}

TEST_FULL(handles_are_32_bits_wide, NEEDS_NOTHING, only_64_bit, 1)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	HANDLE handle = port_share(texture, NULL);
	HANDLE wide = (HANDLE)(uintptr_t)((uintptr_t)handle | UINT64_C(1) << 32);

	assert_error(CALL(device, OpenSharedResource1, wide, &IID_IUnknown, NULL), E_INVALIDARG,
		     "32 bits");
	ck_assert(!dxs_com_close_handle(wide));
	assert_error(CALL(device, OpenSharedResource, (HANDLE)(intptr_t)(int32_t)0x80003682U,
			  &IID_IUnknown, NULL),
		     E_INVALIDARG, "0x80003682 is stale");
	ck_assert(dxs_com_close_handle(handle));
	port_release(texture);
	port_release(device);
}

/* HND-13, HND-22, NAM-2 */
TEST(duplicates, NEEDS_NOTHING)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN)), *reader;
	HANDLE first = port_share(texture, L"frame"), second, third;

	assert_error(CALL(AS(IDXGIResource1, texture), CreateSharedHandle, NULL, READ_WRITE, NULL,
			  &second),
		     DXGI_ERROR_INVALID_CALL, "only once");
	ck_assert(dxs_com_duplicate_handle(first, &second, DXGI_SHARED_RESOURCE_READ, FALSE,
					   DUPLICATE_CLOSE_SOURCE));
	ck_assert(!dxs_com_duplicate_handle(second, &third, READ_WRITE, FALSE, 0));
	ck_assert_ptr_null(third);
	ck_assert(dxs_com_duplicate_handle(second, &third, 0, FALSE, DUPLICATE_SAME_ACCESS));
	ck_assert(dxs_com_duplicate_handle(second, NULL, 0, FALSE, DUPLICATE_CLOSE_SOURCE));

	port_write(texture, 1);
	assert_ok(CALL(device, OpenSharedResource1, third, &IID_ID3D11Texture2D, (void **)&reader));
	assert_logs(port_write(reader, 2), "without write access");
	port_expect(reader, 1);

	assert_result(
		CALL(device, OpenSharedResourceByName, L"frame", READ_WRITE, &IID_IUnknown, NULL),
		S_FALSE);
	ck_assert(dxs_com_close_handle(third));
	ck_assert(!dxs_com_close_handle(third));
	assert_error(
		CALL(device, OpenSharedResourceByName, L"frame", READ_WRITE, &IID_IUnknown, NULL),
		E_INVALIDARG, "not found");
	port_release(reader);
	port_release(texture);
	port_release(device);
}

TEST(handles_are_compared_by_their_objects, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11Texture2D *one = port_create(device, port_desc(NT_PLAIN));
	ID3D11Texture2D *two = port_create(device, port_desc(NT_PLAIN));
	HANDLE first = port_share(one, NULL), second = port_share(two, NULL), twin;

	ck_assert(dxs_com_duplicate_handle(first, &twin, DXGI_SHARED_RESOURCE_READ, FALSE, 0));
	ck_assert(dxs_com_compare_handles(first, twin));
	ck_assert(!dxs_com_compare_handles(first, second));
	ck_assert(dxs_com_close_handle(twin) && !dxs_com_compare_handles(twin, twin));
	ck_assert(dxs_com_close_handle(first) && dxs_com_close_handle(second));
	port_release(one);
	port_release(two);
	port_release(device);
}

TEST(wide_names, NEEDS_NOTHING)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	ID3D11Texture2D *rival = port_create(device, port_desc(NT_PLAIN));
	wchar_t name[MAX_PATH + 2] = { 0 };
	const wchar_t *const bad[] = { wmemset(name, L'\u20ac', MAX_PATH + 1), L"\xd800", L"a\\b" };
	HANDLE handle;
	void *opened;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		assert_error(CALL(AS(IDXGIResource1, texture), CreateSharedHandle, NULL, READ_WRITE,
				  bad[i], &handle),
			     DXGI_ERROR_INVALID_CALL, "the name");
		assert_error(CALL(device, OpenSharedResourceByName, bad[i], READ_WRITE,
				  &IID_IUnknown, &opened),
			     E_INVALIDARG, "the name");
	}
	assert_error(
		CALL(device, OpenSharedResourceByName, NULL, READ_WRITE, &IID_IUnknown, &opened),
		E_INVALIDARG, "NULL");

	name[MAX_PATH] = 0;
	HANDLE longest = port_share(texture, name);
	assert_result(CALL(AS(IDXGIResource1, rival), CreateSharedHandle, NULL, READ_WRITE, name,
			   &handle),
		      DXGI_ERROR_NAME_ALREADY_EXISTS);
	assert_ok(CALL(device, OpenSharedResourceByName, name, READ_WRITE, &IID_IUnknown, &opened));
	ck_assert(dxs_com_close_handle(longest));
	port_release(opened);
	port_release(rival);
	port_release(texture);
	port_release(device);
}

static int count_inheritable(void)
{
	int count = 0;

	for (int fd = 0; fd < 1024; fd++)
		count += fcntl(fd, F_GETFD) == 0;
	return count;
}

/* HND-23 */
TEST(inheritance_is_asked_for, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);

	for (BOOL inherit = FALSE; inherit <= TRUE; inherit++) {
		ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
		const SECURITY_ATTRIBUTES attributes = { sizeof(attributes), NULL, inherit };
		const int before = count_inheritable();
		HANDLE handle, duplicate;

		assert_ok(CALL(AS(IDXGIResource1, texture), CreateSharedHandle, &attributes,
			       READ_WRITE, NULL, &handle));
		ck_assert_int_eq(count_inheritable() > before, inherit);
		ck_assert(dxs_com_duplicate_handle(handle, &duplicate, 0, !inherit,
						   DUPLICATE_SAME_ACCESS | DUPLICATE_CLOSE_SOURCE));
		ck_assert_int_eq(count_inheritable() > before, !inherit);
		ck_assert(dxs_com_close_handle(duplicate));
		port_release(texture);
	}
	port_release(device);
}

TEST(security_descriptors, NEEDS_NOTHING)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	IDXGIResource1 *resource = AS(IDXGIResource1, texture);
	/* Revision 1, self-relative, with a NULL DACL. */
	_Alignas(void *) BYTE windows[20] = { 1, 0, 0x04, 0x80 };
	const struct dxs_grant readers = { DXS_TRUSTEE_EVERYONE, 0, DXS_ACCESS_READ };
	struct dxs_security_attributes ours = { sizeof(ours), .grant_count = 1,
						.grants = &readers };
	SECURITY_ATTRIBUTES attributes = { sizeof(attributes), windows, FALSE };
	HANDLE handle;

	assert_error(CALL(resource, CreateSharedHandle, &attributes, READ_WRITE, L"x", &handle),
		     DXGI_ERROR_INVALID_CALL, "dxs_security_attributes");
	attributes.lpSecurityDescriptor = &ours;
	assert_ok(CALL(resource, CreateSharedHandle, &attributes, READ_WRITE, L"x", &handle));
	assert_result(CALL(device, OpenSharedResourceByName, L"x", READ_WRITE, &IID_IUnknown, NULL),
		      E_ACCESSDENIED);
	assert_result(CALL(device, OpenSharedResourceByName, L"x", DXGI_SHARED_RESOURCE_READ,
			   &IID_IUnknown, NULL),
		      S_FALSE);
	ck_assert(dxs_com_close_handle(handle));
	port_release(texture);
	port_release(device);
}

TEST(surfaces_in_bulk_and_by_handle, NEEDS_NOTHING)
{
	IDXGIDevice *device = DEVICE(IDXGIDevice, 0);
	DXGI_SURFACE_DESC desc = { WIDTH, HEIGHT, DXGI_FORMAT_B8G8R8A8_UNORM, { 1, 0 } };
	const DXGI_USAGE usage = DXGI_USAGE_SHADER_INPUT;
	IDXGISurface *surfaces[3];
	DXGI_SHARED_RESOURCE shared;

	assert_ok(CALL(device, CreateSurface, &desc, 2, usage, NULL, surfaces));
	assert_ok(CALL(AS(IDXGIResource, surfaces[1]), GetSharedHandle, &shared.Handle));
	assert_ok(CALL(device, CreateSurface, &desc, 1, usage, &shared, &surfaces[2]));
	port_write(AS(ID3D11Texture2D, surfaces[1]), 1);
	port_write(AS(ID3D11Texture2D, surfaces[0]), 2);
	port_expect(AS(ID3D11Texture2D, surfaces[2]), 1);
	for (int i = 0; i < 3; i++)
		port_release(surfaces[i]);

	desc.Width = 0;
	assert_result(CALL(device, CreateSurface, &desc, 3, usage, NULL, surfaces), E_INVALIDARG);
	ck_assert(!surfaces[0] && !surfaces[1] && !surfaces[2]);
	port_release(device);
}

/* MTX-2 to MTX-5, MTX-8, MTX-9 */
TEST(com_producer_and_plain_consumer, NEEDS_NOTHING)
{
	actors_start(B);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_MUTEX));
	IDXGIKeyedMutex *mutex = AS(IDXGIKeyedMutex, texture);
	HANDLE handle = port_share(texture, L"Local\\\u30d5\u30ec\u30fc\u30e0");
	const UINT64 key = UINT64_C(1) << 40;

	act(B, OPEN_NAME, .name = "\u30d5\u30ec\u30fc\u30e0");
	assert_result(CALL(mutex, AcquireSync, key, 0), WAIT_TIMEOUT);
	assert_ok(CALL(mutex, AcquireSync, 0, 0));
	assert_result(CALL(mutex, AcquireSync, 0, 0), DXGI_ERROR_INVALID_CALL);
	act(B, ACQUIRE, key, .timeout_ms = PATIENCE_MS, .blocks = 1);
	port_write(texture, 1);
	assert_ok(CALL(mutex, ReleaseSync, key));
	act(B, FINISH);
	act(B, EXPECT, 1);
	assert_result(CALL(mutex, AcquireSync, key, 0), WAIT_TIMEOUT);
	act(B, DIE);
	assert_result(CALL(mutex, AcquireSync, 0, PATIENCE_MS), WAIT_ABANDONED);
	assert_result(CALL(mutex, ReleaseSync, 0), DXGI_ERROR_INVALID_CALL);
	ck_assert(dxs_com_close_handle(handle));
	port_release(texture);
	port_release(device);
}

TEST(plain_producer_and_com_consumer, NEEDS_NOTHING)
{
	actors_start(B);
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *texture;

	act(B, CREATE, DXS_MISC_SHARED);
	act(B, FILL, 1);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	assert_ok(CALL(device, OpenSharedResource, (HANDLE)(uintptr_t)self.handle,
		       &IID_ID3D11Texture2D, (void **)&texture));
	port_expect(texture, 1);
	port_release(texture);

	act(B, CREATE, NT_MUTEX);
	act(B, SHARE);
	act(B, GIVE_HANDLE);
	assert_ok(CALL(device, OpenSharedResource1, (HANDLE)(uintptr_t)self.handle,
		       &IID_ID3D11Texture2D, (void **)&texture));
	ck_assert(dxs_com_close_handle((HANDLE)(uintptr_t)self.handle));
	assert_ok(CALL(AS(IDXGIKeyedMutex, texture), AcquireSync, 0, 0));
	port_write(texture, 2);
	port_release(texture);
	act(B, EXPECT, 2);
	act(B, ACQUIRE, 0, .gives = DXS_WAIT_ABANDONED);
	act(B, DIE);
	port_release(device);
}
