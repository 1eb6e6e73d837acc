/* SPDX-License-Identifier: MIT */
/*
 * Plain Direct3D 11: draws frames into a shared texture called "game", and waits for a consumer to
 * take each one. The same source builds for Windows.
 *
 * usage: producer [FRAMES]
 */
#include "card.h"

int main(int argc, char **argv)
{
	const UINT frames = argc > 1 ? strtoul(argv[1], nullptr, 10) : 100;
	const Direct3D direct3d;
	D3D11_TEXTURE2D_DESC desc = {};
	ID3D11Texture2D *texture;
	HANDLE handle;

	desc.Width = 800;
	desc.Height = 600;
	desc.MipLevels = desc.ArraySize = desc.SampleDesc.Count = 1;
	desc.Format = DXGI_FORMAT_R8G8B8A8_UNORM;
	desc.BindFlags = D3D11_BIND_RENDER_TARGET | D3D11_BIND_SHADER_RESOURCE;
	desc.MiscFlags =
		D3D11_RESOURCE_MISC_SHARED_NTHANDLE | D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX;
	CHECK(direct3d.device->CreateTexture2D(&desc, nullptr, &texture));

	IDXGIResource1 *resource = query<IDXGIResource1>(texture);
	IDXGIKeyedMutex *mutex = query<IDXGIKeyedMutex>(texture);
	CHECK(resource->CreateSharedHandle(
		nullptr, DXGI_SHARED_RESOURCE_READ | DXGI_SHARED_RESOURCE_WRITE, L"game", &handle));
	puts("published");
	fflush(stdout);

	for (UINT number = 1; number <= frames; number++) {
		CHECK(mutex->AcquireSync(0, INFINITE));
		direct3d.draw_card(texture, number);
		CHECK(mutex->ReleaseSync(1));
	}
	/* The name must last until the consumer has had the last frame. */
	CHECK(mutex->AcquireSync(0, INFINITE));

	CloseHandle(handle);
	mutex->Release();
	resource->Release();
	texture->Release();
	return 0;
}
