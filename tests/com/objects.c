/* SPDX-License-Identifier: MIT */
/* Devices and resources as COM objects: identity, counts, descriptions and private data. */
#include "tests/com/port.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

static const struct {
	const char *name;
	const IID *iid;
} interfaces[] = {
#define COM_IID(name, ...) { " " #name " ", &IID_##name },
#include "interop/direct3d/iids.def"
};

/* That the object has just the interfaces listed, and each of them from each of the others. */
static void expect_interfaces(void *object, const char *list)
{
	const ULONG refs = port_refs(object);
	IUnknown *found[ARRAY_SIZE(interfaces)];
	char words[1024];

	snprintf(words, sizeof(words), " IUnknown %s ", list);
	for (size_t i = 0; i < ARRAY_SIZE(interfaces); i++) {
		const bool wanted = strstr(words, interfaces[i].name);

		found[i] = object;
		const HRESULT result = CALL((IUnknown *)object, QueryInterface, interfaces[i].iid,
					    (void **)&found[i]);
		if (result != (wanted ? S_OK : E_NOINTERFACE) || !found[i] == wanted)
			ck_abort_msg("a query for%sgave %#x", interfaces[i].name, result);
		if (wanted)
			ck_assert_uint_eq(CALL(found[i], Release), refs);
	}
	for (size_t i = 0; i < ARRAY_SIZE(interfaces); i++) {
		for (size_t j = 0; found[i] && j < ARRAY_SIZE(interfaces); j++) {
			void *again;

			if (found[j] &&
			    (CALL(found[i], QueryInterface, interfaces[j].iid, &again) ||
			     again != found[j] || CALL(found[j], Release) != refs))
				ck_abort_msg("%sgives another%s", interfaces[i].name,
					     interfaces[j].name);
		}
	}
}

#define RESOURCE                                                                                   \
	"IDXGIObject IDXGIDeviceSubObject IDXGIResource IDXGIResource1 ID3D11DeviceChild "         \
	"ID3D11Resource ID3D10DeviceChild ID3D10Resource "
#define TEXTURE2D RESOURCE "ID3D11Texture2D ID3D11Texture2D1 ID3D10Texture2D "
#define SURFACE "IDXGISurface IDXGISurface1 IDXGISurface2 "

TEST(identity_of_devices, NEEDS_NOTHING)
{
	IUnknown *device = DEVICE(IUnknown, 0);
	IDirect3DDevice9 *device9 = DEVICE(IDirect3DDevice9, 0);
	ID3D11DeviceContext *context;

	expect_interfaces(device, "ID3D11Device ID3D11Device1 ID3D11Device2 ID3D11Device3 "
				  "ID3D11Device4 ID3D11Device5 ID3D10Device ID3D10Device1 "
				  "ID3D10Multithread IDXGIObject IDXGIDevice IDXGIDevice1 "
				  "IDXGIDevice2 IDXGIDevice3");
	CALL(AS(ID3D11Device, device), GetImmediateContext, &context);
	expect_interfaces(context, "ID3D11DeviceChild ID3D11DeviceContext ID3D11DeviceContext1 "
				   "ID3D11DeviceContext2 ID3D11DeviceContext3 ID3D11DeviceContext4 "
				   "ID3D10Multithread");
	port_release(context);
	port_release(device);
	expect_interfaces(device9, "IDirect3DDevice9 IDirect3DDevice9Ex");
	port_release(device9);
}

