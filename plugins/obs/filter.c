/* SPDX-License-Identifier: MIT */
/*
 * The filter. It publishes what reaches it, and passes that on unchanged.
 *
 * OBS renders a source only while it is on show, and may then do so several times in a frame. The
 * filter therefore has its source rendered once in each frame, and publishes at the first
 * rendering.
 */
#include "plugins/obs/module.h"
#include "plugins/obs/publisher.h"
#include "plugins/obs/status.h"

#include <graphics/vec4.h>

#define RETRY_SECONDS 1.0F

struct filter {
	obs_source_t *self;
	char *chosen_name; /* empty for the name of the source */
	char *name;	   /* the one that is published, or that could not be */
	float retry_seconds;
	bool frame_is_due;
	obs_weak_source_t *shown; /* the source, while the filter keeps it running */
	gs_texrender_t *capture, *discard;
	struct publisher publisher;
	struct status status;
};

/* A camera or a browser delivers nothing unless it counts as being on show. */
static void keep_showing(struct filter *filter, obs_source_t *source)
{
	if (source ? obs_weak_source_references_source(filter->shown, source) : !filter->shown)
		return;

	obs_source_t *old = obs_weak_source_get_source(filter->shown);
	if (old)
		obs_source_dec_showing(old);
	obs_source_release(old);
	obs_weak_source_release(filter->shown);
	filter->shown = obs_source_get_weak_source(source);
	if (source)
		obs_source_inc_showing(source);
}

/* NULL publishes nothing. */
static void set_name(struct filter *filter, const char *name)
{
	if (name && filter->name ? !strcmp(name, filter->name) : name == filter->name)
		return;
	obs_enter_graphics();
	publisher_finish(&filter->publisher);
	obs_leave_graphics();
	bfree(filter->name);
	filter->name = bstrdup(name);
	filter->retry_seconds = 0;
}

static void publish_name(struct filter *filter)
{
	obs_enter_graphics();
	if (publisher_init(&filter->publisher, filter->name) != DXS_OK) {
		status_fail(&filter->status);
		filter->retry_seconds = RETRY_SECONDS;
	}
	obs_leave_graphics();
}

static void tick(void *data, float seconds)
{
	struct filter *filter = data;
	obs_source_t *parent = obs_source_get_ref(obs_filter_get_parent(filter->self));

	status_tick(&filter->status, seconds);
	if (parent && obs_source_enabled(filter->self) && !obs_source_removed(parent)) {
		const char *name =
			*filter->chosen_name ? filter->chosen_name : obs_source_get_name(parent);

		set_name(filter, name ? name : "");
	} else {
		set_name(filter, NULL);
		status_set(&filter->status, OBS_TEXT_INFO_NORMAL, "the filter is turned off");
	}
	if (filter->retry_seconds > 0)
		filter->retry_seconds -= seconds;
	else if (filter->name && !filter->publisher.chain)
		publish_name(filter);
	filter->frame_is_due = filter->publisher.chain;
	keep_showing(filter, filter->frame_is_due ? parent : NULL);
	obs_source_release(parent);
}

static void render_parent(void *data, uint32_t canvas_width, uint32_t canvas_height)
{
	struct filter *filter = data;
	obs_source_t *parent = obs_weak_source_get_source(filter->shown);

	(void)canvas_width;
	(void)canvas_height;
	gs_texrender_reset(filter->discard);
	if (parent && filter->frame_is_due &&
	    gs_texrender_begin_with_color_space(filter->discard, 1, 1, gs_get_color_space())) {
		obs_source_video_render(parent);
		gs_texrender_end(filter->discard);
	}
	obs_source_release(parent);
}

/* libobs has an older source blend in sRGB and not in linear light, except when it skips a filter.
 */
static void pass_on(struct filter *filter, bool linear)
{
	const uint32_t flags = obs_source_get_output_flags(obs_filter_get_target(filter->self));
	const bool before =
		gs_set_linear_srgb(linear && flags & (OBS_SOURCE_SRGB | OBS_SOURCE_ASYNC));

	obs_source_skip_video_filter(filter->self);
	gs_set_linear_srgb(before);
}

