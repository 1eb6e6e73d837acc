/* SPDX-License-Identifier: MIT */
/* What a device says about formats, against what it creates, and the descriptions it refuses. */
#include "tests/com/port.h"

#include <stdbool.h>

#define EXTENDED DXS_DEVICE_EXTENDED_SHARING
/* Newer than the headers. */
#define FEATURE_D3D11_OPTIONS5 19

static bool creates(ID3D11Device *device, UINT format, UINT bind_flags, UINT misc_flags)
{
	const D3D11_TEXTURE2D_DESC desc = { 4,	      4, 1,	     1, format,
					    { 1, 0 }, 0, bind_flags, 0, misc_flags };

	return CALL(device, CreateTexture2D, &desc, NULL, NULL) == S_FALSE;
}

static void check_format(ID3D11Device *device, UINT format)
{
	const D3D11_TEXTURE1D_DESC line = { 4, 1, 1, format, 0, 0, 0, 0 };
	const D3D11_TEXTURE3D_DESC volume = { 4, 4, 2, 1, format, 0, 0, 0, 0 };
	D3D11_FEATURE_DATA_FORMAT_SUPPORT first = { format, ~0U };
	D3D11_FEATURE_DATA_FORMAT_SUPPORT2 second = { format, ~0U };
	const HRESULT known = creates(device, format, 0, 0) ? S_OK : E_FAIL;
	UINT support = ~0U;

	assert_result(CALL(device, CheckFormatSupport, format, &support), known);
	assert_result(CALL(device, CheckFeatureSupport, D3D11_FEATURE_FORMAT_SUPPORT, &first,
			   sizeof(first)),
		      known);
	assert_result(CALL(device, CheckFeatureSupport, D3D11_FEATURE_FORMAT_SUPPORT2, &second,
			   sizeof(second)),
		      known);
	ck_assert(first.InFormat == format && second.InFormat == format);
	ck_assert_uint_eq(first.OutFormatSupport, support);

	const bool truths[][2] = {
		{ support & D3D11_FORMAT_SUPPORT_TEXTURE2D, known == S_OK },
		{ support & D3D11_FORMAT_SUPPORT_TEXTURE1D,
		  CALL(device, CreateTexture1D, &line, NULL, NULL) == S_FALSE },
		{ support & D3D11_FORMAT_SUPPORT_TEXTURE3D,
		  CALL(device, CreateTexture3D, &volume, NULL, NULL) == S_FALSE },
		{ support & D3D11_FORMAT_SUPPORT_SHADER_LOAD,
		  creates(device, format, D3D11_BIND_SHADER_RESOURCE, 0) },
		{ support & D3D11_FORMAT_SUPPORT_RENDER_TARGET,
		  creates(device, format, D3D11_BIND_RENDER_TARGET, 0) },
		{ support & D3D11_FORMAT_SUPPORT_DEPTH_STENCIL,
		  creates(device, format, D3D11_BIND_DEPTH_STENCIL, 0) },
		{ second.OutFormatSupport2 & D3D11_FORMAT_SUPPORT2_SHAREABLE,
		  creates(device, format, 0, D3D11_RESOURCE_MISC_SHARED) },
	};
	for (size_t i = 0; i < ARRAY_SIZE(truths); i++)
		ck_assert_msg(truths[i][0] == truths[i][1], "answer %zu is wrong for format %u", i,
			      format);
}

static const uint32_t device_flags[] = { 0, EXTENDED };

TEST_EACH(the_answers_agree_with_creation, NEEDS_NOTHING, device_flags)
{
	ID3D11Device *device = DEVICE(ID3D11Device, device_flags[_i]);

	for (UINT format = 0; format <= DXGI_FORMAT_B4G4R4A4_UNORM; format++)
		check_format(device, format);
	check_format(device, DXS_FORMAT_XBGR8888);
	check_format(device, UINT32_MAX);
	port_release(device);
}

TEST_EACH(the_tier_follows_extended_sharing, NEEDS_NOTHING, device_flags)
{
	ID3D11Device *device = DEVICE(ID3D11Device, device_flags[_i]);
	UINT answer = 7;

	assert_result(CALL(device, CheckFeatureSupport, FEATURE_D3D11_OPTIONS5, &answer, 3),
		      E_INVALIDARG);
	assert_result(CALL(device, CheckFeatureSupport, 1000, &answer, sizeof(answer)),
		      E_INVALIDARG);
	ck_assert_uint_eq(answer, 7);
	assert_ok(
		CALL(device, CheckFeatureSupport, FEATURE_D3D11_OPTIONS5, &answer, sizeof(answer)));
	ck_assert_uint_eq(answer, device_flags[_i] ? 3 : 0);
	assert_ok(CALL(device, CheckFeatureSupport, D3D11_FEATURE_D3D11_OPTIONS4, &answer,
		       sizeof(answer)));
	ck_assert_uint_eq(answer, TRUE);

	/* What a video encoder asks before it shares NV12. */
	assert_ok(CALL(AS(ID3D10Device, device), CheckFormatSupport, DXGI_FORMAT_NV12, &answer));
	ck_assert(answer & D3D10_FORMAT_SUPPORT_RENDER_TARGET);
	ck_assert(!(answer & D3D11_FORMAT_SUPPORT_VIDEO_ENCODER));
	assert_ok(CALL(device, CheckFormatSupport, DXGI_FORMAT_NV12, &answer));
	ck_assert(answer & D3D11_FORMAT_SUPPORT_VIDEO_ENCODER);
	for (UINT samples = 1; samples <= 2; samples++) {
		assert_ok(CALL(device, CheckMultisampleQualityLevels, DXGI_FORMAT_R8_UNORM, samples,
			       &answer));
		ck_assert_uint_eq(answer, samples == 1);
	}
	port_release(device);
}

