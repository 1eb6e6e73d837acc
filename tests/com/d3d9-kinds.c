/* SPDX-License-Identifier: MIT */
/* Direct3D 9's cubes, volumes, buffers and depth surfaces, each between two devices. */
#include "tests/com/port.h"

#define FORMAT D3DFMT_A8R8G8B8

struct pair {
	IDirect3DDevice9Ex *creator, *opener;
};

static struct pair make_pair(void)
{
	return (struct pair){ DEVICE(IDirect3DDevice9Ex, DXS_DEVICE_EXTENDED_SHARING),
			      DEVICE(IDirect3DDevice9Ex, DXS_DEVICE_EXTENDED_SHARING) };
}

static void release_pair(struct pair pair)
{
	port_release(pair.creator);
	port_release(pair.opener);
}

/* D9-3, D9-4, D9-6 */
TEST(cubes, NEEDS_NOTHING)
{
	const struct pair p = make_pair();
	ID3D11Device *later = DEVICE(ID3D11Device, DXS_DEVICE_EXTENDED_SHARING);
	IDirect3DCubeTexture9 *source, *made, *opened;
	IDirect3DSurface9 *face, *memory;
	IDirect3DTexture9 *flat;
	D3DLOCKED_RECT locked;
	D3DSURFACE_DESC desc;
	HANDLE handle = NULL;

	assert_ok(CALL(p.creator, CreateCubeTexture, 8, 2, 0, FORMAT, D3DPOOL_SYSTEMMEM, &source,
		       NULL));
	assert_ok(CALL(p.creator, CreateCubeTexture, 8, 2, 0, FORMAT, D3DPOOL_DEFAULT, &made,
		       &handle));
	assert_ok(CALL(p.opener, CreateCubeTexture, 8, 2, 0, FORMAT, D3DPOOL_DEFAULT, &opened,
		       &handle));
	assert_error(
		CALL(p.opener, CreateTexture, 8, 8, 2, 0, FORMAT, D3DPOOL_DEFAULT, &flat, &handle),
		E_INVALIDARG, "type");
	assert_result(CALL(later, OpenSharedResource, handle, &IID_IUnknown, NULL), E_INVALIDARG);
	for (UINT i = 0; i < 6; i++) {
		assert_ok(CALL(source, LockRect, i, 1, &locked, NULL, 0));
		port_draw(locked.pBits, locked.Pitch, 16, 4, i);
		assert_ok(CALL(source, UnlockRect, i, 1));
	}
	assert_ok(CALL(p.creator, UpdateTexture, (void *)source, (void *)made));

	ck_assert_uint_eq(CALL(opened, GetLevelCount), 2);
	ck_assert_int_eq(CALL(opened, GetType), D3DRTYPE_CUBETEXTURE);
	assert_ok(CALL(opened, GetLevelDesc, 1, &desc));
	ck_assert(desc.Width == 4 && desc.Height == 4 && desc.Type == D3DRTYPE_SURFACE);
	assert_result(CALL(opened, GetCubeMapSurface, 6, 0, &face), D3DERR_INVALIDCALL);
	assert_result(CALL(opened, GetCubeMapSurface, 0, 2, &face), D3DERR_INVALIDCALL);
	assert_ok(CALL(p.opener, CreateOffscreenPlainSurface, 4, 4, FORMAT, D3DPOOL_SYSTEMMEM,
		       &memory, NULL));
	for (UINT i = 0; i < 6; i++) {
		assert_ok(CALL(opened, GetCubeMapSurface, i, 1, &face));
		assert_ok(CALL(p.opener, GetRenderTargetData, face, memory));
		ck_assert_uint_eq(CALL(face, Release), 1);
		assert_ok(CALL(memory, LockRect, &locked, NULL, D3DLOCK_READONLY));
		port_check(locked.pBits, locked.Pitch, 16, 4, i);
		assert_ok(CALL(memory, UnlockRect));
	}
	port_release(memory);
	port_release(opened);
	port_release(made);
	port_release(source);
	port_release(later);
	release_pair(p);
}

