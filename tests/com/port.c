/* SPDX-License-Identifier: MIT */
#include "tests/com/port.h"

#define MAX_ROW (WIDTH * 8)

void *port_device(const IID *iid, uint32_t flags)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = flags,
		.timeout_ms = PATIENCE_MS,
	};
	struct dxs_device_info info = { .struct_size = sizeof(info) };
	void *device;

	assert_ok(dxs_com_create_device_with_options(&options, iid, &device));
	assert_ok(dxs_device_get_info(dxs_com_get_device(device), &info));
	ck_assert_uint_eq(info.backend, test_backend());
	return device;
}

void *port_as(void *object, const IID *iid)
{
	void *other;

	assert_ok(CALL((IUnknown *)object, QueryInterface, iid, &other));
	CALL((IUnknown *)other, Release);
	return other;
}

static ID3D11Device *device_of(void *object)
{
	ID3D11DeviceChild *child;
	ID3D11Device *device;

	if (CALL((IUnknown *)object, QueryInterface, &IID_ID3D11DeviceChild, (void **)&child))
		return AS(ID3D11Device, object);
	CALL(child, GetDevice, &device);
	CALL(child, Release);
	CALL(device, Release);
	return device;
}

ID3D11DeviceContext4 *port_context(void *device_or_child)
{
	ID3D11Device *device = device_of(device_or_child);
	ID3D11DeviceContext *context;

	CALL(device, GetImmediateContext, &context);
	ID3D11DeviceContext4 *latest = AS(ID3D11DeviceContext4, context);
	CALL(context, Release);
	return latest;
}

ULONG port_refs(void *object)
{
	CALL((IUnknown *)object, AddRef);
	return CALL((IUnknown *)object, Release);
}

void port_release(void *object)
{
	ck_assert_uint_eq(CALL((IUnknown *)object, Release), 0);
}

D3D11_TEXTURE2D_DESC port_desc(UINT misc_flags)
{
	return (D3D11_TEXTURE2D_DESC){
		.Width = WIDTH,
		.Height = HEIGHT,
		.MipLevels = 1,
		.ArraySize = 1,
		.Format = DXGI_FORMAT_R8G8B8A8_UNORM,
		.SampleDesc.Count = 1,
		.BindFlags = D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_RENDER_TARGET,
		.MiscFlags = misc_flags,
	};
}

D3D11_TEXTURE2D_DESC port_staging_desc(D3D11_TEXTURE2D_DESC like)
{
	like.Usage = D3D11_USAGE_STAGING;
	like.BindFlags = like.MiscFlags = 0;
	like.CPUAccessFlags = D3D11_CPU_ACCESS_READ | D3D11_CPU_ACCESS_WRITE;
	return like;
}

ID3D11Texture2D *port_create(void *device, D3D11_TEXTURE2D_DESC desc)
{
	ID3D11Device *device11 = AS(ID3D11Device, device);
	ID3D11Texture2D *texture;

	assert_ok(CALL(device11, CreateTexture2D, &desc, NULL, &texture));
	return texture;
}

HANDLE port_share(void *resource, const wchar_t *name)
{
	IDXGIResource1 *dxgi = AS(IDXGIResource1, resource);
	HANDLE handle;

	assert_ok(CALL(dxgi, CreateSharedHandle, NULL, READ_WRITE, name, &handle));
	return handle;
}

static uint8_t pattern(uint32_t seed, uint32_t x, uint32_t y)
{
	return (seed + (y + 1) * 100003 + x) * 2654435761U >> 24;
}

void port_draw(void *rows, size_t pitch, size_t bytes, size_t count, uint32_t seed)
{
	for (size_t i = 0; i < bytes * count; i++)
		((uint8_t *)rows)[i / bytes * pitch + i % bytes] =
			pattern(seed, i % bytes, i / bytes);
}

void port_check(const void *rows, size_t pitch, size_t bytes, size_t count, uint32_t seed)
{
	for (size_t i = 0; i < bytes * count; i++) {
		const size_t x = i % bytes, y = i / bytes;

		if (((const uint8_t *)rows)[y * pitch + x] != pattern(seed, x, y))
			ck_abort_msg("byte %zu of row %zu is not that of frame %u", x, y, seed);
	}
}

