/* SPDX-License-Identifier: MIT */
/* Asking the processes that hold a name for its share, in steps that never block. */
#pragma once

#include "naming/mark.h"
#include "naming/share.h"

struct lookup {
	/* Set by the caller, after lookup_init(). */
	struct table *table;
	struct table_key key;
	char name[DXS_NAME_SIZE]; /* as the caller knows the key, for messages */
	bool hold_name;		  /* the name comes with the share, as a legacy handle does */
	bool want_optional_fds;	  /* see struct share; they arrive counted in fd_count */
	bool cancellable;	  /* lookup_run() may be cancelled while it sleeps */
	bool wait_for_name;	  /* a missing name may yet appear */
	bool require_publisher;	  /* refuse the name unless publisher published it */
	uid_t publisher;	  /* the actual one, after success */
	pid_t process;		  /* that published it, after success; 0 if it is not visible */
	uint64_t instance;	  /* with key, a struct name_mark, after success */
	uint64_t deadline;

	/* After PENDING: step again once fd, if not -1, is readable, or at wake_at. */
	int fd;
	uint64_t wake_at;

	int socket;
	uint64_t pause;
	uint64_t answer_by; /* the deadline, unless the caller was late */
	uint32_t extra_ms;
	unsigned extensions;
	struct key_watch watch;
};

/* A lookup may be copied until its first step. From then on it must stay where it is. */
void lookup_init(struct lookup *lookup, struct table *table, uint32_t timeout_ms);
void lookup_finish(struct lookup *lookup);

/* ABSENT if there is no such name, unless the lookup waits for it. */
dxs_result lookup_step(struct lookup *lookup, struct share *share);

/* Steps until there is an outcome, and finishes the lookup. */
dxs_result lookup_run(struct lookup *lookup, struct share *share);