static void publish_frame(struct filter *filter)
{
	obs_source_t *target = obs_filter_get_target(filter->self);
	const uint32_t width = obs_source_get_base_width(target);
	const uint32_t height = obs_source_get_base_height(target);
	const struct vec4 transparent = { 0 };

	gs_texrender_reset(filter->capture);
	if (!gs_texrender_begin(filter->capture, width, height)) {
		status_set(&filter->status, OBS_TEXT_INFO_WARNING,
			   "publishing \"%s\", but the source has no picture", filter->name);
		return;
	}
	gs_clear(GS_CLEAR_COLOR, &transparent, 0, 0);
	gs_ortho(0, (float)width, 0, (float)height, -100, 100);
	gs_blend_state_push();
	gs_reset_blend_state();
	pass_on(filter, true);
	gs_blend_state_pop();
	gs_texrender_end(filter->capture);

	if (publisher_present(&filter->publisher, gs_texrender_get_texture(filter->capture)) !=
	    DXS_OK)
		status_fail(&filter->status);
	else
		status_set(&filter->status, OBS_TEXT_INFO_NORMAL, "publishing \"%s\": %ux%u, %s",
			   filter->name, width, height,
			   filter->publisher.on_gpu ? "on the GPU" : "read back by the CPU");
}

static void render(void *data, gs_effect_t *effect)
{
	struct filter *filter = data;

	(void)effect;
	if (filter->frame_is_due) {
		filter->frame_is_due = false;
		publish_frame(filter);
	}
	pass_on(filter, gs_get_linear_srgb());
}

/* What is passed on is drawn straight to the target, and libobs converts it for that. */
static enum gs_color_space get_color_space(void *data, size_t count,
					   const enum gs_color_space *preferred)
{
	obs_source_t *target = obs_filter_get_target(((struct filter *)data)->self);

	return target ? obs_source_get_color_space(target, count, preferred) : GS_CS_SRGB;
}

/*
 * libobs has taken the filter out of the chain, on any thread, and is about to forget its target.
 * A rendering that has begun still needs that, and holds the graphics context until it is done.
 */
static void wait_for_rendering(void *data, obs_source_t *parent)
{
	(void)data;
	(void)parent;
	obs_enter_graphics();
	obs_leave_graphics();
}

static void update(void *data, obs_data_t *settings)
{
	struct filter *filter = data;

	bfree(filter->chosen_name);
	filter->chosen_name = bstrdup(obs_data_get_string(settings, "name"));
	status_note_edit(&filter->status);
}

static void *create(obs_data_t *settings, obs_source_t *self)
{
	struct filter *filter = bzalloc(sizeof(*filter));

	filter->self = self;
	status_init(&filter->status, self);
	update(filter, settings);
	obs_enter_graphics();
	filter->capture = gs_texrender_create(GS_BGRA, GS_ZS_NONE);
	filter->discard = gs_texrender_create(GS_BGRA, GS_ZS_NONE);
	obs_leave_graphics();
	obs_add_main_render_callback(render_parent, filter);
	return filter;
}

static void destroy(void *data)
{
	struct filter *filter = data;

	obs_remove_main_render_callback(render_parent, filter);
	keep_showing(filter, NULL);
	set_name(filter, NULL);
	obs_enter_graphics();
	gs_texrender_destroy(filter->capture);
	gs_texrender_destroy(filter->discard);
	obs_leave_graphics();
	status_finish(&filter->status);
	bfree(filter->chosen_name);
	bfree(filter);
}

static const char *get_name(void *type_data)
{
	(void)type_data;
	return obs_module_text("Filter");
}

static obs_properties_t *get_properties(void *data)
{
	obs_properties_t *properties = obs_properties_create();
	obs_property_t *name = obs_properties_add_text(properties, "name", obs_module_text("Name"),
						       OBS_TEXT_DEFAULT);
	struct filter *filter = data;

	obs_property_set_long_description(name, obs_module_text("Name.Empty"));
	if (filter)
		status_add_property(&filter->status, properties);
	return properties;
}

const struct obs_source_info filter_info = {
	.id = "dxshare_filter",
	.type = OBS_SOURCE_TYPE_FILTER,
	.output_flags = OBS_SOURCE_VIDEO | OBS_SOURCE_SRGB,
	.get_name = get_name,
	.create = create,
	.destroy = destroy,
	.update = update,
	.get_properties = get_properties,
	.video_tick = tick,
	.video_render = render,
	.video_get_color_space = get_color_space,
	.filter_remove = wait_for_rendering,
};
