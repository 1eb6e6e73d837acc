/* SPDX-License-Identifier: MIT */
/* Factories, adapters and their LUIDs. */
#include "tests/com/port.h"
#include "tests/support/actor.h"

#include <glob.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

static IDXGIFactory4 *make_factory(void)
{
	IDXGIFactory4 *factory;

	assert_ok(dxs_com_create_factory(NULL, &IID_IDXGIFactory4, (void **)&factory));
	return factory;
}

static uint64_t number(LUID luid)
{
	return (uint64_t)luid.HighPart << 32 | luid.LowPart;
}

static uint64_t luid_of_device(void *device)
{
	IDXGIAdapter *adapter;
	DXGI_ADAPTER_DESC desc;

	assert_ok(CALL(AS(IDXGIDevice, device), GetAdapter, &adapter));
	assert_ok(CALL(adapter, GetDesc, &desc));
	CALL(adapter, Release);
	return number(desc.AdapterLuid);
}

TEST(a_device_leads_to_its_adapter_and_factory, NEEDS_NOTHING)
{
	port_release(DEVICE(ID3D11Device, 0));
	const int descriptors = count_descriptors();
	IDXGIDevice2 *device = DEVICE(IDXGIDevice2, 0);
	IDXGIAdapter *adapter, *parent;
	IDXGIFactory2 *factory;
	IDXGIOutput *output;
	void *none = device;

	assert_ok(CALL(device, GetAdapter, &adapter));
	assert_ok(CALL(device, GetParent, &IID_IDXGIAdapter, (void **)&parent));
	ck_assert_ptr_eq(adapter, parent);
	CALL(parent, Release);
	assert_result(CALL(device, GetAdapter, NULL), E_INVALIDARG);
	port_release(device);

	assert_result(CALL(adapter, EnumOutputs, 0, &output), DXGI_ERROR_NOT_FOUND);
	assert_ok(CALL(adapter, CheckInterfaceSupport, &IID_IDXGIDevice, NULL));
	assert_result(CALL(adapter, CheckInterfaceSupport, &IID_ID3D11Device, NULL),
		      DXGI_ERROR_UNSUPPORTED);
	assert_logs(ck_assert_ptr_null(dxs_com_get_device(adapter)), "no device");
	assert_ok(CALL(adapter, GetParent, &IID_IDXGIFactory2, (void **)&factory));
	port_release(adapter);
	ck_assert(CALL(factory, IsCurrent));
	assert_result(CALL(factory, GetParent, &IID_IUnknown, &none), E_NOINTERFACE);
	ck_assert_ptr_null(none);
	port_release(factory);
	expect_descriptors(descriptors);
}

static size_t count_render_nodes(void)
{
	glob_t found;

	if (glob("/dev/dri/renderD*", 0, NULL, &found) != 0)
		return 0;

	const size_t count = found.gl_pathc;
	globfree(&found);
	return count;
}

/* Each adapter makes a device, whose resources are then said to be on that adapter. */
TEST(adapters_are_told_apart, NEEDS_NOTHING)
{
	/* The back end under test does not work on every GPU. */
	unsetenv("DXSHARE_BACKEND");
	IDXGIFactory4 *factory = make_factory();
	DXGI_ADAPTER_DESC1 descs[32];
	IDXGIAdapter1 *adapter, *again;
	UINT count = 0, software = 0;

	for (; CALL(factory, EnumAdapters1, count, &adapter) == S_OK; count++) {
		DXGI_ADAPTER_DESC1 *desc = &descs[count], same;
		ID3D11Device *device;

		assert_ok(CALL(adapter, GetDesc1, desc));
		ck_assert(desc->Description[0] && number(desc->AdapterLuid) &&
			  desc->SharedSystemMemory);
		for (UINT i = 0; i < count; i++)
			ck_assert(number(descs[i].AdapterLuid) != number(desc->AdapterLuid) &&
				  wcscmp(descs[i].Description, desc->Description) != 0);
		software += desc->Flags == DXGI_ADAPTER_FLAG_SOFTWARE;
		assert_ok(CALL(factory, EnumAdapterByLuid, desc->AdapterLuid, &IID_IDXGIAdapter1,
			       (void **)&again));
		assert_ok(CALL(again, GetDesc1, &same));
		ck_assert_int_eq(wcscmp(same.Description, desc->Description), 0);
		port_release(again);

		assert_ok(dxs_com_create_device_on_adapter(adapter, 0, &IID_ID3D11Device,
							   (void **)&device));
		CALL(adapter, Release);
		ck_assert_uint_eq(luid_of_device(device), number(desc->AdapterLuid));

		struct dxs_resource_info info = { .struct_size = sizeof(info) };
		ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
		HANDLE handle = port_share(texture, NULL);
		LUID luid;

		assert_ok(dxs_resource_get_info(dxs_com_get_resource(texture), &info));
		assert_ok(CALL(factory, GetSharedResourceAdapterLuid, handle, &luid));
		ck_assert_uint_eq(number(luid),
				  number(descs[info.drm_device ? count : 0].AdapterLuid));
		ck_assert(!desc->Flags || !info.drm_device);
		ck_assert(dxs_com_close_handle(handle));
		port_release(texture);
		port_release(device);
	}
	ck_assert_ptr_null(adapter);
	ck_assert_uint_eq(software, 1);
	if (geteuid() == 0)
		ck_assert_uint_gt(count, count_render_nodes());
	assert_result(CALL(factory, EnumAdapters1, count, &adapter), DXGI_ERROR_NOT_FOUND);
	assert_result(CALL(factory, EnumAdapters1, 0, NULL), DXGI_ERROR_INVALID_CALL);
	assert_result(
		CALL(factory, EnumAdapterByLuid, (LUID){ 0 }, &IID_IUnknown, (void **)&adapter),
		DXGI_ERROR_NOT_FOUND);
	assert_ok(CALL(factory, EnumWarpAdapter, &IID_IDXGIAdapter1, (void **)&adapter));
	assert_ok(CALL(adapter, GetDesc1, descs));
	ck_assert_uint_eq(descs->Flags, DXGI_ADAPTER_FLAG_SOFTWARE);
	port_release(adapter);
	assert_error(dxs_com_create_device_on_adapter(factory, 0, &IID_ID3D11Device, NULL),
		     E_INVALIDARG, "IDXGIAdapter");
	assert_error(dxs_com_create_factory(NULL, &IID_ID3D11Device, NULL), E_NOINTERFACE,
		     "ID3D11Device");
	port_release(factory);
}