TEST(volumes, NEEDS_NOTHING)
{
	const struct pair p = make_pair();
	const D3DVOLUME_DESC want = {
		FORMAT, D3DRTYPE_VOLUME, D3DUSAGE_DYNAMIC, D3DPOOL_DEFAULT, 8, 4, 3
	};
	IDirect3DVolumeTexture9 *made, *opened;
	D3DLOCKED_BOX locked, before;
	IDirect3DVolume9 *volume;
	D3DVOLUME_DESC got;
	HANDLE handle = NULL;
	void *container;

	assert_ok(CALL(p.creator, CreateVolumeTexture, 16, 8, 6, 2, want.Usage, FORMAT, want.Pool,
		       &made, &handle));
	assert_ok(CALL(p.opener, CreateVolumeTexture, 16, 8, 6, 2, want.Usage, FORMAT, want.Pool,
		       &opened, &handle));
	assert_ok(CALL(made, LockBox, 1, &locked, &(D3DBOX){ 1, 2, 8, 4, 2, 3 }, 0));
	port_draw(locked.pBits, locked.RowPitch, 28, 2, 1);
	before = locked;
	assert_result(CALL(made, LockBox, 1, &locked, NULL, 0), D3DERR_INVALIDCALL);
	ck_assert_mem_eq(&locked, &before, sizeof(locked));
	assert_ok(CALL(made, UnlockBox, 1));

	assert_ok(CALL(opened, GetLevelDesc, 1, &got));
	ck_assert_mem_eq(&got, &want, sizeof(want));
	assert_ok(CALL(opened, GetVolumeLevel, 1, &volume));
	assert_ok(CALL(volume, GetContainer, &IID_IDirect3DBaseTexture9, &container));
	ck_assert(container == opened && CALL(opened, Release) == 2 && CALL(opened, Release) == 1);
	assert_ok(CALL(volume, LockBox, &locked, NULL, D3DLOCK_READONLY));
	port_check((char *)locked.pBits + 2 * locked.SlicePitch + 2 * locked.RowPitch + 4,
		   locked.RowPitch, 28, 2, 1);
	assert_ok(CALL(volume, UnlockBox));
	port_release(volume);
	port_release(made);
	release_pair(p);
}

TEST(a_volume_that_is_not_lockable_gives_no_pointer, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	D3DLOCKED_BOX locked = { .pBits = device };
	IDirect3DVolumeTexture9 *volume;

	assert_ok(CALL(device, CreateVolumeTexture, 4, 4, 4, 1, 0, FORMAT, D3DPOOL_DEFAULT, &volume,
		       NULL));
	assert_error(CALL(volume, LockBox, 0, &locked, NULL, 0), D3DERR_INVALIDCALL,
		     "not lockable");
	ck_assert_ptr_null(locked.pBits);
	port_release(volume);
	port_release(device);
}

TEST(buffers, NEEDS_NOTHING)
{
	const struct pair p = make_pair();
	const D3DVERTEXBUFFER_DESC want = {
		D3DFMT_VERTEXDATA, D3DRTYPE_VERTEXBUFFER, 0, D3DPOOL_DEFAULT, 96, D3DFVF_XYZ
	};
	IDirect3DVertexBuffer9 *made, *opened;
	IDirect3DIndexBuffer9 *indices, *same;
	D3DVERTEXBUFFER_DESC got;
	D3DINDEXBUFFER_DESC got_indices;
	HANDLE handle = NULL, other = NULL;
	char *whole, *part;

	assert_ok(
		CALL(p.creator, CreateVertexBuffer, 96, 0, D3DFVF_XYZ, want.Pool, &made, &handle));
	assert_ok(
		CALL(p.opener, CreateVertexBuffer, 96, 0, D3DFVF_XYZ, want.Pool, &opened, &handle));
	assert_ok(CALL(opened, GetDesc, &got));
	ck_assert_mem_eq(&got, &want, sizeof(want));
	assert_ok(CALL(made, Lock, 0, 0, (void **)&whole, 0));
	assert_ok(CALL(made, Lock, 90, 6, (void **)&part, 0));
	assert_result(CALL(made, Lock, 90, 7, (void **)&part, 0), D3DERR_INVALIDCALL);
	ck_assert_ptr_eq(part, whole + 90);
	assert_ok(CALL(made, Unlock));
	memcpy(part, "frame", 6);
	assert_ok(CALL(made, Unlock));
	assert_ok(CALL(opened, Lock, 90, 0, (void **)&part, D3DLOCK_READONLY));
	ck_assert_str_eq(part, "frame");

	assert_error(
		CALL(p.opener, CreateIndexBuffer, 96, 0, D3DFMT_INDEX16, want.Pool, &same, &handle),
		E_INVALIDARG, "type");
	assert_result(CALL(p.creator, CreateIndexBuffer, 12, 0, D3DFMT_INDEX32, D3DPOOL_SYSTEMMEM,
			   &indices, &other),
		      D3DERR_NOTAVAILABLE);
	assert_ok(CALL(p.creator, CreateIndexBuffer, 12, 0, D3DFMT_INDEX32, want.Pool, &indices,
		       &other));
	assert_ok(
		CALL(p.opener, CreateIndexBuffer, 12, 0, D3DFMT_INDEX32, want.Pool, &same, &other));
	assert_ok(CALL(same, GetDesc, &got_indices));
	ck_assert(got_indices.Format == D3DFMT_INDEX32 && got_indices.Size == 12);
	test_fill(dxs_com_get_resource(indices), 1);
	test_expect(dxs_com_get_resource(same), 1);
	port_release(same);
	port_release(indices);
	port_release(opened);
	port_release(made);
	release_pair(p);
}

