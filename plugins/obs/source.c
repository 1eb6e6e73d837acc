/* SPDX-License-Identifier: MIT */
/* The source. libobs updates, ticks and renders it on the graphics thread. */
#include "plugins/obs/feed.h"
#include "plugins/obs/module.h"
#include "plugins/obs/picture.h"
#include "plugins/obs/status.h"

#include <limits.h>

#define RETRY_SECONDS 1.0F
/* For how long waiting is no news: while connecting, and between two attempts that fail. */
#define CONNECTING_SECONDS 0.5F
#define FAILURE_SECONDS 6.0F

struct source {
	obs_source_t *self;
	char *name;
	uint32_t alpha_mode; /* unspecified leaves it to the frame */
	uint64_t key, release_key;
	bool keeps_last_frame;

	struct feed feed;
	/* A swap chain's frame is held until the next, to be drawn again if the settings change. */
	const struct dxs_frame *held;
	bool held_is_drawn, held_is_imported;
	bool has_frames; /* from the present producer */
	float retry_seconds, quiet_seconds;
	struct picture picture;
	struct status status;
};

static void release(struct source *source)
{
	if (source->held)
		feed_release(&source->feed, source->held, source->release_key,
			     source->held_is_imported);
	source->held = NULL;
	source->held_is_drawn = source->held_is_imported = false;
}

static void disconnect(struct source *source)
{
	obs_enter_graphics();
	release(source);
	feed_finish(&source->feed);
	picture_clear(&source->picture);
	obs_leave_graphics();
	source->has_frames = false;
	source->retry_seconds = 0;
	source->quiet_seconds = CONNECTING_SECONDS;
}

static void fail(struct source *source)
{
	status_fail(&source->status);
	source->quiet_seconds = FAILURE_SECONDS;
}

static void draw_held_frame(struct source *source)
{
	struct dxs_frame frame = *source->held;

	if (source->alpha_mode)
		frame.alpha_mode = source->alpha_mode;

	const dxs_result result = picture_update(&source->picture, &frame);
	if (result == DXS_ERROR_WAS_STILL_DRAWING)
		return;
	source->has_frames = source->held_is_drawn = true;
	if (result != DXS_OK) {
		fail(source);
		return;
	}
	source->held_is_imported = source->picture.was_imported;
	source->quiet_seconds = 0;
	status_set(&source->status, OBS_TEXT_INFO_NORMAL, "showing \"%s\": %ux%u %s, %s",
		   source->name, frame.width, frame.height, dxs_format_name(frame.format),
		   source->held_is_imported ? "on the GPU" : "uploaded by the CPU");
}

static void receive(struct source *source)
{
	const struct dxs_frame *frame;
	const dxs_result result = feed_acquire(&source->feed, source->key, &frame);

	if (result == DXS_WAIT_TIMEOUT)
		source->has_frames = false;
	if (result < 0)
		fail(source);
	else if (result != DXS_OK && !source->has_frames && source->quiet_seconds <= 0)
		status_set(&source->status, OBS_TEXT_INFO_WARNING, "%s", dxs_last_error());

	if (result == DXS_OK) {
		release(source);
		source->held = frame;
	}
	/* A hidden source needs only a size, and its producer's last frame. */
	if (source->held && !source->held_is_drawn &&
	    (obs_source_showing(source->self) || !source->has_frames))
		draw_held_frame(source);
	if (result == DXS_WAIT_TIMEOUT || source->held == &source->feed.texture)
		release(source);
	if (result == DXS_WAIT_TIMEOUT && !source->keeps_last_frame)
		picture_clear(&source->picture);
}

static void tick(void *data, float seconds)
{
	struct source *source = data;

	status_tick(&source->status, seconds);
	if (source->quiet_seconds > 0)
		source->quiet_seconds -= seconds;
	if (source->retry_seconds > 0) {
		source->retry_seconds -= seconds;
		return;
	}
	if (!*source->name) {
		status_set(&source->status, OBS_TEXT_INFO_NORMAL, "no name is chosen");
		return;
	}

	obs_enter_graphics();
	if (source->feed.reader || feed_init(&source->feed, source->name) == DXS_OK) {
		receive(source);
	} else {
		fail(source);
		source->retry_seconds = RETRY_SECONDS;
	}
	obs_leave_graphics();
}

static void update(void *data, obs_data_t *settings)
{
	struct source *source = data;
	const char *name = obs_data_get_string(settings, "name");

	if (source->name && strcmp(name, source->name) != 0)
		disconnect(source);
	bfree(source->name);
	source->name = bstrdup(name);
	source->alpha_mode = obs_data_get_int(settings, "alpha_mode");
	source->keeps_last_frame = obs_data_get_bool(settings, "keep_last_frame");
	source->key = obs_data_get_int(settings, "key");
	source->release_key = obs_data_get_int(settings, "release_key");
	source->held_is_drawn = false;
	status_note_edit(&source->status);
}

