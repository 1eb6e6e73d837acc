/* SPDX-License-Identifier: MIT */
/*
 * What the Direct3D examples have in common: a device, and a picture that needs no shader.
 *
 * The picture's quarters are red and green above, and blue and white below. Its last 16 rows show
 * the frame's number as 16 cells, lowest bit first, white for 1 and black for 0.
 */
#pragma once

#include <d3d11_1.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef _WIN32
#include <dxshare/dxvk.h> /* CloseHandle and INFINITE */
#endif

constexpr LONG CELLS = 16, STRIP_ROWS = 16;

/* Only S_OK will do: SUCCEEDED() would accept WAIT_TIMEOUT and WAIT_ABANDONED. */
#define CHECK(call) check(call, #call)

inline void check(HRESULT result, const char *call)
{
	if (result == S_OK)
		return;
	fprintf(stderr, "%s gave %#x\n", call, (unsigned)result);
	exit(1);
}

template <typename Interface> Interface *query(IUnknown *object)
{
	Interface *other;

	CHECK(object->QueryInterface(__uuidof(Interface), (void **)&other));
	return other;
}

struct Direct3D {
	ID3D11Device1 *device;
	ID3D11DeviceContext1 *context;

	Direct3D()
	{
		ID3D11Device *first;

		CHECK(D3D11CreateDevice(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0,
					D3D11_SDK_VERSION, &first, nullptr, nullptr));
		device = query<ID3D11Device1>(first);
		device->GetImmediateContext1(&context);
		first->Release();
	}

	~Direct3D()
	{
		context->Release();
		device->Release();
	}

	void draw_card(ID3D11Texture2D *texture, UINT number) const
	{
		static const float colors[][4] = {
			{ 1, 0, 0, 1 }, { 0, 1, 0, 1 }, { 0, 0, 1, 1 },
			{ 1, 1, 1, 1 }, { 0, 0, 0, 1 },
		};
		ID3D11RenderTargetView *view;
		D3D11_TEXTURE2D_DESC desc;

		texture->GetDesc(&desc);
		CHECK(device->CreateRenderTargetView(texture, nullptr, &view));
		const LONG width = desc.Width, height = desc.Height;

		for (LONG i = 0; i < 4; i++) {
			const D3D11_RECT quarter = { i % 2 * width / 2, i / 2 * height / 2,
						     (i % 2 + 1) * width / 2,
						     (i / 2 + 1) * height / 2 };
			context->ClearView(view, colors[i], &quarter, 1);
		}
		for (LONG i = 0; i < CELLS; i++) {
			const D3D11_RECT cell = { i * width / CELLS, height - STRIP_ROWS,
						  (i + 1) * width / CELLS, height };
			context->ClearView(view, colors[number >> i & 1 ? 3 : 4], &cell, 1);
		}
		view->Release();
	}
};
