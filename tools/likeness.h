/* SPDX-License-Identifier: MIT */
/* Which word or name somebody probably meant. It serves messages only, and never opens anything. */
#ifndef TOOLS_LIKENESS_H
#define TOOLS_LIKENESS_H

#include <stdbool.h>

/* Set typed, clear the rest, and offer each candidate. */
struct likeness {
	const char *typed;
	unsigned score;		/* of the best candidate so far: higher is nearer, 0 is none */
	const char *difference; /* completes "they differ in" */
};

/* True if the candidate is like what was typed, and more so than every earlier one. */
bool likeness_offer(struct likeness *likeness, const char *candidate);

#endif
