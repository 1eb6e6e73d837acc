/* SPDX-License-Identifier: MIT */
#include "tests/dxvk/port.h"
#include "tests/dxvk/shaders.h"

#include <dlfcn.h>
#include <unistd.h>

/* Loading these takes seconds in the VM. Do it once, before the tests fork. */
__attribute__((constructor)) static void preload()
{
	dlopen("libvulkan_lvp.so", RTLD_LAZY);
	dlopen("libVkLayer_khronos_validation.so", RTLD_LAZY);
}

D3D11_TEXTURE2D_DESC texture_desc(Size size, UINT misc_flags)
{
	D3D11_TEXTURE2D_DESC desc = {};

	desc.Width = size.width;
	desc.Height = size.height;
	desc.MipLevels = desc.ArraySize = desc.SampleDesc.Count = 1;
	desc.Format = DXGI_FORMAT_R8G8B8A8_UNORM;
	desc.BindFlags = D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_RENDER_TARGET;
	desc.MiscFlags = misc_flags;
	return desc;
}

static D3D11_TEXTURE2D_DESC desc_of(ID3D11Texture2D *texture)
{
	D3D11_TEXTURE2D_DESC desc;

	texture->GetDesc(&desc);
	return desc;
}

Port::Port(IDXGIAdapter *adapter)
{
	Ref<ID3D11Device> first;
	Ref<ID3D11DeviceContext> immediate;
	D3D11_SAMPLER_DESC sampler = {};

	assert_ok(D3D11CreateDevice(
		adapter, adapter ? D3D_DRIVER_TYPE_UNKNOWN : D3D_DRIVER_TYPE_HARDWARE, nullptr, 0,
		nullptr, 0, D3D11_SDK_VERSION, first.out(), nullptr, immediate.out()));
	device = as<ID3D11Device5>(first);
	context = as<ID3D11DeviceContext4>(immediate);
	assert_ok(device->CreateVertexShader(cover_shader, sizeof(cover_shader), nullptr,
					     cover.out()));
	assert_ok(device->CreatePixelShader(pattern_shader, sizeof(pattern_shader), nullptr,
					    pattern.out()));
	assert_ok(device->CreatePixelShader(sample_source_shader, sizeof(sample_source_shader),
					    nullptr, sample_source.out()));
	sampler.AddressU = sampler.AddressV = sampler.AddressW = D3D11_TEXTURE_ADDRESS_CLAMP;
	assert_ok(device->CreateSamplerState(&sampler, nearest.out()));
}

Texture Port::create(const D3D11_TEXTURE2D_DESC &desc)
{
	Texture texture;

	assert_ok(device->CreateTexture2D(&desc, nullptr, texture.out()));
	return texture;
}

Texture Port::open(const wchar_t *name, UINT access)
{
	Texture texture;

	assert_ok(device->OpenSharedResourceByName(name, access, WANT(texture)));
	return texture;
}

Texture Port::open_legacy(HANDLE handle)
{
	Texture texture;

	assert_ok(device->OpenSharedResource(handle, WANT(texture)));
	return texture;
}

Texture Port::staging_for(ID3D11Texture2D *texture)
{
	D3D11_TEXTURE2D_DESC desc = desc_of(texture);

	desc.Usage = D3D11_USAGE_STAGING;
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
	desc.BindFlags = desc.MiscFlags = 0;
	return create(desc);
}

Ref<ID3D11Fence> Port::create_fence()
{
	Ref<ID3D11Fence> fence;

	assert_ok(device->CreateFence(0, D3D11_FENCE_FLAG_SHARED, WANT(fence)));
	return fence;
}

void Port::cover_with(ID3D11DeviceContext *on, ID3D11Texture2D *target, ID3D11PixelShader *shader)
{
	const D3D11_TEXTURE2D_DESC desc = desc_of(target);
	const D3D11_VIEWPORT viewport = { 0, 0, (float)desc.Width, (float)desc.Height, 0, 1 };
	Ref<ID3D11RenderTargetView> view;

	assert_ok(device->CreateRenderTargetView(target, nullptr, view.out()));
	on->OMSetRenderTargets(1, view.out(), nullptr);
	on->RSSetViewports(1, &viewport);
	on->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
	on->VSSetShader(cover, nullptr, 0);
	on->PSSetShader(shader, nullptr, 0);
	on->Draw(3, 0);
	on->ClearState();
}

