/* SPDX-License-Identifier: MIT */
/* Direct3D 9's pSharedHandle, and what the later versions accept from it. */
#include "tests/conformance/conformance.h"

#define SIZE .width = 16, .height = 8
#define RGBA .format = DXS_D3D9_FORMAT_A8B8G8R8
#define BGRA .format = DXS_D3D9_FORMAT_A8R8G8B8
#define TARGET .usage = DXS_D3D9_USAGE_RENDERTARGET
#define TYPE(name) .type = DXS_D3D9_TYPE_##name

static const struct dxs_d3d9_desc portable = { sizeof(portable), SIZE, .levels = 1, TARGET, RGBA };

static void create_and_hand_over(const struct dxs_d3d9_desc *desc)
{
	self.handle = 0;
	act(A, CREATE_D3D9, .d3d9 = desc);
	ck_assert(self.handle >> 30 != 0 && (self.handle & 0x3f) == 2);
	act(A, FILL, 1);
	act(B, TAKE_HANDLE);
}

CASE("D9-1 D9-5 pSharedHandle absent, empty and filled", NEEDS_NOTHING)
{
	actors_start(B);
	assert_ok(dxs_d3d9_create_resource(actor_device(), &portable, NULL, &self.resource));
	act(A, GET_LEGACY);
	ck_assert_uint_eq(self.handle, 0);

	create_and_hand_over(&portable);
	act(B, CREATE_D3D9, .d3d9 = &portable);
	act(B, EXPECT, 1);
	act(A, DESTROY);
	act(B, DESTROY);
	act(B, CREATE_D3D9, .d3d9 = &portable, .gives = INVALID_ARG, .words = "stale");
}

static dxs_result is_default_target(const struct step *step)
{
	const struct dxs_resource_desc desc = own_desc();

	ck_assert_uint_eq(desc.dimension, DXS_DIMENSION_TEXTURE2D);
	ck_assert_uint_eq(desc.format, step->value);
	ck_assert_uint_eq(desc.usage, DXS_USAGE_DEFAULT);
	ck_assert_uint_eq(desc.bind_flags, DXS_BIND_SHADER_RESOURCE | DXS_BIND_RENDER_TARGET);
	return DXS_OK;
}

CASE("D9-8 a texture within the restrictions opens, in all three formats", NEEDS_NOTHING)
{
	static const uint32_t formats[][2] = {
		{ 31, DXS_FORMAT_R10G10B10A2_UNORM },
		{ 113, DXS_FORMAT_R16G16B16A16_FLOAT },
		{ 32, DXS_FORMAT_R8G8B8A8_UNORM },
	};
	struct dxs_d3d9_desc desc = portable;

	actors_start(B);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		desc.format = formats[i][0];
		create_and_hand_over(&desc);
		act(B, OPEN_LEGACY, .as = DXS_INTERFACE_RESOURCE);
		act(B, CALL, formats[i][1], .function = is_default_target);
		act(B, EXPECT, 1);
	}
}

/*
 * The first six break one restriction each and keep the others. Every kind opens in Direct3D 9
 * again; the later versions refuse it on a default device, with these words.
 */
static const struct kind {
	const char *title;
	const char *words;
	bool opens_if_extended;
	struct dxs_d3d9_desc desc;
} kinds[] = {
	{ "D9-3 D9-6 D9-8 restriction 1, 2D",
	  "must be 2D",
	  false,
	  { TYPE(VOLUME_TEXTURE), SIZE, .depth = 2, .levels = 1, TARGET, RGBA } },
	{ "D9-8 restriction 2, one level",
	  "one mip level",
	  true,
	  { SIZE, .levels = 2, TARGET, RGBA } },
	{ "D9-3 D9-6 D9-8 restriction 3, default usage",
	  "default usage",
	  true,
	  { SIZE, .levels = 1, .usage = DXS_D3D9_USAGE_RENDERTARGET | DXS_D3D9_USAGE_DYNAMIC,
	    RGBA } },
	{ "D9-3 D9-6 D9-8 restriction 4, write only",
	  "write only",
	  true,
	  { TYPE(SURFACE), SIZE, TARGET, RGBA, .lockable = 1 } },
	{ "D9-3 D9-6 D9-8 restriction 6, bind flags",
	  "SHADER_RESOURCE and RENDER_TARGET",
	  true,
	  { SIZE, .levels = 1, RGBA } },
	{ "D9-3 D9-6 D9-7 D9-8 restriction 7, format",
	  "R10G10B10A2_UNORM, R16G16B16A16_FLOAT or R8G8B8A8_UNORM",
	  true,
	  { SIZE, .levels = 1, TARGET, BGRA } },
	{ "D9-3 D9-6 offscreen surface",
	  "write only",
	  true,
	  { TYPE(SURFACE), SIZE, BGRA, .lockable = 1 } },
	{ "D9-3 D9-6 cube", "must be 2D", false, { TYPE(CUBE_TEXTURE), SIZE, .levels = 1, BGRA } },
	{ "D9-3 D9-6 depth surface",
	  "depth",
	  false,
	  { TYPE(SURFACE), SIZE, .usage = DXS_D3D9_USAGE_DEPTHSTENCIL,
	    .format = DXS_D3D9_FORMAT_D24S8 } },
	{ "D9-3 D9-6 vertex buffer", "must be 2D", false, { TYPE(VERTEX_BUFFER), .width = 100 } },
	{ "D9-3 D9-6 index buffer", "must be 2D", false, { TYPE(INDEX_BUFFER), .width = 100 } },
};

