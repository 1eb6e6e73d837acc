/* SPDX-License-Identifier: MIT */
/* Map, UpdateSubresource and the copies of Direct3D 10 and 11. */
#include "tests/com/port.h"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#define RESOURCE(object) ((ID3D11Resource *)(object))

static ID3D11Texture2D *make_staging(void *device, DXGI_FORMAT format)
{
	D3D11_TEXTURE2D_DESC desc = port_staging_desc(port_desc(0));

	desc.Format = format;
	return port_create(device, desc);
}

TEST(whole_chains_and_arrays, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	D3D11_TEXTURE2D_DESC desc = port_desc(0);

	desc.MipLevels = 3;
	desc.ArraySize = 2;
	ID3D11Texture2D *from = port_create(device, desc);
	desc.Format = DXGI_FORMAT_R8G8B8A8_TYPELESS;
	ID3D11Texture2D *to = port_create(device, desc);

	test_fill(dxs_com_get_resource(from), 1);
	CALL(port_context(device), CopyResource, RESOURCE(to), RESOURCE(from));
	test_expect(dxs_com_get_resource(to), 1);
	port_release(from);
	port_release(to);
	port_release(device);
}

TEST(boxes, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	ID3D11Texture2D *staging = make_staging(device, DXGI_FORMAT_R8G8B8A8_UNORM);
	uint32_t model[HEIGHT][WIDTH], patch[9][11];
	D3D11_MAPPED_SUBRESOURCE mapped;

	port_write(texture, 1);
	port_draw(model, sizeof(model[0]), sizeof(model[0]), HEIGHT, 1);
	port_draw(patch, sizeof(patch[0]), sizeof(patch[0]), 9, 2);
	CALL(context, UpdateSubresource1, RESOURCE(texture), 0, &(D3D11_BOX){ 3, 5, 0, 14, 14, 1 },
	     patch, sizeof(patch[0]), 0, 0);
	/* Onto itself, overlapping. */
	CALL(context, CopySubresourceRegion1, RESOURCE(texture), 0, 5, 8, 0, RESOURCE(texture), 0,
	     &(D3D11_BOX){ 3, 5, 0, 14, 14, 1 }, 0);
	for (int y = 0; y < 9; y++)
		memcpy(&model[5 + y][3], patch[y], sizeof(patch[y]));
	for (int y = 0; y < 9; y++)
		memcpy(&model[8 + y][5], patch[y], sizeof(patch[y]));
	assert_logs(CALL(context, UpdateSubresource, RESOURCE(texture), 0,
			 &(D3D11_BOX){ 9, 0, 0, 3, 1, 1 }, patch, 0, 0),
		    "none");

	CALL(context, CopySubresourceRegion, RESOURCE(staging), 0, 0, 0, 0, RESOURCE(texture), 0,
	     NULL);
	CALL(context, CopySubresourceRegion, RESOURCE(staging), 0, WIDTH - 11, HEIGHT - 9, 0,
	     RESOURCE(texture), 0, &(D3D11_BOX){ 5, 8, 0, 16, 17, 1 });
	for (int y = 0; y < 9; y++)
		memcpy(&model[HEIGHT - 9 + y][WIDTH - 11], patch[y], sizeof(patch[y]));
	assert_ok(CALL(context, Map, RESOURCE(staging), 0, D3D11_MAP_READ, 0, &mapped));
	for (int y = 0; y < HEIGHT; y++)
		ck_assert_mem_eq((char *)mapped.pData + y * mapped.RowPitch, model[y],
				 sizeof(model[y]));
	port_release(staging);
	port_release(texture);
	port_release(device);
}

