/* SPDX-License-Identifier: MIT */
/*
 * The call sequences that Microsoft documents for sharing, each between two processes. Compiled
 * once as C and once as C++. A frame goes to the opener, and another comes back where it may write.
 */
#include "tests/com/port.h"

/* Names the suite after the file that includes this one. */
#define test_register(file, ...) test_register(__BASE_FILE__, __VA_ARGS__)
#define SEQUENCE(name, rows) TEST_FULL(name, NEEDS_NOTHING, NULL, rows)

static const struct {
	D3DFORMAT d3d9;
	DXGI_FORMAT dxgi;
	UINT bytes;
} formats[] = {
	{ D3DFMT_A8B8G8R8, DXGI_FORMAT_R8G8B8A8_UNORM, 4 },
	{ D3DFMT_A2B10G10R10, DXGI_FORMAT_R10G10B10A2_UNORM, 4 },
	{ D3DFMT_A16B16G16R16F, DXGI_FORMAT_R16G16B16A16_FLOAT, 8 },
};

static void write10(ID3D10Device *device, ID3D10Texture2D *texture, UINT bytes, uint32_t seed)
{
	uint8_t pixels[HEIGHT][WIDTH * 8];

	port_draw(pixels, sizeof(pixels[0]), WIDTH * bytes, HEIGHT, seed);
	CALL(device, UpdateSubresource, (ID3D10Resource *)texture, 0, NULL, pixels,
	     sizeof(pixels[0]), 0);
	CALL(device, Flush);
}

static void expect10(ID3D10Device *device, ID3D10Texture2D *texture, UINT bytes, uint32_t seed)
{
	D3D10_MAPPED_TEXTURE2D mapped;
	D3D10_TEXTURE2D_DESC desc;
	ID3D10Texture2D *staging;

	CALL(texture, GetDesc, &desc);
	desc.Usage = D3D10_USAGE_STAGING;
	desc.BindFlags = desc.MiscFlags = 0;
	desc.CPUAccessFlags = D3D10_CPU_ACCESS_READ;
	assert_ok(CALL(device, CreateTexture2D, &desc, NULL, &staging));
	CALL(device, CopyResource, (ID3D10Resource *)staging, (ID3D10Resource *)texture);
	assert_ok(CALL(staging, Map, 0, D3D10_MAP_READ, 0, &mapped));
	port_check(mapped.pData, mapped.RowPitch, WIDTH * bytes, HEIGHT, seed);
	CALL(staging, Unmap, 0);
	port_release(staging);
}

/* The creator sends a legacy handle, and then its row of formats. */
static void open_in_d3d10(int socket, const void *data)
{
	HANDLE shared = (HANDLE)(uintptr_t)hear(socket);
	const size_t row = hear(socket);
	ID3D10Device *device = DEVICE(ID3D10Device, 0);
	ID3D10Resource *resource;
	ID3D10Texture2D *texture;
	D3D10_TEXTURE2D_DESC desc;

	(void)data;
	assert_ok(CALL(device, OpenSharedResource, shared, UUIDOF(ID3D10Resource),
		       (void **)&resource));
	assert_ok(CALL(resource, QueryInterface, UUIDOF(ID3D10Texture2D), (void **)&texture));
	CALL(resource, Release);
	CALL(texture, GetDesc, &desc);
	ck_assert(desc.Width == WIDTH && desc.Height == HEIGHT && desc.MipLevels == 1);
	ck_assert_int_eq(desc.Format, formats[row].dxgi);
	ck_assert_uint_eq(desc.MiscFlags, D3D10_RESOURCE_MISC_SHARED);
	expect10(device, texture, formats[row].bytes, 1);
	write10(device, texture, formats[row].bytes, 2);
	port_release(texture);
	port_release(device);
}

