/* SPDX-License-Identifier: MIT */
/*
 * A program that is linked with DXVK alone. It exits with 0 if a texture that one of its devices
 * draws shows in another, 2 if it cannot create the texture, and 3 if it gets no handle.
 */
#include <d3d11_1.h>

/* Or it is linked with nothing, and opens this library. */
#ifdef LIBRARY
#include <dlfcn.h>
#define D3D11CreateDevice                                                                          \
	((PFN_D3D11_CREATE_DEVICE)dlsym(dlopen(LIBRARY, RTLD_NOW), "D3D11CreateDevice"))
#endif

static ID3D11Device1 *create_device(ID3D11DeviceContext **context)
{
	ID3D11Device *first;
	ID3D11Device1 *device = nullptr;

	if (D3D11CreateDevice(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0,
			      D3D11_SDK_VERSION, &first, nullptr, context) == S_OK)
		first->QueryInterface(__uuidof(ID3D11Device1), (void **)&device);
	return device;
}

int main()
{
	ID3D11DeviceContext *writing, *reading;
	ID3D11Device1 *writer = create_device(&writing), *reader = create_device(&reading);
	D3D11_TEXTURE2D_DESC desc = {};
	ID3D11Texture2D *texture, *opened, *staging;
	D3D11_MAPPED_SUBRESOURCE mapped;
	IDXGIResource1 *resource;
	const UINT texel = 0x12345678;
	HANDLE handle;

	desc.Width = desc.Height = desc.MipLevels = desc.ArraySize = desc.SampleDesc.Count = 1;
	desc.Format = DXGI_FORMAT_R8G8B8A8_UNORM;
	desc.MiscFlags = D3D11_RESOURCE_MISC_SHARED | D3D11_RESOURCE_MISC_SHARED_NTHANDLE;
	if (!writer || !reader)
		return 1;
	if (writer->CreateTexture2D(&desc, nullptr, &texture) != S_OK)
		return 2;
	if (texture->QueryInterface(__uuidof(IDXGIResource1), (void **)&resource) != S_OK ||
	    resource->CreateSharedHandle(nullptr, DXGI_SHARED_RESOURCE_READ, nullptr, &handle) !=
		    S_OK)
		return 3;

	desc.Usage = D3D11_USAGE_STAGING;
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
	desc.MiscFlags = 0;
	if (reader->OpenSharedResource1(handle, __uuidof(ID3D11Texture2D), (void **)&opened) !=
		    S_OK ||
	    reader->CreateTexture2D(&desc, nullptr, &staging) != S_OK)
		return 1;
	writing->UpdateSubresource(texture, 0, nullptr, &texel, sizeof(texel), 0);
	writing->Flush();
	reading->CopyResource(staging, opened);
	return reading->Map(staging, 0, D3D11_MAP_READ, 0, &mapped) != S_OK ||
	       *(const UINT *)mapped.pData != texel;
}
