/* SPDX-License-Identifier: MIT */
/* What publish and pattern share: a name that stays live until a signal asks for the end. */
#ifndef TOOLS_OFFER_H
#define TOOLS_OFFER_H

#include <dxshare/dxshare.h>
#include <stdbool.h>

struct offer {
	const char *name;
	const struct dxs_security_attributes *attributes; /* may be NULL */
	int endings; /* readable once such a signal has come; -1 before offer_catch_endings() */
};

/* Those that return an int return an exit status, having printed the cause of a failure. */
int offer_init(struct offer *offer, const char *name, bool everyone);
int offer_catch_endings(struct offer *offer);

/* For a failure to publish the name. */
int offer_fail(dxs_result result);

/* Prints the line that tells that the name is live. */
int offer_announce(const struct offer *offer, struct dxs_resource *texture);

void offer_finish(struct offer *offer);

#endif
