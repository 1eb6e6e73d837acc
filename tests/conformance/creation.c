/* SPDX-License-Identifier: MIT */
/* Which descriptions can be shared, and which kind of handle each gets. */
#include "tests/conformance/conformance.h"

#define UNTOUCHED 0xdeadbeefU

enum kind {
	UNSHARED,
	LEGACY,
	NT_HANDLE,
};

static const struct mix {
	const char *title;
	uint32_t misc;
	enum kind kind;
} mixes[] = {
	{ "CRE-1 no sharing flag", 0, UNSHARED },
	{ "CRE-2 HND-1 HND-6 SHARED", 0x2, LEGACY },
	{ "CRE-3 HND-1 HND-6 KEYEDMUTEX", 0x100, LEGACY },
	{ "CRE-5 HND-2 HND-5 SHARED and NTHANDLE", 0x802, NT_HANDLE },
	{ "CRE-6 HND-2 HND-5 KEYEDMUTEX and NTHANDLE", 0x900, NT_HANDLE },
};

static dxs_handle get_the_one_handle(enum kind kind)
{
	dxs_handle legacy = UNTOUCHED, nt = UNTOUCHED;

	assert_result(dxs_resource_get_legacy_handle(self.resource, &legacy),
		      kind == NT_HANDLE ? INVALID_ARG : DXS_OK);
	assert_result(
		dxs_resource_create_shared_handle(self.resource, NULL, DXS_GENERIC_ALL, NULL, &nt),
		kind == NT_HANDLE ? DXS_OK : INVALID_ARG);
	if (kind == NT_HANDLE) {
		ck_assert_uint_eq(legacy, UNTOUCHED);
		ck_assert(nt != 0 && nt >> 30 == 0);
		return nt;
	}
	ck_assert_uint_eq(nt, 0);
	if (kind == LEGACY)
		ck_assert(legacy >> 30 != 0 && (legacy & 0x3f) == 2);
	else
		ck_assert_uint_eq(legacy, 0);
	return legacy;
}

CASE_EACH(mixes, NEEDS_NOTHING)
{
	const struct mix *row = &mixes[_i];
	const dxs_result mutex = row->misc & KEYED ? DXS_OK : DXS_E_NOINTERFACE;
	const enum action right = row->kind == LEGACY ? OPEN_LEGACY : OPEN;
	const enum action wrong = row->kind == LEGACY ? OPEN : OPEN_LEGACY;

	actors_start(B);
	act(A, CREATE, row->misc);
	act(A, ACQUIRE, .gives = mutex);
	act(A, FILL, 1);
	act(A, RELEASE, .gives = mutex);
	self.handle = get_the_one_handle(row->kind);
	if (row->kind == UNSHARED) {
		act(A, OPEN, .gives = INVALID_ARG);
		act(A, OPEN_LEGACY, .gives = INVALID_ARG);
		return;
	}
	act(B, TAKE_HANDLE);
	act(B, wrong, .gives = INVALID_ARG, .words = "legacy handle");
	act(B, right);
	act(B, ACQUIRE, .gives = mutex);
	act(B, EXPECT, 1);
	act(B, right, .as = DXS_INTERFACE_KEYED_MUTEX, .gives = mutex);
}

#define SQUARE .width = 16, .height = 16, .mip_levels = 1, .format = DXS_FORMAT_R8G8B8A8_UNORM

