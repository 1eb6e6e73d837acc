/* SPDX-License-Identifier: MIT */
/* What outlives a resource's last Release, and what does not. */
#include "interop/com/deferred.h"
#include "tests/com/port.h"
#include "tests/support/actor.h"

static HANDLE legacy_handle(ID3D11Texture2D *texture)
{
	HANDLE handle;

	assert_ok(CALL(AS(IDXGIResource, texture), GetSharedHandle, &handle));
	return handle;
}

static HRESULT try_open(ID3D11Device *device, HANDLE handle)
{
	return CALL(device, OpenSharedResource, handle, &IID_IUnknown, NULL);
}

/* HND-10 */
TEST(a_legacy_handle_opens_until_the_flush, NEEDS_NOTHING)
{
	actors_start(B);
	ID3D11Device *device = DEVICE(ID3D11Device, 0), *other = DEVICE(ID3D11Device, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(D3D11_RESOURCE_MISC_SHARED));
	HANDLE handle = legacy_handle(texture);

	port_write(texture, 1);
	port_release(texture);
	ck_assert_uint_eq(port_refs(device), 1);
	self.handle = (uintptr_t)handle;
	act(B, TAKE_HANDLE);
	act(B, OPEN_LEGACY);
	act(B, EXPECT, 1);
	act(B, DIE);

	/* An opener's device defers as well, and its end counts as a flush. */
	assert_ok(CALL(other, OpenSharedResource, handle, &IID_ID3D11Texture2D, (void **)&texture));
	port_release(texture);
	CALL(AS(ID3D10Device, device), Flush);
	assert_result(try_open(device, handle), S_FALSE);
	port_release(other);
	assert_error(try_open(device, handle), E_INVALIDARG, "stale");
	port_release(device);
}

/* MTX-8, NAM-2 */
TEST(abandonment_and_names_do_not_wait, NEEDS_NOTHING)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *keyed =
		port_create(device, port_desc(D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX));
	ID3D11Texture2D *named = port_create(device, port_desc(NT_PLAIN));
	HANDLE handle = legacy_handle(keyed);
	IDXGIKeyedMutex *mutex;

	assert_ok(CALL(AS(IDXGIKeyedMutex, keyed), AcquireSync, 0, 0));
	port_release(keyed);
	assert_ok(CALL(device, OpenSharedResource, handle, &IID_IDXGIKeyedMutex, (void **)&mutex));
	assert_result(CALL(mutex, AcquireSync, 0, 0), WAIT_ABANDONED);
	port_release(mutex);

	handle = port_share(named, L"frame");
	port_release(named);
	ck_assert(dxs_com_close_handle(handle));
	assert_error(
		CALL(device, OpenSharedResourceByName, L"frame", READ_WRITE, &IID_IUnknown, NULL),
		E_INVALIDARG, "not found");
	port_release(device);
}

TEST(a_program_that_never_flushes_keeps_only_the_latest, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	HANDLE handles[COM_MAX_DEFERRED + 1];
	IUnknown *opened;

	for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
		ID3D11Texture2D *texture =
			port_create(device, port_desc(D3D11_RESOURCE_MISC_SHARED));

		handles[i] = legacy_handle(texture);
		port_release(texture);
		/* As a receiver does for each frame. It takes no further place. */
		assert_ok(CALL(device, OpenSharedResource, handles[i], &IID_IUnknown,
			       (void **)&opened));
		port_release(opened);
	}
	for (size_t i = 0; i < ARRAY_SIZE(handles); i++)
		assert_result(try_open(device, handles[i]), i ? S_FALSE : E_INVALIDARG);
	port_release(device);
}

TEST(offered_resources_keep_their_texels, NEEDS_NOTHING)
{
	IDXGIDevice2 *device = DEVICE(IDXGIDevice2, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	IDXGIResource *resource = AS(IDXGIResource, texture), *none = NULL;
	BOOL discarded = TRUE;

	port_write(texture, 1);
	assert_result(CALL(device, OfferResources, 1, &resource, 0), E_INVALIDARG);
	assert_result(CALL(device, OfferResources, 1, &none, DXGI_OFFER_RESOURCE_PRIORITY_LOW),
		      E_INVALIDARG);
	assert_ok(CALL(device, OfferResources, 1, &resource, DXGI_OFFER_RESOURCE_PRIORITY_LOW));
	assert_ok(CALL(device, ReclaimResources, 1, &resource, &discarded));
	ck_assert(!discarded);
	port_expect(texture, 1);
	port_release(texture);
	port_release(device);
}
