/* SPDX-License-Identifier: MIT */
/* What is said to be shareable is, and the rest is refused with a sentence. */
#include "tests/dxvk/older.h"

#include <dlfcn.h>

static bool is_shareable(Port &port, DXGI_FORMAT format)
{
	D3D11_FEATURE_DATA_FORMAT_SUPPORT2 support = { format, 0 };

	return port.device->CheckFeatureSupport(D3D11_FEATURE_FORMAT_SUPPORT2, &support,
						sizeof(support)) == S_OK &&
	       (support.OutFormatSupport2 & D3D11_FORMAT_SUPPORT2_SHAREABLE);
}

/* Copies the bytes of a texture that another object has filled, and opened, to a second one. */
static void check_bytes_arrive(Port &port, const D3D11_TEXTURE2D_DESC &desc, IUnknown *created)
{
	const Texture destination = port.create(desc);

	test_fill(dxs_dxvk_get_resource(created), desc.Format);
	port.context->CopyResource(destination, port.open_legacy(legacy_handle(created)));
	port.context->Flush();
	test_expect(dxs_dxvk_get_resource(destination), desc.Format);
}

TEST(a_format_is_shareable_exactly_if_it_is_said_to_be, NEEDS_NOTHING)
{
	Port port;

	for (UINT format = 1; format <= DXGI_FORMAT_B4G4R4A4_UNORM; format++) {
		D3D11_TEXTURE2D_DESC desc = texture_desc({ 100, 12 }, DXS_MISC_SHARED);
		Texture texture;

		desc.Format = (DXGI_FORMAT)format;
		desc.BindFlags = D3D11_BIND_SHADER_RESOURCE;
		const bool promised = is_shareable(port, desc.Format);
		const HRESULT result = port.device->CreateTexture2D(&desc, nullptr, texture.out());
		ck_assert_msg((result == S_OK) == promised,
			      "format %u is %s, yet creating gave %s: %s", format,
			      promised ? "shareable" : "not shareable", dxs_result_name(result),
			      dxs_last_error());
		if (promised)
			check_bytes_arrive(port, desc, texture);
	}
	for (const DXGI_FORMAT format :
	     { DXGI_FORMAT_R8G8B8A8_UNORM_SRGB, DXGI_FORMAT_B8G8R8A8_UNORM,
	       DXGI_FORMAT_B8G8R8X8_UNORM, DXGI_FORMAT_R10G10B10A2_UNORM,
	       DXGI_FORMAT_R16G16B16A16_FLOAT, DXGI_FORMAT_R32_TYPELESS, DXGI_FORMAT_A8_UNORM })
		ck_assert_msg(is_shareable(port, format), "format %u: %s", format,
			      dxs_last_error());

	D3D11_FEATURE_DATA_D3D11_OPTIONS options;
	UINT nv12, tier;
	assert_ok(port.device->CheckFeatureSupport(D3D11_FEATURE_D3D11_OPTIONS, &options,
						   sizeof(options)));
	assert_ok(port.device->CheckFeatureSupport(D3D11_FEATURE_D3D11_OPTIONS4, &nv12, 4));
	assert_ok(port.device->CheckFeatureSupport(D3D11_FEATURE_D3D11_OPTIONS5, &tier, 4));
	ck_assert(!options.ExtendedResourceSharing);
	ck_assert(options.ClearView);
	ck_assert_uint_eq(tier, 0);
	ck_assert_int_eq(nv12, is_shareable(port, DXGI_FORMAT_NV12));
}

TEST(d3d11_refuses_what_it_cannot_share, NEEDS_NOTHING)
{
	const D3D11_TEXTURE2D_DESC good = texture_desc(SMALL, DXS_MISC_SHARED);
	const D3D11_BUFFER_DESC buffer_desc = { 64, D3D11_USAGE_DEFAULT, 0, 0, DXS_MISC_SHARED, 0 };
	const D3D11_TEXTURE1D_DESC row_desc = { 64,	    1, 1, good.Format,
						good.Usage, 0, 0, good.MiscFlags };
	const D3D11_TEXTURE3D_DESC volume_desc = { 8, 8,	   8,
						   1, good.Format, good.Usage,
						   0, 0,	   good.MiscFlags };
	D3D11_TEXTURE2D_DESC mips = good, array = good, samples = good, depth = good, empty = good;
	Port port;
	Ref<ID3D11Buffer> buffer;
	Ref<ID3D11Texture1D> row;
	Ref<ID3D11Texture3D> volume;
	Texture texture;

	mips.MipLevels = array.ArraySize = samples.SampleDesc.Count = 4;
	for (const auto &desc : { mips, array, samples })
		assert_error(port.device->CreateTexture2D(&desc, nullptr, texture.out()),
			     DXGI_ERROR_UNSUPPORTED, "one mip level");
	depth.Format = DXGI_FORMAT_D32_FLOAT;
	depth.BindFlags = D3D11_BIND_DEPTH_STENCIL;
	assert_error(port.device->CreateTexture2D(&depth, nullptr, texture.out()),
		     DXGI_ERROR_UNSUPPORTED, "depth");
	empty.Width = 0;
	assert_result(port.device->CreateTexture2D(&empty, nullptr, texture.out()), E_INVALIDARG);
	assert_error(port.device->CreateBuffer(&buffer_desc, nullptr, buffer.out()),
		     DXGI_ERROR_UNSUPPORTED, "only 2D");
	assert_error(port.device->CreateTexture1D(&row_desc, nullptr, row.out()),
		     DXGI_ERROR_UNSUPPORTED, "only 2D");
	assert_error(port.device->CreateTexture3D(&volume_desc, nullptr, volume.out()),
		     DXGI_ERROR_UNSUPPORTED, "only 2D");

	dxs_resource_desc foreign = test_desc(NT_PLAIN);
	dxs_resource *resource;
	foreign.mip_levels = 2;
	assert_ok(dxs_resource_create(core_device(), &foreign, nullptr, &resource));
	test_share(resource, "mips");
	assert_error(port.device->OpenSharedResourceByName(L"mips", READ_WRITE, WANT(texture)),
		     DXGI_ERROR_UNSUPPORTED, "one mip level");
	ck_assert_ptr_null(texture);

	ck_assert_ptr_null(dxs_dxvk_get_fence(port.device));
	ck_assert_ptr_null(dxs_dxvk_get_resource(nullptr));
	ck_assert_ptr_null(dxs_dxvk_get_device(nullptr));
	ck_assert_ptr_eq(dxs_dxvk_get_device(port.context),
			 dxs_dxvk_get_device(as<IDXGIDevice>(port.device)));
}