static void open_in_d3d11(int socket, const void *data)
{
	HANDLE shared = (HANDLE)(uintptr_t)hear(socket);
	const size_t row = hear(socket);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11Resource *resource;
	ID3D11Texture2D *texture;
	D3D11_TEXTURE2D_DESC desc;

	(void)data;
	assert_ok(CALL(device, OpenSharedResource, shared, UUIDOF(ID3D11Resource),
		       (void **)&resource));
	assert_ok(CALL(resource, QueryInterface, UUIDOF(ID3D11Texture2D), (void **)&texture));
	CALL(resource, Release);
	CALL(texture, GetDesc, &desc);
	ck_assert_int_eq(desc.Format, formats[row].dxgi);
	ck_assert_uint_eq(desc.BindFlags, D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_RENDER_TARGET);
	port_expect(texture, 1);
	port_write(texture, 2);
	port_release(texture);
	port_release(device);
}

static void open_in_d3d9(int socket, const void *data)
{
	HANDLE shared = (HANDLE)(uintptr_t)hear(socket);
	const size_t row = hear(socket);
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DTexture9 *texture;

	(void)data;
	assert_ok(CALL(device, CreateTexture, WIDTH, HEIGHT, 1, D3DUSAGE_RENDERTARGET,
		       formats[row].d3d9, D3DPOOL_DEFAULT, &texture, &shared));
	port_expect9(texture, 1);
	port_write9(texture, 2);
	port_release(texture);
	port_release(device);
}

static void (*const openers[])(int, const void *) = { open_in_d3d10, open_in_d3d11, open_in_d3d9 };

static void hand_over(struct peer opener, HANDLE shared, size_t row)
{
	tell(opener.socket, (uint32_t)(uintptr_t)shared);
	tell(opener.socket, row);
	peer_join(opener);
}

static HANDLE legacy_handle(IUnknown *object)
{
	IDXGIResource *resource = NULL;
	HANDLE shared;

	assert_ok(CALL(object, QueryInterface, UUIDOF(IDXGIResource), (void **)&resource));
	assert_ok(CALL(resource, GetSharedHandle, &shared));
	CALL(resource, Release);
	return shared;
}

SEQUENCE(from_d3d10, ARRAY_SIZE(openers))
{
	const struct peer opener = peer_start(openers[_i], NULL);
	ID3D10Device *device = DEVICE(ID3D10Device, 0);
	const D3D10_TEXTURE2D_DESC desc = { WIDTH,
					    HEIGHT,
					    1,
					    1,
					    DXGI_FORMAT_R8G8B8A8_UNORM,
					    { 1, 0 },
					    D3D10_USAGE_DEFAULT,
					    D3D10_BIND_SHADER_RESOURCE | D3D10_BIND_RENDER_TARGET,
					    0,
					    D3D10_RESOURCE_MISC_SHARED };
	ID3D10Texture2D *texture;

	assert_ok(CALL(device, CreateTexture2D, &desc, NULL, &texture));
	write10(device, texture, 4, 1);
	hand_over(opener, legacy_handle((IUnknown *)texture), 0);
	expect10(device, texture, 4, 2);
	port_release(texture);
	port_release(device);
}

SEQUENCE(from_d3d11, ARRAY_SIZE(openers))
{
	const struct peer opener = peer_start(openers[_i], NULL);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	const D3D11_TEXTURE2D_DESC desc = port_desc(D3D11_RESOURCE_MISC_SHARED);
	ID3D11Texture2D *texture;

	assert_ok(CALL(device, CreateTexture2D, &desc, NULL, &texture));
	port_write(texture, 1);
	hand_over(opener, legacy_handle((IUnknown *)texture), 0);
	port_expect(texture, 2);
	port_release(texture);
	port_release(device);
}

/* Shared without being asked to be. */
SEQUENCE(from_dxgi, 2)
{
	const struct peer opener = peer_start(openers[_i], NULL);
	IDXGIDevice *device = DEVICE(IDXGIDevice, 0);
	const DXGI_SURFACE_DESC desc = { WIDTH, HEIGHT, DXGI_FORMAT_R8G8B8A8_UNORM, { 1, 0 } };
	IDXGISurface *surface;

	assert_ok(CALL(device, CreateSurface, &desc, 1,
		       DXGI_USAGE_SHADER_INPUT | DXGI_USAGE_RENDER_TARGET_OUTPUT, NULL, &surface));
	port_write(AS(ID3D11Texture2D, surface), 1);
	hand_over(opener, legacy_handle((IUnknown *)surface), 0);
	port_expect(AS(ID3D11Texture2D, surface), 2);
	port_release(surface);
	port_release(device);
}