TEST(buffers_and_volumes_in_d3d10, NEEDS_NOTHING)
{
	ID3D10Device *device = DEVICE(ID3D10Device, 0);
	const UINT read = D3D10_CPU_ACCESS_READ;
	const D3D10_BUFFER_DESC bytes = { 8, D3D10_USAGE_STAGING, 0, read, 0 };
	const D3D10_TEXTURE3D_DESC cube = {
		2, 2, 2, 1, DXGI_FORMAT_R8_UINT, bytes.Usage, 0, read, 0
	};
	const D3D10_SUBRESOURCE_DATA letters = { "abcdefgh", 2, 4 }, digits = { "01234567", 2, 4 };
	D3D10_MAPPED_TEXTURE3D mapped;
	ID3D10Texture3D *volumes[2];
	ID3D10Buffer *buffers[2];
	void *data;

	for (int i = 0; i < 2; i++) {
		assert_ok(CALL(device, CreateBuffer, &bytes, i ? &digits : &letters, &buffers[i]));
		assert_ok(
			CALL(device, CreateTexture3D, &cube, i ? &digits : &letters, &volumes[i]));
	}
	CALL(device, CopySubresourceRegion, (void *)buffers[0], 0, 1, 0, 0, (void *)buffers[1], 0,
	     &(D3D10_BOX){ 4, 0, 0, 7, 1, 1 });
	assert_ok(CALL(buffers[0], Map, D3D10_MAP_READ, 0, &data));
	ck_assert_mem_eq(data, "a456efgh", 8);
	CALL(buffers[0], Unmap);

	CALL(device, CopySubresourceRegion, (void *)volumes[0], 0, 0, 0, 0, (void *)volumes[1], 0,
	     &(D3D10_BOX){ 1, 1, 0, 2, 2, 2 });
	assert_ok(CALL(volumes[0], Map, 0, D3D10_MAP_READ, 0, &mapped));
	ck_assert_mem_eq(mapped.pData, "3b", 2);
	ck_assert_mem_eq((char *)mapped.pData + mapped.RowPitch, "cd", 2);
	ck_assert_mem_eq((char *)mapped.pData + mapped.DepthPitch, "7f", 2);
	for (int i = 0; i < 2; i++) {
		port_release(buffers[i]);
		port_release(volumes[i]);
	}
	port_release(device);
}

TEST(regions_go_between_dimensions, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	const DXGI_FORMAT format = DXGI_FORMAT_R8G8B8A8_UNORM;
	const D3D11_TEXTURE3D_DESC stack = { WIDTH, HEIGHT, 3, 1, format, 0, 0, 0, 0 };
	const D3D11_TEXTURE1D_DESC row = { WIDTH, 1, 1, format, 0, 0, 0, 0 };
	const D3D11_BUFFER_DESC bytes = { .ByteWidth = WIDTH * 4 };
	ID3D11Texture2D *from = port_create(device, port_desc(0));
	ID3D11Texture2D *to = port_create(device, port_desc(NT_PLAIN));
	ID3D11Resource *volume, *line, *buffer;

	assert_ok(CALL(device, CreateTexture3D, &stack, NULL, (void *)&volume));
	assert_ok(CALL(device, CreateTexture1D, &row, NULL, (void *)&line));
	assert_ok(CALL(device, CreateBuffer, &bytes, NULL, (void *)&buffer));
	port_write(from, 1);
	CALL(context, CopySubresourceRegion, volume, 0, 0, 0, 2, RESOURCE(from), 0, NULL);
	for (UINT y = 0; y < HEIGHT; y++) {
		CALL(context, CopySubresourceRegion, line, 0, 0, 0, 0, volume, 0,
		     &(D3D11_BOX){ 0, y, 2, WIDTH, y + 1, 3 });
		CALL(context, CopySubresourceRegion, RESOURCE(to), 0, 0, y, 0, line, 0, NULL);
	}
	assert_logs(CALL(context, CopySubresourceRegion, RESOURCE(to), 0, 0, 0, 0, volume, 0, NULL),
		    "beyond");
	assert_logs(CALL(context, CopySubresourceRegion, line, 0, 0, 0, 0, buffer, 0, NULL),
		    "a buffer and a texture");
	assert_logs(CALL(context, CopyResource, RESOURCE(to), volume), "one dimension");
	port_expect(to, 1);
	port_release(buffer);
	port_release(line);
	port_release(volume);
	port_release(from);
	port_release(to);
	port_release(device);
}