#define SAMPLED D3D11_BIND_SHADER_RESOURCE
#define TARGET D3D11_BIND_RENDER_TARGET
#define DEPTH D3D11_BIND_DEPTH_STENCIL

/* CRE-18, FMT-4 */
TEST(textures_that_windows_refuses, NEEDS_NOTHING)
{
	static const struct {
		UINT format, bind_flags, misc_flags;
		const char *words; /* NULL if it is allowed */
	} rows[] = {
		{ DXGI_FORMAT_R8G8B8A8_UNORM, DEPTH, 0, "cannot have the bind flags 0x40" },
		{ DXGI_FORMAT_R8G8B8A8_UNORM, D3D11_BIND_VERTEX_BUFFER, 0, "bind flags" },
		{ DXGI_FORMAT_R8G8B8A8_UNORM_SRGB, D3D11_BIND_UNORDERED_ACCESS, 0, "bind flags" },
		{ DXGI_FORMAT_R32_FLOAT, DEPTH, 0, "bind flags" },
		{ DXGI_FORMAT_D32_FLOAT, TARGET, 0, "bind flags" },
		{ DXGI_FORMAT_D32_FLOAT, SAMPLED, 0, "bind flags" },
		{ DXGI_FORMAT_D32_FLOAT, DEPTH, 0, NULL },
		{ DXGI_FORMAT_R32_TYPELESS, DEPTH | SAMPLED, 0, NULL },
		{ DXGI_FORMAT_R32_TYPELESS, DEPTH | TARGET, 0, "another output" },
		{ DXGI_FORMAT_R24_UNORM_X8_TYPELESS, SAMPLED, 0, NULL },
		{ DXGI_FORMAT_R24_UNORM_X8_TYPELESS, DEPTH, 0, "bind flags" },
		{ DXGI_FORMAT_BC1_UNORM, TARGET, 0, "bind flags" },
		{ DXGI_FORMAT_R8_UNORM, SAMPLED, D3D11_RESOURCE_MISC_GENERATE_MIPS,
		  "GENERATE_MIPS" },
		{ DXGI_FORMAT_R8_UNORM, SAMPLED, D3D11_RESOURCE_MISC_BUFFER_STRUCTURED,
		  "for buffers" },
		{ DXGI_FORMAT_R8_UNORM, TARGET, D3D11_RESOURCE_MISC_GDI_COMPATIBLE, "GDI" },
		{ DXGI_FORMAT_B8G8R8A8_UNORM, TARGET, D3D11_RESOURCE_MISC_GDI_COMPATIBLE, NULL },
	};
	ID3D11Device *device = DEVICE(ID3D11Device, EXTENDED);
	const DXGI_SURFACE_DESC depth = { 4, 4, DXGI_FORMAT_D16_UNORM, { 1, 0 } };
	IDXGISurface *surface;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		D3D11_TEXTURE2D_DESC desc =
			port_desc(D3D11_RESOURCE_MISC_SHARED | rows[i].misc_flags);

		desc.Format = rows[i].format;
		desc.BindFlags = rows[i].bind_flags;
		assert_error(CALL(device, CreateTexture2D, &desc, NULL, NULL),
			     rows[i].words ? E_INVALIDARG : S_FALSE, rows[i].words);
	}
	assert_error(CALL(AS(IDXGIDevice, device), CreateSurface, &depth, 1,
			  DXGI_USAGE_RENDER_TARGET_OUTPUT, NULL, &surface),
		     E_INVALIDARG, "bind flags");

	/* The C API is not held to these. */
	struct dxs_resource_desc core = test_desc(0);
	struct dxs_resource *resource;
	core.format = DXS_FORMAT_D32_FLOAT;
	assert_ok(dxs_resource_create(dxs_com_get_device(device), &core, NULL, &resource));
	dxs_resource_destroy(resource);
	port_release(device);
}

