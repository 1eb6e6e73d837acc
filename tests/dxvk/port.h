/* SPDX-License-Identifier: MIT */
/* A Direct3D 11 program on DXVK. Each function fails the test if it cannot deliver. */
#pragma once

/* The adapter's HWND is an int, which would give some structures another layout than DXVK's. */
#include <winadapter.h>
#define HWND HANDLE

#include "tests/com/direct3d.h"
#include "tests/dxvk/picture.h"

#include <dxshare/dxvk.h>
#include <utility>

/* Holds one reference. */
template <typename T> class Ref
{
	T *object = nullptr;

public:
	Ref() = default;
	Ref(Ref &&other) noexcept : object(std::exchange(other.object, nullptr))
	{
	}
	Ref &operator=(Ref &&other) noexcept
	{
		std::swap(object, other.object);
		return *this;
	}
	~Ref()
	{
		reset();
	}
	void reset()
	{
		if (object)
			std::exchange(object, nullptr)->Release();
	}
	T *operator->() const
	{
		return object;
	}
	operator T *() const
	{
		return object;
	}
	T **out()
	{
		return &object;
	}
	void **out_void()
	{
		return (void **)&object;
	}
};

/* The two arguments that ask for an interface. */
#define WANT(ref) __uuidof(*(ref).out()), (ref).out_void()

template <typename T> Ref<T> as(IUnknown *object)
{
	Ref<T> other;

	assert_ok(object->QueryInterface(WANT(other)));
	return other;
}

using Texture = Ref<ID3D11Texture2D>;

constexpr UINT READ_WRITE = DXS_ACCESS_READ_WRITE;
constexpr Size SMALL = { 64, 48 };
/* Widths whose rows are not a multiple of 256 bytes, and not of 64. */
constexpr Size SIZES[] = { { 800, 40 }, { 1366, 24 } };

/* R8G8B8A8_UNORM, to draw to and to sample. */
D3D11_TEXTURE2D_DESC texture_desc(Size size, UINT misc_flags);

class Port
{
	Ref<ID3D11VertexShader> cover;
	Ref<ID3D11PixelShader> pattern, sample_source;
	Ref<ID3D11SamplerState> nearest;

	void cover_with(ID3D11DeviceContext *on, ID3D11Texture2D *target,
			ID3D11PixelShader *shader);

public:
	Ref<ID3D11Device5> device;
	Ref<ID3D11DeviceContext4> context;

	explicit Port(IDXGIAdapter *adapter = nullptr);

	Texture create(const D3D11_TEXTURE2D_DESC &desc);
	Texture create(Size size, UINT misc_flags)
	{
		return create(texture_desc(size, misc_flags));
	}
	Texture open(const wchar_t *name, UINT access = READ_WRITE);
	Texture open_legacy(HANDLE handle);
	Texture staging_for(ID3D11Texture2D *texture);
	Ref<ID3D11Fence> create_fence();

	/* With a pixel shader, on the immediate context unless another is given. */
	void draw(ID3D11Texture2D *target, uint32_t frame, ID3D11DeviceContext *on = nullptr);
	void clear_to_red(ID3D11Texture2D *target);
	/* Draws source into a new unshared texture. */
	Texture sample(ID3D11Texture2D *source);

	void expect_copied(ID3D11Texture2D *texture, uint32_t frame, const char *route = "copied");
	/* Both by copy and by sampling. */
	void expect(ID3D11Texture2D *texture, uint32_t frame);

	/* Waits for an event query. */
	void finish();
};

constexpr uint32_t RED = 0xFF0000FF;

HANDLE share(IUnknown *texture, const wchar_t *name);
HANDLE legacy_handle(IUnknown *texture);
void acquire(IUnknown *texture, UINT64 key);
void release(IUnknown *texture, UINT64 key);
dxs_resource *core_open_legacy(HANDLE handle);