/* MTX-18, CRE-1 to CRE-6 */
TEST(identity_of_textures, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	D3D11_TEXTURE2D_DESC desc = port_desc(0);
	ID3D11Texture2D *plain = port_create(device, port_desc(NT_PLAIN));
	ID3D11Texture2D *keyed = port_create(device, port_desc(NT_MUTEX));
	void *out;

	desc.MipLevels = 0;
	ID3D11Texture2D *chain = port_create(device, desc);
	CALL(chain, GetDesc, &desc);
	ck_assert_uint_eq(desc.MipLevels, 7);

	expect_interfaces(plain, TEXTURE2D SURFACE);
	expect_interfaces(keyed, TEXTURE2D SURFACE "IDXGIKeyedMutex");
	expect_interfaces(chain, TEXTURE2D);
	assert_result(CALL(plain, QueryInterface, &IID_IUnknown, NULL), E_POINTER);
	assert_error(CALL(plain, QueryInterface, &IID_IDXGISwapChain, &out), E_NOINTERFACE,
		     "310d36a0");
	port_release(plain);
	port_release(keyed);
	port_release(chain);
	port_release(device);
}

#define assert_same(a, b) ck_assert_mem_eq(&(a), &(b), sizeof(a))

TEST(other_dimensions, NEEDS_NOTHING)
{
	ID3D11Device3 *device = DEVICE(ID3D11Device3, DXS_DEVICE_EXTENDED_SHARING);
	const UINT bind = D3D11_BIND_SHADER_RESOURCE, keyed = D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX;
	const D3D11_BUFFER_DESC want0 = {
		96, 0, bind, 0, D3D11_RESOURCE_MISC_BUFFER_STRUCTURED, 12
	};
	const D3D11_TEXTURE1D_DESC want1 = { 32, 2, 3, DXGI_FORMAT_R16_UNORM, 0, bind, 0, keyed };
	const D3D11_TEXTURE3D_DESC1 want3 = { 9, 7, 5, 2, DXGI_FORMAT_R8_UNORM, 0, bind, 0, 0, 0 };
	D3D11_BUFFER_DESC got0;
	D3D11_TEXTURE1D_DESC got1;
	D3D11_TEXTURE3D_DESC1 got3;
	D3D11_RESOURCE_DIMENSION dimension;
	ID3D11Buffer *buffer;
	ID3D11Texture1D *line;
	ID3D11Texture3D1 *volume;

	assert_ok(CALL(device, CreateBuffer, &want0, NULL, &buffer));
	assert_ok(CALL(device, CreateTexture1D, &want1, NULL, &line));
	assert_ok(CALL(device, CreateTexture3D1, &want3, NULL, &volume));
	expect_interfaces(buffer, RESOURCE "ID3D11Buffer ID3D10Buffer");
	expect_interfaces(line, RESOURCE "ID3D11Texture1D ID3D10Texture1D IDXGIKeyedMutex");
	expect_interfaces(volume, RESOURCE "ID3D11Texture3D ID3D11Texture3D1 ID3D10Texture3D");
	CALL(buffer, GetDesc, &got0);
	CALL(line, GetDesc, &got1);
	CALL(volume, GetDesc1, &got3);
	assert_same(got0, want0);
	assert_same(got1, want1);
	assert_same(got3, want3);
	CALL(volume, GetType, &dimension);
	ck_assert_int_eq(dimension, D3D11_RESOURCE_DIMENSION_TEXTURE3D);
	port_release(buffer);
	port_release(line);
	port_release(volume);
	port_release(device);
}

