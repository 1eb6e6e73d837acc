/* SPDX-License-Identifier: MIT */
/* This process's hold on a name, and the helper thread's answering for it. */
#pragma once

#include "naming/claim.h"
#include "naming/share.h"

struct publication_terms {
	/* Its payload and descriptor numbers are copied. The descriptors must stay open. */
	const struct share *share;
	const struct access_list *access;
	bool openers_hold; /* whoever opens the name keeps it alive too, and answers for it */
	/* If not NULL, rewrites those two before each answer, under the process lock. */
	void (*refresh)(void *data, struct share *share);
	void *data;
};

dxs_result publication_create(struct table *table, struct claim_request request,
			      const struct publication_terms *terms, struct publication **out);

/* Takes the descriptors, which a peer sent, if it succeeds. Needs the fork guard. */
dxs_result publication_adopt(int *listener, int *entry, const struct publication_terms *terms,
			     struct publication **out);

/* For an adopted name whose key is known: puts it back if it is removed from the table. */
dxs_result publication_keep_listed(struct publication *publication, const struct table *table,
				   const struct table_key *key);

/* Both accept NULL. Unreferencing must not be done under the process lock. */
struct publication *publication_ref(struct publication *publication);
void publication_unref(struct publication *publication);

/* What another process needs to hold the name too, borrowed. False in a forked child. */
bool publication_describe(struct publication *publication, struct access_list *access,
			  int listener_and_entry[2]);
