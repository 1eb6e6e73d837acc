/* SPDX-License-Identifier: MIT */
/* What is in the name table, and what its publishers say of it. */
#ifndef TOOLS_SURVEY_H
#define TOOLS_SURVEY_H

#include <dxshare/dxshare.h>
#include <stdbool.h>

struct survey_entry {
	char name[DXS_NAME_SIZE]; /* a legacy handle's is its number */
	dxs_handle legacy;
	uint32_t type; /* enum dxs_object_type */
	uint32_t owner;

	/* The rest is known once the publisher has answered. */
	bool answered;
	char *error; /* why it has not; NULL if it was never asked */
	struct dxs_resource_desc desc;
	struct dxs_resource_info info;
	enum dxs_mutex_state mutex;
	uint64_t value; /* the mutex's key, or the fence's value */

	/* A swap chain's. desc and info are those of its newest frame. */
	struct dxs_reader *reader; /* while it is being asked */
	struct dxs_frame frame;	   /* its number is 0 if there is none yet */
	uint32_t process;
};

struct survey {
	struct survey_entry *entries;
	size_t count;
	size_t unasked; /* of those, for lack of time */
};

/* The user's names, then legacy handles, then global names. Returns an exit status. */
int survey_init(struct survey *survey, struct dxs_device *device);

/*
 * Publishers that stay silent cost at most twice the device's timeout and a second in all. If there
 * are very many, the names after them are not asked about.
 */
int survey_ask_publishers(struct survey *survey, struct dxs_device *device);

void survey_finish(struct survey *survey);

#endif
