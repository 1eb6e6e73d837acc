/* SPDX-License-Identifier: MIT */
/*
 * OBS with one source. It writes each frame of its output to standard output, as rows of RGB.
 *
 * usage: viewer NAME
 */
#include "tests/obs/studio.h"

#include <stdio.h>
#include <unistd.h>

#define WIDTH 640
#define HEIGHT 360

static void write_frame(const struct canvas *canvas)
{
	static uint8_t rgb[WIDTH * HEIGHT][3];

	for (size_t i = 0; i < sizeof(rgb) / sizeof(*rgb); i++) {
		rgb[i][0] = canvas->pixels[i] >> 16;
		rgb[i][1] = canvas->pixels[i] >> 8;
		rgb[i][2] = canvas->pixels[i];
	}
	if (fwrite(rgb, sizeof(rgb), 1, stdout) != 1 || fflush(stdout))
		_exit(1);
}

static void log_plugin(int level, const char *format, va_list arguments, void *data)
{
	(void)data;
	if (level != LOG_ERROR && !strstr(format, "[dxshare"))
		return;
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
}

int main(int argc, char **argv)
{
	char settings[256];

	if (argc != 2) {
		fprintf(stderr, "usage: %s NAME\n", argv[0]);
		return 2;
	}
	base_set_log_handler(log_plugin, NULL);
	studio_start(WIDTH, HEIGHT, write_frame);
	snprintf(settings, sizeof(settings), "{\"name\": \"%s\"}", argv[1]);
	studio_add("dxshare_source", "source", settings);
	for (;;)
		pause();
}
