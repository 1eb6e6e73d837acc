/* SPDX-License-Identifier: MIT */
/* Direct3D 10 and Direct3D 9 programs on DXVK, which draw and check as Port does. */
#pragma once

#include "tests/dxvk/port.h"

class Port10
{
	Ref<ID3D10VertexShader> cover;
	Ref<ID3D10PixelShader> pattern, sample_source;

	void cover_with(ID3D10Texture2D *target, ID3D10PixelShader *shader);
	void expect_copied(ID3D10Texture2D *texture, uint32_t frame, const char *route);

public:
	Ref<ID3D10Device> device;

	Port10();
	Ref<ID3D10Texture2D> create(Size size, UINT misc_flags);
	Ref<ID3D10Texture2D> open(HANDLE handle);
	void draw(ID3D10Texture2D *target, uint32_t frame);
	void expect(ID3D10Texture2D *texture, uint32_t frame);
};

/* Its textures are A8B8G8R8, which is Direct3D 11's R8G8B8A8_UNORM. */
class Port9
{
	void cover_with(IDirect3DSurface9 *target, IDirect3DTexture9 *source);

public:
	Ref<IDirect3DDevice9Ex> device;

	Port9();
	/* handle is the pSharedHandle. */
	Ref<IDirect3DTexture9> create(Size size, HANDLE *handle);
	void draw(IDirect3DSurface9 *target, uint32_t frame);
	void expect_copied(IDirect3DSurface9 *surface, uint32_t frame,
			   const char *route = "copied");
	void expect(IDirect3DTexture9 *texture, uint32_t frame);
	/* Waits for an event query. */
	void finish();
};

Ref<IDirect3DSurface9> surface_of(IDirect3DTexture9 *texture);