TEST(compressed_blocks, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, DXS_DEVICE_EXTENDED_SHARING);
	ID3D11DeviceContext4 *context = port_context(device);
	D3D11_TEXTURE2D_DESC desc = { 12,	8, 4, 1, DXGI_FORMAT_BC1_UNORM,
				      { 1, 0 }, 0, 0, 0, NT_PLAIN };
	ID3D11Resource *chain = RESOURCE(port_create(device, desc));
	ID3D11Resource *twin = RESOURCE(port_create(device, desc));
	const uint64_t blocks[2][3] = { { 1, 2, 3 }, { 4, 5, 6 } }, last = 7;
	const uint64_t want[2][3] = { { 7, 2, 3 }, { 4, 5, 6 } };
	D3D11_MAPPED_SUBRESOURCE mapped;

	desc = (D3D11_TEXTURE2D_DESC){ 3, 2, 1, 1, DXGI_FORMAT_R32G32_UINT, { 1, 0 }, 0, 0, 0, 0 };
	ID3D11Resource *texels = RESOURCE(port_create(device, port_staging_desc(desc)));

	CALL(context, UpdateSubresource, chain, 0, NULL, blocks, sizeof(blocks[0]), 0);
	/* The last level is 1x1, and a box names its whole block. */
	CALL(context, UpdateSubresource, chain, 3, &(D3D11_BOX){ 0, 0, 0, 4, 4, 1 }, &last, 8, 0);
	CALL(context, CopyResource, twin, chain);
	CALL(context, CopySubresourceRegion, texels, 0, 1, 0, 0, twin, 0,
	     &(D3D11_BOX){ 4, 0, 0, 12, 8, 1 });
	CALL(context, CopySubresourceRegion, texels, 0, 0, 1, 0, twin, 0,
	     &(D3D11_BOX){ 0, 4, 0, 4, 8, 1 });
	CALL(context, CopySubresourceRegion, texels, 0, 0, 0, 0, twin, 3, NULL);
	assert_logs(CALL(context, CopySubresourceRegion, twin, 0, 2, 0, 0, chain, 3, NULL),
		    "splits a compressed block");
	assert_ok(CALL(context, Map, texels, 0, D3D11_MAP_READ, 0, &mapped));
	for (int y = 0; y < 2; y++)
		ck_assert(!memcmp((char *)mapped.pData + y * mapped.RowPitch, want[y],
				  sizeof(want[y])));
	port_release(texels);
	port_release(twin);
	port_release(chain);
	port_release(device);
}

TEST(a_surface_for_one_subresource, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	D3D11_TEXTURE2D_DESC desc = port_staging_desc(port_desc(0));
	ID3D11Texture2D *plain = port_create(device, port_desc(0));
	IDXGISurface2 *surface;
	DXGI_SURFACE_DESC got;
	DXGI_MAPPED_RECT rect;
	UINT index = 9;
	void *out;

	desc.Width *= 2;
	desc.Height *= 2;
	desc.MipLevels = desc.ArraySize = 2;
	ID3D11Texture2D *texture = port_create(device, desc);
	IDXGIResource1 *resource = AS(IDXGIResource1, texture);

	assert_error(CALL(resource, CreateSubresourceSurface, 4, &surface), E_INVALIDARG,
		     "subresource 4");
	assert_ok(CALL(resource, CreateSubresourceSurface, 3, &surface));
	ck_assert_uint_eq(CALL(texture, Release), 1);
	assert_ok(CALL(surface, GetDesc, &got));
	ck_assert(got.Width == WIDTH && got.Height == HEIGHT && got.Format == desc.Format);
	assert_result(CALL(surface, GetResource, &IID_ID3D11Buffer, &out, &index), E_NOINTERFACE);
	ck_assert_uint_eq(index, 9);
	assert_ok(CALL(surface, GetResource, &IID_ID3D11Texture2D, &out, &index));
	ck_assert(out == texture && index == 3 && CALL(texture, Release) == 1);
	ck_assert_ptr_eq(dxs_com_get_resource(surface), dxs_com_get_resource(texture));

	assert_ok(CALL(surface, Map, &rect, DXGI_MAP_WRITE));
	port_draw(rect.pBits, rect.Pitch, WIDTH * 4, HEIGHT, 1);
	assert_ok(CALL(surface, Unmap));
	CALL(port_context(device), CopySubresourceRegion, RESOURCE(plain), 0, 0, 0, 0,
	     RESOURCE(texture), 3, NULL);
	port_expect(plain, 1);
	port_release(surface);
	port_release(plain);
	port_release(device);
}

#define NV12_ROWS (HEIGHT * 3 / 2)

