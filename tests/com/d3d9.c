/* SPDX-License-Identifier: MIT */
/* Direct3D 9's textures and surfaces. */
#include "tests/com/port.h"

#define FORMAT D3DFMT_A8B8G8R8

static IDirect3DTexture9 *make_texture(IDirect3DDevice9Ex *device, UINT scale, UINT levels,
				       D3DPOOL pool)
{
	IDirect3DTexture9 *texture;

	assert_ok(CALL(device, CreateTexture, WIDTH * scale, HEIGHT * scale, levels, 0, FORMAT,
		       pool, &texture, NULL));
	return texture;
}

TEST(levels_share_their_textures_count, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DTexture9 *texture = make_texture(device, 1, 0, D3DPOOL_MANAGED);
	const D3DSURFACE_DESC want = { FORMAT, D3DRTYPE_SURFACE, 0, D3DPOOL_MANAGED, 0, 0, 16, 12 };
	IDirect3DSurface9 *surface, *again;
	D3DSURFACE_DESC got;
	void *out;

	ck_assert_uint_eq(CALL(texture, GetLevelCount), 7);
	assert_result(CALL(texture, GetSurfaceLevel, 7, &surface), D3DERR_INVALIDCALL);
	assert_result(CALL(texture, GetLevelDesc, 7, &got), D3DERR_INVALIDCALL);
	assert_ok(CALL(texture, GetSurfaceLevel, 2, &surface));
	assert_ok(CALL(texture, GetSurfaceLevel, 2, &again));
	ck_assert(surface == again && CALL(again, Release) == 2 && port_refs(device) == 2);
	ck_assert_int_eq(CALL(texture, GetType), D3DRTYPE_TEXTURE);
	ck_assert_int_eq(CALL(surface, GetType), D3DRTYPE_SURFACE);
	ck_assert_ptr_ne(AS(IUnknown, surface), AS(IUnknown, texture));
	ck_assert_ptr_eq(AS(IDirect3DBaseTexture9, texture), texture);
	assert_result(CALL(surface, QueryInterface, &IID_IDirect3DTexture9, &out), E_NOINTERFACE);
	assert_ok(CALL(surface, GetContainer, &IID_IDirect3DTexture9, &out));
	ck_assert(out == texture && CALL(texture, Release) == 2 && CALL(texture, Release) == 1);
	assert_ok(CALL(surface, GetDesc, &got));
	ck_assert_int_eq(memcmp(&got, &want, sizeof(want)), 0);
	port_release(surface);
	port_release(device);
}

TEST(private_data_in_d3d9, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DTexture9 *texture = make_texture(device, 1, 1, D3DPOOL_DEFAULT);
	IUnknown *other = DEVICE(IUnknown, 0);
	const GUID *key = &IID_IUnknown;
	IDirect3DSurface9 *surface;
	char text[6];
	DWORD size = 1;

	assert_result(CALL(texture, GetPrivateData, key, text, &size), D3DERR_NOTFOUND);
	assert_ok(CALL(texture, SetPrivateData, key, "frame", 6, 0));
	assert_result(CALL(texture, GetPrivateData, key, text, &size), D3DERR_MOREDATA);
	assert_ok(CALL(texture, GetPrivateData, key, text, &size));
	ck_assert_str_eq(text, "frame");
	assert_ok(CALL(texture, FreePrivateData, key));
	assert_result(CALL(texture, FreePrivateData, key), D3DERR_NOTFOUND);

	assert_ok(CALL(texture, GetSurfaceLevel, 0, &surface));
	assert_result(CALL(surface, SetPrivateData, key, other, 1, D3DSPD_IUNKNOWN),
		      D3DERR_INVALIDCALL);
	assert_ok(CALL(surface, SetPrivateData, key, other, sizeof(void *), D3DSPD_IUNKNOWN));
	CALL(surface, Release);
	ck_assert_uint_eq(port_refs(other), 2);
	port_release(texture);
	port_release(other);
	port_release(device);
}

TEST(update_texture_matches_levels_by_size, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DTexture9 *from = make_texture(device, 2, 2, D3DPOOL_SYSTEMMEM);
	IDirect3DTexture9 *to = make_texture(device, 1, 1, D3DPOOL_DEFAULT);
	IDirect3DTexture9 *longer = make_texture(device, 1, 2, D3DPOOL_DEFAULT);
	D3DLOCKED_RECT locked;

	assert_ok(CALL(from, LockRect, 1, &locked, NULL, 0));
	port_draw(locked.pBits, locked.Pitch, WIDTH * 4, HEIGHT, 1);
	assert_result(CALL(from, LockRect, 1, &locked, NULL, 0), D3DERR_INVALIDCALL);
	assert_ok(CALL(from, UnlockRect, 1));
	assert_ok(CALL(device, UpdateTexture, (void *)from, (void *)to));
	port_expect9(to, 1);
	test_expect(dxs_com_get_resource(to), 1);

	assert_error(CALL(device, UpdateTexture, (void *)from, (void *)longer), D3DERR_INVALIDCALL,
		     "lacks a level");
	assert_error(CALL(device, UpdateTexture, (void *)longer, (void *)to), D3DERR_INVALIDCALL,
		     "SYSTEMMEM");
	assert_error(CALL(to, LockRect, 0, &locked, NULL, 0), D3DERR_INVALIDCALL, "not lockable");
	port_release(longer);
	port_release(to);
	port_release(from);
	port_release(device);
}

