/* SPDX-License-Identifier: MIT */
#include "plugins/obs/status.h"

#include <dxshare/result.h>
#include <stdio.h>
#include <util/dstr.h>

#define SETTLING_SECONDS 1.5F

void status_init(struct status *status, obs_source_t *source)
{
	*status = (struct status){ .source = source };
	pthread_mutex_init(&status->lock, NULL);
}

void status_finish(struct status *status)
{
	pthread_mutex_destroy(&status->lock);
}

static void write_log(const struct status *status, int level)
{
	blog(level, "[dxshare: '%s'] %s", obs_source_get_name(status->source), status->text);
}

void status_set(struct status *status, enum obs_text_info_type type, const char *format, ...)
{
	char text[STATUS_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (type == status->type && !strcmp(text, status->text))
		return;

	pthread_mutex_lock(&status->lock);
	status->type = type;
	memcpy(status->text, text, strlen(text) + 1);
	pthread_mutex_unlock(&status->lock);
	status->is_news = true;
	if (type != OBS_TEXT_INFO_NORMAL)
		write_log(status, LOG_WARNING);
}

void status_fail(struct status *status)
{
	status_set(status, OBS_TEXT_INFO_ERROR, "%s", dxs_last_error());
}

void status_note_edit(struct status *status)
{
	status->settling_seconds = SETTLING_SECONDS;
}

void status_tick(struct status *status, float seconds)
{
	if (status->settling_seconds > 0) {
		status->settling_seconds -= seconds;
	} else if (status->is_news) {
		status->is_news = false;
		/* A window that is being resized changes the status with every frame. */
		status->settling_seconds = SETTLING_SECONDS;
		if (status->type == OBS_TEXT_INFO_NORMAL)
			write_log(status, LOG_INFO);
		obs_source_update_properties(status->source);
	}
}

void status_add_property(struct status *status, obs_properties_t *properties)
{
	struct dstr html;

	pthread_mutex_lock(&status->lock);
	const enum obs_text_info_type type = status->type;
	dstr_init_copy(&html, status->text);
	pthread_mutex_unlock(&status->lock);
	if (dstr_is_empty(&html))
		return;

	/* The dialog takes markup, and another user may have chosen the name in the sentence. */
	dstr_replace(&html, "&", "&amp;");
	dstr_replace(&html, "<", "&lt;");
	dstr_insert(&html, 0, "<span>");
	dstr_cat(&html, "</span>");

	obs_property_t *property = obs_properties_add_text(
		properties, "status", obs_module_text("Status"), OBS_TEXT_INFO);
	obs_property_set_long_description(property, html.array);
	obs_property_text_set_info_type(property, type);
	dstr_free(&html);
}
