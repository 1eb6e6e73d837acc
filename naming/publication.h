/* SPDX-License-Identifier: MIT */
/* This process's hold on a name, and the helper thread's answering for it. */
#pragma once

#include "naming/claim.h"
#include "naming/message.h"

/* What a name or a handle stands for. The table does not look inside. */
struct bundle {
	uint8_t payload[BUNDLE_PAYLOAD_SIZE];
	uint32_t fd_count;
	int fds[BUNDLE_MAX_FDS];
};

struct publication;

struct publication_terms {
	const struct bundle *bundle; /* copied; its descriptors must outlive the publication */
	const struct access_list *access;
	bool contagious; /* whoever opens the name holds it too */
	/* If not NULL, rewrites the bundle before each answer, under the process lock. */
	void (*refresh)(void *data, struct bundle *bundle);
	void *data;
};

dxs_result publication_create(struct table *table, struct claim_request request,
			      const struct publication_terms *terms,
			      struct publication **publication);

/* Takes the descriptors, which a peer sent, if it succeeds. Needs the fork guard. */
dxs_result publication_adopt(int *listener, int *entry, const struct publication_terms *terms,
			     struct publication **out);

/* Both accept NULL. Unreferencing must not be done under the process lock. */
struct publication *publication_ref(struct publication *publication);
void publication_unref(struct publication *publication);

/* A MESSAGE_GRANT of the bundle, with the name if publication is not NULL. All is borrowed. */
void publication_pack(const struct publication *publication, const struct bundle *bundle,
		      uint32_t rights, struct packet *packet);