void Port::draw(ID3D11Texture2D *target, uint32_t frame, ID3D11DeviceContext *on)
{
	const uint32_t constants[4] = { frame };
	const D3D11_SUBRESOURCE_DATA data = { constants, 0, 0 };
	const D3D11_BUFFER_DESC desc = {
		sizeof(constants), D3D11_USAGE_IMMUTABLE, D3D11_BIND_CONSTANT_BUFFER, 0, 0, 0
	};
	Ref<ID3D11Buffer> buffer;

	if (!on)
		on = context;
	assert_ok(device->CreateBuffer(&desc, &data, buffer.out()));
	on->PSSetConstantBuffers(0, 1, buffer.out());
	cover_with(on, target, pattern);
}

void Port::clear_to_red(ID3D11Texture2D *target)
{
	const float red[] = { 1, 0, 0, 1 };
	Ref<ID3D11RenderTargetView> view;

	assert_ok(device->CreateRenderTargetView(target, nullptr, view.out()));
	context->ClearRenderTargetView(view, red);
}

Texture Port::sample(ID3D11Texture2D *source)
{
	const D3D11_TEXTURE2D_DESC from = desc_of(source);
	D3D11_TEXTURE2D_DESC desc = texture_desc({ from.Width, from.Height }, 0);
	Ref<ID3D11ShaderResourceView> view;

	desc.Format = from.Format;
	Texture target = create(desc);
	assert_ok(device->CreateShaderResourceView(source, nullptr, view.out()));
	context->PSSetShaderResources(0, 1, view.out());
	context->PSSetSamplers(0, 1, nearest.out());
	cover_with(context, target, sample_source);
	return target;
}

void Port::expect_copied(ID3D11Texture2D *texture, uint32_t frame, const char *route)
{
	const D3D11_TEXTURE2D_DESC desc = desc_of(texture);
	const Texture staging = staging_for(texture);
	D3D11_MAPPED_SUBRESOURCE mapped;

	context->CopyResource(staging, texture);
	assert_ok(context->Map(staging, 0, D3D11_MAP_READ, 0, &mapped));
	expect_picture(mapped.pData, mapped.RowPitch, { desc.Width, desc.Height }, frame, route);
	context->Unmap(staging, 0);
}

void Port::expect(ID3D11Texture2D *texture, uint32_t frame)
{
	expect_copied(texture, frame);
	expect_copied(sample(texture), frame, "sampled");
}

void Port::finish()
{
	const D3D11_QUERY_DESC desc = { D3D11_QUERY_EVENT, 0 };
	Ref<ID3D11Query> query;

	assert_ok(device->CreateQuery(&desc, query.out()));
	context->End(query);
	while (context->GetData(query, nullptr, 0, 0) == S_FALSE)
		usleep(10000);
}

HANDLE share(IUnknown *texture, const wchar_t *name)
{
	HANDLE handle;

	assert_ok(as<IDXGIResource1>(texture)->CreateSharedHandle(nullptr, READ_WRITE, name,
								  &handle));
	return handle;
}

HANDLE legacy_handle(IUnknown *texture)
{
	HANDLE handle;

	assert_ok(as<IDXGIResource>(texture)->GetSharedHandle(&handle));
	return handle;
}

void acquire(IUnknown *texture, UINT64 key)
{
	/* A peer under emulation may take minutes to start. The test's own time limit applies. */
	assert_ok(as<IDXGIKeyedMutex>(texture)->AcquireSync(key, INFINITE));
}

void release(IUnknown *texture, UINT64 key)
{
	assert_ok(as<IDXGIKeyedMutex>(texture)->ReleaseSync(key));
}

dxs_resource *core_open_legacy(HANDLE handle)
{
	dxs_resource *resource;

	assert_ok(dxs_resource_open_legacy(core_device(), (dxs_handle)(uintptr_t)handle,
					   DXS_INTERFACE_TEXTURE2D, &resource));
	return resource;
}
