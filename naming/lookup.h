/* SPDX-License-Identifier: MIT */
/* Asking a name's holders for its bundle, in steps that never block. */
#pragma once

#include "naming/share.h"

struct lookup {
	/* Set by the caller, after lookup_init(). */
	struct table *table;
	struct table_key key;
	char name[DXS_NAME_SIZE]; /* as the caller knows the key, for messages */
	bool contagious;	  /* expect to become a holder */
	bool patient;		  /* wait for the name to appear */
	bool insist;		  /* on publisher */
	uid_t publisher;	  /* the actual one, after success */
	pid_t process;		  /* that published it, after success; 0 if it is not visible */
	uint64_t deadline;

	/* After PENDING: step again once socket, if not -1, is readable, or at wake_at. */
	int socket;
	uint64_t wake_at;

	uint64_t pause;
};

void lookup_init(struct lookup *lookup, struct table *table, uint32_t timeout_ms);
void lookup_finish(struct lookup *lookup);

/* ABSENT if there is no such name and the lookup is not patient. */
dxs_result lookup_step(struct lookup *lookup, struct share *share);

/* Steps until there is an outcome. */
dxs_result lookup_run(struct lookup *lookup, struct share *share);