TEST(depth_surfaces, NEEDS_NOTHING)
{
	const struct pair p = make_pair();
	IDirect3DDevice9Ex *basic = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DSurface9 *made, *opened;
	D3DSURFACE_DESC desc;
	HANDLE handle = NULL;

	assert_error(CALL(basic, CreateDepthStencilSurface, 8, 8, D3DFMT_D24S8, 0, 0, FALSE, &made,
			  &handle),
		     D3DERR_INVALIDCALL, "EXTENDED_SHARING");
	assert_ok(CALL(p.creator, CreateDepthStencilSurface, 8, 8, D3DFMT_D24S8, 0, 0, FALSE, &made,
		       &handle));
	assert_error(CALL(p.opener, CreateDepthStencilSurface, 8, 8, D3DFMT_D24X8, 0, 0, FALSE,
			  &opened, &handle),
		     E_INVALIDARG, "format");
	assert_ok(CALL(p.opener, CreateDepthStencilSurfaceEx, 8, 8, D3DFMT_D24S8, 0, 0, FALSE,
		       &opened, &handle, 0));
	assert_ok(CALL(opened, GetDesc, &desc));
	ck_assert(desc.Usage == D3DUSAGE_DEPTHSTENCIL && desc.Format == D3DFMT_D24S8);
	test_fill(dxs_com_get_resource(made), 1);
	test_expect(dxs_com_get_resource(opened), 1);
	port_release(opened);
	port_release(made);
	port_release(basic);
	release_pair(p);
}

/* D9-10 */
TEST(images_on_the_programs_memory, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	uint8_t in[5][12], out[5][12] = { 0 };
	HANDLE from = in, to = out;
	IDirect3DTexture9 *source, *texture;
	IDirect3DCubeTexture9 *cube;
	IDirect3DSurface9 *level, *target;
	D3DLOCKED_RECT locked;

	assert_result(
		CALL(device, CreateTexture, 3, 5, 0, 0, FORMAT, D3DPOOL_SYSTEMMEM, &source, &from),
		D3DERR_INVALIDCALL);
	assert_result(
		CALL(device, CreateTexture, 3, 5, 1, 0, FORMAT, D3DPOOL_SCRATCH, &source, &from),
		D3DERR_INVALIDCALL);
	assert_result(
		CALL(device, CreateCubeTexture, 1, 1, 0, FORMAT, D3DPOOL_SYSTEMMEM, &cube, &from),
		D3DERR_INVALIDCALL);
	assert_ok(
		CALL(device, CreateTexture, 3, 5, 1, 0, FORMAT, D3DPOOL_SYSTEMMEM, &source, &from));
	assert_ok(CALL(device, CreateOffscreenPlainSurface, 3, 5, FORMAT, D3DPOOL_SYSTEMMEM,
		       &target, &to));
	assert_ok(CALL(source, LockRect, 0, &locked, &(RECT){ 1, 2, 3, 5 }, 0));
	ck_assert(locked.pBits == &in[2][4] && locked.Pitch == 12 && from == in);
	assert_result(CALL(source, LockRect, 0, &locked, NULL, 0), D3DERR_INVALIDCALL);
	ck_assert_ptr_eq(locked.pBits, &in[2][4]);
	assert_ok(CALL(source, UnlockRect, 0));

	port_draw(in, 12, 12, 5, 1);
	assert_ok(CALL(device, CreateTexture, 3, 5, 1, 0, FORMAT, D3DPOOL_DEFAULT, &texture, NULL));
	assert_ok(CALL(device, UpdateTexture, (void *)source, (void *)texture));
	assert_ok(CALL(texture, GetSurfaceLevel, 0, &level));
	assert_ok(CALL(device, GetRenderTargetData, level, target));
	port_check(out, 12, 12, 5, 1);
	CALL(level, Release);
	port_release(texture);
	port_release(target);
	port_release(source);
	port_release(device);
}