SEQUENCE(from_d3d9, ARRAY_SIZE(openers) * ARRAY_SIZE(formats))
{
	const struct peer opener = peer_start(openers[_i / ARRAY_SIZE(formats)], NULL);
	const size_t row = _i % ARRAY_SIZE(formats);
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DTexture9 *texture;
	HANDLE shared = NULL;

	assert_ok(CALL(device, CreateTexture, WIDTH, HEIGHT, 1, D3DUSAGE_RENDERTARGET,
		       formats[row].d3d9, D3DPOOL_DEFAULT, &texture, &shared));
	port_write9(texture, 1);
	hand_over(opener, shared, row);
	port_expect9(texture, 2);
	port_release(texture);
	port_release(device);
}

#define FRAMES 8

static void consume(ID3D11Device1 *device, ID3D11Texture2D *texture, ID3D11Texture2D *again)
{
	IDXGIKeyedMutex *mutex;

	/* HND-8 */
	ck_assert_ptr_ne(AS(IUnknown, texture), AS(IUnknown, again));
	port_release(again);

	assert_ok(CALL(texture, QueryInterface, UUIDOF(IDXGIKeyedMutex), (void **)&mutex));
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(CALL(mutex, AcquireSync, 1, PATIENCE_MS));
		port_expect(texture, frame);
		assert_ok(CALL(mutex, ReleaseSync, 0));
	}
	CALL(mutex, Release);
	port_release(texture);
	port_release(device);
}

static void consume_by_handle(int socket, const void *data)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	HANDLE handle = port_receive(socket);
	ID3D11Texture2D *textures[2];

	(void)data;
	for (int i = 0; i < 2; i++)
		assert_ok(CALL(device, OpenSharedResource1, handle, UUIDOF(ID3D11Texture2D),
			       (void **)&textures[i]));
	ck_assert(dxs_com_close_handle(handle));
	consume(device, textures[0], textures[1]);
}

static void consume_by_name(int socket, const void *data)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11Texture2D *textures[2];

	hear(socket);
	for (int i = 0; i < 2; i++)
		assert_ok(CALL(device, OpenSharedResourceByName, (const wchar_t *)data,
			       DXGI_SHARED_RESOURCE_READ, UUIDOF(ID3D11Texture2D),
			       (void **)&textures[i]));
	consume(device, textures[0], textures[1]);
}

static const wchar_t *const names[] = { NULL, L"MySurface", L"Global\\Fl\u00e4che \U0001f39e" };

SEQUENCE(by_nt_handle_and_by_name, ARRAY_SIZE(names))
{
	const wchar_t *name = names[_i];
	const struct peer consumer = peer_start(name ? consume_by_name : consume_by_handle, name);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	const D3D11_TEXTURE2D_DESC desc = port_desc(D3D11_RESOURCE_MISC_SHARED_NTHANDLE |
						    D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX);
	ID3D11Texture2D *texture;
	IDXGIResource1 *resource;
	IDXGIKeyedMutex *mutex;
	HANDLE handle;

	assert_ok(CALL(device, CreateTexture2D, &desc, NULL, &texture));
	assert_ok(CALL(texture, QueryInterface, UUIDOF(IDXGIResource1), (void **)&resource));
	assert_ok(CALL(texture, QueryInterface, UUIDOF(IDXGIKeyedMutex), (void **)&mutex));
	assert_ok(CALL(resource, CreateSharedHandle, NULL, READ_WRITE, name, &handle));
	CALL(resource, Release);
	if (name)
		tell(consumer.socket, 0);
	else
		port_send(consumer.socket, handle);

	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(CALL(mutex, AcquireSync, 0, PATIENCE_MS));
		port_write(texture, frame);
		assert_ok(CALL(mutex, ReleaseSync, 1));
	}
	peer_join(consumer);
	ck_assert(dxs_com_close_handle(handle));
	CALL(mutex, Release);
	port_release(texture);
	port_release(device);
}
