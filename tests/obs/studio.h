/* SPDX-License-Identifier: MIT */
/*
 * The real libobs with the plugin of this build, and no user interface. It draws through the
 * Wayland compositor at $DXS_TEST_SCREEN. Its output is one scene in front of a blue background.
 */
#pragma once

#include <obs.h>

#define BACKGROUND 0x0000ff

struct canvas {
	uint32_t width, height;
	const uint32_t *pixels; /* 0xRRGGBB */
};

/* on_frame is given every frame of the output, on OBS's graphics thread. Exits after a failure. */
void studio_start(uint32_t width, uint32_t height, void (*on_frame)(const struct canvas *canvas));
void studio_stop(void);

/* Puts a new source at the top left of the scene, which owns it. settings is JSON. */
obs_source_t *studio_add(const char *id, const char *name, const char *settings);
void studio_update(obs_source_t *source, const char *settings);
obs_sceneitem_t *studio_item(obs_source_t *source);

/* Returns once every source has been destroyed. */
void studio_clear(void);
