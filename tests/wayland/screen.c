/* SPDX-License-Identifier: MIT */
#include "tests/wayland/screen.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

const char *needs_screen(void)
{
	return getenv("DXS_TEST_SCREEN") ? NULL : "needs tests/wayland/with-sway.sh";
}

void screen_select(void)
{
	const char *socket = getenv("DXS_TEST_SCREEN");

	ck_assert_ptr_nonnull(socket);
	unsetenv("WAYLAND_SOCKET");
	setenv("WAYLAND_DISPLAY", socket, 1);
}

struct pixels pixels_create(size_t width, size_t height)
{
	const struct pixels pixels = { width, height, calloc(width * height, 3), 0 };

	ck_assert_ptr_nonnull(pixels.rgb);
	return pixels;
}

void pixels_flip(struct pixels pixels)
{
	const size_t pitch = 3 * pixels.width, size = pitch * pixels.height;
	uint8_t *rows = malloc(size);

	ck_assert_ptr_nonnull(rows);
	memcpy(rows, pixels.rgb, size);
	for (size_t at = 0; at < size; at += pitch)
		memcpy(pixels.rgb + at, rows + size - pitch - at, pitch);
	free(rows);
}

struct pixels pixels_read(struct dxs_resource *texture)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	assert_ok(dxs_resource_get_desc(texture, &desc));
	assert_ok(dxs_resource_map(texture, 0, DXS_ACCESS_READ, PATIENCE_MS, &map));

	const struct pixels pixels = pixels_create(desc.width, desc.height);
	const int red = desc.format == DXS_FORMAT_B8G8R8A8_UNORM ? 2 : 0;
	uint8_t *out = pixels.rgb;

	for (size_t y = 0; y < desc.height; y++) {
		const uint8_t *in = (uint8_t *)map.data + y * map.row_pitch;

		for (size_t x = 0; x < desc.width; x++, in += 4) {
			*out++ = in[red];
			*out++ = in[1];
			*out++ = in[2 - red];
		}
	}
	assert_ok(dxs_resource_unmap(texture, 0));
	ck_assert(memcmp(pixels.rgb, pixels.rgb + 3, out - pixels.rgb - 3) != 0);
	return pixels;
}

struct pixels pixels_from_command(const char *command)
{
	FILE *grim = popen(command, "re");
	size_t width = 0, height = 0;

	ck_assert_ptr_nonnull(grim);
	ck_assert(fscanf(grim, "P6 %zu %zu 255", &width, &height) == 2 && fgetc(grim) == '\n');

	const struct pixels screen = pixels_create(width, height);
	ck_assert_uint_eq(fread(screen.rgb, 3 * width, height, grim), height);
	ck_assert_int_eq(pclose(grim), 0);
	return screen;
}

struct pixels screen_capture(void)
{
	return pixels_from_command("grim -t ppm -");
}

static bool is_close(const uint8_t *first, const uint8_t *second, size_t count, int tolerance)
{
	while (count && abs(*first++ - *second++) <= tolerance)
		count--;
	return !count;
}

static bool contains(struct pixels screen, struct pixels part)
{
	for (size_t top = 0; top + part.height <= screen.height; top++) {
		for (size_t left = 0; left + part.width <= screen.width; left++) {
			size_t y = 0;

			while (y < part.height &&
			       is_close(screen.rgb + 3 * ((top + y) * screen.width + left),
					part.rgb + 3 * y * part.width, 3 * part.width,
					part.tolerance))
				y++;
			if (y == part.height)
				return true;
		}
	}
	return false;
}

void screen_expect(struct pixels pixels)
{
	const time_t deadline = time(NULL) + PATIENCE_MS / 1000;

	for (bool found = false; !found;) {
		ck_assert_msg(time(NULL) < deadline, "the picture never reached the screen");
		const struct pixels screen = screen_capture();

		found = contains(screen, pixels);
		free(screen.rgb);
	}
	free(pixels.rgb);
}
