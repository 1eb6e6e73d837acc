/* SPDX-License-Identifier: MIT */
/* Not libpng's simplified API, which converts gamma: samples must come through unchanged. */
#include "tools/image.h"
#include "tools/cli.h"
#include "tools/output.h"

#include <dxshare/dxshare.h>
#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#define SIGNATURE_SIZE 8

struct transfer {
	const char *verb, *path;
	FILE *file;
};

static int fail_transfer(const struct transfer *transfer, const char *cause)
{
	return cli_fail("cannot %s %s: %s", transfer->verb, transfer->path, cause);
}

static void on_error(png_structp png, const char *message)
{
	const struct transfer *transfer = png_get_error_ptr(png);

	if (ferror(transfer->file))
		message = strerror(errno);
	else if (feof(transfer->file))
		message = "the file is truncated";
	fail_transfer(transfer, message);
	png_longjmp(png, 1);
}

/* Warnings are about chunks that make no difference to the samples. */
static void on_warning(png_structp png, const char *message)
{
	(void)png;
	(void)message;
}

int image_allocate(struct image *image)
{
	image->pixels = calloc(image->height, image_pitch(image));
	if (!image->pixels)
		return cli_fail("out of memory for %ux%u pixels", image->width, image->height);
	return EXIT_SUCCESS;
}

static int decode(png_structp png, png_infop info, struct image *image)
{
	char cause[128];

	png_set_sig_bytes(png, SIGNATURE_SIZE);
	png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
	/* By default a damaged tRNS chunk is dropped, and the picture turns opaque. */
	png_set_crc_action(png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
	png_read_info(png, info);
	image->width = png_get_image_width(png, info);
	image->height = png_get_image_height(png, info);
	if (image->width > DXS_MAX_TEXTURE_SIZE || image->height > DXS_MAX_TEXTURE_SIZE) {
		snprintf(cause, sizeof(cause), "it is %ux%u, and a texture is at most %u a side",
			 image->width, image->height, DXS_MAX_TEXTURE_SIZE);
		png_error(png, cause);
	}
	if (image_allocate(image) != EXIT_SUCCESS)
		return EXIT_FAILURE;

	png_set_expand(png);
	png_set_scale_16(png);
	png_set_gray_to_rgb(png);
	png_set_add_alpha(png, 0xffff, PNG_FILLER_AFTER);
	const int passes = png_set_interlace_handling(png);
	png_read_update_info(png, info);
	for (int pass = 0; pass < passes; pass++) {
		for (uint32_t y = 0; y < image->height; y++)
			png_read_row(png, image->pixels + y * image_pitch(image), NULL);
	}
	png_read_end(png, NULL);
	return EXIT_SUCCESS;
}

static int encode(png_structp png, png_infop info, struct image *image)
{
	png_set_IHDR(png, info, image->width, image->height, (int)image->bits, PNG_COLOR_TYPE_RGBA,
		     PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
	png_write_info(png, info);
	for (uint32_t y = 0; y < image->height; y++)
		png_write_row(png, image->pixels + y * image_pitch(image));
	png_write_end(png, NULL);
	return EXIT_SUCCESS;
}

/* Where on_error() lands. */
static int attempt(int (*code)(png_structp, png_infop, struct image *), png_structp png,
		   png_infop info, struct image *image)
{
	if (!info)
		return cli_fail("out of memory");
	if (setjmp(png_jmpbuf(png)))
		return EXIT_FAILURE;
	png_init_io(png, ((struct transfer *)png_get_error_ptr(png))->file);
	return code(png, info, image);
}

static int read_file(struct transfer *transfer, struct image *image)
{
	png_byte signature[SIGNATURE_SIZE] = { 0 };

	if (!fread(signature, sizeof(signature), 1, transfer->file) && ferror(transfer->file))
		return fail_transfer(transfer, strerror(errno));
	if (png_sig_cmp(signature, 0, sizeof(signature)) != 0)
		return fail_transfer(transfer, "it is not a PNG file");

	png_structp png =
		png_create_read_struct(PNG_LIBPNG_VER_STRING, transfer, on_error, on_warning);
	png_infop info = png_create_info_struct(png);
	const int status = attempt(decode, png, info, image);
	png_destroy_read_struct(&png, &info, NULL);
	return status;
}

int image_load(const char *path, struct image *image)
{
	struct transfer transfer = { "read", path, strcmp(path, "-") ? fopen(path, "re") : stdin };

	*image = (struct image){ .bits = 8 };
	if (!transfer.file)
		return fail_transfer(&transfer, strerror(errno));

	const int status = read_file(&transfer, image);
	if (transfer.file != stdin)
		fclose(transfer.file);
	return status;
}

static int write_file(FILE *file, const char *path, void *image)
{
	struct transfer transfer = { "write", path, file };
	png_structp png =
		png_create_write_struct(PNG_LIBPNG_VER_STRING, &transfer, on_error, on_warning);
	png_infop info = png_create_info_struct(png);
	const int status = attempt(encode, png, info, image);

	png_destroy_write_struct(&png, &info);
	return status;
}

int image_save(const char *path, const struct image *image)
{
	return output_write(path, write_file, (void *)image);
}
