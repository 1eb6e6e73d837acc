/* SPDX-License-Identifier: MIT */
/* What is in the name table, and what its holders say of it. */
#ifndef TOOLS_SURVEY_H
#define TOOLS_SURVEY_H

#include <dxshare/dxshare.h>
#include <stdbool.h>

struct survey_entry {
	char name[DXS_NAME_SIZE]; /* a legacy handle's is its number */
	dxs_handle legacy;
	bool is_fence;
	uint32_t owner;

	/* The rest is known once the holder has answered. */
	bool answered;
	char *error; /* why it has not; NULL if it was never asked */
	struct dxs_resource_desc desc;
	struct dxs_resource_info info;
	enum dxs_mutex_state mutex;
	uint64_t value; /* the mutex's key, or the fence's value */
};

struct survey {
	struct survey_entry *entries;
	size_t count;
};

/* The user's names, then legacy handles, then global names. Returns an exit status. */
int survey_init(struct survey *survey, struct dxs_device *device);

/* Takes at most twice the device's timeout and a second, whatever the holders do. */
int survey_ask_holders(struct survey *survey, struct dxs_device *device);

void survey_finish(struct survey *survey);

#endif
