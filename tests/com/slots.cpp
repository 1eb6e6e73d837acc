/* SPDX-License-Identifier: MIT */
/*
 * Every slot of vtables.def against the header's C vtable: its place and its signature. Each stub
 * is then called as the header declares it, with outputs that show how many bytes were written.
 */
#include <cstdio>
#include <tuple>
#include <type_traits>
#include <utility>

#define CINTERFACE
#include "tests/com/port.h"

extern "C" {
#include "interop/com/methods.h"
}

namespace
{

/* What an ABI cares about: a pointer, a float, void, or the size of an integer or a struct. */
template <typename T> constexpr int passing()
{
	if constexpr (std::is_void_v<T>)
		return 0;
	else if constexpr (std::is_class_v<T>)
		return 's' + sizeof(T);
	else if constexpr (std::is_pointer_v<T> || std::is_reference_v<T>)
		return 'p';
	else
		return std::is_floating_point_v<T> ? 'f' : sizeof(T);
}

template <typename F> struct signature;
template <typename R, typename... A> struct signature<R (*)(A...)> {
	using type = std::integer_sequence<int, passing<R>(), passing<A>()...>;
};

/* Every count is this, whether it is passed by value or through a pointer. */
constexpr uint32_t COUNT = 3;
constexpr uint8_t UNTOUCHED = 0xa5;

struct parameter {
	size_t output_size; /* of what it points to, if the header lets the callee write there */
	bool is_word;
	alignas(16) uint8_t bytes[2048];
};

parameter parameters[12];

template <typename T, typename = void> constexpr bool is_interface = false;
template <typename T>
constexpr bool is_interface<T, std::void_t<decltype(std::declval<T>().lpVtbl)>> = true;

template <typename T> constexpr size_t output_size()
{
	if constexpr (std::is_const_v<T> || std::is_void_v<T> || is_interface<T>)
		return 0;
	else
		return sizeof(T); /* NOLINT(bugprone-sizeof-expression): T may be a pointer */
}

template <typename T> T make_argument(parameter &p, bool null)
{
	p.output_size = 0;
	p.is_word = passing<T>() == 'p' || passing<T>() == 4 || passing<T>() == sizeof(void *);
	memset(p.bytes, UNTOUCHED, sizeof(p.bytes));
	memcpy(p.bytes, &COUNT, sizeof(COUNT));
	if constexpr (std::is_reference_v<T>) {
		return *reinterpret_cast<std::remove_reference_t<T> *>(p.bytes);
	} else if constexpr (std::is_pointer_v<T>) {
		p.output_size = output_size<std::remove_pointer_t<T>>();
		return null ? nullptr : reinterpret_cast<T>(p.bytes);
	} else {
		return static_cast<T>(std::is_enum_v<T> ? 1 : COUNT);
	}
}

/* Where the type does not give the size. The first parameter after the object is 0. */
const struct {
	const char *method;
	size_t index, bytes;
} irregular[] = {
	{ "OMGetBlendState", 1, sizeof(FLOAT[4]) },
	{ "GetClipPlane", 1, sizeof(float[4]) },
	{ "GetPaletteEntries", 1, sizeof(BYTE[256][4]) },
	{ "GetVertexShaderConstantF", 1, sizeof(float[COUNT][4]) },
	{ "GetVertexShaderConstantI", 1, sizeof(int[COUNT][4]) },
	{ "GetPixelShaderConstantF", 1, sizeof(float[COUNT][4]) },
	{ "GetPixelShaderConstantI", 1, sizeof(int[COUNT][4]) },
	/* Strings, whose lengths become 0. */
	{ "CheckCounter", 3, 0 },
	{ "CheckCounter", 5, 0 },
	{ "CheckCounter", 7, 0 },
	/* HDC and HWND have another size in other headers. */
	{ "GetDC", 0, 0 },
	{ "GetDC", 1, 0 },
	{ "GetCreationParameters", 0, 0 },
	{ "GetWindowAssociation", 0, 0 },
	/* Also inputs. */
	{ "ReleaseDC", 0, 0 },
	{ "CreateAdditionalSwapChain", 0, 0 },
	{ "Reset", 0, 0 },
	{ "ResetEx", 0, 0 },
	{ "ResetEx", 1, 0 },
	{ "CheckResourceResidency", 0, 0 },
	{ "SetConvolutionMonoKernel", 2, 0 },
	{ "SetConvolutionMonoKernel", 3, 0 },
	{ "CreateSwapChain", 1, 0 },
};

size_t count_zeroed(const char *method, const parameter &p)
{
	size_t zeroed = 0, end = sizeof(p.bytes);

	if (memcmp(p.bytes, &COUNT, sizeof(COUNT)) != 0) {
		while (zeroed < sizeof(p.bytes) && !p.bytes[zeroed])
			zeroed++;
	}
	while (end > sizeof(COUNT) && p.bytes[end - 1] == UNTOUCHED)
		end--;
	if (end > zeroed && end > sizeof(COUNT))
		ck_abort_msg("%s wrote something other than zeroes", method);
	return zeroed;
}

void check_outputs(const char *method, size_t count)
{
	bool only_words = true;

	for (size_t i = 0; i < count; i++) {
		const parameter &p = parameters[i];
		size_t zeroed = count_zeroed(method, p);
		bool right = zeroed == p.output_size || zeroed == p.output_size * COUNT;

		for (const auto &row : irregular) {
			if (!strcmp(row.method, method) && row.index == i)
				right = zeroed == row.bytes;
		}
		if (!right)
			ck_abort_msg("%s zeroed %zu bytes of parameter %zu, whose type has %zu",
				     method, zeroed, i, p.output_size);
		if (zeroed && !only_words)
			ck_abort_msg("%s has an output that a stub cannot find on every ABI",
				     method);
		only_words = only_words && p.is_word;
	}
}

char logged[256];

void remember(void *, enum dxs_fault, dxs_result result, const char *message)
{
	snprintf(logged, sizeof(logged), "%s", result == E_NOTIMPL ? message : "another result");
}

void check_logged(const char *table, const char *method)
{
	char expected[sizeof(logged)];

	snprintf(expected, sizeof(expected), "%s::%s is not implemented", table, method);
	if (strcmp(logged, expected) != 0)
		ck_abort_msg("\"%s\" was logged in place of \"%s\"", logged, expected);
	logged[0] = '\0';
}

template <typename R, typename S, typename... A, size_t... I>
R invoke(R (*slot)(S *, A...), void *self, [[maybe_unused]] bool null, std::index_sequence<I...>)
{
	return slot(static_cast<S *>(self), make_argument<A>(parameters[I], null)...);
}

template <char kind, typename R, typename S, typename... A>
void call_stub(R (*slot)(S *, A...), void *self, const char *table, const char *method)
{
	static_assert(passing<R>() == (kind == 'V' ? 0 : kind == 'F' ? 'f' : 4));
	static_assert(std::is_same_v<R, HRESULT> == (kind == 'H'));

	for (bool null : { true, false }) {
		if constexpr (kind == 'V')
			invoke(slot, self, null, std::index_sequence_for<A...>());
		else if (invoke(slot, self, null, std::index_sequence_for<A...>()) !=
			 static_cast<R>(kind == 'H' ? E_NOTIMPL : 0))
			ck_abort_msg("%s::%s gave the wrong result", table, method);
		check_logged(table, method);
	}
	check_outputs(method, sizeof...(A));
}

/* The objects live until the test ends. */
void *make_object(const IID &iid)
{
	static auto *device = DEVICE(ID3D11Device5, 0);
	static auto *device9 = DEVICE(IDirect3DDevice9Ex, 0);
	static void *objects[20];

	if (!objects[0]) {
		const D3D11_BUFFER_DESC buffer = { 16, D3D11_USAGE_DEFAULT, 0, 0, 0, 0 };
		const D3D11_TEXTURE1D_DESC line = {
			4, 1, 1, DXGI_FORMAT_R8_UNORM, D3D11_USAGE_DEFAULT, 0, 0, 0
		};
		const D3D11_TEXTURE3D_DESC volume = {
			4, 4, 4, 1, DXGI_FORMAT_R8_UNORM, D3D11_USAGE_DEFAULT, 0, 0, 0
		};
		const D3D11_QUERY_DESC event = { D3D11_QUERY_EVENT, 0 };
		const auto *d = device->lpVtbl;
		const auto *d9 = device9->lpVtbl;

		objects[0] = device;
		objects[1] = device9;
		objects[2] = port_context(device);
		objects[3] = port_create(device, port_desc(NT_MUTEX));
		assert_ok(d->CreateBuffer(device, &buffer, NULL, (ID3D11Buffer **)&objects[4]));
		assert_ok(d->CreateTexture1D(device, &line, NULL, (ID3D11Texture1D **)&objects[5]));
		assert_ok(
			d->CreateTexture3D(device, &volume, NULL, (ID3D11Texture3D **)&objects[6]));
		assert_ok(d->CreateFence(device, 0, D3D11_FENCE_FLAG_NONE, IID_ID3D11Fence,
					 &objects[7]));
		assert_ok(d9->CreateTexture(device9, 4, 4, 1, 0, D3DFMT_A8R8G8B8, D3DPOOL_DEFAULT,
					    (IDirect3DTexture9 **)&objects[8], NULL));
		assert_ok(d9->CreateOffscreenPlainSurface(device9, 4, 4, D3DFMT_A8R8G8B8,
							  D3DPOOL_DEFAULT,
							  (IDirect3DSurface9 **)&objects[9], NULL));
		assert_ok(d9->CreateCubeTexture(device9, 4, 1, 0, D3DFMT_L8, D3DPOOL_DEFAULT,
						(IDirect3DCubeTexture9 **)&objects[10], NULL));
		assert_ok(d9->CreateVolumeTexture(device9, 4, 4, 4, 1, 0, D3DFMT_L8,
						  D3DPOOL_DEFAULT,
						  (IDirect3DVolumeTexture9 **)&objects[11], NULL));
		auto *levels = static_cast<IDirect3DVolumeTexture9 *>(objects[11]);
		assert_ok(levels->lpVtbl->GetVolumeLevel(levels, 0,
							 (IDirect3DVolume9 **)&objects[12]));
		assert_ok(d9->CreateVertexBuffer(device9, 4, 0, 0, D3DPOOL_DEFAULT,
						 (IDirect3DVertexBuffer9 **)&objects[13], NULL));
		assert_ok(d9->CreateIndexBuffer(device9, 4, 0, D3DFMT_INDEX16, D3DPOOL_DEFAULT,
						(IDirect3DIndexBuffer9 **)&objects[14], NULL));
		assert_ok(d9->CreateQuery(device9, D3DQUERYTYPE_EVENT,
					  (IDirect3DQuery9 **)&objects[15]));
		assert_ok(d9->GetDirect3D(device9, (IDirect3D9 **)&objects[16]));
		assert_ok(d->CreateQuery(device, &event, (ID3D11Query **)&objects[17]));
		assert_ok(dxs_com_create_factory(NULL, &IID_IDXGIFactory, &objects[18]));
		auto *factory = static_cast<IDXGIFactory *>(objects[18]);
		assert_ok(factory->lpVtbl->EnumAdapters(factory, 0, (IDXGIAdapter **)&objects[19]));
	}
	for (void *object : objects) {
		auto *unknown = static_cast<IUnknown *>(object);
		void *found;

		if (unknown->lpVtbl->QueryInterface(unknown, iid, &found) == S_OK)
			return found;
	}
	ck_abort_msg("no object has that interface");
	return nullptr;
}

} // namespace

/* clang-format off */
#define VTABLE(name) \
	TEST(name, NEEDS_NOTHING) \
	{ \
		using vtable = name##Vtbl; \
		[[maybe_unused]] const char *table = #name; \
		auto *self = static_cast<struct name *>(make_object(IID_##name)); \
		constexpr size_t first = __COUNTER__ + 1; \
		dxs_set_log_handler(remember, NULL);
#define END \
		static_assert(sizeof(vtable) == (__COUNTER__ - first) * sizeof(void *)); \
	}
#define PLACE(method) \
	static_assert(offsetof(vtable, method) == (__COUNTER__ - first) * sizeof(void *), #method);
#define M(method, function) \
	PLACE(method) \
	static_assert(std::is_same_v<signature<decltype(vtable::method)>::type, \
				     signature<decltype(&com_##function)>::type>, #method); \
	ck_assert_ptr_nonnull((void *)self->lpVtbl->method);
#define STUB(kind, ...) STUB_NAMED(kind, __VA_ARGS__, )
#define STUB_NAMED(kind, method, ...) \
	PLACE(method) \
	call_stub<#kind[0]>(self->lpVtbl->method, self, table, #method);
#include "interop/com/vtables.def"