/* The factory lists render nodes, and the VM has two GPUs. */
TEST(a_primary_node_has_the_luid_of_its_gpu, NEEDS_VM)
{
	static const char *const paths[] = { "/dev/dri/card0", "/dev/dri/card1" };
	IDXGIFactory4 *factory = make_factory();
	uint64_t luids[2];

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		const struct dxs_device_options options = {
			.struct_size = sizeof(options),
			.backend = DXS_BACKEND_DUMB,
			.path = paths[i],
		};
		IUnknown *device, *adapter;
		LUID luid;

		assert_ok(dxs_com_create_device_with_options(&options, &IID_IUnknown,
							     (void **)&device));
		luids[i] = luid_of_device(device);

		ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
		HANDLE handle = port_share(texture, NULL);
		assert_ok(CALL(factory, GetSharedResourceAdapterLuid, handle, &luid));
		ck_assert_uint_eq(number(luid), luids[i]);
		assert_ok(CALL(factory, EnumAdapterByLuid, luid, &IID_IUnknown, (void **)&adapter));
		ck_assert(dxs_com_close_handle(handle));
		port_release(adapter);
		port_release(texture);
		port_release(device);
	}
	ck_assert_uint_ne(luids[0], luids[1]);
	port_release(factory);
}

static dxs_result has_that_luid(const struct step *step)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);

	ck_assert_uint_eq(luid_of_device(device), step->value);
	port_release(device);
	return DXS_OK;
}

/* HND-18 */
TEST(another_process_sees_the_same_luid, NEEDS_NOTHING)
{
	actors_start(B);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	IDXGIFactory4 *factory = make_factory();
	LUID luid;

	act(B, CALL, luid_of_device(device), .function = has_that_luid);
	act(B, CREATE, DXS_MISC_SHARED);
	act(B, GET_LEGACY);
	act(B, GIVE_HANDLE);
	HANDLE handle = (HANDLE)(uintptr_t)self.handle;
	assert_ok(CALL(factory, GetSharedResourceAdapterLuid, handle, &luid));
	ck_assert_uint_eq(number(luid), luid_of_device(device));

	act(B, DIE);
	assert_result(CALL(factory, GetSharedResourceAdapterLuid, handle, &luid), E_INVALIDARG);
	assert_result(CALL(factory, GetSharedResourceAdapterLuid, NULL, &luid), E_INVALIDARG);
	ck_assert_uint_eq(number(luid), luid_of_device(device));
	port_release(factory);
	port_release(device);
}

TEST(direct3d_9_has_the_same_adapters, NEEDS_NOTHING)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_EXTENDED_SHARING,
	};
	IDXGIFactory4 *factory = make_factory();
	D3DADAPTER_IDENTIFIER9 identifier;
	IDirect3DCubeTexture9 *cube;
	IDirect3DDevice9Ex *device;
	IDirect3D9Ex *direct3d;
	IDirect3D9 *parent;
	HANDLE handle = NULL;
	LUID luid = { 0 }, shared;

	assert_ok(dxs_com_create_factory(&options, &IID_IDirect3D9Ex, (void **)&direct3d));
	const UINT count = CALL(direct3d, GetAdapterCount);
	for (UINT i = count; i--;) {
		IDXGIAdapter *adapter;
		DXGI_ADAPTER_DESC desc;

		assert_ok(CALL(factory, EnumAdapters, i, &adapter));
		assert_ok(CALL(adapter, GetDesc, &desc));
		assert_ok(CALL(direct3d, GetAdapterLUID, i, &luid));
		assert_ok(CALL(direct3d, GetAdapterIdentifier, i, 0, &identifier));
		ck_assert_uint_eq(number(luid), number(desc.AdapterLuid));
		ck_assert_uint_eq(identifier.VendorId, desc.VendorId);
		ck_assert_uint_eq(strlen(identifier.Description), wcslen(desc.Description));
		port_release(adapter);
	}
	assert_result(CALL(direct3d, GetAdapterLUID, count, &shared), D3DERR_INVALIDCALL);
	assert_ok(CALL(direct3d, CreateDeviceEx, 0, D3DDEVTYPE_HAL, 0, 0, NULL, NULL, &device));
	assert_ok(CALL(device, GetDirect3D, &parent));
	ck_assert_ptr_eq(parent, direct3d);
	CALL(parent, Release);

	/* No DXGI device could open a cube. */
	assert_ok(CALL(device, CreateCubeTexture, 4, 1, 0, D3DFMT_A8R8G8B8, D3DPOOL_DEFAULT, &cube,
		       &handle));
	assert_ok(CALL(factory, GetSharedResourceAdapterLuid, handle, &shared));
	ck_assert_uint_eq(number(shared), number(luid));
	port_release(cube);
	port_release(device);
	port_release(direct3d);
	port_release(factory);
}