static void *create(obs_data_t *settings, obs_source_t *self)
{
	struct source *source = bzalloc(sizeof(*source));

	source->self = self;
	source->quiet_seconds = CONNECTING_SECONDS;
	status_init(&source->status, self);
	update(source, settings);
	return source;
}

static void destroy(void *data)
{
	struct source *source = data;

	disconnect(source);
	status_finish(&source->status);
	bfree(source->name);
	bfree(source);
}

static void render(void *data, gs_effect_t *effect)
{
	(void)effect;
	picture_draw(&((struct source *)data)->picture);
}

static uint32_t get_width(void *data)
{
	return ((struct source *)data)->picture.width;
}

static uint32_t get_height(void *data)
{
	return ((struct source *)data)->picture.height;
}

static enum gs_color_space get_color_space(void *data, size_t count,
					   const enum gs_color_space *preferred)
{
	(void)count;
	(void)preferred;
	return ((struct source *)data)->picture.space;
}

static const char *get_name(void *type_data)
{
	(void)type_data;
	return obs_module_text("Source");
}

static void get_defaults(obs_data_t *settings)
{
	obs_data_set_default_bool(settings, "keep_last_frame", true);
}

static void add_name(void *list, const struct dxs_name_info *info)
{
	size_t at = 0;

	if (info->type == DXS_OBJECT_FENCE)
		return;
	while (at < obs_property_list_item_count(list) &&
	       strcoll(obs_property_list_item_string(list, at), info->name) < 0)
		at++;
	obs_property_list_insert_string(list, at, info->name, info->name);
}

/* Listing asks no other process. If it fails, the source's own open says why. */
static bool list_names(obs_properties_t *properties, obs_property_t *button, void *data)
{
	obs_property_t *list = obs_properties_get(properties, "name");
	struct dxs_device *device;

	(void)button;
	(void)data;
	obs_property_list_clear(list);
	if (dxs_device_create(NULL, &device) == DXS_OK) {
		dxs_name_enumerate(device, DXS_SCOPE_LOCAL | DXS_SCOPE_GLOBAL, add_name, list);
		dxs_device_destroy(device);
	}
	return true;
}

static obs_properties_t *get_properties(void *data)
{
	static const char *const alpha_modes[] = {
		[DXS_ALPHA_MODE_UNSPECIFIED] = "Alpha.Automatic",
		[DXS_ALPHA_MODE_PREMULTIPLIED] = "Alpha.Premultiplied",
		[DXS_ALPHA_MODE_STRAIGHT] = "Alpha.Straight",
		[DXS_ALPHA_MODE_IGNORE] = "Alpha.Ignore",
	};
	obs_properties_t *properties = obs_properties_create(), *keys = obs_properties_create();
	struct source *source = data;

	/* It is editable, for a producer that has not started yet. */
	obs_properties_add_list(properties, "name", obs_module_text("Name"),
				OBS_COMBO_TYPE_EDITABLE, OBS_COMBO_FORMAT_STRING);
	obs_properties_add_button(properties, "refresh", obs_module_text("Refresh"), list_names);
	list_names(properties, NULL, NULL);
	if (source)
		status_add_property(&source->status, properties);

	obs_property_t *alpha =
		obs_properties_add_list(properties, "alpha_mode", obs_module_text("Alpha"),
					OBS_COMBO_TYPE_LIST, OBS_COMBO_FORMAT_INT);
	for (int mode = 0; mode <= DXS_ALPHA_MODE_IGNORE; mode++)
		obs_property_list_add_int(alpha, obs_module_text(alpha_modes[mode]), mode);
	obs_properties_add_bool(properties, "keep_last_frame", obs_module_text("KeepLastFrame"));

	obs_properties_add_int(keys, "key", obs_module_text("Key"), 0, INT_MAX, 1);
	obs_properties_add_int(keys, "release_key", obs_module_text("ReleaseKey"), 0, INT_MAX, 1);
	obs_properties_add_group(properties, "keys", obs_module_text("Keys"), OBS_GROUP_NORMAL,
				 keys);
	return properties;
}

const struct obs_source_info source_info = {
	.id = "dxshare_source",
	.type = OBS_SOURCE_TYPE_INPUT,
	.output_flags = OBS_SOURCE_VIDEO | OBS_SOURCE_CUSTOM_DRAW | OBS_SOURCE_SRGB |
			OBS_SOURCE_DO_NOT_DUPLICATE,
	.icon_type = OBS_ICON_TYPE_GAME_CAPTURE,
	.get_name = get_name,
	.create = create,
	.destroy = destroy,
	.update = update,
	.get_defaults = get_defaults,
	.get_properties = get_properties,
	.video_tick = tick,
	.video_render = render,
	.video_get_color_space = get_color_space,
	.get_width = get_width,
	.get_height = get_height,
};
