/* SPDX-License-Identifier: MIT */
/* The process's table of NT handles. */
#pragma once

#include "lib/object.h"

/* What a handle stands for. Each pointer is a counted reference. */
struct handle_target {
	struct object *object;
	struct publication *publication; /* NULL if it has no name */
	uint32_t rights;
};

static inline bool handle_is_legacy(dxs_handle handle)
{
	return handle >> 30 && handle % 64 == 2;
}

void handle_target_finish(struct handle_target *target);
/* With borrowed descriptors. */
void handle_target_get_share(const struct handle_target *target, struct share *share);
/* Consumes the share. */
dxs_result handle_target_from_share(struct share *share, struct handle_target *target);

/* Consumes the target. */
dxs_result handle_table_insert(struct handle_target *target, bool inheritable, dxs_handle *handle);

/* A copy of the target. With remove, the table's own. invalid is the result if there is none. */
dxs_result handle_table_get(dxs_handle handle, bool remove, dxs_result invalid,
			    struct handle_target *target);

/* Takes up the handles that this process was started with, and answers for their names. */
void handle_table_adopt_inherited(void);
