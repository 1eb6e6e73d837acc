/* SPDX-License-Identifier: MIT */
#include "tests/obs/studio.h"

#include <errno.h>
#include <graphics/vec4.h>
#include <obs-nix-platform.h>
#include <stdio.h>
#include <stdlib.h>
#include <wayland-client.h>

#define FPS 20

static struct wl_display *display;
static obs_scene_t *scene;
static gs_stagesurf_t *stage;
static uint32_t *pixels;
static void (*frame_handler)(const struct canvas *canvas);

static void insist(bool holds, const char *failure)
{
	if (holds)
		return;
	fprintf(stderr, "%s: %s\n", program_invocation_short_name, failure);
	_Exit(1);
}

static void draw_background(void *data, uint32_t width, uint32_t height)
{
	struct vec4 color;

	(void)data;
	(void)width;
	(void)height;
	vec4_from_bgra(&color, 0xff000000 | BACKGROUND);
	gs_clear(GS_CLEAR_COLOR, &color, 0, 0);
}

static void read_texture(gs_texture_t *texture)
{
	const struct canvas canvas = { gs_texture_get_width(texture),
				       gs_texture_get_height(texture), pixels };
	const enum gs_color_format format = gs_texture_get_color_format(texture);
	const int red = format == GS_RGBA ? 0 : 2;
	uint8_t *rows;
	uint32_t pitch;

	if (!stage)
		stage = gs_stagesurface_create(canvas.width, canvas.height, format);
	gs_stage_texture(stage, texture);
	insist(gs_stagesurface_map(stage, &rows, &pitch), "cannot read OBS's output");
	for (size_t y = 0; y < canvas.height; y++) {
		for (size_t x = 0; x < canvas.width; x++) {
			const uint8_t *texel = rows + y * pitch + x * 4;

			pixels[y * canvas.width + x] =
				texel[red] << 16 | texel[1] << 8 | texel[2 - red];
		}
	}
	gs_stagesurface_unmap(stage);
	frame_handler(&canvas);
}

/* Unlike an output, which may skip frames on a busy machine, a tick follows every frame. */
static void read_last_frame(void *data, float seconds)
{
	(void)data;
	(void)seconds;
	obs_enter_graphics();
	if (obs_get_main_texture())
		read_texture(obs_get_main_texture());
	obs_leave_graphics();
}

void studio_start(uint32_t width, uint32_t height, void (*on_frame)(const struct canvas *canvas))
{
	struct obs_video_info video = {
		.graphics_module = "libobs-opengl",
		.fps_num = FPS,
		.fps_den = 1,
		.base_width = width,
		.base_height = height,
		.output_width = width,
		.output_height = height,
		.output_format = VIDEO_FORMAT_NV12,
		.gpu_conversion = true,
		.colorspace = VIDEO_CS_709,
		.range = VIDEO_RANGE_PARTIAL,
	};
	const struct obs_audio_info audio = { 44100, SPEAKERS_MONO };
	obs_module_t *module;

	insist(getenv("DXS_TEST_SCREEN"), "$DXS_TEST_SCREEN is not set");
	display = wl_display_connect(getenv("DXS_TEST_SCREEN"));
	insist(display, "cannot connect to the compositor");
	obs_set_nix_platform(OBS_NIX_PLATFORM_WAYLAND);
	obs_set_nix_platform_display(display);
	insist(obs_startup("en-US", NULL, NULL) && obs_reset_audio(&audio), "libobs did not start");
	insist(obs_reset_video(&video) == OBS_VIDEO_SUCCESS, "libobs has no graphics");
	insist(obs_open_module(&module, PLUGIN, PLUGIN_DATA) == MODULE_SUCCESS &&
		       obs_init_module(module),
	       "the plugin did not load");

	pixels = bmalloc(sizeof(*pixels) * width * height);
	frame_handler = on_frame;
	scene = obs_scene_create("output");
	obs_set_output_source(0, obs_scene_get_source(scene));
	obs_add_main_render_callback(draw_background, NULL);
	obs_add_tick_callback(read_last_frame, NULL);
}

void studio_stop(void)
{
	studio_clear();
	obs_remove_tick_callback(read_last_frame, NULL);
	obs_set_output_source(0, NULL);
	obs_scene_release(scene);
	obs_enter_graphics();
	gs_stagesurface_destroy(stage);
	obs_leave_graphics();
	bfree(pixels);
	obs_shutdown();
	wl_display_disconnect(display);
}

obs_source_t *studio_add(const char *id, const char *name, const char *settings)
{
	obs_data_t *data = obs_data_create_from_json(settings);
	obs_source_t *source = obs_source_create(id, name, data, NULL);

	insist(data && source && obs_scene_add(scene, source), "cannot add a source");
	obs_source_release(source);
	obs_data_release(data);
	return source;
}

void studio_update(obs_source_t *source, const char *settings)
{
	obs_data_t *data = obs_data_create_from_json(settings);

	insist(data, "the settings are not JSON");
	obs_source_update(source, data);
	obs_data_release(data);
}

obs_sceneitem_t *studio_item(obs_source_t *source)
{
	return obs_scene_find_source(scene, obs_source_get_name(source));
}

static bool find_first(obs_scene_t *parent, obs_sceneitem_t *item, void *first)
{
	(void)parent;
	*(obs_sceneitem_t **)first = item;
	return false;
}

static void do_nothing(void *data)
{
	(void)data;
}

void studio_clear(void)
{
	/* To end a source inside the enumeration would take libobs's locks in the wrong order. */
	for (;;) {
		obs_sceneitem_t *item = NULL;

		obs_scene_enum_items(scene, find_first, &item);
		if (!item)
			break;
		obs_sceneitem_remove(item);
	}
	/* A source's end puts its filters and its items in the queue in turn. */
	for (int depth = 0; depth < 3; depth++) {
		obs_queue_task(OBS_TASK_GRAPHICS, do_nothing, NULL, true);
		obs_wait_for_destroy_queue();
	}
}
