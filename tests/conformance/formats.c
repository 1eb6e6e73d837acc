/* SPDX-License-Identifier: MIT */
/* Every shareable format, by its DXGI_FORMAT number, through both kinds of handle. */
#include "tests/conformance/conformance.h"

#define WIDTH 12
#define HEIGHT 8

static const struct family {
	const char *title;
	struct run {
		uint32_t first, last;
		uint32_t texel_bytes; /* of luma, in a planar format */
		uint32_t chroma_row_bytes, chroma_rows;
	} runs[12];
} families[] = {
	{ "FMT-1 FMT-4 formats that every driver shares",
	  { { 10, 10, .texel_bytes = 8 },
	    { 24, 24, .texel_bytes = 4 },
	    { 28, 29, .texel_bytes = 4 },
	    { 87, 88, .texel_bytes = 4 },
	    { 91, 91, .texel_bytes = 4 },
	    { 93, 93, .texel_bytes = 4 } } },
	{ "FMT-2 FMT-3 FMT-4 other formats of three or four channels",
	  { { 1, 4, .texel_bytes = 16 },
	    { 9, 9, .texel_bytes = 8 },
	    { 11, 14, .texel_bytes = 8 },
	    { 23, 23, .texel_bytes = 4 },
	    { 25, 27, .texel_bytes = 4 },
	    { 30, 32, .texel_bytes = 4 },
	    { 90, 90, .texel_bytes = 4 },
	    { 92, 92, .texel_bytes = 4 } } },
	{ "FMT-2 FMT-4 formats of one channel",
	  { { 39, 39, .texel_bytes = 4 },
	    { 41, 43, .texel_bytes = 4 },
	    { 53, 54, .texel_bytes = 2 },
	    { 56, 59, .texel_bytes = 2 },
	    { 60, 65, .texel_bytes = 1 } } },
	{ "FMT-4 FMT-5 formats of two channels",
	  { { 15, 18, .texel_bytes = 8 },
	    { 33, 38, .texel_bytes = 4 },
	    { 48, 52, .texel_bytes = 2 } } },
	{ "FMT-2 video formats",
	  { { 100, 101, .texel_bytes = 4 },
	    { 102, 102, .texel_bytes = 8 },
	    { 103, 103, 1, WIDTH, HEIGHT / 2 },
	    { 104, 105, 2, WIDTH * 2, HEIGHT / 2 },
	    { 107, 107, .texel_bytes = 2 },
	    { 108, 109, .texel_bytes = 4 },
	    { 110, 110, 1, WIDTH / 2, HEIGHT } } },
};

static const struct family *family;

static dxs_result has_format(const struct step *step)
{
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };
	const struct run *run = family->runs;

	while (run->last < step->value)
		run++;
	ck_assert_uint_eq(own_desc().format, step->value);
	assert_ok(dxs_resource_get_layout(self.resource, 0, &layout));
	ck_assert_msg(layout.planes[0].row_bytes == WIDTH * run->texel_bytes &&
			      layout.planes[0].rows == HEIGHT &&
			      layout.planes[1].row_bytes == run->chroma_row_bytes &&
			      layout.planes[1].rows == run->chroma_rows,
		      "%s has the wrong layout", dxs_format_name(step->value));
	test_expect(self.resource, step->value);
	return DXS_OK;
}

static dxs_result create_in(uint32_t format, uint32_t misc_flags)
{
	struct dxs_resource_desc desc = test_desc(misc_flags);

	desc.width = WIDTH;
	desc.height = HEIGHT;
	desc.format = format;
	dxs_resource_destroy(self.resource);
	return dxs_resource_create(actor_device(), &desc, NULL, &self.resource);
}

static void share_in(uint32_t format, uint32_t misc_flags)
{
	assert_ok(create_in(format, misc_flags));
	act(A, FILL, format);
	act(B, hand_over(B));
	act(B, CALL, format, .function = has_format);
}

CASE_EACH(families, NEEDS_NOTHING)
{
	family = &families[_i];
	actors_start(B);
	for (const struct run *run = family->runs; run->first; run++) {
		for (uint32_t format = run->first; format <= run->last; format++) {
			share_in(format, SHARED);
			share_in(format, NT_PLAIN);
		}
	}
}

CASE("FMT-2 formats that Windows does not list", NEEDS_NOTHING)
{
	/* UNKNOWN, R32G32B32_FLOAT, R9G9B9E5_SHAREDEXP, BC4_UNORM and BC7_UNORM */
	static const uint32_t formats[] = { 0, 6, 67, 80, 98 };

	act(A, MAKE_DEVICE, EXTENDED);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		assert_error(create_in(formats[i], SHARED), INVALID_ARG, "format");
}

static const struct extended {
	const char *title;
	uint32_t formats[9];
	uint32_t misc_flags;
	uint32_t row_bytes, rows;
} extended[] = {
	{ "FMT-5 BC1", { 70, 71, 72 }, NT_PLAIN, WIDTH / 4 * 8, HEIGHT / 4 },
	{ "FMT-5 BC2 and BC3", { 73, 74, 75, 76, 77, 78 }, SHARED, WIDTH / 4 * 16, HEIGHT / 4 },
	{ "FMT-4 views of 24-bit depth", { 46, 47 }, SHARED, WIDTH * 4, HEIGHT },
	{ "FMT-4 views of 32-bit depth", { 21, 22 }, SHARED, WIDTH * 8, HEIGHT },
};

CASE_EACH(extended, NEEDS_NOTHING)
{
	const struct extended *row = &extended[_i];
	struct dxs_subresource_layout layout = { .struct_size = sizeof(layout) };

	actors_start(C);
	assert_error(create_in(row->formats[0], row->misc_flags), INVALID_ARG, NAMES_THE_FLAG);
	act(A, MAKE_DEVICE, EXTENDED);
	act(B, MAKE_DEVICE, EXTENDED);
	for (const uint32_t *format = row->formats; *format; format++) {
		assert_ok(create_in(*format, row->misc_flags));
		assert_ok(dxs_resource_get_layout(self.resource, 0, &layout));
		ck_assert_uint_eq(layout.planes[0].row_bytes, row->row_bytes);
		ck_assert_uint_eq(layout.planes[0].rows, row->rows);
		act(A, FILL, *format);

		const enum action open = hand_over(B);
		act(B, open);
		act(B, EXPECT, *format);
		act(C, TAKE_HANDLE);
		act(C, open, .gives = INVALID_ARG, .words = NAMES_THE_FLAG);
	}
}
