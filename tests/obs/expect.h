/* SPDX-License-Identifier: MIT */
/* Waits for what the studio shows and says. A test that waits in vain fails. */
#pragma once

#include "tests/obs/studio.h"
#include "tests/support/process.h"
#include "tests/support/runner.h"

const char *needs_screen(void);
#define OBS_TEST(name, needs) TEST_FULL(name, needs, needs_screen, 1)

/* Starts the studio, unless an earlier test of this process has, as with CK_FORK=no. */
void test_begin(void);
/* Empties the scene, and asserts that libobs has logged no error. */
void test_end(void);

/* For a loop that waits for something: lets OBS draw a frame, or fails after a long time. */
#define AWAIT(condition, ...)                                                                      \
	for (const uint64_t since = now_ms(); !(condition); expect_frames(1))                      \
	ck_assert_msg(now_ms() - since < PATIENCE_MS, __VA_ARGS__)
#define PATIENCE_MS 30000

void expect_frames(unsigned count);

/* Within the rounding of a conversion. */
bool colors_match(uint32_t one, uint32_t other);

/* The output has a picture of that size, with these quarters in reading order, and nothing else. */
void expect_quarters(uint32_t width, uint32_t height, const uint32_t colors[4]);
void expect_pixel(uint32_t x, uint32_t y, uint32_t color);

/* Between these two, every frame of the output must have that colour at its top left. */
void watch_corner(uint32_t color);
void expect_corner_was_steady(void);

/* These words are in the source's properties, and in OBS's log. */
void expect_status(obs_source_t *source, enum obs_text_info_type type, const char *words);