/* CRE-21 */
TEST(each_api_has_its_own_view, NEEDS_NOTHING)
{
	ID3D10Device1 *device = DEVICE(ID3D10Device1, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_MUTEX));
	IDXGISurface2 *surface = AS(IDXGISurface2, texture);
	IDXGIResource *dxgi = AS(IDXGIResource, texture);
	const D3D11_TEXTURE2D_DESC1 want = { WIDTH,
					     HEIGHT,
					     1,
					     1,
					     DXGI_FORMAT_R8G8B8A8_UNORM,
					     { 1, 0 },
					     0,
					     port_desc(0).BindFlags,
					     0,
					     D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX,
					     0 };
	const DXGI_SURFACE_DESC want_surface = { WIDTH, HEIGHT, want.Format, { 1, 0 } };
	DXGI_SURFACE_DESC got_surface;
	D3D11_TEXTURE2D_DESC1 got;
	D3D10_TEXTURE2D_DESC desc10;
	ID3D10Texture2D *made;
	UINT number = 1;
	void *out;

	CALL(AS(ID3D10Texture2D, texture), GetDesc, &desc10);
	ck_assert_uint_eq(desc10.MiscFlags, D3D10_RESOURCE_MISC_SHARED_KEYEDMUTEX);
	assert_ok(CALL(device, CreateTexture2D, &desc10, NULL, &made));
	CALL(AS(ID3D11Texture2D1, made), GetDesc1, &got);
	assert_same(got, want);
	port_release(made);
	assert_ok(CALL(AS(ID3D11Device3, device), CreateTexture2D1, &want, NULL, (void *)&made));
	port_release(made);

	assert_ok(CALL(surface, GetDesc, &got_surface));
	assert_same(got_surface, want_surface);
	assert_ok(CALL(surface, GetResource, &IID_ID3D11Texture2D, &out, &number));
	ck_assert(out == texture && number == 0 && CALL(texture, Release) == 1);
	assert_ok(CALL(dxgi, GetUsage, &number));
	ck_assert_uint_eq(number, DXGI_USAGE_SHADER_INPUT | DXGI_USAGE_RENDER_TARGET_OUTPUT |
					  DXGI_USAGE_SHARED);
	assert_ok(CALL(dxgi, SetEvictionPriority, 7));
	ck_assert_uint_eq(CALL(texture, GetEvictionPriority), 7);
	CALL(texture, SetEvictionPriority, 8);
	assert_ok(CALL(dxgi, GetEvictionPriority, &number));
	ck_assert_uint_eq(number, 8);

	ck_assert_int_eq(CALL(device, GetFeatureLevel), D3D10_FEATURE_LEVEL_10_1);
	ck_assert_int_eq(CALL(AS(ID3D11Device, device), GetFeatureLevel), D3D_FEATURE_LEVEL_11_1);
	port_release(texture);
	port_release(device);
}

TEST(children_keep_their_device, NEEDS_NOTHING)
{
	/* The first device may load a driver that stays. */
	port_release(DEVICE(ID3D11Device, 0));
	const int descriptors = count_descriptors();
	ID3D11Device *device = DEVICE(ID3D11Device, 0), *again;
	ID3D11DeviceContext *context, *same;
	ID3D10Device *device10;
	void *dxgi;

	CALL(device, GetImmediateContext, &context);
	CALL(device, GetImmediateContext, &same);
	ck_assert_ptr_eq(context, same);
	ck_assert_int_eq(CALL(context, GetType), D3D11_DEVICE_CONTEXT_IMMEDIATE);
	ck_assert_uint_eq(port_refs(device), 2);
	ck_assert_uint_eq(CALL(same, Release), 1);
	port_release(context);
	ck_assert_uint_eq(port_refs(device), 1);

	ID3D11Texture2D *texture = port_create(device, port_desc(NT_MUTEX));
	ck_assert_uint_eq(CALL(device, Release), 1);
	CALL(texture, GetDevice, &again);
	CALL(AS(ID3D10Resource, texture), GetDevice, &device10);
	assert_ok(CALL(AS(IDXGIKeyedMutex, texture), GetDevice, &IID_IDXGIDevice, &dxgi));
	ck_assert(again == device && device10 == AS(ID3D10Device, device) &&
		  dxgi == AS(IDXGIDevice, device));
	assert_ok(CALL(device, GetDeviceRemovedReason));
	for (ULONG left = 3; left; left--)
		ck_assert_uint_eq(CALL(device, Release), left);
	port_write(texture, 1);
	port_expect(texture, 1);
	port_release(texture);
	expect_descriptors(descriptors);
}

#define ROUNDS 2000

struct contest {
	ID3D11Device *device;
	ID3D10Multithread *section;
	int count;
};

