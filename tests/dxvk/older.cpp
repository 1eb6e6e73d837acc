/* SPDX-License-Identifier: MIT */
#include "tests/dxvk/older.h"
#include "tests/dxvk/shaders.h"

#include <cstdlib>
#include <unistd.h>

/* DXVK Native has no d3d10.dll, so a port calls what that would. */
extern "C" HRESULT D3D10CoreCreateDevice(IDXGIFactory *factory, IDXGIAdapter *adapter, UINT flags,
					 D3D_FEATURE_LEVEL level, ID3D10Device **device);

Port10::Port10()
{
	Ref<IDXGIFactory> factory;
	Ref<IDXGIAdapter> adapter;

	assert_ok(CreateDXGIFactory(WANT(factory)));
	assert_ok(factory->EnumAdapters(0, adapter.out()));
	assert_ok(D3D10CoreCreateDevice(factory, adapter, 0, D3D_FEATURE_LEVEL_10_0, device.out()));
	assert_ok(device->CreateVertexShader(cover_shader, sizeof(cover_shader), cover.out()));
	assert_ok(device->CreatePixelShader(pattern_shader, sizeof(pattern_shader), pattern.out()));
	assert_ok(device->CreatePixelShader(sample_source_shader, sizeof(sample_source_shader),
					    sample_source.out()));
}

Ref<ID3D10Texture2D> Port10::create(Size size, UINT misc_flags)
{
	D3D10_TEXTURE2D_DESC desc = {};
	Ref<ID3D10Texture2D> texture;

	desc.Width = size.width;
	desc.Height = size.height;
	desc.MipLevels = desc.ArraySize = desc.SampleDesc.Count = 1;
	desc.Format = DXGI_FORMAT_R8G8B8A8_UNORM;
	desc.BindFlags = D3D10_BIND_SHADER_RESOURCE | D3D10_BIND_RENDER_TARGET;
	desc.MiscFlags = misc_flags;
	assert_ok(device->CreateTexture2D(&desc, nullptr, texture.out()));
	return texture;
}

Ref<ID3D10Texture2D> Port10::open(HANDLE handle)
{
	Ref<ID3D10Resource> resource;

	assert_ok(device->OpenSharedResource(handle, WANT(resource)));
	return as<ID3D10Texture2D>(resource);
}

