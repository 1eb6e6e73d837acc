/* SPDX-License-Identifier: MIT */
/* Writing the table: of all who claim a key at once, exactly one gets it. */
#pragma once

#include "naming/table.h"

struct claim_request {
	const struct table_key *key;
	const char *name; /* as the caller knows the key, for messages */
	uint32_t tag;
	bool admit_others; /* let other users reach the socket at all */
	uint64_t deadline;
	uint64_t instance; /* 0 for a new one */
	/* Until then, and not after deadline, wait for a live entry to die, unless it is ours. */
	uint64_t outwait_until;
	bool (*is_held_here)(const struct table_key *key);
};

/* The name is live for as long as some process has entry open. Needs the fork guard. */
dxs_result claim(struct table *table, const struct claim_request *request, int *entry,
		 int *listener);