/* lavapipe chooses the pitch of an image on a memfd. With another, it would sample wrong texels. */
TEST(another_pitch_is_exact_or_refused, NEEDS_NOTHING)
{
	dxs_resource *source = core_texture(test_device(0), SIZES[0], NT_PLAIN);
	Port port;
	Texture texture;

	core_draw(source, 1);
	test_share(source, "padded");
	if (port.device->OpenSharedResourceByName(L"padded", READ_WRITE, WANT(texture)) == S_OK)
		port.expect(texture, 1);
	else
		ck_assert_ptr_nonnull(strstr(dxs_last_error(), "pitch"));
}

TEST(d3d9_refuses_what_it_cannot_share, NEEDS_NOTHING)
{
	const D3DFORMAT format = D3DFMT_A8R8G8B8;
	const D3DPOOL pool = D3DPOOL_DEFAULT;
	HANDLE handle = nullptr;
	Port9 port;
	Ref<IDirect3DTexture9> texture;
	Ref<IDirect3DCubeTexture9> cube;
	Ref<IDirect3DVolumeTexture9> volume;
	Ref<IDirect3DSurface9> depth;
	Ref<IDirect3DVertexBuffer9> vertices;
	Ref<IDirect3DIndexBuffer9> indices;

	assert_error(port.device->CreateTexture(8, 8, 2, 0, format, pool, texture.out(), &handle),
		     D3DERR_NOTAVAILABLE, "one mip level");
	assert_error(port.device->CreateTexture(8, 8, 1, 0, format, D3DPOOL_SCRATCH, texture.out(),
						&handle),
		     D3DERR_INVALIDCALL, "default pool");
	assert_error(port.device->CreateCubeTexture(8, 1, 0, format, pool, cube.out(), &handle),
		     D3DERR_NOTAVAILABLE, "cube");
	assert_error(port.device->CreateVolumeTexture(8, 8, 8, 1, 0, format, pool, volume.out(),
						      &handle),
		     D3DERR_NOTAVAILABLE, "volume");
	assert_error(port.device->CreateDepthStencilSurface(8, 8, D3DFMT_D16, D3DMULTISAMPLE_NONE,
							    0, FALSE, depth.out(), &handle),
		     D3DERR_NOTAVAILABLE, "depth");
	assert_error(port.device->CreateVertexBuffer(64, 0, 0, pool, vertices.out(), &handle),
		     D3DERR_NOTAVAILABLE, "buffer");
	assert_error(
		port.device->CreateIndexBuffer(64, 0, D3DFMT_INDEX16, pool, indices.out(), &handle),
		D3DERR_NOTAVAILABLE, "buffer");
	ck_assert_ptr_null(handle);

	assert_ok(port.device->CreateCubeTexture(8, 1, 0, format, pool, cube.out(), nullptr));
	assert_ok(port.device->CreateVolumeTexture(8, 8, 8, 1, 0, format, pool, volume.out(),
						   nullptr));
	assert_ok(port.device->CreateDepthStencilSurface(8, 8, D3DFMT_D16, D3DMULTISAMPLE_NONE, 0,
							 FALSE, depth.out(), nullptr));
	assert_ok(port.device->CreateVertexBuffer(64, 0, 0, pool, vertices.out(), nullptr));
	assert_ok(port.device->CreateIndexBuffer(64, 0, D3DFMT_INDEX16, pool, indices.out(),
						 nullptr));
}

TEST(a_dxvk_that_started_first_draws_but_does_not_share, NEEDS_NOTHING)
{
	void *dxgi = dlopen("libdxvk_dxgi.so.0", RTLD_NOW);
	const auto create_factory =
		(decltype(CreateDXGIFactory1) *)dlsym(dxgi, "CreateDXGIFactory1");
	const D3D11_TEXTURE2D_DESC desc = texture_desc(SMALL, NT_MUTEX);
	Ref<IDXGIFactory1> factory;
	Ref<IDXGIAdapter> adapter;

	assert_ok(create_factory(WANT(factory)));
	assert_ok(factory->EnumAdapters(0, adapter.out()));

	Port port(adapter);
	Ref<ID3D11Fence> fence;
	Texture texture;
	assert_error(port.device->CreateTexture2D(&desc, nullptr, texture.out()),
		     DXGI_ERROR_UNSUPPORTED, "linked first");
	assert_error(port.device->CreateFence(0, D3D11_FENCE_FLAG_SHARED, WANT(fence)),
		     DXGI_ERROR_UNSUPPORTED, "linked first");
	ck_assert(!is_shareable(port, desc.Format));

	texture = port.create(SMALL, 0);
	port.draw(texture, 1);
	port.context->Flush();
	port.expect(texture, 1);
}