static const struct refusal {
	const char *title;
	const char *words;
	struct dxs_resource_desc desc;
} refusals[] = {
	{ "CRE-4 NTHANDLE alone", "SHARED_NTHANDLE needs", { SQUARE, .misc_flags = 0x800 } },
	{ "CRE-7 SHARED and KEYEDMUTEX", "exclude", { SQUARE, .misc_flags = 0x102 } },
	{ "CRE-8 all three flags", "exclude", { SQUARE, .misc_flags = 0x902 } },
	{ "CRE-13 a buffer that the CPU reads",
	  "CPU access",
	  { .dimension = DXS_DIMENSION_BUFFER,
	    .width = 256,
	    .bind_flags = DXS_BIND_SHADER_RESOURCE,
	    .cpu_access_flags = DXS_CPU_ACCESS_READ,
	    .misc_flags = KEYED } },
	{ "CRE-17 immutable", "usage", { SQUARE, .usage = 1, .misc_flags = SHARED } },
	{ "CRE-17 dynamic", "usage", { SQUARE, .usage = 2, .misc_flags = NT_PLAIN } },
	{ "CRE-17 staging", "usage", { SQUARE, .usage = 3, .misc_flags = KEYED } },
	{ "CRE-17 MSAA", "multisampled", { SQUARE, .sample_count = 4, .misc_flags = SHARED } },
	{ "CRE-17 cube",
	  "cube",
	  { SQUARE, .array_size = 6, .misc_flags = SHARED | DXS_MISC_TEXTURECUBE } },
	{ "CRE-17 clamp",
	  "RESOURCE_CLAMP",
	  { SQUARE, .misc_flags = SHARED | DXS_MISC_RESOURCE_CLAMP } },
	{ "CRE-20 a mutex and GDI",
	  "GDI_COMPATIBLE",
	  { SQUARE, .misc_flags = KEYED | DXS_MISC_GDI_COMPATIBLE } },
};

/* On the device that allows the most. */
CASE_EACH(refusals, NEEDS_NOTHING)
{
	const struct refusal *row = &refusals[_i];

	act(A, MAKE_DEVICE, EXTENDED);
	act(A, CREATE, .desc = &row->desc, .gives = INVALID_ARG, .words = row->words);
}

static dxs_result has_desc(const struct step *step)
{
	const struct dxs_resource_desc desc = own_desc();

	ck_assert_uint_eq(desc.bind_flags, step->desc->bind_flags);
	ck_assert_uint_eq(desc.cpu_access_flags, step->desc->cpu_access_flags);
	ck_assert_uint_eq(desc.misc_flags, step->desc->misc_flags);
	return DXS_OK;
}

static void share_each(const struct dxs_resource_desc *descs, size_t count)
{
	actors_start(B);
	for (size_t i = 0; i < count; i++) {
		act(A, CREATE, .desc = &descs[i]);
		act(A, FILL, i);
		act(B, hand_over(B));
		act(B, CALL, .function = has_desc, .desc = &descs[i]);
		act(B, EXPECT, i);
	}
}

CASE("CRE-14 CPU access flags", NEEDS_NOTHING)
{
	static const struct dxs_resource_desc descs[] = {
		{ SQUARE, .cpu_access_flags = DXS_CPU_ACCESS_READ, .misc_flags = SHARED },
		{ SQUARE, .cpu_access_flags = DXS_CPU_ACCESS_READ, .misc_flags = NT_PLAIN },
		{ SQUARE, .cpu_access_flags = DXS_CPU_ACCESS_READ, .misc_flags = KEYED },
		{ SQUARE, .cpu_access_flags = DXS_CPU_ACCESS_WRITE, .misc_flags = KEYED },
		{ SQUARE, .cpu_access_flags = DXS_CPU_ACCESS_WRITE, .misc_flags = NT_MUTEX },
	};

	share_each(descs, ARRAY_SIZE(descs));
}

CASE("CRE-15 CRE-16 bind flags", NEEDS_NOTHING)
{
	static const struct dxs_resource_desc descs[] = {
		{ SQUARE, .misc_flags = SHARED },
		{ SQUARE, .bind_flags = DXS_BIND_SHADER_RESOURCE, .misc_flags = KEYED },
		{ SQUARE, .bind_flags = DXS_BIND_RENDER_TARGET, .misc_flags = NT_PLAIN },
		{ SQUARE, .bind_flags = DXS_BIND_UNORDERED_ACCESS, .misc_flags = NT_MUTEX },
		{ SQUARE, .bind_flags = DXS_BIND_DECODER, .misc_flags = NT_PLAIN },
	};

	share_each(descs, ARRAY_SIZE(descs));
}
