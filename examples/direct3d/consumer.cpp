/* SPDX-License-Identifier: MIT */
/*
 * Plain Direct3D 11: opens the producer's texture, and prints the number that each frame shows
 * until the producer has gone. The same source builds for Windows.
 */
#include "card.h"

static UINT read_number(const D3D11_MAPPED_SUBRESOURCE &mapped, const D3D11_TEXTURE2D_DESC &desc)
{
	const BYTE *last_row = (const BYTE *)mapped.pData + (desc.Height - 1) * mapped.RowPitch;
	UINT number = 0;

	for (LONG i = 0; i < CELLS; i++)
		number |= (last_row[4 * (i * desc.Width / CELLS)] != 0) << i;
	return number;
}

int main()
{
	const Direct3D direct3d;
	ID3D11Texture2D *texture, *staging;
	D3D11_MAPPED_SUBRESOURCE mapped;
	D3D11_TEXTURE2D_DESC desc;
	HRESULT result;

	CHECK(direct3d.device->OpenSharedResourceByName(
		L"game", DXGI_SHARED_RESOURCE_READ, __uuidof(ID3D11Texture2D), (void **)&texture));
	IDXGIKeyedMutex *mutex = query<IDXGIKeyedMutex>(texture);

	/* A real consumer samples the texture. This copy only brings the number to the CPU. */
	texture->GetDesc(&desc);
	desc.Usage = D3D11_USAGE_STAGING;
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
	desc.BindFlags = desc.MiscFlags = 0;
	CHECK(direct3d.device->CreateTexture2D(&desc, nullptr, &staging));

	while ((result = mutex->AcquireSync(1, INFINITE)) != (HRESULT)WAIT_ABANDONED) {
		check(result, "AcquireSync");
		direct3d.context->CopyResource(staging, texture);
		CHECK(mutex->ReleaseSync(0));

		CHECK(direct3d.context->Map(staging, 0, D3D11_MAP_READ, 0, &mapped));
		printf("frame %u\n", read_number(mapped, desc));
		direct3d.context->Unmap(staging, 0);
	}
	staging->Release();
	mutex->Release();
	texture->Release();
	return 0;
}