static void *contend(void *data)
{
	struct contest *contest = data;
	ID3D11DeviceContext *context;

	for (int i = 0; i < ROUNDS; i++) {
		CALL(contest->device, GetImmediateContext, &context);
		CALL(context, SetPrivateData, &IID_IUnknown, sizeof(i), &i);
		CALL(context, Release);
		CALL(contest->section, Enter);
		CALL(contest->section, Enter);
		CALL(contest->section, Leave);
		contest->count++;
		CALL(contest->section, Leave);
	}
	return NULL;
}

TEST(threads_share_a_device, NEEDS_NOTHING)
{
	struct contest contest = { .device = DEVICE(ID3D11Device, 0) };
	pthread_t thread;

	contest.section = AS(ID3D10Multithread, contest.device);
	ck_assert(!CALL(contest.section, SetMultithreadProtected, TRUE));
	ck_assert(CALL(contest.section, GetMultithreadProtected));
	ck_assert_int_eq(pthread_create(&thread, NULL, contend, &contest), 0);
	contend(&contest);
	pthread_join(thread, NULL);
	ck_assert_int_eq(contest.count, 2 * ROUNDS);
	port_release(contest.device);
}

TEST(private_data, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	IUnknown *other = DEVICE(IUnknown, 0), *stored;
	ID3D11Texture2D *texture = port_create(device, port_desc(0));
	IDXGIObject *dxgi = AS(IDXGIObject, texture);
	const GUID *key = &WKPDID_D3DDebugObjectName;
	char text[8] = "";
	UINT size = sizeof(text);

	assert_result(CALL(texture, GetPrivateData, key, &size, text), DXGI_ERROR_NOT_FOUND);
	ck_assert_uint_eq(size, 0);
	assert_result(CALL(texture, SetPrivateData, key, 0, NULL), S_FALSE);
	assert_ok(CALL(texture, SetPrivateData, key, 6, "frame"));
	assert_result(CALL(dxgi, GetPrivateData, key, &size, text), DXGI_ERROR_MORE_DATA);
	ck_assert(size == 6 && !text[0]);
	size = 0;
	assert_ok(CALL(dxgi, GetPrivateData, key, &size, NULL));
	assert_ok(CALL(dxgi, GetPrivateData, key, &size, text));
	ck_assert_str_eq(text, "frame");
	assert_result(CALL(dxgi, GetPrivateData, key, NULL, text), E_INVALIDARG);
	assert_result(CALL(device, GetPrivateData, key, &size, text), DXGI_ERROR_NOT_FOUND);

	assert_ok(CALL(dxgi, SetPrivateDataInterface, key, other));
	size = sizeof(void *);
	assert_ok(CALL(texture, GetPrivateData, key, &size, &stored));
	ck_assert(stored == other && CALL(stored, Release) == 2);
	assert_ok(CALL(texture, SetPrivateData, key, 0, NULL));
	ck_assert_uint_eq(port_refs(other), 1);

	assert_ok(CALL(texture, SetPrivateDataInterface, key, other));
	assert_ok(CALL(device, SetPrivateDataInterface, key, other));
	assert_ok(CALL(port_context(device), SetPrivateDataInterface, key, other));
	ck_assert_uint_eq(port_refs(other), 4);
	port_release(texture);
	port_release(device);
	port_release(other);
}

TEST(creating_a_device, NEEDS_NOTHING)
{
	D3D11_FEATURE_DATA_D3D11_OPTIONS options;
	ID3D11Device *device = (void *)&options;

	assert_error(dxs_com_create_device(0, &IID_ID3D11Texture2D, (void **)&device),
		     E_NOINTERFACE, "ID3D11Texture2D");
	ck_assert_ptr_null(device);
	assert_error(dxs_com_create_device(0, NULL, (void **)&device), E_INVALIDARG, "IID");
	assert_error(dxs_com_create_device(0x80, &IID_ID3D11Device, (void **)&device), E_INVALIDARG,
		     "flags");
	assert_result(dxs_com_create_device(0, &IID_ID3D11Device, NULL), S_FALSE);

	for (uint32_t flags = 0; flags <= DXS_DEVICE_EXTENDED_SHARING; flags++) {
		assert_ok(dxs_com_create_device(flags, &IID_ID3D11Device, (void **)&device));
		assert_error(
			CALL(device, CheckFeatureSupport, D3D11_FEATURE_THREADING, &options, 8),
			E_NOTIMPL, "CheckFeatureSupport");
		assert_result(
			CALL(device, CheckFeatureSupport, D3D11_FEATURE_D3D11_OPTIONS, &options, 8),
			E_INVALIDARG);
		assert_ok(CALL(device, CheckFeatureSupport, D3D11_FEATURE_D3D11_OPTIONS, &options,
			       sizeof(options)));
		ck_assert_uint_eq(options.ExtendedResourceSharing, flags);
		port_release(device);
	}
}