static size_t row_bytes(void *texture)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	assert_ok(dxs_resource_get_layout(dxs_com_get_resource(texture), 0, &layout));
	return layout.planes[0].row_bytes;
}

void port_write(ID3D11Texture2D *texture, uint32_t seed)
{
	ID3D11DeviceContext4 *context = port_context(texture);
	uint8_t pixels[HEIGHT][MAX_ROW];

	port_draw(pixels, MAX_ROW, row_bytes(texture), HEIGHT, seed);
	CALL(context, UpdateSubresource, (ID3D11Resource *)texture, 0, NULL, pixels, MAX_ROW, 0);
	CALL(context, Flush);
}

void port_expect(ID3D11Texture2D *texture, uint32_t seed)
{
	ID3D11DeviceContext4 *context = port_context(texture);
	D3D11_MAPPED_SUBRESOURCE mapped;
	D3D11_TEXTURE2D_DESC desc;

	CALL(texture, GetDesc, &desc);
	ID3D11Resource *staging = (void *)port_create(device_of(texture), port_staging_desc(desc));
	CALL(context, CopyResource, staging, (ID3D11Resource *)texture);
	assert_ok(CALL(context, Map, staging, 0, D3D11_MAP_READ, 0, &mapped));
	port_check(mapped.pData, mapped.RowPitch, row_bytes(texture), HEIGHT, seed);
	CALL(context, Unmap, staging, 0);
	port_release(staging);
}

static IDirect3DTexture9 *twin_in_memory(IDirect3DTexture9 *texture, IDirect3DDevice9 **device)
{
	IDirect3DTexture9 *twin;
	D3DSURFACE_DESC desc;

	assert_ok(CALL(texture, GetDevice, device));
	CALL(*device, Release);
	assert_ok(CALL(texture, GetLevelDesc, 0, &desc));
	assert_ok(CALL(*device, CreateTexture, desc.Width, desc.Height, 1, 0, desc.Format,
		       D3DPOOL_SYSTEMMEM, &twin, NULL));
	return twin;
}

void port_write9(IDirect3DTexture9 *texture, uint32_t seed)
{
	IDirect3DDevice9 *device;
	IDirect3DTexture9 *twin = twin_in_memory(texture, &device);
	D3DLOCKED_RECT locked;

	assert_ok(CALL(twin, LockRect, 0, &locked, NULL, 0));
	port_draw(locked.pBits, locked.Pitch, row_bytes(twin), HEIGHT, seed);
	assert_ok(CALL(twin, UnlockRect, 0));
	assert_ok(CALL(device, UpdateTexture, (IDirect3DBaseTexture9 *)twin,
		       (IDirect3DBaseTexture9 *)texture));
	port_release(twin);
}

void port_expect9(IDirect3DTexture9 *texture, uint32_t seed)
{
	IDirect3DDevice9 *device;
	IDirect3DTexture9 *twin = twin_in_memory(texture, &device);
	IDirect3DSurface9 *from, *to;
	D3DLOCKED_RECT locked;

	assert_ok(CALL(texture, GetSurfaceLevel, 0, &from));
	assert_ok(CALL(twin, GetSurfaceLevel, 0, &to));
	assert_ok(CALL(device, GetRenderTargetData, from, to));
	assert_ok(CALL(to, LockRect, &locked, NULL, D3DLOCK_READONLY));
	port_check(locked.pBits, locked.Pitch, row_bytes(twin), HEIGHT, seed);
	assert_ok(CALL(to, UnlockRect));
	CALL(from, Release);
	CALL(to, Release);
	port_release(twin);
}

void port_send(int socket, HANDLE handle)
{
	assert_ok(dxs_handle_send(socket, (dxs_handle)(uintptr_t)handle, PATIENCE_MS));
}

HANDLE port_receive(int socket)
{
	dxs_handle handle;

	assert_ok(dxs_handle_receive(socket, PATIENCE_MS, &handle));
	return (HANDLE)(uintptr_t)handle;
}