void Port10::cover_with(ID3D10Texture2D *target, ID3D10PixelShader *shader)
{
	Ref<ID3D10RenderTargetView> view;
	D3D10_TEXTURE2D_DESC desc;

	target->GetDesc(&desc);
	const D3D10_VIEWPORT viewport = { 0, 0, desc.Width, desc.Height, 0, 1 };
	assert_ok(device->CreateRenderTargetView(target, nullptr, view.out()));
	device->OMSetRenderTargets(1, view.out(), nullptr);
	device->RSSetViewports(1, &viewport);
	device->IASetPrimitiveTopology(D3D10_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
	device->VSSetShader(cover);
	device->PSSetShader(shader);
	device->Draw(3, 0);
	device->ClearState();
}

void Port10::draw(ID3D10Texture2D *target, uint32_t frame)
{
	const uint32_t constants[4] = { frame };
	const D3D10_SUBRESOURCE_DATA data = { constants, 0, 0 };
	const D3D10_BUFFER_DESC desc = { sizeof(constants), D3D10_USAGE_IMMUTABLE,
					 D3D10_BIND_CONSTANT_BUFFER, 0, 0 };
	Ref<ID3D10Buffer> buffer;

	assert_ok(device->CreateBuffer(&desc, &data, buffer.out()));
	device->PSSetConstantBuffers(0, 1, buffer.out());
	cover_with(target, pattern);
}

void Port10::expect_copied(ID3D10Texture2D *texture, uint32_t frame, const char *route)
{
	Ref<ID3D10Texture2D> staging;
	D3D10_MAPPED_TEXTURE2D mapped;
	D3D10_TEXTURE2D_DESC desc;

	texture->GetDesc(&desc);
	desc.Usage = D3D10_USAGE_STAGING;
	desc.CPUAccessFlags = D3D10_CPU_ACCESS_READ;
	desc.BindFlags = desc.MiscFlags = 0;
	assert_ok(device->CreateTexture2D(&desc, nullptr, staging.out()));
	device->CopyResource(staging, texture);
	assert_ok(staging->Map(0, D3D10_MAP_READ, 0, &mapped));
	expect_picture(mapped.pData, mapped.RowPitch, { desc.Width, desc.Height }, frame, route);
	staging->Unmap(0);
}

void Port10::expect(ID3D10Texture2D *texture, uint32_t frame)
{
	D3D10_SAMPLER_DESC sampler = {};
	Ref<ID3D10ShaderResourceView> view;
	Ref<ID3D10SamplerState> nearest;
	D3D10_TEXTURE2D_DESC desc;

	expect_copied(texture, frame, "copied");
	texture->GetDesc(&desc);
	const Ref<ID3D10Texture2D> target = create({ desc.Width, desc.Height }, 0);
	sampler.AddressU = sampler.AddressV = sampler.AddressW = D3D10_TEXTURE_ADDRESS_CLAMP;
	assert_ok(device->CreateSamplerState(&sampler, nearest.out()));
	assert_ok(device->CreateShaderResourceView(texture, nullptr, view.out()));
	device->PSSetShaderResources(0, 1, view.out());
	device->PSSetSamplers(0, 1, nearest.out());
	cover_with(target, sample_source);
	expect_copied(target, frame, "sampled");
}

Port9::Port9()
{
	D3DPRESENT_PARAMETERS parameters = {};
	Ref<IDirect3D9Ex> factory;
	Ref<IDirect3DVertexShader9> vertex_shader;
	Ref<IDirect3DPixelShader9> pixel_shader;

	parameters.BackBufferWidth = parameters.BackBufferHeight = 16;
	parameters.BackBufferFormat = D3DFMT_X8R8G8B8;
	parameters.SwapEffect = D3DSWAPEFFECT_DISCARD;
	parameters.Windowed = TRUE;
	assert_ok(Direct3DCreate9Ex(D3D_SDK_VERSION, factory.out()));
	assert_ok(factory->CreateDeviceEx(0, D3DDEVTYPE_HAL, {},
					  D3DCREATE_HARDWARE_VERTEXPROCESSING, &parameters, nullptr,
					  device.out()));
	assert_ok(device->SetFVF(D3DFVF_XYZ | D3DFVF_TEX1));

	/*
	 * Whatever the texture, the validation layers object to how DXVK 2.6 translates a shader's
	 * sampler, and lavapipe takes ten seconds to compile DXVK 3's fixed function.
	 */
	if (getenv("DXS_TEST_FIXED_FUNCTION")) {
		assert_ok(device->SetTextureStageState(0, D3DTSS_COLOROP, D3DTOP_SELECTARG1));
		return;
	}
	assert_ok(device->CreateVertexShader((const DWORD *)pass9_shader, vertex_shader.out()));
	assert_ok(device->CreatePixelShader((const DWORD *)sample9_shader, pixel_shader.out()));
	assert_ok(device->SetVertexShader(vertex_shader));
	assert_ok(device->SetPixelShader(pixel_shader));
}

Ref<IDirect3DSurface9> surface_of(IDirect3DTexture9 *texture)
{
	Ref<IDirect3DSurface9> surface;

	assert_ok(texture->GetSurfaceLevel(0, surface.out()));
	return surface;
}

static Size size_of(IDirect3DSurface9 *surface)
{
	D3DSURFACE_DESC desc;

	assert_ok(surface->GetDesc(&desc));
	return { desc.Width, desc.Height };
}

Ref<IDirect3DTexture9> Port9::create(Size size, HANDLE *handle)
{
	Ref<IDirect3DTexture9> texture;

	assert_ok(device->CreateTexture(size.width, size.height, 1, D3DUSAGE_RENDERTARGET,
					D3DFMT_A8B8G8R8, D3DPOOL_DEFAULT, texture.out(), handle));
	return texture;
}

void Port9::cover_with(IDirect3DSurface9 *target, IDirect3DTexture9 *source)
{
	const Size size = size_of(target);
	/* In Direct3D 9, whole coordinates are the centres of pixels. */
	const float x = -1.0F / size.width, y = 1.0F / size.height;
	const float corners[4][5] = {
		{ x - 1, y + 1, 0, 0, 0 },
		{ x + 1, y + 1, 0, 1, 0 },
		{ x - 1, y - 1, 0, 0, 1 },
		{ x + 1, y - 1, 0, 1, 1 },
	};
	Ref<IDirect3DSurface9> previous;

	assert_ok(device->GetRenderTarget(0, previous.out()));
	assert_ok(device->SetRenderTarget(0, target));
	assert_ok(device->SetTexture(0, source));
	assert_ok(device->BeginScene());
	assert_ok(device->DrawPrimitiveUP(D3DPT_TRIANGLESTRIP, 2, corners, sizeof(corners[0])));
	assert_ok(device->EndScene());
	assert_ok(device->SetTexture(0, nullptr));
	assert_ok(device->SetRenderTarget(0, previous));
}

void Port9::draw(IDirect3DSurface9 *target, uint32_t frame)
{
	const Size size = size_of(target);
	const std::vector<uint32_t> texels = picture(size, frame);
	Ref<IDirect3DTexture9> source;
	D3DLOCKED_RECT locked;

	assert_ok(device->CreateTexture(size.width, size.height, 1, D3DUSAGE_DYNAMIC,
					D3DFMT_A8B8G8R8, D3DPOOL_DEFAULT, source.out(), nullptr));
	assert_ok(source->LockRect(0, &locked, nullptr, 0));
	for (uint32_t y = 0; y < size.height; y++)
		memcpy((char *)locked.pBits + y * locked.Pitch, &texels[y * size.width],
		       size.width * 4);
	assert_ok(source->UnlockRect(0));
	cover_with(target, source);
}

void Port9::expect_copied(IDirect3DSurface9 *surface, uint32_t frame, const char *route)
{
	const Size size = size_of(surface);
	Ref<IDirect3DSurface9> copy;
	D3DLOCKED_RECT locked;

	assert_ok(device->CreateOffscreenPlainSurface(size.width, size.height, D3DFMT_A8B8G8R8,
						      D3DPOOL_SYSTEMMEM, copy.out(), nullptr));
	assert_ok(device->GetRenderTargetData(surface, copy));
	assert_ok(copy->LockRect(&locked, nullptr, D3DLOCK_READONLY));
	expect_picture(locked.pBits, locked.Pitch, size, frame, route);
	assert_ok(copy->UnlockRect());
}

void Port9::expect(IDirect3DTexture9 *texture, uint32_t frame)
{
	const Ref<IDirect3DTexture9> target = create(size_of(surface_of(texture)), nullptr);

	expect_copied(surface_of(texture), frame);
	cover_with(surface_of(target), texture);
	expect_copied(surface_of(target), frame, "sampled");
}

void Port9::finish()
{
	Ref<IDirect3DQuery9> query;

	assert_ok(device->CreateQuery(D3DQUERYTYPE_EVENT, query.out()));
	assert_ok(query->Issue(D3DISSUE_END));
	while (query->GetData(nullptr, 0, D3DGETDATA_FLUSH) == S_FALSE)
		usleep(10000);
}