TEST(bad_descriptions, NEEDS_NOTHING)
{
#define MEMBER(name) offsetof(D3D11_TEXTURE2D_DESC, name)
	static const struct {
		size_t offset;
		UINT value;
		const char *words;
	} rows[] = {
		{ MEMBER(ArraySize), 0, "at least 1" },
		{ MEMBER(SampleDesc.Count), 0, "at least 1" },
		{ MEMBER(SampleDesc.Count), 4, "multisampled" },
		{ MEMBER(SampleDesc.Quality), 1, "quality" },
		{ MEMBER(Usage), D3D11_USAGE_IMMUTABLE, "initial data" },
		{ MEMBER(Usage), D3D11_USAGE_DYNAMIC, "CPU write" },
		{ MEMBER(Usage), D3D11_USAGE_STAGING, "staging" },
		{ MEMBER(MipLevels), 2, "EXTENDED_SHARING" },
		{ MEMBER(MiscFlags), D3D11_RESOURCE_MISC_SHARED_NTHANDLE, "needs SHARED" },
	};
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	const D3D11_TEXTURE2D_DESC good = port_desc(NT_MUTEX);
	ID3D11Texture2D *texture;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		D3D11_TEXTURE2D_DESC desc = good;

		memcpy((char *)&desc + rows[i].offset, &rows[i].value, sizeof(UINT));
		texture = (void *)device;
		assert_error(CALL(device, CreateTexture2D, &desc, NULL, &texture), E_INVALIDARG,
			     rows[i].words);
		ck_assert_ptr_null(texture);
		assert_result(CALL(device, CreateTexture2D, &desc, NULL, NULL), E_INVALIDARG);
	}
	assert_error(CALL(device, CreateTexture2D, NULL, NULL, &texture), E_INVALIDARG, "NULL");
	assert_result(CALL(device, CreateTexture2D, &good, NULL, NULL), S_FALSE);
	port_release(device);
}

TEST(core_objects, NEEDS_NOTHING)
{
	ID3D11Device *device = DEVICE(ID3D11Device, 0);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_MUTEX));
	IDXGIKeyedMutex *mutex = AS(IDXGIKeyedMutex, texture);
	IUnknownVtbl no_methods = { 0 };
	IUnknown foreign = { &no_methods };

	ck_assert_ptr_eq(dxs_com_get_device(mutex), dxs_com_get_device(device));
	assert_ok(CALL(mutex, AcquireSync, 0, 0));
	ck_assert_int_eq(dxs_mutex_get_state(dxs_com_get_resource(mutex), NULL), DXS_MUTEX_HELD);
	test_fill(dxs_com_get_resource(texture), 3);
	port_expect(texture, 3);

	assert_logs(ck_assert_ptr_null(dxs_com_get_resource(device)), "ID3D11Resource");
	assert_logs(ck_assert_ptr_null(dxs_com_get_fence(texture)), "ID3D11Fence");
	assert_logs(ck_assert_ptr_null(dxs_com_get_device(NULL)), "NULL");
	assert_logs(ck_assert_ptr_null(dxs_com_get_resource(&foreign)), "not made by");
	port_release(texture);
	port_release(device);
}
