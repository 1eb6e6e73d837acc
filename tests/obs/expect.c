/* SPDX-License-Identifier: MIT */
#include "tests/obs/expect.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <util/dstr.h>

#define WIDTH 128
#define HEIGHT 96

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t output[HEIGHT][WIDTH];
static _Atomic unsigned frames, flashes;
static _Atomic int32_t steady_color = -1;
static struct dstr log_lines;
static char first_error[1024];

const char *needs_screen(void)
{
	return getenv("DXS_TEST_SCREEN") ? NULL : "needs a compositor in $DXS_TEST_SCREEN";
}

static void keep_frame(const struct canvas *canvas)
{
	const int32_t steady = steady_color;

	pthread_mutex_lock(&lock);
	memcpy(output, canvas->pixels, sizeof(output));
	pthread_mutex_unlock(&lock);
	flashes += steady >= 0 && !colors_match(canvas->pixels[0], steady);
	frames++;
}

static void keep_line(int level, const char *format, va_list arguments, void *data)
{
	char line[sizeof(first_error)];

	(void)data;
	vsnprintf(line, sizeof(line), format, arguments);
	if (getenv("CK_VERBOSITY"))
		fprintf(stderr, "%s\n", line);
	pthread_mutex_lock(&lock);
	dstr_catf(&log_lines, "%s\n", line);
	/* A failed import leads to an upload, and the tests tell the two apart by the status. */
	if (level == LOG_ERROR && !*first_error && !strstr(line, "Cannot create EGLImage"))
		memcpy(first_error, line, sizeof(line));
	pthread_mutex_unlock(&lock);
}

static void shut_down(void)
{
	studio_stop();
	dstr_free(&log_lines);
	if (bnum_allocs()) {
		fprintf(stderr, "libobs counts %ld leaked allocations\n", bnum_allocs());
		_Exit(1);
	}
}

void test_begin(void)
{
	if (!obs_initialized()) {
		base_set_log_handler(keep_line, NULL);
		studio_start(WIDTH, HEIGHT, keep_frame);
		atexit(shut_down);
	}
	studio_clear();
	steady_color = -1;
	pthread_mutex_lock(&lock);
	dstr_copy(&log_lines, "\n");
	*first_error = '\0';
	pthread_mutex_unlock(&lock);
	expect_pixel(0, 0, BACKGROUND);
}

void test_end(void)
{
	studio_clear();
	ck_assert_str_eq(first_error, "");
}

void expect_frames(unsigned count)
{
	const unsigned first = frames;

	for (const uint64_t since = now_ms(); frames - first < count; usleep(10000))
		ck_assert_msg(now_ms() - since < PATIENCE_MS, "OBS has stopped drawing");
}

bool colors_match(uint32_t one, uint32_t other)
{
	for (int shift = 0; shift < 32; shift += 8) {
		if (abs((int)(one >> shift & 0xff) - (int)(other >> shift & 0xff)) > 2)
			return false;
	}
	return true;
}

static uint32_t get_pixel(uint32_t x, uint32_t y)
{
	pthread_mutex_lock(&lock);
	const uint32_t color = output[y][x];
	pthread_mutex_unlock(&lock);
	return color;
}

void expect_pixel(uint32_t x, uint32_t y, uint32_t color)
{
	AWAIT(colors_match(get_pixel(x, y), color), "(%u, %u) is %06x, not %06x", x, y,
	      get_pixel(x, y), color);
}

/* Subsampled chroma is blended across the lines between the quarters. */
static bool is_at_middle(uint32_t position, uint32_t size)
{
	return position == size / 2 || position + 1 == size / 2;
}

static bool has_quarters(uint32_t width, uint32_t height, const uint32_t colors[4], char why[64])
{
	bool has = true;

	pthread_mutex_lock(&lock);
	for (uint32_t i = 0; i < WIDTH * HEIGHT && has; i++) {
		const uint32_t x = i % WIDTH, y = i / WIDTH;
		const uint32_t wanted = x < width && y < height
						? colors[(x >= width / 2) + 2 * (y >= height / 2)]
						: BACKGROUND;

		has = is_at_middle(x, width) || is_at_middle(y, height) ||
		      colors_match(output[y][x], wanted);
		if (!has)
			snprintf(why, 64, "(%u, %u) is %06x, not %06x", x, y, output[y][x], wanted);
	}
	pthread_mutex_unlock(&lock);
	return has;
}

void expect_quarters(uint32_t width, uint32_t height, const uint32_t colors[4])
{
	char why[64];

	AWAIT(has_quarters(width, height, colors, why), "in a picture of %ux%u, %s", width, height,
	      why);
}

void watch_corner(uint32_t color)
{
	expect_pixel(0, 0, color);
	flashes = 0;
	steady_color = color;
}

void expect_corner_was_steady(void)
{
	expect_frames(2);
	steady_color = -1;
	ck_assert_uint_eq(flashes, 0);
}

static bool has_status(obs_source_t *source, enum obs_text_info_type type, const char *words,
		       char text[1024])
{
	obs_properties_t *properties = obs_source_properties(source);
	obs_property_t *status = obs_properties_get(properties, "status");

	snprintf(text, 1024, "%s", status ? obs_property_long_description(status) : "");
	const bool has = strstr(text, words) && obs_property_text_info_type(status) == type;
	obs_properties_destroy(properties);
	return has;
}

static bool is_logged(const char *words)
{
	pthread_mutex_lock(&lock);
	const bool found = strstr(log_lines.array, words);
	pthread_mutex_unlock(&lock);
	return found;
}

void expect_status(obs_source_t *source, enum obs_text_info_type type, const char *words)
{
	char text[1024];

	AWAIT(has_status(source, type, words, text), "the status lacks '%s': %s", words, text);
	AWAIT(is_logged(words), "the log lacks '%s'", words);
}