TEST(buffers_that_windows_refuses, NEEDS_NOTHING)
{
	static const struct {
		D3D11_BUFFER_DESC desc;
		const char *words;
	} rows[] = {
		{ { 16, .BindFlags = DEPTH }, "as depth" },
		{ { 20, .BindFlags = D3D11_BIND_CONSTANT_BUFFER }, "16 bytes" },
		{ { 16, .BindFlags = D3D11_BIND_CONSTANT_BUFFER | SAMPLED }, "no other bind flag" },
		{ { 16, .MiscFlags = D3D11_RESOURCE_MISC_GENERATE_MIPS }, "for textures" },
		{ { 16, .MiscFlags = D3D11_RESOURCE_MISC_BUFFER_ALLOW_RAW_VIEWS }, "raw views" },
		{ { 16, 0, SAMPLED, 0, D3D11_RESOURCE_MISC_BUFFER_STRUCTURED, 12 }, "stride" },
		{ { 16, 0, D3D11_BIND_INDEX_BUFFER, 0, D3D11_RESOURCE_MISC_BUFFER_STRUCTURED, 4 },
		  "through views" },
		{ { 16, D3D11_USAGE_DYNAMIC, D3D11_BIND_STREAM_OUTPUT, D3D11_CPU_ACCESS_WRITE, 0,
		    0 },
		  "as an output" },
		{ { 16, D3D11_USAGE_DYNAMIC, .CPUAccessFlags = D3D11_CPU_ACCESS_WRITE },
		  "needs a bind flag" },
		{ { 16, 0, D3D11_BIND_VERTEX_BUFFER, .CPUAccessFlags = D3D11_CPU_ACCESS_READ },
		  "no CPU access" },
	};
	ID3D11Device *device = DEVICE(ID3D11Device, 0);

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		assert_error(CALL(device, CreateBuffer, &rows[i].desc, NULL, NULL), E_INVALIDARG,
			     rows[i].words);
	port_release(device);
}

TEST(usages_limit_bind_flags_and_cpu_access, NEEDS_NOTHING)
{
	static const uint32_t texel;
	const D3D11_SUBRESOURCE_DATA data = { &texel, sizeof(texel), 0 };
	const D3D11_BUFFER_DESC mapped = { 16, 0, SAMPLED, D3D11_CPU_ACCESS_READ, 0, 0 };
	D3D11_TEXTURE2D_DESC desc = port_desc(0);
	ID3D11Device *device = DEVICE(ID3D11Device, 0);

	assert_result(CALL(device, CreateBuffer, &mapped, NULL, NULL), S_FALSE);
	desc.Width = desc.Height = 1;
	desc.Format = DXGI_FORMAT_R32_TYPELESS;
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
	desc.BindFlags = TARGET;
	assert_result(CALL(device, CreateTexture2D, &desc, NULL, NULL), S_FALSE);
	desc.BindFlags = DEPTH;
	assert_error(CALL(device, CreateTexture2D, &desc, NULL, NULL), E_INVALIDARG,
		     "no CPU access");

	desc.Usage = D3D11_USAGE_IMMUTABLE;
	desc.CPUAccessFlags = desc.BindFlags = 0;
	assert_error(CALL(device, CreateTexture2D, &desc, &data, NULL), E_INVALIDARG,
		     "needs a bind flag");
	port_release(device);
}

TEST(what_direct3d_9_refuses, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, EXTENDED);
	IDirect3DVolumeTexture9 *volume;
	IDirect3DIndexBuffer9 *indices;
	IDirect3DTexture9 *texture;
	IDirect3DSurface9 *surface;

	assert_error(
		CALL(device, CreateRenderTarget, 8, 8, D3DFMT_D16, 0, 0, FALSE, &surface, NULL),
		D3DERR_INVALIDCALL, "render target");
	assert_error(CALL(device, CreateDepthStencilSurface, 8, 8, D3DFMT_L16, 0, 0, FALSE,
			  &surface, NULL),
		     D3DERR_INVALIDCALL, "cannot hold depth");
	assert_error(CALL(device, CreateTexture, 8, 8, 1, D3DUSAGE_RENDERTARGET, D3DFMT_L8,
			  D3DPOOL_SYSTEMMEM, &texture, NULL),
		     D3DERR_INVALIDCALL, "DEFAULT pool");
	assert_error(CALL(device, CreateTexture, 8, 8, 1, 0, D3DFMT_DXT2, D3DPOOL_DEFAULT, &texture,
			  NULL),
		     D3DERR_INVALIDCALL, "DXT2");
	assert_error(CALL(device, CreateVolumeTexture, 8, 8, 8, 1, D3DUSAGE_RENDERTARGET, D3DFMT_L8,
			  D3DPOOL_DEFAULT, &volume, NULL),
		     D3DERR_INVALIDCALL, "volume");
	assert_error(CALL(device, CreateVolumeTexture, 8, 8, 8, 1, D3DUSAGE_DYNAMIC, D3DFMT_L8,
			  D3DPOOL_SCRATCH, &volume, NULL),
		     D3DERR_INVALIDCALL, "SCRATCH");
	assert_error(
		CALL(device, CreateIndexBuffer, 8, 0, D3DFMT_L16, D3DPOOL_DEFAULT, &indices, NULL),
		D3DERR_INVALIDCALL, "INDEX16");
	port_release(device);
}