/* The usual capture hook: a frame goes from the program's own target into a shared one. */
TEST(rectangles_reach_a_shared_target, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	ID3D11Device *device11 = DEVICE(ID3D11Device, 0);
	const RECT inner = { 3, 5, 3 + WIDTH, 5 + HEIGHT }, moved = { 7, 2, 7 + WIDTH, 2 + HEIGHT };
	IDirect3DSurface9 *memory, *own, *shared;
	ID3D11Texture2D *opened;
	D3DLOCKED_RECT locked;
	HANDLE handle = NULL;

	assert_ok(CALL(device, CreateOffscreenPlainSurface, 80, 60, FORMAT, D3DPOOL_SYSTEMMEM,
		       &memory, NULL));
	assert_ok(CALL(device, CreateRenderTarget, 90, 50, FORMAT, 0, 0, FALSE, &own, NULL));
	assert_ok(CALL(device, CreateRenderTargetEx, WIDTH, HEIGHT, FORMAT, 0, 0, FALSE, &shared,
		       &handle, 0));
	assert_ok(CALL(memory, LockRect, &locked, &inner, 0));
	port_draw(locked.pBits, locked.Pitch, WIDTH * 4, HEIGHT, 1);
	assert_ok(CALL(memory, UnlockRect));
	assert_ok(CALL(device, UpdateSurface, memory, &inner, own, &(POINT){ 7, 2 }));
	assert_ok(CALL(device, StretchRect, own, &moved, shared, NULL, D3DTEXF_NONE));

	assert_error(CALL(device, StretchRect, own, NULL, shared, NULL, D3DTEXF_LINEAR), E_NOTIMPL,
		     "scaling");
	assert_error(CALL(device, UpdateSurface, memory, &inner, shared, &(POINT){ -1, 0 }),
		     D3DERR_INVALIDCALL, "beyond");
	assert_error(CALL(memory, LockRect, &locked, &(RECT){ -1, 0, 4, 4 }, 0), D3DERR_INVALIDCALL,
		     "rectangle");
	assert_error(CALL(device, GetRenderTargetData, shared, memory), D3DERR_INVALIDCALL, "size");
	assert_ok(
		CALL(device11, OpenSharedResource, handle, &IID_ID3D11Texture2D, (void **)&opened));
	port_expect(opened, 1);
	port_release(opened);
	port_release(device11);
	port_release(shared);
	port_release(own);
	port_release(memory);
	port_release(device);
}

/* D9-4, D9-6, D9-8 */
TEST(restrictions_on_sharing, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	ID3D11Device *strict = DEVICE(ID3D11Device, 0);
	ID3D11Device *extended = DEVICE(ID3D11Device, DXS_DEVICE_EXTENDED_SHARING);
	const DWORD usage = D3DUSAGE_RENDERTARGET;
	IDirect3DTexture9 *texture, *other;
	HANDLE handle = NULL;

	assert_error(CALL(device, CreateTexture, WIDTH, HEIGHT, 2, usage, FORMAT, D3DPOOL_DEFAULT,
			  &texture, &handle),
		     D3DERR_INVALIDCALL, "one mip level");
	ck_assert(!texture && !handle);
	assert_error(CALL(device, CreateTexture, 1, 1, 1, 0, FORMAT, D3DPOOL_DEFAULT, NULL, NULL),
		     D3DERR_INVALIDCALL, "NULL");

	assert_ok(CALL(device, CreateTexture, WIDTH, HEIGHT, 1, usage, D3DFMT_A8R8G8B8,
		       D3DPOOL_DEFAULT, &texture, &handle));
	assert_error(CALL(strict, OpenSharedResource, handle, &IID_IUnknown, NULL), E_INVALIDARG,
		     "EXTENDED_SHARING");
	assert_result(CALL(extended, OpenSharedResource, handle, &IID_IUnknown, NULL), S_FALSE);
	assert_error(CALL(device, CreateTexture, WIDTH, HEIGHT, 1, usage, FORMAT, D3DPOOL_DEFAULT,
			  &other, &handle),
		     E_INVALIDARG, "format");
	port_release(texture);
	port_release(extended);
	port_release(strict);
	port_release(device);
}