CASE_EACH(kinds, NEEDS_NOTHING)
{
	const struct kind *row = &kinds[_i];

	actors_start(B);
	act(A, MAKE_DEVICE, EXTENDED);
	create_and_hand_over(&row->desc);

	act(B, OPEN_LEGACY, .gives = INVALID_ARG, .words = row->words);
	if (row->opens_if_extended) {
		act(B, OPEN_LEGACY, .gives = INVALID_ARG, .words = NAMES_THE_FLAG);
		act(B, MAKE_DEVICE, EXTENDED);
		act(B, OPEN_LEGACY, .as = DXS_INTERFACE_TEXTURE2D);
		act(B, EXPECT, 1);
	} else {
		act(B, MAKE_DEVICE, EXTENDED);
		act(B, OPEN_LEGACY, .gives = INVALID_ARG, .words = row->words);
	}
	act(B, CREATE_D3D9, .d3d9 = &row->desc);
	act(B, EXPECT, 1);
}

/* There is no storage for several samples, so such a texture never gets as far as an opener. */
CASE("D9-8 restriction 5, no MSAA", NEEDS_NOTHING)
{
	struct dxs_d3d9_desc desc = portable;

	desc.multisample = 4;
	act(A, CREATE_D3D9, .d3d9 = &desc, .gives = DXS_D3D9_INVALIDCALL, .words = "MSAA");
	act(A, MAKE_DEVICE, EXTENDED);
	act(A, CREATE_D3D9, .d3d9 = &desc, .gives = DXS_D3D9_INVALIDCALL, .words = "MSAA");
}

CASE("D9-3 DOC-2 a default device shares 2D textures of one level only", NEEDS_NOTHING)
{
	static const struct dxs_d3d9_desc refused[] = {
		{ SIZE, .levels = 2, BGRA },
		{ TYPE(CUBE_TEXTURE), SIZE, .levels = 1, BGRA },
		{ TYPE(VERTEX_BUFFER), .width = 100 },
		{ TYPE(SURFACE), SIZE, .usage = DXS_D3D9_USAGE_DEPTHSTENCIL,
		  .format = DXS_D3D9_FORMAT_D16 },
	};
	static const struct dxs_d3d9_desc dynamic = { SIZE, .levels = 1,
						      .usage = DXS_D3D9_USAGE_DYNAMIC, BGRA };

	actors_start(B);
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++)
		act(A, CREATE_D3D9, .d3d9 = &refused[i], .gives = DXS_D3D9_INVALIDCALL,
		    .words = NAMES_THE_FLAG);
	create_and_hand_over(&dynamic);
	act(B, CREATE_D3D9, .d3d9 = &dynamic);
	act(B, EXPECT, 1);
}

CASE("D9-4 D9-5 an opener's description must match", NEEDS_NOTHING)
{
	static const struct {
		const char *words;
		struct dxs_d3d9_desc desc;
	} others[] = {
		{ "type", { TYPE(SURFACE), SIZE, TARGET, RGBA } },
		{ "usage", { SIZE, .levels = 1, RGBA } },
		{ "lockability", { SIZE, .levels = 1, TARGET, RGBA, .lockable = 1 } },
		{ "size", { .width = 16, .height = 9, .levels = 1, TARGET, RGBA } },
		{ "levels", { SIZE, .levels = 2, TARGET, RGBA } },
		{ "format", { SIZE, .levels = 1, TARGET, BGRA } },
	};

	actors_start(B);
	create_and_hand_over(&portable);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		act(B, CREATE_D3D9, .d3d9 = &others[i].desc, .gives = INVALID_ARG,
		    .words = others[i].words);
}

CASE("D9-4 D9-9 Direct3D 9 opens a matching later texture by legacy handle", NEEDS_NOTHING)
{
	static const struct dxs_d3d9_desc same = {
		.width = 64, .height = 48, .levels = 1, TARGET, RGBA
	};
	static const struct dxs_d3d9_desc other = {
		.width = 64, .height = 48, .levels = 1, TARGET, BGRA
	};

	actors_start(B);
	act(A, CREATE, SHARED);
	act(A, FILL, 1);
	hand_over(B);
	act(B, CREATE_D3D9, .d3d9 = &other, .gives = INVALID_ARG, .words = "format");
	act(B, CREATE_D3D9, .d3d9 = &same);
	act(B, EXPECT, 1);

	act(A, CREATE, KEYED);
	hand_over(B);
	act(B, CREATE_D3D9, .d3d9 = &same, .gives = INVALID_ARG, .words = "keyed mutex");
	act(A, CREATE, NT_PLAIN);
	hand_over(B);
	act(B, CREATE_D3D9, .d3d9 = &same, .gives = INVALID_ARG, .words = "NT handle");
}

CASE("D9-1 D9-10 only the default pool is shared", NEEDS_NOTHING)
{
	struct dxs_d3d9_desc desc = { SIZE, .levels = 1, BGRA };

	act(A, MAKE_DEVICE, EXTENDED);
	for (desc.pool = DXS_D3D9_POOL_MANAGED; desc.pool <= DXS_D3D9_POOL_SCRATCH; desc.pool++)
		act(A, CREATE_D3D9, .d3d9 = &desc, .gives = DXS_D3D9_INVALIDCALL, .words = "pool");

	desc.pool = DXS_D3D9_POOL_SYSTEMMEM;
	for (desc.type = DXS_D3D9_TYPE_VERTEX_BUFFER; desc.type <= DXS_D3D9_TYPE_INDEX_BUFFER;
	     desc.type++)
		act(A, CREATE_D3D9, .d3d9 = &desc, .gives = DXS_D3D9_NOTAVAILABLE, .words = "pool");
}
