/* SPDX-License-Identifier: MIT */
#include "plugins/obs/picture.h"

#include <graphics/vec4.h>
#include <obs-module.h>

/* libobs keeps an effect that came from a file until it shuts down. */
static gs_effect_t *effect;

bool picture_load_effect(void)
{
	char *path = obs_module_file("convert.effect");

	obs_enter_graphics();
	effect = path ? gs_effect_create_from_file(path, NULL) : NULL;
	obs_leave_graphics();
	bfree(path);
	return effect;
}

void picture_clear(struct picture *picture)
{
	gs_texrender_destroy(picture->target);
	textures_finish(&picture->uploads);
	*picture = (struct picture){ 0 };
}

static gs_eparam_t *parameter(const char *name)
{
	return gs_effect_get_param_by_name(effect, name);
}

static bool is_pq(uint32_t color_space)
{
	return color_space == DXS_COLOR_SPACE_RGB_FULL_G2084_NONE_P2020 ||
	       color_space == DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020;
}

static void get_ycbcr_matrix(uint32_t color_space, float matrix[16])
{
	const bool full = color_space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601 ||
			  color_space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709 ||
			  color_space == DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020;
	enum video_colorspace standard = VIDEO_CS_709;

	switch (color_space) {
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601:
	case DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601:
		standard = VIDEO_CS_601;
		break;
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P2020:
	case DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020:
	case DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020:
		standard = VIDEO_CS_2100_PQ;
		break;
	}
	video_format_get_parameters(standard, full ? VIDEO_RANGE_FULL : VIDEO_RANGE_PARTIAL, matrix,
				    NULL, NULL);
}

static void set_parameters(const struct dxs_frame *frame, const struct format *format,
			   const struct textures *textures)
{
	static const char *const channels[] = { "channel0", "channel1", "channel2" };
	static const char *const rows[] = { "to_red", "to_green", "to_blue" };
	const uint32_t alpha_mode = format->has_alpha ? frame->alpha_mode : DXS_ALPHA_MODE_IGNORE;
	float matrix[16] = { [0] = 1, [5] = 1, [10] = 1 };

	if (format->is_ycbcr)
		get_ycbcr_matrix(frame->color_space, matrix);
	for (size_t i = 0; i < 3; i++) {
		float mask[4] = { 0 };

		mask[format->channels[i]] = 1;
		gs_effect_set_val(parameter(channels[i]), mask, sizeof(mask));
		gs_effect_set_val(parameter(rows[i]), &matrix[4 * i], 4 * sizeof(float));
	}
	gs_effect_set_texture(parameter("first"), textures->views[0]);
	gs_effect_set_texture(parameter("last"), textures->views[format->views[1].format ? 1 : 0]);
	gs_effect_set_bool(parameter("pq"), is_pq(frame->color_space));
	gs_effect_set_bool(parameter("straight"), alpha_mode == DXS_ALPHA_MODE_STRAIGHT);
	gs_effect_set_bool(parameter("premultiplied"), alpha_mode == DXS_ALPHA_MODE_PREMULTIPLIED);
}

static dxs_result convert(struct picture *picture, const struct dxs_frame *frame,
			  const struct format *format, const struct textures *textures)
{
	const bool hdr = is_pq(frame->color_space) ||
			 frame->color_space == DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709;
	const enum gs_color_space space = hdr ? GS_CS_709_SCRGB : GS_CS_SRGB;
	const bool fits = picture->width == frame->width && picture->height == frame->height &&
			  picture->space == space;
	gs_texrender_t *target =
		fits ? picture->target
		     : gs_texrender_create(gs_get_format_from_space(space), GS_ZS_NONE);

	gs_texrender_reset(target);
	if (!gs_texrender_begin_with_color_space(target, frame->width, frame->height, space)) {
		if (!fits)
			gs_texrender_destroy(target);
		return dxs_report(DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY,
				  "OBS cannot draw to a texture of %ux%u", frame->width,
				  frame->height);
	}

	const bool srgb = gs_framebuffer_srgb_enabled();
	gs_enable_framebuffer_srgb(false);
	gs_blend_state_push();
	gs_enable_blending(false);
	gs_ortho(0, (float)frame->width, 0, (float)frame->height, -1, 1);
	set_parameters(frame, format, textures);
	while (gs_effect_loop(effect, "Draw"))
		gs_draw_sprite(textures->views[0], frame->flags & DXS_FRAME_FLIPPED ? GS_FLIP_V : 0,
			       frame->width, frame->height);
	gs_blend_state_pop();
	gs_enable_framebuffer_srgb(srgb);
	gs_texrender_end(target);

	if (!fits)
		gs_texrender_destroy(picture->target);
	picture->target = target;
	picture->width = frame->width;
	picture->height = frame->height;
	picture->space = space;
	return DXS_OK;
}

dxs_result picture_update(struct picture *picture, const struct dxs_frame *frame)
{
	const struct format *format = format_find(dxs_format_to_fourcc(frame->format));

	if (!format)
		return dxs_report(
			DXS_FAULT_PEER, DXS_ERROR_UNSUPPORTED,
			"OBS cannot show the format %s; dxshare-obs(7) lists those it can",
			dxs_format_name(frame->format));

	const struct textures *imported = textures_import(frame, format);
	picture->was_imported = imported;
	if (imported) {
		textures_finish(&picture->uploads);
		return convert(picture, frame, format, imported);
	}

	const dxs_result result = textures_upload(&picture->uploads, frame, format);
	return result == DXS_OK ? convert(picture, frame, format, &picture->uploads) : result;
}

void picture_draw(const struct picture *picture)
{
	if (!picture->width)
		return;

	gs_effect_t *plain = obs_get_base_effect(OBS_EFFECT_DEFAULT);
	gs_texture_t *texture = gs_texrender_get_texture(picture->target);
	const bool srgb = gs_framebuffer_srgb_enabled();

	gs_enable_framebuffer_srgb(true);
	gs_blend_state_push();
	gs_blend_function(GS_BLEND_ONE, GS_BLEND_INVSRCALPHA);
	gs_effect_set_texture_srgb(gs_effect_get_param_by_name(plain, "image"), texture);
	while (gs_effect_loop(plain, "Draw"))
		gs_draw_sprite(texture, 0, 0, 0);
	gs_blend_state_pop();
	gs_enable_framebuffer_srgb(srgb);
}
