/* SPDX-License-Identifier: MIT */
/* The compositor that with-sway.sh starts, and what grim sees on it. */
#pragma once

#include "tests/support/support.h"

#include <stdbool.h>

const char *needs_screen(void);
#define SCREEN_TEST(name, rows) TEST_FULL(name, NEEDS_NOTHING, needs_screen, rows)

/* Points this process and its children at that compositor, and at no other. */
void screen_select(void);

struct pixels {
	size_t width, height;
	uint8_t *rgb;
	int tolerance; /* for screen_expect(), in each sample */
};

/* Black. */
struct pixels pixels_create(size_t width, size_t height);

void pixels_flip(struct pixels pixels);

/* Runs a command that prints a PPM file. */
struct pixels pixels_from_command(const char *command);

struct pixels screen_capture(void);

/* Of an RGBA or BGRA texture with 8 bits a channel. Asserts that it is not of one colour. */
struct pixels pixels_read(struct dxs_resource *texture);

/* Captures until every one of the pixels is on the screen, and frees them. */
void screen_expect(struct pixels pixels);
