/* SPDX-License-Identifier: MIT */
/* What a source or a filter is doing, as one sentence in OBS's log and in its properties. */
#pragma once

#include <obs-module.h>
#include <pthread.h>

#define STATUS_SIZE 2048

struct status {
	obs_source_t *source;
	float settling_seconds;
	bool is_news; /* the dialog has not been told */

	pthread_mutex_t lock; /* the user interface reads the rest */
	enum obs_text_info_type type;
	char text[STATUS_SIZE];
};

void status_init(struct status *status, obs_source_t *source);
void status_finish(struct status *status);

/* Does nothing if that is the status already. */
void status_set(struct status *status, enum obs_text_info_type type, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* An error, with the sentence of dxs_last_error(). */
void status_fail(struct status *status);

/* Reloading the dialog would interrupt the user's typing, so it waits after each edit. */
void status_note_edit(struct status *status);
void status_tick(struct status *status, float seconds);

/* The only call that is not for the graphics thread. */
void status_add_property(struct status *status, obs_properties_t *properties);