TEST(nv12_behind_a_wait, NEEDS_NOTHING)
{
	ID3D11Device5 *device = DEVICE(ID3D11Device5, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	ID3D11Texture2D *from = make_staging(device, DXGI_FORMAT_NV12);
	ID3D11Texture2D *to = make_staging(device, DXGI_FORMAT_NV12);
	uint8_t frame[NV12_ROWS][WIDTH];
	D3D11_MAPPED_SUBRESOURCE mapped;
	ID3D11Fence *fence;

	assert_ok(CALL(device, CreateFence, 0, D3D11_FENCE_FLAG_NONE, &IID_ID3D11Fence,
		       (void **)&fence));
	assert_ok(CALL(context, Wait, fence, 1));
	port_draw(frame, WIDTH, WIDTH, NV12_ROWS, 1);
	CALL(context, UpdateSubresource, RESOURCE(from), 0, NULL, frame, WIDTH, 0);
	memset(frame, 0, sizeof(frame));
	/* In four quarters. */
	for (UINT i = 0; i < 4; i++) {
		const UINT x = i % 2 * WIDTH / 2, y = i / 2 * HEIGHT / 2;

		CALL(context, CopySubresourceRegion, RESOURCE(to), 0, x, y, 0, RESOURCE(from), 0,
		     &(D3D11_BOX){ x, y, 0, x + WIDTH / 2, y + HEIGHT / 2, 1 });
	}
	assert_logs(CALL(context, CopySubresourceRegion, RESOURCE(to), 0, 0, 0, 0, RESOURCE(from),
			 0, &(D3D11_BOX){ 0, 0, 0, 2, 1, 1 }),
		    "chroma");
	port_release(from);
	assert_ok(dxs_fence_signal(dxs_com_get_fence(fence), 1));
	assert_ok(CALL(context, Map, RESOURCE(to), 0, D3D11_MAP_READ, 0, &mapped));
	port_check(mapped.pData, mapped.RowPitch, WIDTH, NV12_ROWS, 1);
	port_release(to);
	port_release(fence);
	port_release(device);
}

/* As a video decoder would hand it over: spare rows lie between the planes. */
TEST(nv12_with_distant_chroma, NEEDS_NOTHING)
{
	ID3D11Device1 *device = DEVICE(ID3D11Device1, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	const int fd = memfd_create("frame", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	const struct dxs_planes planes = {
		.struct_size = sizeof(planes),
		.width = WIDTH,
		.height = HEIGHT,
		.fourcc = DRM_FORMAT_NV12,
		.modifier = DRM_FORMAT_MOD_LINEAR,
		.count = 2,
		.fd = { fd, fd },
		.offset = { 0, 256 * 64 },
		.stride = { 256, 256 },
	};
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	D3D11_MAPPED_SUBRESOURCE mapped;
	struct dxs_resource *imported;
	ID3D11Resource *opened;

	ck_assert(!ftruncate(fd, 256 * 128) && !fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK));
	desc.format = DXS_FORMAT_NV12;
	desc.cpu_access_flags = DXS_CPU_ACCESS_READ | DXS_CPU_ACCESS_WRITE;
	assert_ok(dxs_resource_import(dxs_com_get_device(device), &desc, &planes, &imported));
	HANDLE handle = (HANDLE)(uintptr_t)test_share(imported, NULL);
	assert_ok(CALL(device, OpenSharedResource1, handle, &IID_ID3D11Resource, (void **)&opened));

	test_fill(imported, 1);
	assert_ok(CALL(context, Map, opened, 0, D3D11_MAP_READ_WRITE, 0, &mapped));
	port_check(mapped.pData, mapped.RowPitch, WIDTH, NV12_ROWS, 1);
	port_draw(mapped.pData, mapped.RowPitch, WIDTH, NV12_ROWS, 2);
	CALL(context, Unmap, opened, 0);
	test_expect(imported, 2);

	/* Released while mapped. */
	assert_ok(CALL(context, Map, opened, 0, D3D11_MAP_READ, 0, &mapped));
	port_release(opened);
	ck_assert(dxs_com_close_handle(handle));
	dxs_resource_destroy(imported);
	close(fd);
	port_release(device);
}

TEST(map_follows_the_description, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	ID3D11Texture2D *shared = port_create(device, port_desc(NT_PLAIN));
	ID3D11Resource *staging = RESOURCE(make_staging(device, DXGI_FORMAT_R8G8B8A8_UNORM));
	D3D11_TEXTURE2D_DESC desc = port_desc(0);
	D3D11_MAPPED_SUBRESOURCE mapped = { .pData = device };
	DXGI_MAPPED_RECT rect;

	assert_error(CALL(context, Map, RESOURCE(shared), 0, D3D11_MAP_READ, 0, &mapped),
		     E_INVALIDARG, "staging");
	ck_assert_ptr_null(mapped.pData);
	assert_error(CALL(context, Map, staging, 0, D3D11_MAP_WRITE_DISCARD, 0, &mapped),
		     E_INVALIDARG, "dynamic");
	assert_error(CALL(context, Map, staging, 0, 0, 0, &mapped), E_INVALIDARG, "map type");
	assert_error(CALL(context, Map, staging, 1, D3D11_MAP_READ, 0, &mapped), E_INVALIDARG,
		     "subresource");
	assert_error(CALL(context, Map, staging, 0, D3D11_MAP_READ, 1, &mapped), E_INVALIDARG,
		     "flags");
	assert_error(CALL(context, Map, staging, 0, D3D11_MAP_READ, 0, NULL), E_INVALIDARG, "NULL");
	assert_logs(CALL(context, Unmap, staging, 0), "not mapped");

	desc.Usage = D3D11_USAGE_DYNAMIC;
	desc.BindFlags = D3D11_BIND_SHADER_RESOURCE;
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_WRITE;
	ID3D11Texture2D *dynamic = port_create(device, desc);
	IDXGISurface *surface = AS(IDXGISurface, dynamic);
	assert_result(CALL(surface, Map, &rect, DXGI_MAP_READ), E_INVALIDARG);
	assert_result(CALL(surface, Map, &rect, DXGI_MAP_DISCARD), E_INVALIDARG);
	assert_ok(CALL(surface, Map, &rect, DXGI_MAP_WRITE | DXGI_MAP_DISCARD));
	port_draw(rect.pBits, rect.Pitch, WIDTH * 4, HEIGHT, 1);
	assert_ok(CALL(surface, Unmap));
	CALL(context, CopyResource, RESOURCE(shared), RESOURCE(dynamic));
	port_expect(shared, 1);
	port_release(dynamic);
	port_release(staging);
	port_release(shared);
	port_release(device);
}

TEST(a_wrong_copy_is_logged_and_changes_nothing, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0), *other = DEVICE(ID3D11Device, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	D3D11_TEXTURE2D_DESC desc = port_desc(0);
	ID3D11Resource *to = RESOURCE(port_create(device, desc));
	ID3D11Resource *alien = RESOURCE(port_create(other, desc));
	ID3D11Resource *bgra = RESOURCE(make_staging(device, DXGI_FORMAT_B8G8R8A8_UNORM));
	ID3D11Resource *small;
	const D3D11_SUBRESOURCE_DATA texel = { "RGBA", 4, 0 };

	desc.Width = desc.Height = 1;
	desc.Usage = D3D11_USAGE_IMMUTABLE;
	desc.BindFlags = D3D11_BIND_SHADER_RESOURCE;
	assert_ok(CALL(device, CreateTexture2D, &desc, &texel, (ID3D11Texture2D **)&small));
	port_write((ID3D11Texture2D *)to, 1);

	assert_logs(CALL(context, CopyResource, to, NULL), "NULL");
	assert_logs(CALL(context, CopyResource, to, to), "different");
	assert_logs(CALL(context, CopyResource, to, alien), "another device");
	assert_logs(CALL(context, CopyResource, to, bgra), "does not convert");
	assert_logs(CALL(context, CopyResource, to, small), "same size");
	assert_logs(CALL(context, CopyResource, small, to), "immutable");
	assert_logs(CALL(context, CopyResource, to, RESOURCE(device)), "ID3D11Resource");
	assert_logs(CALL(context, CopySubresourceRegion, to, 0, WIDTH, 0, 0, small, 0, NULL),
		    "beyond");
	assert_logs(CALL(context, CopySubresourceRegion, to, 0, UINT32_MAX, 0, 0, small, 0, NULL),
		    "beyond");
	assert_logs(CALL(context, CopySubresourceRegion, to, 0, 0, 0, 0, small, 0,
			 &(D3D11_BOX){ 0, 0, 0, 2, 1, 1 }),
		    "beyond");
	assert_logs(CALL(context, UpdateSubresource, to, 0, NULL, NULL, 0, 0), "NULL");
	assert_logs(CALL(context, UpdateSubresource, to, 0, NULL, "RGBA", 0, 0), "pitch");
	port_expect((ID3D11Texture2D *)to, 1);
	port_release(small);
	port_release(bgra);
	port_release(alien);
	port_release(to);
	port_release(other);
	port_release(device);
}
